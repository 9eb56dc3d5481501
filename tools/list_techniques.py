"""Makes snortopt/data/techniques.csv: the name of each ATT&CK technique, and the successor of each revoked one.

python tools/list_techniques.py CTI TABLE

CTI is a checkout of MITRE's `cti` repository. TABLE is a newer CSV of Enterprise technique_id and technique_name.
"""

import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from snortopt.data import TECHNIQUES


def objects(cti: Path, kind: str) -> Iterator[dict]:
    for path in sorted(cti.glob(f"*-attack/{kind}/*.json")):
        if not path.parts[-3].startswith("pre-"):
            yield from json.loads(path.read_text("utf-8"))["objects"]


def main(cti: Path, table: Path) -> None:
    patterns = list(objects(cti, "attack-pattern"))
    ids = {each["id"]: each["external_references"][0]["external_id"] for each in patterns}
    names = {ids[each["id"]]: each["name"] for each in patterns}
    with table.open(encoding="utf-8") as file:
        current = {row["technique_id"]: row["technique_name"] for row in csv.DictReader(file)}
    revoked = {ids[each["id"]] for each in patterns if each.get("revoked")} - current.keys()
    successors = {
        ids[link["source_ref"]]: ids[link["target_ref"]]
        for link in objects(cti, "relationship")
        if link["relationship_type"] == "revoked-by" and ids.get(link["source_ref"]) in revoked
    }
    with TECHNIQUES.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# From MITRE ATT&CK: its STIX data of {max(each['modified'] for each in patterns)[:10]}, ")
        file.write(f"and {table.name}.\n# (c) The MITRE Corporation; reproduced and distributed with its permission.\n")
        file.write("# Made by tools/list_techniques.py.\n")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "name", "successor"])
        for technique, name in sorted((names | current).items()):
            last = technique
            while last in successors:
                last = successors[last]
            writer.writerow([technique, name, last if last != technique else ""])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
