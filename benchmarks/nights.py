"""How steady --min-gain keeps a sensor over eight nights of ET Open. No engine runs.

python benchmarks/nights.py [SEED...]

The first night lacks the newest rules. Each later one brings 60 of them, and the vendor retires 30 others at random.
"""

import json
import logging
import random
import re
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Collection
from pathlib import Path

from common import ET_OPEN, table

from snortopt import Options, generate
from snortopt.attacks.score import SERIOUS
from snortopt.rules.model import Rule
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine

NIGHTS, NEW_EACH_NIGHT, RETIRED_EACH_NIGHT = 8, 60, 30
COLUMNS = ("Evicted", "Critical evicted", "New serious rules", "Taken")


def created(rule: Rule) -> tuple[str, int]:
    found = re.search(r"created_at (\w+)", rule.text)
    return found[1] if found else "", rule.id[1]


def choose(published: Collection[Rule], folder: Path) -> set[tuple[int, int]]:
    """Publishes these rules, runs the night, and gives the ids of those that are then deployed."""
    files = defaultdict(list)
    for rule in sorted(published, key=lambda rule: rule.line):
        files[rule.file.name].append(rule.text + "\n")
    for name, texts in files.items():
        (folder / "rules" / name).write_text("".join(texts))
    generate(Options(rules=folder / "rules", budget_cpu=0.75, budget_of="engine", min_gain=0.02), folder / "out")
    record = json.loads((folder / "out/deployed.json").read_text())["rules"]
    return {tuple(each["id"]) for each in record if not each.get("silenced")}


def play(rules: list[Rule], seed: int, folder: Path) -> Counter[str]:
    chance, totals = random.Random(seed), Counter[str]()
    published, coming = rules[: -NIGHTS * NEW_EACH_NIGHT], rules[-NIGHTS * NEW_EACH_NIGHT :]
    (folder / "rules").mkdir()
    deployed = choose(published, folder)
    for night in range(NIGHTS):
        retired = set(chance.sample(published, RETIRED_EACH_NIGHT))
        new = coming[night * NEW_EACH_NIGHT :][:NEW_EACH_NIGHT]
        published = [rule for rule in published if rule not in retired] + new
        before, deployed = deployed, choose(published, folder)
        evicted = [rule for rule in published if rule.id in before and rule.id not in deployed]
        serious = [rule for rule in new if rule.labels.severity in SERIOUS]
        critical, taken = (
            (rule.labels.severity == "critical" for rule in evicted),
            (rule.id in deployed for rule in serious),
        )
        totals.update(dict(zip(COLUMNS, (len(evicted), sum(critical), len(serious), sum(taken)), strict=True)))
    return totals


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    oldest_first, rows = sorted(load_rules(open_sources([ET_OPEN]), Engine.SURICATA).rules, key=created), []
    for each in map(int, sys.argv[1:] or ["1", "2", "3"]):
        with tempfile.TemporaryDirectory() as scratch:
            rows.append([each, *map(play(oldest_first, each, Path(scratch)).__getitem__, COLUMNS)])
    table(["Seed", *COLUMNS], rows)
