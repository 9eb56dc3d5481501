"""What a choice keeps for three made-up sites, with and without letting worth follow their traffic.

python benchmarks/sites.py

ET Open is chosen at 0.7 of the engine. Each attack is judged by a plan that never saw its source.
"""

import logging
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from common import DATA, ET_OPEN, table
from held_out import Judge, ours

from snortopt import Options
from snortopt.attacks.site import Site
from snortopt.inputs.job import unpack
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import build_problem

BUDGET = 0.7
GROUPS = {"Exploits and scans": ("exploit-or-scan",), "Malware": ("malware", "malware-2017")}


def main(scratch: Path) -> None:
    rows = []
    for name in ("web", "office", "plant"):
        log = scratch / f"{name}.json"
        log.write_bytes(subprocess.run([sys.executable, DATA.parent / "site-log", name], capture_output=True).stdout)
        inputs = read_inputs(unpack(Options(rules=ET_OPEN, budget_of="engine", traffic_mix=log)))
        only_costs = replace(inputs.demand, log=replace(inputs.demand.log, site=Site(None)))
        judge = Judge(inputs)
        for follows, demand in (("costs", only_costs), ("costs and worth", inputs.demand)):
            choices = [ours(BUDGET)(build_problem(replace(fold.inputs, demand=demand))) for fold in judge.folds]
            caught = [judge.scores(choices, groups=groups)[1] for groups in GROUPS.values()]
            kept = ours(BUDGET)(build_problem(replace(inputs, demand=demand))).rules
            rows.append([name, follows, *caught, sum("scada" in rule.category for rule in kept)])
    table(["Site", "The log decides", *(f"{each} caught" for each in GROUPS), "SCADA rules"], rows)


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
