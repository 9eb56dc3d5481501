"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import SupportsIndex

import numpy as np

from snortopt.attacks.depth import BypassLosses, Sight
from snortopt.attacks.worth import SIMILAR
from snortopt.core.engine_settings import EngineSettings
from snortopt.core.skipping import Skipping
from snortopt.cost.model import CostModel, Costs
from snortopt.cost.sensor import Sensor
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.game import Game
from snortopt.planning.pieces import Piece, cut_into_pieces
from snortopt.planning.pricing import Demand, Pricing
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
    """The pieces of a game with their worth and prices under one bypass, before any budget.

    No piece has rules both in and out of a set in `apart`, so that such a set, as a pin makes, can be taken or left
    exactly. Arrays are in the order of `pieces`. So is every `chosen`, which has a flag for each piece.

    These fields hold with nothing skipped, and are the same under any bypass:

        full_rates      (classes, pieces)    the share of each attack class that each piece detects
        full_detection  (sequences, pieces)  the share of each sequence that each piece detects
        indices         (pieces,)            the value of each power index, by its name
        tie_breakers    (pieces,)            the goals that settle ties in the index, in the order of use
        uses, needs                          what `CostModel.units` gives for the pieces and their setters
    """

    game: Game
    pricing: Pricing
    bypass_losses: BypassLosses
    apart: tuple[frozenset[Rule], ...]
    pieces: tuple[Piece, ...]
    full_rates: Floats
    full_detection: Floats
    indices: dict[str, Floats]
    tie_breakers: list[Floats]
    uses: Floats
    needs: Flags

    @staticmethod
    def cut(game: Game, pricing: Pricing, apart: tuple[frozenset[Rule], ...] = ()) -> "Problem":
        """Cuts the game's parts into pieces."""
        valuation, pieces = game.valuation, cut_into_pieces(game.parts, game.lines, apart)
        losses = BypassLosses(game.rule_set.rules, valuation.replays, pricing.demand.settings.skipping)
        groups = [piece.rules for piece in pieces]
        rates = valuation.rates_of(groups)
        detection = valuation.step_values.detected(rates)
        indices, ties = _indices(game, pieces, detection), _tie_breakers(valuation, pieces, detection)
        uses, needs = pricing.model.units(groups, [game.setters.needed_by(each) for each in groups])
        return Problem(game, pricing, losses, apart, pieces, rates, detection, indices, ties, uses, needs)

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
    def model(self) -> CostModel:
        return self.pricing.model

    @property
    def sensor(self) -> Sensor:
        return self.pricing.sensor

    @property
    def demand(self) -> Demand:
        return self.pricing.demand

    @property
    def settings(self) -> EngineSettings:
        return self.demand.settings

    @property
    def bypass(self) -> Skipping | None:
        return self.pricing.bypass

    def regrouped(self, split: bool, keep_events: bool, only_shapley: bool = False) -> "Problem":
        """The same rules, worth and prices, with other parts."""
        game = replace(self.game, split=split, keep_events=keep_events, only_shapley=only_shapley)
        return Problem.cut(game, self.pricing)

    def with_apart(self, *apart: frozenset[Rule]) -> "Problem":
        """The same problem, with these sets of rules apart in place of the earlier ones."""
        return self if apart == self.apart else Problem.cut(self.game, self.pricing, apart)

    def bypassing(self, bypass: Skipping | None) -> "Problem":
        """The same pieces, on an engine that skips this beside what its own settings say."""
        return self if bypass == self.bypass else replace(self, pricing=self.pricing.bypassing(bypass))

    @cached_property
    def pieces_of(self) -> list[list[int]]:
        """For each part, the numbers of its pieces."""
        found: list[list[int]] = [[] for _ in self.game.parts]
        for index, piece in enumerate(self.pieces):
            found[piece.part].append(index)
        return found

    def part_of(self, piece: SupportsIndex) -> Part:
        return self.game.parts[self.pieces[piece].part]

    @cached_property
    def sight(self) -> Sight:
        """The share of its detections that each rule keeps under the bypass. One that is not listed keeps them all."""
        return self.bypass_losses.sight_under(self.bypass)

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
        return self.full_rates * self.kept if self.sight else self.full_rates

    @cached_property
    def detection(self) -> Floats:
        """The share of each sequence that each piece detects under the bypass, in the shape (sequences, pieces)."""
        return self.full_detection * self.kept if self.sight else self.full_detection

    def goals(self, index: str) -> list[Floats]:
        """What is maximised, as a value for each piece: first the index of this name, and then what breaks its ties."""
        return [each * self.kept for each in (self.indices[index], *self.tie_breakers)]

    @cached_property
    def costs(self) -> Costs:
        return self.model.costs(self.uses, self.needs)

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
        return self._outcome(self.model.of(loaded), self.valuation.step_values.detected(rates))

    def _outcome(self, price: Floats, detectability: Floats) -> Outcome:
        effective = reaches(detectability, self.valuation.quotas)
        mean, share = float(self.valuation.frequencies @ detectability), float(self.valuation.frequencies @ effective)
        return Outcome(price, detectability, effective, mean, share)


def _indices(game: Game, pieces: Sequence[Piece], detection: Floats) -> dict[str, Floats]:
    """A part shares its own value of each index among its pieces, by their votes."""
    found = {}
    for name in game.indices:
        # These three have the shape (sequences, parts).
        by_part = np.array([getattr(each, name) for each in game.powers])
        for_one_vote = by_part / np.where(game.votes, game.votes, 1)
        weighted = game.valuation.frequencies[:, None] * for_one_vote
        found[name] = np.array([weighted[:, piece.part] @ detection[:, at] for at, piece in enumerate(pieces)])
    return found


def _tie_breakers(valuation: Valuation, pieces: Sequence[Piece], detection: Floats) -> list[Floats]:
    """First a piece's detection, averaged over the sequences, and then the sum of its rules' worth.

    Earlier pieces get a slight bonus, so that the order of names settles what is left.
    """
    worth = dict(zip(valuation.rules, valuation.worth.overall.tolist(), strict=True))
    sums = np.array([sum(map(worth.__getitem__, piece.rules)) for piece in pieces])
    by_name = np.arange(len(sums), 0, -1) / len(sums)
    name_bonus = (sums.mean() or 1) * by_name * 1e-4
    return [valuation.frequencies @ detection, sums + name_bonus]
