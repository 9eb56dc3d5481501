"""The parts cut into pieces, with all that is known of each before a budget or a bypass is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snortopt.attacks.depth import BypassLosses
from snortopt.cost.model import CostModel
from snortopt.game.detectability import Flags, Floats
from snortopt.planning.game import Game
from snortopt.planning.pieces import Piece, cut_into_pieces
from snortopt.rules.model import Rule


@dataclass(frozen=True)
class Partition:
    """The parts of a game divided into pieces, with all that is known of each piece before a budget or a bypass is.

    Arrays are in the order of `pieces`. No piece has rules both in and out of a set in `apart`, so that such a set, as
    a pin makes, can be taken or left exactly.
    """

    game: Game
    model: CostModel
    bypass_losses: BypassLosses
    apart: tuple[frozenset[Rule], ...] = ()

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return cut_into_pieces(self.game.parts, self.game.lines, self.apart)

    @cached_property
    def pieces_of(self) -> list[list[int]]:
        """For each part, the numbers of its pieces."""
        found: list[list[int]] = [[] for _ in self.game.parts]
        for index, piece in enumerate(self.pieces):
            found[piece.part].append(index)
        return found

    @cached_property
    def rates(self) -> Floats:
        """The share of each attack class that each piece detects, in the shape (classes, pieces)."""
        return self.game.valuation.rates_of([piece.rules for piece in self.pieces])

    @cached_property
    def detection(self) -> Floats:
        """The share of each sequence that each piece detects, in the shape (sequences, pieces)."""
        return self.game.valuation.step_values.detected(self.rates)

    @cached_property
    def indices(self) -> dict[str, Floats]:
        """By the name of an index, its value for each piece. A part shares its own among its pieces by their votes."""
        game, owners = self.game, [piece.part for piece in self.pieces]
        found = {}
        for name in game.indices:
            # These three have the shape (sequences, parts).
            by_part = np.array([getattr(each, name) for each in game.powers])
            for_one_vote = by_part / np.where(game.votes, game.votes, 1)
            weighted = game.valuation.frequencies[:, None] * for_one_vote
            found[name] = np.array([weighted[:, part] @ self.detection[:, piece] for piece, part in enumerate(owners)])
        return found

    @cached_property
    def tie_breakers(self) -> list[Floats]:
        """Two goals that settle ties in the index, in the order of use. Each has a value for each piece.

        The first is the piece's detection, averaged over the sequences. The second is the sum of its rules' worth, plus
        a slight bonus for earlier pieces, so that the order of names settles what is left.
        """
        worth = dict(zip(self.game.rule_set.rules, self.game.valuation.worth.overall.tolist(), strict=True))
        sums = np.array([sum(map(worth.__getitem__, piece.rules)) for piece in self.pieces])
        by_name = np.arange(len(sums), 0, -1) / len(sums)
        name_bonus = (sums.mean() or 1) * by_name * 1e-4
        return [self.game.valuation.frequencies @ self.detection, sums + name_bonus]

    @cached_property
    def units(self) -> tuple[Floats, Flags]:
        """The use of each unit, and which pieces need which group of setters, in the shape (groups, pieces).

        A unit is something that is paid for. The uses have a row for each: first the pieces, and then the groups.
        """
        rules = [piece.rules for piece in self.pieces]
        return self.model.units(rules, [self.game.setters.needed_by(each) for each in rules])
