"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snortopt.attacks.detection import rule_weight
from snortopt.cost.model import Costs
from snortopt.cost.sensor import Sensor
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.game.indices import Power, aggregate, power_of_each
from snortopt.planning.pricing import Pricing
from snortopt.planning.valuation import Valuation
from snortopt.rules.libraries import Library, make_libraries
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Outcome:
    """What a set of rules costs beyond the bare engine, and what it detects of each sequence."""

    price: Floats
    detectability: Floats
    effective: Flags
    mean_detectability: float
    effective_share: float


@dataclass(frozen=True)
class Problem:
    """Valued and priced rules, cut into libraries. Arrays have those in the order of `libraries`."""

    rule_set: RuleSet
    worth: Valuation
    prices: Pricing
    split: bool

    @property
    def setters(self) -> Setters:
        return self.prices.setters

    @property
    def sensor(self) -> Sensor:
        return self.prices.sensor

    @cached_property
    def libraries(self) -> tuple[Library, ...]:
        return make_libraries(self.rule_set.rules, self.split)

    @cached_property
    def rates(self) -> Floats:
        """Classes by libraries."""
        return np.column_stack([self.worth.rates_of(library.rules) for library in self.libraries])

    @cached_property
    def detection(self) -> Floats:
        """Sequences by libraries."""
        return self.worth.step_values @ self.rates

    @cached_property
    def powers(self) -> list[Power]:
        return power_of_each(self.detection, self.worth.quotas, self.worth.scoring.method)

    @cached_property
    def indices(self) -> dict[str, Floats]:
        return dict(zip(("shapley", "banzhaf"), aggregate(self.powers, self.worth.frequencies), strict=True))

    @cached_property
    def costs(self) -> Costs:
        rules = [library.rules for library in self.libraries]
        return self.prices.model.costs(rules, [self.setters.needed_by(each) for each in rules])

    @cached_property
    def tie_breakers(self) -> list[Floats]:
        """Mean detectability, then the rules' severity with the order of names as the last word."""
        severity = np.array([sum(map(rule_weight, library.rules)) for library in self.libraries])
        by_name = np.arange(len(severity), 0, -1) / len(severity)
        return [self.worth.frequencies @ self.detection, severity + by_name * 1e-3]

    def rules_of(self, chosen: Flags) -> list[Rule]:
        return [rule for index in np.flatnonzero(chosen) for rule in self.libraries[index].rules]

    def outcome(self, chosen: Flags) -> Outcome:
        return self._outcome(self.costs.of(chosen), self.detection @ chosen)

    def outcome_of(self, alerting: Collection[Rule], loaded: Collection[Rule]) -> Outcome:
        """For any set of rules, whether or not it is made of libraries."""
        return self._outcome(self.prices.model.of(loaded), self.worth.step_values @ self.worth.rates_of(alerting))

    def _outcome(self, price: Floats, detectability: Floats) -> Outcome:
        effective = reaches(detectability, self.worth.quotas)
        mean, share = float(self.worth.frequencies @ detectability), float(self.worth.frequencies @ effective)
        return Outcome(price, detectability, effective, mean, share)
