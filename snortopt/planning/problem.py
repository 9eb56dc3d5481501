"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from snortopt.cost.model import Costs
from snortopt.cost.sensor import Sensor
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.pieces import Piece, cut
from snortopt.planning.players import Players
from snortopt.planning.pricing import Pricing
from snortopt.planning.valuation import Valuation
from snortopt.rules.libraries import Library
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
    """The players cut into pieces, and priced. Arrays, and every `chosen`, are in the order of `pieces`.

    No piece has rules both in and out of a set in `apart`.
    """

    players: Players
    prices: Pricing
    apart: tuple[frozenset[Rule], ...] = ()

    @property
    def rule_set(self) -> RuleSet:
        return self.players.rule_set

    @property
    def worth(self) -> Valuation:
        return self.players.worth

    @property
    def setters(self) -> Setters:
        return self.players.setters

    @property
    def sensor(self) -> Sensor:
        return self.prices.sensor

    def regrouped(self, split: bool, keep_events: bool, only_shapley: bool = False) -> "Problem":
        """The same rules, worth and prices, with other libraries."""
        players = replace(self.players, split=split, keep_events=keep_events, only_shapley=only_shapley)
        return Problem(players, self.prices)

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return cut(self.players.libraries, self.players.lines, self.apart)

    @cached_property
    def pieces_of(self) -> list[list[int]]:
        """For each library."""
        found: list[list[int]] = [[] for _ in self.players.libraries]
        for index, piece in enumerate(self.pieces):
            found[piece.library].append(index)
        return found

    def library_of(self, piece: SupportsIndex) -> Library:
        return self.players.libraries[self.pieces[piece].library]

    @cached_property
    def rates(self) -> Floats:
        """Classes by pieces."""
        return self.worth.rates_of([piece.rules for piece in self.pieces])

    @cached_property
    def detection(self) -> Floats:
        """Sequences by pieces."""
        return self.worth.step_values @ self.rates

    @cached_property
    def indices(self) -> dict[str, Floats]:
        """In each sequence, a library's index is divided among its pieces by their votes."""
        owners = [piece.library for piece in self.pieces]
        whole = self.players.votes[:, owners]
        stakes = self.detection / np.where(whole, whole, 1)
        return {
            name: self.worth.frequencies
            @ (np.array([getattr(power, name) for power in self.players.powers])[:, owners] * stakes)
            for name in self.players.indices
        }

    @cached_property
    def costs(self) -> Costs:
        rules = [piece.rules for piece in self.pieces]
        return self.prices.model.costs(rules, [self.setters.needed_by(each) for each in rules])

    @cached_property
    def tie_breakers(self) -> list[Floats]:
        """Mean detectability, then the rules' worth by the evidence, with the order of names as the last word."""
        worth = dict(zip(self.rule_set.rules, self.worth.evidence.overall.tolist(), strict=True))
        sums = np.array([sum(map(worth.__getitem__, piece.rules)) for piece in self.pieces])
        by_name = np.arange(len(sums), 0, -1) / len(sums)
        return [self.worth.frequencies @ self.detection, sums + (sums.mean() or 1) * by_name * 1e-4]

    def rules_of(self, chosen: Flags) -> list[Rule]:
        return [rule for index in np.flatnonzero(chosen) for rule in self.pieces[index].rules]

    def pieces_among(self, rules: Collection[Rule]) -> Flags:
        """By majority, because a rule update adds rules that an older list of sids cannot name."""
        among = frozenset(rules)
        return np.array([2 * sum(map(among.__contains__, each.rules)) > len(each.rules) for each in self.pieces])

    def outcome(self, chosen: Flags) -> Outcome:
        return self._outcome(self.costs.of(chosen), self.detection @ chosen)

    def outcome_of(self, alerting: Collection[Rule], loaded: Collection[Rule]) -> Outcome:
        """For any set of rules, whether or not it is made of pieces."""
        rates = self.worth.rates_of([alerting])[:, 0]
        return self._outcome(self.prices.model.of(loaded), self.worth.step_values @ rates)

    def _outcome(self, price: Floats, detectability: Floats) -> Outcome:
        effective = reaches(detectability, self.worth.quotas)
        mean, share = float(self.worth.frequencies @ detectability), float(self.worth.frequencies @ effective)
        return Outcome(price, detectability, effective, mean, share)
