"""What a budget of the whole engine measures, with the built-in costs, on link-like traffic that they never saw.

python benchmarks/link.py ENGINE FOLDER... [--config FILE] [--talos FOLDER] [--asks ASK...]

Each folder of captures is made into one link-like capture. An ASK is a budget, followed by any of these after commas:
whole (for no --split), auto or a depth (for --bypass), rules (for --budget-of rules), and current, which is a share
of Talos's balanced policy. The ASK "balanced" measures that policy itself.
"""

import argparse
import logging
import tempfile
from dataclasses import replace
from pathlib import Path

from common import DATA, ET_OPEN, Selection, balanced_policy, link_like, measure, print_machine, table

from snortopt import Options, SnortoptError
from snortopt.inputs.job import unpack
from snortopt.inputs.read import Inputs
from snortopt.pipeline import build_problem
from snortopt.planning.plan import Request, choose
from snortopt.workflows.preparing import read_job_inputs


def selection(ask: str, inputs: Inputs) -> tuple[Selection, float, int]:
    """With the predicted share of the whole engine, and memory."""
    budget, *words = ask.split(",")
    balanced = balanced_policy(inputs)
    reference = balanced if "current" in words else None
    demand = replace(inputs.demand, of_engine="rules" not in words, reference=reference)
    problem = build_problem(replace(inputs, split="whole" not in words, demand=demand))
    if budget == "balanced":
        price = problem.model.of(balanced.loaded)
        return Selection(balanced.loaded), problem.sensor.engine_cpu_ratio(price), problem.sensor.memory(price)
    bypass = next((word for word in words if word not in ("whole", "rules", "current")), "off")
    plan = choose(problem, Request(float(budget), bypass=bypass))
    sensor, price = plan.problem.sensor, plan.outcome.price
    return Selection(plan.rules, plan.bypass), sensor.engine_cpu_ratio(price), sensor.memory(price)


def main(arguments: argparse.Namespace, scratch: Path) -> None:
    rules = arguments.talos or (ET_OPEN if arguments.engine == "suricata" else DATA / f"{arguments.engine}-community")
    policy = "security" if arguments.talos else None
    sensor = {"target": arguments.engine, "config": arguments.config, "verify": not arguments.no_verify}
    inputs, found = read_job_inputs(unpack(Options(rules=rules, policy=policy, **sensor))), {}
    for ask in arguments.asks:
        try:
            found[ask] = selection(ask, inputs)
        except SnortoptError as error:
            print(f"{ask}: {error}")
    captures = [[link_like(scratch / f"{each.name}.pcap", sorted(each.iterdir()))] for each in arguments.folders]
    selections = [each for each, *_ in found.values()]
    measured = measure(inputs.rule_set, selections, captures, arguments.seconds, arguments.config)
    rows = []
    for (ask, (chosen, predicted, memory)), *results in zip(found.items(), *measured, strict=True):
        skipped, ratios = chosen.skipping and chosen.skipping.depth, [each.engine_cpu_ratio for each in results]
        rows.append(
            [ask, len(chosen.rules), skipped or "", predicted, *ratios, f"{memory / results[0].memory - 1:+.0%}"]
        )
    table(["Ask", "Rules", "Depth", "Predicted", *(each.name for each in arguments.folders), "Memory error"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("engine", choices=["suricata", "snort2", "snort3"])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--config", type=Path)
    parser.add_argument("--talos", type=Path)
    parser.add_argument("--no-verify", action="store_true", help="do not ask the engine what its config means")
    parser.add_argument("--asks", nargs="+", default=["0.7", "0.8", "0.9", "0.5,auto", "0.6,auto", "0.75,whole,auto"])
    parser.add_argument("--seconds", type=float, default=1.0, help="of the bare engine, for each capture")
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        main(parser.parse_args(), Path(temporary))
