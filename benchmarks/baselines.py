"""snortopt against what operators do today, at equal measured CPU, on things that it did not see.

python benchmarks/baselines.py

No method can be steered to an exact measured CPU. So each makes several selections, each selection is
measured, and its scores are interpolated to the budgets along that curve, from no rules to all.
"""

import logging
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from common import CAPTURES, DATA, ET_OPEN, measure, print_machine, table

from snortopt import Options
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import problem_of
from snortopt.planning.plan import Request, choose, make_knapsack
from snortopt.planning.problem import Problem
from snortopt.planning.solve import maximise
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import Rule, RuleSet

BUDGETS = (0.3, 0.5, 0.7)
ASKED = (0.15, *BUDGETS)
SCORES = ("Held-out detectability", "CVEs", "Major and Critical", "Alerts")
Selection = tuple[Rule, ...]


def flows() -> tuple[list, list]:
    """Alternate usable flows in order of name: those to choose with, and those held out."""
    files = [path for path in sorted((DATA / "attack-flow").glob("*.afb")) if path.stem != "Example Attack Tree"]
    return files[::2], files[1::2]


def posed(options: Options, rule_set: RuleSet) -> Problem:
    return problem_of(options, replace(read_inputs(options), rule_set=rule_set))


def greedy(problem: Problem, order: Iterable[int], budget: float) -> Selection:
    knapsack = make_knapsack(problem, Request(budget))
    chosen = np.zeros(len(problem.libraries), bool)
    for index in order:
        chosen[index] = knapsack.addable(chosen)[index]
    return tuple(problem.rules_of(chosen))


def methods(rule_set: RuleSet) -> dict[str, list[Selection]]:
    options = Options(rules=ET_OPEN, attacks=flows()[0])
    whole, split, default = (
        posed(each, rule_set)
        for each in (options, replace(options, split=True), replace(options, split=True, attacks=()))
    )

    def optimised(problem: Problem, objective: str) -> list[Selection]:
        return [tuple(choose(problem, Request(budget, objective=objective)).rules) for budget in ASKED]

    found = {
        f"{objective}{name}": optimised(problem, objective)
        for name, problem in ((" --split", split), ("", whole))
        for objective in ("shapley", "banzhaf", "effective")
    }
    found["shapley --split, built-in sequences"] = optimised(default, "shapley")
    count = len(whole.libraries)
    orders = {
        "cheapest categories first": np.argsort(whole.costs.to_add(np.zeros(count, bool))[:, 0]),
        "highest rank first": np.argsort(-whole.indices["shapley"]),
        **{f"random categories, seed {seed}": np.random.default_rng(seed).permutation(count) for seed in (1, 2)},
    }
    found |= {name: [greedy(whole, order, budget) for budget in ASKED] for name, order in orders.items()}
    found["no raw-payload rules"] = [tuple(r for r in rule_set.rules if not r.inspection.path.startswith("raw"))]
    found["severity filter"] = [
        tuple(r for r in rule_set.rules if SEVERITIES.index(r.labels.severity) >= least) for least in (3, 2, 1)
    ]
    return found


def shares_kept(held_out: Problem, rules: Selection) -> list[float]:
    def figures(among: Selection) -> np.ndarray:
        alerting = [rule for rule in among if not rule.silent]
        cves = {tag for rule in alerting for tag in rule.labels.tags if tag.startswith("CVE")}
        serious = sum(rule.labels.severity in ("major", "critical") for rule in alerting)
        return np.array([held_out.outcome_of(among, among).mean_detectability, len(cves), serious])

    return (figures(rules) / figures(held_out.rule_set.rules)).tolist()


def best_possible(held_out: Problem) -> None:
    """What parts could keep within each predicted budget, if chosen with the held-out flows themselves."""
    problem = replace(held_out, split=True)
    worth = problem.worth.frequencies @ problem.detection
    bounds = [
        float(worth @ maximise(make_knapsack(problem, Request(budget)), [worth]) / worth.sum()) for budget in BUDGETS
    ]
    table(["Bound", *(f"Predicted CPU {budget}" for budget in BUDGETS)], [["Held-out detectability", *bounds]])


def main() -> None:
    rule_set = read_inputs(Options(rules=ET_OPEN)).rule_set
    held_out = posed(Options(rules=ET_OPEN, attacks=flows()[1]), rule_set)
    best_possible(held_out)
    chosen = methods(rule_set)
    distinct = list(dict.fromkeys(selection for each in chosen.values() for selection in each))
    points = {
        selection: [measured.cpu, *shares_kept(held_out, selection), measured.alerts]
        for selection, measured in zip(distinct, measure(rule_set, distinct, [CAPTURES])[0], strict=True)
    }
    curves = {
        name: np.array(sorted([[0.0] * 5, *(points[each] for each in selections), [1.0] * 5]))
        for name, selections in chosen.items()
    }
    for column, score in enumerate(SCORES, 1):
        rows = ([name, *np.interp(BUDGETS, curve[:, 0], curve[:, column]).tolist()] for name, curve in curves.items())
        table([score, *(f"CPU {budget}" for budget in BUDGETS)], rows)
    table(
        ["Selection", "Asked", "Measured CPU", *SCORES],
        (
            [name, f"{ASKED[number]}" if len(selections) == len(ASKED) else "-", *points[selection]]
            for name, selections in chosen.items()
            for number, selection in enumerate(selections)
        ),
    )


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    print_machine()
    main()
