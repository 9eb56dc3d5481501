"""--min-gain: the deployed rules, changed as little as the budget and the vendor's new rules call for."""

from collections.abc import Collection, Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from snortopt.attacks.score import SERIOUS
from snortopt.core.skipping import Skipping
from snortopt.cost.terms import CPU
from snortopt.game.detectability import Floats
from snortopt.planning.basket import Basket
from snortopt.planning.knapsack import TOLERANCE, Knapsack
from snortopt.planning.problem import Problem
from snortopt.rules.model import Rule

# Judgements. A serious new rule displaces at most so many, if it is worth this many times as much as they together.
_MOST_DISPLACED, _CLEARLY_MORE = 8, 3


@dataclass(frozen=True)
class Selection:
    """The `rules` that a sensor runs, those that were `dropped` for them if that is known, and its `bypass`.

    `accepted_load` is the engine's microseconds for a connection when they were found to meet the same budget, or 0.
    """

    rules: Set[Rule]
    dropped: Set[Rule] | None
    bypass: Skipping | None
    accepted_load: float = 0


class Steadier:
    """Fits a selection to today's rules, under one bypass."""

    def __init__(self, problem: Problem, knapsack: Knapsack, selection: Selection) -> None:
        self._problem, self._selection = problem, selection
        self.pinned_in, self.pinned_out = (
            set(problem.rules_of(each)) for each in (knapsack.pinned_in, knapsack.pinned_out)
        )
        kept = self.pinned_in.union(filter(selection.rules.__contains__, problem.rule_set.rules)) - self.pinned_out
        self.basket = Basket(kept, knapsack.capacity.copy(), problem.model, problem.setters)
        # A budget shrinks when the vendor retires rules. That is no reason to change a sensor whose load has not risen.
        accepted = min(selection.accepted_load - problem.sensor.bare[CPU], self.basket.price[CPU])
        self.basket.capacity[CPU] = max(knapsack.capacity[CPU], accepted * (1 + TOLERANCE))
        self.keeps_all = bool((self.basket.price <= self.basket.capacity).all())

    def make_room(self) -> bool:
        """Drops the least valuable rules until the rest fit, and tells whether they do."""
        excess, going = self.basket.price - self.basket.capacity, []
        for rule, saving in self._dispensable if not self.keeps_all else ():
            going.append(rule)
            if ((excess := excess - saving) <= 0).all():
                break
        self.basket.remove(going)
        return bool((excess <= 0).all())

    def take_new_rules(self) -> None:
        for rule in sorted(self._new_rules, key=lambda rule: (-self._worth(rule), rule.id)):
            may_displace = rule.labels.severity in SERIOUS and self._selection.dropped is not None
            if not self.basket.take(rule) and may_displace:
                self._displace_for(rule)

    def _displace_for(self, rule: Rule) -> None:
        others = (each for each, _ in self._dispensable if each in self.basket.rules and not _is_guarded(each))
        going, worth_left = [], self._worth(rule) / _CLEARLY_MORE
        for other in islice((each for each in others if self._worth(each) <= worth_left), _MOST_DISPLACED):
            going.append(other)
            worth_left -= self._worth(other)
            if self.basket.take(rule, instead_of=going):
                return

    @cached_property
    def _dispensable(self) -> list[tuple[Rule, Floats]]:
        """The deployed rules that may go, each with what that saves, from the least worth for the saving.

        Whole categories are never thinned out, and a setter would stay loaded for the rules that need it.
        """
        if not self._problem.game.split:
            return []
        needed = self._problem.setters.all_needed([*self.basket.rules, *self._new_rules])
        rules = (self.basket.rules & self._selection.rules) - self.pinned_in - needed
        price, capacity = self.basket.price, np.maximum(self.basket.capacity, TOLERANCE)
        by_kind = {(rule.category, rule.scanned): rule for rule in rules}
        savings = {kind: price - self.basket.price_with(without=[rule]) for kind, rule in by_kind.items()}
        relief = {kind: float((saving / capacity).sum()) for kind, saving in savings.items()}

        def order(rule: Rule) -> tuple[bool, float, tuple[int, int]]:
            return _is_guarded(rule), round(self._worth(rule) / relief[rule.category, rule.scanned], 9), rule.id

        helpful = sorted((rule for rule in rules if relief[rule.category, rule.scanned] > 0), key=order)
        return [(rule, savings[rule.category, rule.scanned]) for rule in helpful]

    @cached_property
    def _new_rules(self) -> set[Rule]:
        """Those of the categories that the sensor loads."""
        selection, rules = self._selection, self._problem.rule_set.rules
        if selection.dropped is None:
            return set(_seemingly_new(self._problem, selection.rules)) - self.pinned_out
        loaded = {rule.category for rule in selection.rules}
        return (
            {rule for rule in rules if rule.category in loaded} - selection.rules - selection.dropped - self.pinned_out
        )

    def _worth(self, rule: Rule) -> float:
        return self._problem.valuation.importance[rule] * self._problem.sight.get(rule, 1)


def _is_guarded(rule: Rule) -> bool:
    """Such a rule never makes way for a new one, and goes last where room must be made."""
    return rule.blocks or rule.labels.severity == "critical"


def _seemingly_new(problem: Problem, deployed: Collection[Rule]) -> Iterator[Rule]:
    """With no record of what was dropped, an absent rule seems new if most of those that are like it are deployed."""
    for piece in problem.pieces:
        absent = [rule for rule in piece.rules if rule not in deployed]
        if 2 * len(absent) < len(piece.rules):
            yield from absent
