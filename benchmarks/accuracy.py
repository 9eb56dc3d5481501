"""Predicted against measured CPU and memory, on captures and selections that were not fitted.

python benchmarks/accuracy.py [COSTS]

With no costs file it first calibrates, with the default time limit, on the captures to fit on.
"""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from common import ET_OPEN, calibrate, measure, print_machine, table

from snortopt import Options
from snortopt.inputs import read_inputs
from snortopt.plan import make_plan
from snortopt.problem import Problem
from snortopt.rules.libraries import make_libraries
from snortopt.rules.model import Rule, RuleSet


def selections(rule_set: RuleSet, costs: dict[str, Path | None]) -> dict[str, list[Rule]]:
    chosen = {}
    for name, path in costs.items():
        for split in (False, True):
            for budget in (0.3, 0.5, 0.7):
                options = Options(rules=ET_OPEN, budget_cpu=budget, split=split, costs=path)
                title = f"{budget}{' --split' * split}, {name} costs"
                chosen[title] = make_plan(Problem(options, "suricata", rule_set)).rules
    generator = random.Random(20)
    for split in (False, True):
        for density in (0.25, 0.5, 0.75):
            libraries = [each for each in make_libraries(rule_set.rules, split) if generator.random() < density]
            title = f"random {density:.0%} of {'parts' if split else 'categories'}"
            chosen[title] = [rule for library in libraries for rule in library.rules]
    return chosen


def main(calibrated: Path) -> None:
    rule_set = read_inputs(Options(rules=ET_OPEN)).rule_set
    costs = {"built-in": None, "calibrated": calibrated}
    chosen = selections(rule_set, costs)
    *measured, twin, other_twin = measure(rule_set, [*chosen.values(), rule_set.rules, rule_set.rules])
    predictions = {}
    for name, path in costs.items():
        problem = Problem(Options(rules=ET_OPEN, costs=path), "suricata", rule_set)
        prices = [problem.model.of([*rules, *problem.setters.needed_by(rules)]) for rules in chosen.values()]
        predictions[name] = [(problem.sensor.engine_cpu_ratio(price), problem.sensor.memory(price)) for price in prices]
    # This rival is even told the true figures for no rules and for all.
    shares = [len(rules) / len(rule_set.rules) for rules in chosen.values()]
    predictions["by rule count"] = [
        (m.bare_ratio + (1 - m.bare_ratio) * share, m.bare_memory + (m.full_memory - m.bare_memory) * share)
        for m, share in zip(measured, shares, strict=True)
    ]
    table(
        ["Selection", "Measured cpu", "Measured ratio", *predictions, "Measured MiB"],
        (
            [
                name,
                m.cpu,
                m.engine_cpu_ratio,
                *(each[row][0] for each in predictions.values()),
                m.memory >> 20,
            ]
            for row, (name, m) in enumerate(zip(chosen, measured, strict=True))
        ),
    )
    rows = []
    for name, predicted in predictions.items():
        cpu = [abs(ratio - m.engine_cpu_ratio) for (ratio, _), m in zip(predicted, measured, strict=True)]
        memory = [abs(size / m.memory - 1) for (_, size), m in zip(predicted, measured, strict=True)]
        rows.append([name, statistics.fmean(cpu), max(cpu), f"{statistics.fmean(memory):.1%}", f"{max(memory):.1%}"])
    table(["Costs", "Mean ratio error", "Largest", "Mean memory error", "Largest"], rows)
    noise = [abs(each.engine_cpu_ratio - 1) for each in (twin, other_twin)]
    print(f"Identical engines differ by {noise[0]:.3f} and {noise[1]:.3f} in ratio.")


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(sys.argv[1] if sys.argv[1:] else f"{folder}/costs.yaml")
        if not sys.argv[1:]:
            calibrate("--rules", ET_OPEN, "-o", file)
        main(file)
