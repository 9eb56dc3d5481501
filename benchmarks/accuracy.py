"""Predicted against measured load, on captures that no built-in coefficient was fitted on.

python benchmarks/accuracy.py mix ENGINE FOLDER... [--costs FILE]
python benchmarks/accuracy.py pcap ENGINE FOLDER...

Each folder is one set of captures. `mix` gives generate each set's flow log as --traffic-mix, and replays the
choice; with --costs from calibrate, it also judges the absolute CPU. `pcap` makes all the sets into one link-like
capture, runs generate --pcap with --bypass auto and a budget of the whole engine, and then a fresh verify.
"""

import argparse
import json
import logging
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from common import DATA, ET_OPEN, Selection, link_like, measure, print_machine, table

from snortopt import Options
from snortopt.cost.reading import load_coefficients
from snortopt.cost.terms import CPU
from snortopt.cost.traffic import read_traffic
from snortopt.inputs.job import unpack
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import build_problem
from snortopt.planning.plan import Request, choose
from snortopt.planning.pricing import Demand


def rules_for(engine: str) -> Path:
    return ET_OPEN if engine == "suricata" else DATA / f"{engine}-community"


def flow_log(captures: Path, scratch: Path) -> Path:
    """As a sensor would write it."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    command = ["suricata", "-r", captures, "-l", folder, "-k", "none", "-S", "/dev/null", "--runmode", "single"]
    subprocess.run(command, check=True, capture_output=True)
    return folder / "eve.json"


def mix(arguments: argparse.Namespace, scratch: Path) -> None:
    options = Options(rules=rules_for(arguments.engine))
    inputs, plans = read_inputs(unpack(options)), []
    for number, folder in enumerate(arguments.folders):
        logged = replace(inputs, demand=Demand(read_traffic([flow_log(folder, scratch)], 95, False), mix_only=True))
        problem = build_problem(logged)
        plans += [(number, logged, choose(problem, Request(budget))) for budget in arguments.budgets]
    traffic = [[folder] for folder in arguments.folders]
    results = measure(inputs.rule_set, [Selection(plan.rules) for *_, plan in plans], traffic, 0.8)
    rows = []
    for index, (number, logged, plan) in enumerate(plans):
        measured, sensor, price = results[number][index], plan.problem.sensor, plan.outcome.price
        factor: object = ""
        if arguments.costs:
            calibrated = load_coefficients(arguments.costs, inputs.rule_set.engine, inputs.rule_set.categories)
            model = build_problem(replace(logged, coefficients=calibrated)).model
            each = model.price(model.bare_use() + model.use_of(plan.loaded))[CPU] / 1e6
            factor = float(each * sum(logged.demand.log.connections.values()) / measured.seconds)
        memory = sensor.memory(price) / measured.memory - 1
        rows.append([arguments.folders[number].name, sensor.cpu(price), measured.cpu, f"{memory:+.0%}", factor])
    table(["Captures", "Predicted CPU", "Measured", "Memory error", "Absolute CPU, predicted over measured"], rows)


def pcap(arguments: argparse.Namespace, scratch: Path) -> None:
    capture = link_like(scratch / "link.pcap", (path for each in arguments.folders for path in sorted(each.iterdir())))

    def snortopt(*words: object) -> dict:
        command = [sys.executable, "-m", "snortopt", *map(str, words), "--json"]
        command.append(f"--pcap={capture}")
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)

    rows = []
    for budget, split in ((0.75, "--no-split"), (0.6, "--split")):
        start, levers = time.monotonic(), [split, "--bypass", "auto", "--budget-of", "engine"]
        plan = snortopt(
            "generate", "--rules", rules_for(arguments.engine), "--budget-cpu", budget, *levers, "-o", scratch
        )
        seconds, fresh = time.monotonic() - start, snortopt("verify", scratch)["replay"]["cpu"]
        rows.append(
            [
                budget,
                plan["measured"]["rounds"],
                f"{seconds:.0f}",
                plan["measured"]["cpu"],
                fresh["measured"],
                fresh["noise"],
            ]
        )
    table(["Budget", "Rounds", "Seconds", "Measured", "By a fresh verify", "Its noise"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("what", choices=["mix", "pcap"])
    parser.add_argument("engine", choices=["suricata", "snort2", "snort3"])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--costs", type=Path)
    parser.add_argument("--budgets", type=float, nargs="+", default=[0.5, 0.6, 0.7])
    parsed = parser.parse_args()
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        (mix if parsed.what == "mix" else pcap)(parsed, Path(temporary))
