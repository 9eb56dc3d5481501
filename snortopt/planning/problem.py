"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import SupportsIndex

import numpy as np

from snortopt.attacks.depth import BypassLosses, Sight
from snortopt.core.engine_settings import EngineSettings
from snortopt.core.skipping import Skipping
from snortopt.cost.model import Costs
from snortopt.cost.sensor import Sensor
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.cut import Cut
from snortopt.planning.game import Game
from snortopt.planning.pieces import Piece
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
    """The pieces with their prices, under one bypass. Arrays, and every `chosen`, are in the order of `pieces`."""

    cut: Cut
    prices: Pricing

    @staticmethod
    def of(game: Game, prices: Pricing) -> "Problem":
        losses = BypassLosses(game.rule_set.rules, game.worth.replays, prices.demand.settings.skipping)
        return Problem(Cut(game, prices.model, losses), prices)

    @property
    def game(self) -> Game:
        return self.cut.game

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
    def pieces(self) -> tuple[Piece, ...]:
        return self.cut.pieces

    @property
    def sensor(self) -> Sensor:
        return self.prices.sensor

    @property
    def settings(self) -> EngineSettings:
        return self.prices.demand.settings

    def regrouped(self, split: bool, keep_events: bool, only_shapley: bool = False) -> "Problem":
        """The same rules, worth and prices, with other parts."""
        game = replace(self.game, split=split, keep_events=keep_events, only_shapley=only_shapley)
        return Problem(replace(self.cut, game=game, apart=()), self.prices)

    def with_apart(self, *apart: frozenset[Rule]) -> "Problem":
        """No piece then has rules both in and out of one of these sets."""
        return self if apart == self.cut.apart else Problem(replace(self.cut, apart=apart), self.prices)

    def bypassing(self, bypass: Skipping | None) -> "Problem":
        """The same pieces, on an engine that skips this beside what its own settings say."""
        return self if bypass == self.prices.bypass else Problem(self.cut, self.prices.bypassing(bypass))

    def part_of(self, piece: SupportsIndex) -> Part:
        return self.game.parts[self.pieces[piece].part]

    @cached_property
    def sight(self) -> Sight:
        return self.cut.bypass_losses.sight_under(self.prices.bypass)

    @cached_property
    def kept(self) -> Floats:
        """The share of each piece's worth that the bypass leaves."""
        return np.array([self._kept(piece.rules) for piece in self.pieces])

    def _kept(self, rules: Collection[Rule]) -> float:
        if not self.sight:
            return 1.0
        standing, sight = self.worth.standing, self.sight
        whole = fsum(standing.get(rule, 0) for rule in rules)
        return fsum(standing.get(rule, 0) * sight.get(rule, 1) for rule in rules) / whole if whole else 1.0

    @cached_property
    def rates(self) -> Floats:
        """Classes by pieces."""
        return self.cut.rates * self.kept if self.sight else self.cut.rates

    @cached_property
    def detection(self) -> Floats:
        """Sequences by pieces."""
        return self.cut.detection * self.kept if self.sight else self.cut.detection

    def goals(self, index: str) -> list[Floats]:
        """What is maximised, in order."""
        return [each * self.kept for each in (self.cut.indices[index], *self.cut.tie_breakers)]

    @cached_property
    def costs(self) -> Costs:
        return self.prices.model.costs(*self.cut.units)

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
        rates = self.worth.rates_of([alerting])[:, 0] * self._kept(alerting)
        return self._outcome(self.prices.model.of(loaded), self.worth.step_values.detected(rates))

    def _outcome(self, price: Floats, detectability: Floats) -> Outcome:
        effective = reaches(detectability, self.worth.quotas)
        mean, share = float(self.worth.frequencies @ detectability), float(self.worth.frequencies @ effective)
        return Outcome(price, detectability, effective, mean, share)
