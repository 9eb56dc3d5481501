"""snortopt against what operators do today, by measured CPU, on attacks from sources that it did not see.

python benchmarks/baselines.py [PLOT]

A method's CPU is that of its choice with all the evidence. Its scores are those of its choices without each source.
"""

import logging
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import CAPTURES, ET_OPEN, Selection, link_like, measure, print_machine, table
from held_out import SCORES, Judge, Method, ours

from snortopt import Options
from snortopt.attacks.score import SERIOUS
from snortopt.inputs.job import unpack
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import build_problem
from snortopt.planning.bypass import apply_each_bypass
from snortopt.planning.plan import Request, apply_pins
from snortopt.planning.problem import Problem
from snortopt.rules.model import Rule

OURS, BYPASSING = "snortopt", "snortopt --bypass auto"
BUDGETS = (0.5, 0.7)


def greedy(order: Callable[[Problem], Iterable[int]], budget: float) -> Method:
    def method(problem: Problem) -> Selection:
        problem, knapsack = apply_pins(problem, Request(budget))
        kept = np.zeros(len(problem.pieces), bool)
        for index in order(problem):
            kept[index] = knapsack.addable(kept)[index]
        return Selection(problem.rules_of(kept))

    return method


def keeping(test: Callable[[Rule], bool]) -> Method:
    return lambda problem: Selection(list(filter(test, problem.rule_set.rules)))


def all_rules_with(bypass: str) -> Method:
    return lambda problem: Selection(problem.rule_set.rules, apply_each_bypass(problem, bypass, ())[0].bypass)


ORDERS = {
    "Cheapest categories first": lambda each: np.argsort(each.costs.to_add(np.zeros(len(each.pieces), bool))[:, 0]),
    "Highest rank first": lambda each: np.argsort(-each.indices["shapley"]),
    "Random categories": lambda each: np.random.default_rng(1).permutation(len(each.pieces)),
}
SPLIT = {(OURS, str(budget)): ours(budget) for budget in (0.3, 0.35, 0.4, *BUDGETS)}
WHOLE = {
    **{("snortopt --no-split", str(budget)): ours(budget) for budget in BUDGETS},
    **{(name, str(budget)): greedy(order, budget) for name, order in ORDERS.items() for budget in BUDGETS},
    ("No raw-payload rules", ""): keeping(lambda rule: not rule.inspection.path.startswith("raw")),
    ("Severity filter", "major and above"): keeping(lambda rule: rule.labels.severity in SERIOUS),
}
BYPASS_ONLY = {("All rules, bypass only", each): all_rules_with(each) for each in ("encrypted", "1mb", "64kb")}
BOTH = {(BYPASSING, f"{budget} of the engine"): ours(budget, "auto") for budget in (0.5, 0.6)}


def methods(judge: Judge) -> dict[tuple[str, str], tuple[Selection, list[float]]]:
    """By method and setting, the selection to measure and its scores. No method sees the attacks that judge it."""
    found, of_engine = {}, replace(judge.inputs.demand, of_engine=True)
    for group, by_depth, changes in (
        (BOTH, True, {"demand": of_engine}),
        (SPLIT, False, {}),
        (WHOLE, False, {"split": False}),
        (BYPASS_ONLY, True, {}),
    ):
        problem, scores = (
            build_problem(replace(judge.inputs, **changes)),
            judge.held_out([*group.values()], by_depth, **changes),
        )
        found |= {key: (method(problem), each) for (key, method), each in zip(group.items(), scores, strict=True)}
    return found


def plot(points: dict[tuple[str, str], list[float]], path: str) -> None:
    from matplotlib import pyplot, ticker

    figure, axes = pyplot.subplots(figsize=(7.5, 4), dpi=110, layout="constrained")
    for name, marker in zip(dict.fromkeys(name for name, _ in points), "osv^D*XP<", strict=False):
        own = np.array(sorted(row for (method, _), row in points.items() if method == name))
        style = {"linewidth": 2.5} if name in (OURS, BYPASSING) else {"linestyle": "none", "markersize": 8}
        axes.plot(own[:, 0], own[:, 2], marker=marker, label=name, **style)
    axes.set(xlabel="Measured CPU of the whole engine", ylabel="Unseen attacks caught", xlim=(0.4, 1), ylim=(0, 1.02))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.PercentFormatter(1))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path)


def main(scratch: Path) -> None:
    judge = Judge(read_inputs(unpack(Options(rules=ET_OPEN))))
    found, traffic = methods(judge), [[link_like(scratch / "link.pcap", CAPTURES)], CAPTURES]
    on_a_link, as_captured = measure(judge.inputs.rule_set, [selection for selection, _ in found.values()], traffic, 1)
    points = {key: [each.engine_cpu_ratio, *found[key][1]] for key, each in zip(found, on_a_link, strict=True)}
    table(
        ["Method", "Setting", "CPU, as captured", "CPU, link-like", *SCORES],
        ([*key, each.engine_cpu_ratio, *row] for (key, row), each in zip(points.items(), as_captured, strict=True)),
    )
    if sys.argv[1:]:
        plot(points, sys.argv[1])


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
