"""The score on recorded attacks, each attack judged by a plan that never saw its source.

python benchmarks/held_out.py

It runs no engine, so CPU is as predicted. baselines.py measures it.
"""

import logging
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from common import DATA, ET_OPEN, table

from snortopt import Options
from snortopt.attacks.score import SERIOUS, Score, scorecard
from snortopt.inputs.read import Inputs, read_inputs
from snortopt.pipeline import problem_of
from snortopt.planning.plan import Request, choose
from snortopt.rules.model import Rule

sys.path.append(str(Path(__file__).parent.parent / "tools"))
from learn_evidence import learn, read_catalogue, read_incidents, recorded

SCORES = ("Evidence", "Caught", "Exploited", "Serious since 2023")
# Sources with fewer attacks than this are left out together.
_SMALL_SOURCE = 5
Selection = tuple[Rule, ...]


class Fold(NamedTuple):
    """The positions of the attacks that were left out, and what the others teach."""

    unseen: list[int]
    inputs: Inputs


class Judge:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, incidents, catalogue = inputs, read_incidents(DATA), read_catalogue(DATA)
        self._attacks, rules = recorded(incidents), inputs.rule_set.rules
        sizes = Counter(each["source"] for each in incidents)
        sources = [each["source"] if sizes[each["source"]] >= _SMALL_SOURCE else "" for each in incidents]
        self.folds = []
        for left_out in sorted(set(sources)):
            seen = tuple(attack for attack, source in zip(self._attacks, sources, strict=True) if source != left_out)
            unseen = [number for number, source in enumerate(sources) if source == left_out]
            self.folds.append(Fold(unseen, replace(inputs, evidence=learn(seen, rules, catalogue))))
        self._cards = [scorecard([attack], rules) for attack in self._attacks]
        alerting = [rule for rule in rules if rule.alerts]
        self._exploited = {rule for rule in alerting if inputs.evidence.exploited_cves.intersection(rule.cves)}
        self._recent = {rule for rule in alerting if rule.labels.year >= 2023 and rule.labels.severity in SERIOUS}

    def held_out(self, split: bool, budgets: Sequence[float]) -> list[list[float]]:
        """The scores at each budget."""

        def choices(fold: Fold) -> list[Selection]:
            problem = problem_of(replace(fold.inputs, split=split))
            return [tuple(choose(problem, Request(budget)).rules) for budget in budgets]

        # The solver lets other threads run.
        with ThreadPoolExecutor(2) as pool:
            return [self.scores(each) for each in zip(*pool.map(choices, self.folds), strict=True)]

    def scores(self, selections: Sequence[Selection]) -> list[float]:
        """Given one selection for each fold, or one that was made without the evidence."""
        kept = [set(each) for each in selections] * (len(self.folds) // len(selections))
        by_attack = {
            number: self._cards[number].of(rules)
            for fold, rules in zip(self.folds, kept, strict=True)
            for number in fold.unseen
        }
        return [
            self._mean_of_groups(by_attack, lambda score: score.evidence),
            self._mean_of_groups(by_attack, lambda score: score.caught),
            *(_mean(len(each & wanted) / len(wanted) for each in kept) for wanted in (self._exploited, self._recent)),
        ]

    def _mean_of_groups(self, by_attack: dict[int, Score], figure: Callable[[Score], float | None]) -> float:
        return _mean(
            _mean(figure(score) for number, score in by_attack.items() if self._attacks[number].group == group)
            for group in sorted({attack.group for attack in self._attacks})
        )


def _mean(values: Iterable[float | None]) -> float:
    known = [value for value in values if value is not None]
    return sum(known) / len(known)


def main() -> None:
    judge = Judge(read_inputs(Options(rules=ET_OPEN)))
    rows = []
    for split, budgets in ((True, (0.3, 0.5, 0.7)), (False, (0.7,))):
        scores = judge.held_out(split, budgets)
        rows += [[f"{budget}{' --split' * split}", *each] for budget, each in zip(budgets, scores, strict=True)]
    table(["Budget", *SCORES], rows)


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    main()
