"""Makes snortopt/data/evidence/depth.csv: how often a depth hides an attack from each rule.

python tools/learn_depths.py DATA CAPTURES

DATA and CAPTURES are as for learn_drops.py. Suricata replays the attacks with all of ET Open, under the rules that
snortopt writes for each depth. Attacks whose captures are not in CAPTURES keep the replays that DATA records.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from attack_captures import Alerts, read_attacks, replay, write_capture
from learn_evidence import learn_depths, read_incidents, sources_of

from snortopt.attacks.depth import DEPTHS
from snortopt.core.skipping import format_depth
from snortopt.data import EVIDENCE
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.suricata.bypass import bypass_rules
from snortopt.targets.suricata.settings import UNKNOWN_CONFIG


def replayed(data: Path, captures: Path) -> list[dict]:
    """A record like those of DATA for each attack that has a capture."""
    attacks = read_attacks(captures, data)
    vendors_rules = "\n".join(path.read_text("utf-8") for path in sorted((data / "et-open").glob("*.rules")))
    with tempfile.TemporaryDirectory() as folder:
        capture = write_capture(Path(folder, "attacks.pcap"), (attack.packets for attack in attacks))

        def under(depth: int | None) -> Alerts:
            ours = bypass_rules(UNKNOWN_CONFIG.bypass_at(depth), UNKNOWN_CONFIG, ()) if depth else []
            rules = Path(folder, f"{depth}.rules")
            rules.write_text("\n".join([vendors_rules, *ours, ""]), "utf-8")
            return replay(capture, rules)

        with ThreadPoolExecutor(2) as pool:
            whole, *cut = pool.map(under, (None, *DEPTHS))
    return [
        {
            "source": attack.source,
            "name": attack.name,
            "sids": [str(sid) for _, sid in whole[attack.block]],
            "lost_at": {
                format_depth(depth): [sid for _, sid in whole[attack.block] - seen[attack.block]]
                for depth, seen in zip(DEPTHS, cut, strict=True)
            },
        }
        for attack in attacks
    ]


def table(data: Path, captures: Path) -> str:
    new = replayed(data, captures)
    names = {(each["source"], each["name"]) for each in new}
    older = [each for each in read_incidents(data, "depth") if (each["source"], each["name"]) not in names]
    rules = load_rules(open_sources([data / "et-open"]), Engine.SURICATA).rules
    about = [
        "For each rule and kind of rule: the attacks in which it fired, and those in which a depth lost it.",
        "The last column says how many of those attacks have no public capture. They were replayed under the engine's",
        "own stream.bypass, which skips sooner than our rules do, and at the site's own servers too.",
        f"Derived on {date.today()} from Suricata 7 and Emerging Threats Open. Replayed under our rules:",
        *sources_of(new),
        "Replayed under stream.bypass:",
        *sources_of(older),
        "Made by tools/learn_depths.py.",
    ]
    of_older = learn_depths(older, rules).counts
    rows = (
        ",".join(map(str, [name, *counts, of_older.get(name, [0])[0]]))
        for name, counts in learn_depths([*new, *older], rules).counts.items()
    )
    header = ",".join(["sid or kind", "fired", *map(format_depth, DEPTHS), "older replays"])
    return "\n".join([*(f"# {line}" for line in about), header, *rows, ""])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    (EVIDENCE / "depth.csv").write_text(table(*map(Path, sys.argv[1:])), "utf-8")
