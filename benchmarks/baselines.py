"""snortopt against what operators do today, at equal measured CPU, on attacks from sources that it did not see.

python benchmarks/baselines.py [PLOT]

No method can be steered to an exact measured CPU, so snortopt's scores are interpolated to that of each baseline.
Its CPU is that of the plan made with all the evidence; its scores are those of the plans made without each source.
"""

import logging
import sys
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from common import CAPTURES, ET_OPEN, measure, print_machine, table
from held_out import SCORES, Judge, Selection

from snortopt import Options
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import problem_of
from snortopt.planning.plan import Request, choose, pinned
from snortopt.planning.problem import Problem
from snortopt.rules.labels import SEVERITIES

OURS = "snortopt --split"
BUDGETS = (0.5, 0.7)


def greedy(problem: Problem, order: Iterable[int], budget: float) -> Selection:
    problem, knapsack = pinned(problem, Request(budget))
    kept = np.zeros(len(problem.pieces), bool)
    for index in order:
        kept[index] = knapsack.addable(kept)[index]
    return tuple(problem.rules_of(kept))


def methods(judge: Judge) -> dict[tuple[str, str], tuple[Selection, list[float]]]:
    """By method and setting, the selection to measure and its scores."""
    found = {}
    for name, split, budgets in ((OURS, True, (0.3, 0.4, *BUDGETS)), ("snortopt", False, BUDGETS)):
        whole = problem_of(replace(judge.inputs, split=split))
        for budget, scores in zip(budgets, judge.held_out(split, budgets), strict=True):
            found[name, str(budget)] = tuple(choose(whole, Request(budget)).rules), scores
    count, rules = len(whole.pieces), judge.inputs.rule_set.rules
    orders = {
        "Cheapest categories first": np.argsort(whole.costs.to_add(np.zeros(count, bool))[:, 0]),
        "Highest rank first": np.argsort(-whole.cut.indices["shapley"]),
        "Random categories": np.random.default_rng(1).permutation(count),
    }
    plain = {(name, str(each)): greedy(whole, order, each) for name, order in orders.items() for each in BUDGETS}
    plain["No raw-payload rules", ""] = tuple(rule for rule in rules if not rule.inspection.path.startswith("raw"))
    for least in ("major", "minor"):
        allowed = SEVERITIES[SEVERITIES.index(least) :]
        plain["Severity filter", f"{least} and above"] = tuple(r for r in rules if r.labels.severity in allowed)
    return found | {key: (selection, judge.scores([selection])) for key, selection in plain.items()}


def plot(points: dict[tuple[str, str], list[float]], path: str) -> None:
    from matplotlib import pyplot, ticker

    figure, axes = pyplot.subplots(figsize=(7.5, 4), dpi=110, layout="constrained")
    for name, marker in zip(dict.fromkeys(name for name, _ in points), "osv^D*X", strict=False):
        own = np.array(sorted(row for (method, _), row in points.items() if method == name))
        style = {"linewidth": 2.5} if name == OURS else {"linestyle": "none", "markersize": 8}
        axes.plot(own[:, 0], own[:, 2], marker=marker, label=name, **style)
    axes.set(xlabel="Measured share of the rules' CPU", ylabel="Unseen attacks caught", xlim=(0.2, 1), ylim=(0, 1.02))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.PercentFormatter(1))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path)


def main() -> None:
    judge = Judge(read_inputs(Options(rules=ET_OPEN)))
    found = methods(judge)
    (measured,) = measure(judge.inputs.rule_set, [selection for selection, _ in found.values()], [CAPTURES])
    points = {key: [each.cpu, *scores] for (key, (_, scores)), each in zip(found.items(), measured, strict=True)}
    curve = np.array(sorted([[0.0] * 5, *(row for (name, _), row in points.items() if name == OURS), [1.0] * 5]))
    table(
        ["Method", "Setting", "Whole engine", "CPU", *SCORES, "Evidence with --split", "Caught with --split"],
        (
            [*key, each.engine_cpu_ratio, *row, *(float(np.interp(row[0], curve[:, 0], curve[:, n])) for n in (1, 2))]
            for (key, row), each in zip(points.items(), measured, strict=True)
        ),
    )
    if sys.argv[1:]:
        plot(points, sys.argv[1])


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    print_machine()
    main()
