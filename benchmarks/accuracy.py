"""Predicted against measured CPU and memory, for selections that were not fitted.

python benchmarks/accuracy.py [--costs FILE] [--more FOLDER]

With no --costs it first calibrates on alternate captures. --more names further captures to judge on.
"""

import argparse
import random
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

from common import CAPTURES, ET_OPEN, Measurement, calibrate, measure, print_machine, table

from snortopt import Options
from snortopt.cost.coefficients import load_coefficients
from snortopt.inputs.read import Inputs, read_inputs
from snortopt.pipeline import problem_of
from snortopt.planning.plan import Request, choose
from snortopt.planning.problem import Problem
from snortopt.rules.libraries import make_libraries
from snortopt.rules.model import Rule


def priced_by(path: Path | None, inputs: Inputs, split: bool = False) -> Problem:
    coefficients = load_coefficients(path, inputs.rule_set.engine, inputs.rule_set.categories)
    return problem_of(Options(rules=ET_OPEN, split=split), replace(inputs, coefficients=coefficients))


def selections(inputs: Inputs, costs: dict[str, Path | None]) -> dict[str, list[Rule]]:
    chosen = {}
    for name, path in costs.items():
        for split in (False, True):
            problem = priced_by(path, inputs, split)
            for budget in (0.3, 0.5, 0.7):
                title = f"{budget}{' --split' * split}, {name} costs"
                chosen[title] = choose(problem, Request(budget)).rules
    generator = random.Random(20)
    for split in (False, True):
        for density in (0.25, 0.5, 0.75):
            libraries = [each for each in make_libraries(inputs.rule_set.rules, split) if generator.random() < density]
            title = f"random {density:.0%} of {'parts' if split else 'categories'}"
            chosen[title] = [rule for library in libraries for rule in library.rules]
    return chosen


def errors(predicted: list[tuple[float, float]], measured: list[Measurement]) -> tuple[list[float], list[float]]:
    pairs = list(zip(predicted, measured, strict=True))
    cpu = [abs(ratio - m.engine_cpu_ratio) for (ratio, _), m in pairs]
    return cpu, [abs(size / m.memory - 1) for (_, size), m in pairs]


def by_rule_count(shares: list[float], measured: list[Measurement]) -> list[tuple[float, float]]:
    """This rival is even told the true figures for no rules and for all."""
    return [
        (m.bare_ratio + (1 - m.bare_ratio) * share, m.bare_memory + (m.full_memory - m.bare_memory) * share)
        for m, share in zip(measured, shares, strict=True)
    ]


def main(calibrated: Path, more: Path | None) -> None:
    inputs = read_inputs(Options(rules=ET_OPEN))
    rule_set = inputs.rule_set
    costs = {"built-in": None, "calibrated": calibrated}
    traffic = {"even captures": CAPTURES[1::2], "odd captures": CAPTURES[::2]} | ({"more": [more]} if more else {})
    chosen = selections(inputs, costs)
    results = measure(rule_set, [*chosen.values(), rule_set.rules, rule_set.rules], list(traffic.values()))
    predictions = {}
    for name, path in costs.items():
        problem = priced_by(path, inputs)
        prices = [problem.prices.model.of([*rules, *problem.setters.needed_by(rules)]) for rules in chosen.values()]
        predictions[name] = [(problem.sensor.engine_cpu_ratio(each), problem.sensor.memory(each)) for each in prices]
    shares = [len(rules) / len(rule_set.rules) for rules in chosen.values()]
    rows = []
    for name in (*costs, "by rule count"):
        found = [errors(predictions.get(name) or by_rule_count(shares, each[:-2]), each[:-2]) for each in results]
        cpu = [f"{statistics.fmean(each):.3f} ({max(each):.3f})" for each, _ in found]
        rows.append([name, *cpu, f"{statistics.fmean(found[0][1]):.1%} ({max(found[0][1]):.1%})"])
    rows.append(
        [
            "identical engines",
            *(statistics.fmean(abs(m.engine_cpu_ratio - 1) for m in each[-2:]) for each in results),
            "",
        ]
    )
    table(["Mean (largest) error", *traffic, "Memory"], rows)
    table(["Measured cpu", *traffic], ([name, *(each[row].cpu for each in results)] for row, name in enumerate(chosen)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--costs", type=Path)
    parser.add_argument("--more", type=Path)
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        if not arguments.costs:
            calibrate(CAPTURES[::2], "--rules", ET_OPEN, "-o", f"{folder}/costs.yaml")
        main(arguments.costs or Path(folder, "costs.yaml"), arguments.more)
