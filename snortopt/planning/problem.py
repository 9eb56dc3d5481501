"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from snortopt.cost.model import Costs
from snortopt.cost.sensor import Sensor
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.game import Game
from snortopt.planning.pieces import Piece, cut
from snortopt.planning.pricing import Pricing
from snortopt.planning.valuation import Valuation
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.parts import Part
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
    """The parts cut into pieces, and priced. Arrays, and every `chosen`, are in the order of `pieces`.

    No piece has rules both in and out of a set in `apart`.
    """

    game: Game
    prices: Pricing
    apart: tuple[frozenset[Rule], ...] = ()

    @property
    def rule_set(self) -> RuleSet:
        return self.game.rule_set

    @property
    def worth(self) -> Valuation:
        return self.game.worth

    @property
    def setters(self) -> Setters:
        return self.game.setters

    @property
    def sensor(self) -> Sensor:
        return self.prices.sensor

    def regrouped(self, split: bool, keep_events: bool, only_shapley: bool = False) -> "Problem":
        """The same rules, worth and prices, with other parts."""
        game = replace(self.game, split=split, keep_events=keep_events, only_shapley=only_shapley)
        return Problem(game, self.prices)

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return cut(self.game.parts, self.game.lines, self.apart)

    @cached_property
    def pieces_of(self) -> list[list[int]]:
        """For each part."""
        found: list[list[int]] = [[] for _ in self.game.parts]
        for index, piece in enumerate(self.pieces):
            found[piece.part].append(index)
        return found

    def part_of(self, piece: SupportsIndex) -> Part:
        return self.game.parts[self.pieces[piece].part]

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
        """In each sequence, a part's index is divided among its pieces by their votes."""
        owners = [piece.part for piece in self.pieces]
        whole = self.game.votes[:, owners]
        stakes = self.detection / np.where(whole, whole, 1)
        return {
            name: self.worth.frequencies
            @ (np.array([getattr(power, name) for power in self.game.powers])[:, owners] * stakes)
            for name in self.game.indices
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
