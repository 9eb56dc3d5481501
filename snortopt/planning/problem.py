"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import SupportsIndex

import numpy as np

from snortopt.attacks.depth import BypassLosses, Sight
from snortopt.attacks.worth import SIMILAR
from snortopt.core.engine_settings import EngineSettings
from snortopt.core.skipping import Skipping
from snortopt.cost.model import Costs
from snortopt.cost.sensor import Sensor
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.game import Game
from snortopt.planning.partition import Partition
from snortopt.planning.pieces import Piece
from snortopt.planning.pricing import Pricing
from snortopt.planning.valuation import Valuation
from snortopt.rules.firing import Loaded, as_loaded
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.parts import Part
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Outcome:
    """What a set of rules costs beyond the bare engine, and what it detects of each sequence.

    `price` is microseconds of CPU for an average connection, and bytes of memory. For each sequence, `detectability` is
    the share that is detected, and `effective` whether it is covered. The last two fields are the means of those, by
    the sequences' weights.
    """

    price: Floats
    detectability: Floats
    effective: Flags
    mean_detectability: float
    effective_share: float


@dataclass(frozen=True)
class Problem:
    """The pieces with their worth and prices under one bypass, before any budget.

    Arrays are in the order of `pieces`. So is every `chosen`, which has a flag for each piece.
    """

    partition: Partition
    prices: Pricing

    @staticmethod
    def of(game: Game, prices: Pricing) -> "Problem":
        losses = BypassLosses(game.rule_set.rules, game.valuation.replays, prices.demand.settings.skipping)
        return Problem(Partition(game, prices.model, losses), prices)

    @property
    def game(self) -> Game:
        return self.partition.game

    @property
    def rule_set(self) -> RuleSet:
        return self.game.rule_set

    @property
    def valuation(self) -> Valuation:
        return self.game.valuation

    @property
    def setters(self) -> Setters:
        return self.game.setters

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return self.partition.pieces

    @property
    def sensor(self) -> Sensor:
        return self.prices.sensor

    @property
    def settings(self) -> EngineSettings:
        return self.prices.demand.settings

    def regrouped(self, split: bool, keep_events: bool, only_shapley: bool = False) -> "Problem":
        """The same rules, worth and prices, with other parts."""
        game = replace(self.game, split=split, keep_events=keep_events, only_shapley=only_shapley)
        return Problem(replace(self.partition, game=game, apart=()), self.prices)

    def with_apart(self, *apart: frozenset[Rule]) -> "Problem":
        """The same problem, cut so that no piece has rules both in and out of one of these sets. They replace earlier
        ones.
        """
        return self if apart == self.partition.apart else Problem(replace(self.partition, apart=apart), self.prices)

    def bypassing(self, bypass: Skipping | None) -> "Problem":
        """The same pieces, on an engine that skips this beside what its own settings say."""
        return self if bypass == self.prices.bypass else Problem(self.partition, self.prices.bypassing(bypass))

    def part_of(self, piece: SupportsIndex) -> Part:
        return self.game.parts[self.pieces[piece].part]

    @cached_property
    def sight(self) -> Sight:
        """The share of its detections that each rule keeps under the bypass. One that is not listed keeps them all."""
        return self.partition.bypass_losses.sight_under(self.prices.bypass)

    @cached_property
    def kept(self) -> Floats:
        """The share of each piece's worth that the bypass leaves."""
        return np.array([self._share_kept(piece.rules) for piece in self.pieces])

    def _share_kept(self, rules: Collection[Rule]) -> float:
        """The mean sight of these rules, weighted by their importance."""
        if not self.sight:
            return 1.0
        importance, sight = self.valuation.importance, self.sight
        whole = fsum(importance.get(rule, 0) for rule in rules)
        return fsum(importance.get(rule, 0) * sight.get(rule, 1) for rule in rules) / whole if whole else 1.0

    @cached_property
    def rates(self) -> Floats:
        """The share of each attack class that each piece detects under the bypass, in the shape (classes, pieces)."""
        return self.partition.rates * self.kept if self.sight else self.partition.rates

    @cached_property
    def detection(self) -> Floats:
        """The share of each sequence that each piece detects under the bypass, in the shape (sequences, pieces)."""
        return self.partition.detection * self.kept if self.sight else self.partition.detection

    def goals(self, index: str) -> list[Floats]:
        """What is maximised, as a value for each piece: first the index of this name, and then what breaks its ties."""
        return [each * self.kept for each in (self.partition.indices[index], *self.partition.tie_breakers)]

    @cached_property
    def costs(self) -> Costs:
        return self.prices.model.costs(*self.partition.units)

    def rules_of(self, chosen: Flags) -> list[Rule]:
        return [rule for index in np.flatnonzero(chosen) for rule in self.pieces[index].rules]

    def pieces_among(self, rules: Collection[Rule]) -> Flags:
        """Flags the pieces that are mostly among these rules. An update adds rules that an older list cannot name."""
        among = frozenset(rules)
        return np.array([2 * sum(map(among.__contains__, each.rules)) > len(each.rules) for each in self.pieces])

    def expected_share(self, alerting: Collection[Rule]) -> float | None:
        """The share of a new attack's alerts that these rules keep, under the bypass. None if no rule is for attacks.

        A rule counts by its likeness to those that fired in recorded attacks, and not by having fired itself.
        """
        rules, shares = self.rule_set.rules, self.valuation.worth.shares[SIMILAR]
        alerting, sight = frozenset(alerting), self.sight
        kept = np.array([sight.get(rule, 1) if rule in alerting else 0 for rule in rules])
        return float(shares @ kept) if shares.any() else None

    def as_loaded(self, rules: Collection[Rule], setters: Collection[Rule]) -> Loaded:
        """What these rules and silenced setters can do under the bypass."""
        blinded = {rule for rule, share in self.sight.items() if not share}
        return as_loaded(self.rule_set, rules, setters, blinded, self.valuation.worth.kin.cves)

    def outcome(self, chosen: Flags) -> Outcome:
        return self._outcome(self.costs.of(chosen), self.detection @ chosen)

    def outcome_of(self, alerting: Collection[Rule], loaded: Collection[Rule]) -> Outcome:
        """The outcome of any rules, whole pieces or not. The `alerting` ones detect, and the `loaded` ones are paid
        for.
        """
        rates = self.valuation.rates_of([alerting])[:, 0] * self._share_kept(alerting)
        return self._outcome(self.prices.model.of(loaded), self.valuation.step_values.detected(rates))

    def _outcome(self, price: Floats, detectability: Floats) -> Outcome:
        effective = reaches(detectability, self.valuation.quotas)
        mean, share = float(self.valuation.frequencies @ detectability), float(self.valuation.frequencies @ effective)
        return Outcome(price, detectability, effective, mean, share)
