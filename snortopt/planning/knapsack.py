"""The limits on a choice of pieces, and the goal of covering sequences. A choice has a flag for each piece."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from snortopt.cost.model import Costs
from snortopt.game.detectability import Flags, Floats, reaches

# Values closer than this are a tie, and a sum this close to its budget fits it.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Knapsack:
    """The limits on a choice of pieces: what they cost, what may be spent, and which are pinned in or out.

    `capacity` is the price that rules may add to the bare engine. For example, [40, inf] allows 40 microseconds of CPU
    for an average connection, and any number of bytes of memory. The pins have a flag for each piece.
    """

    costs: Costs
    capacity: Floats
    pinned_in: Flags
    pinned_out: Flags

    def fits(self, chosen: Flags) -> bool:
        return bool(self._within(self.costs.of(chosen)).all())

    def addable(self, chosen: Flags) -> Flags:
        """For each piece, whether it could be added to this choice within the capacity."""
        room = self._within(self.costs.of(chosen) + self.costs.to_add(chosen))
        return np.asarray(room.all(axis=1)) & ~chosen & ~self.pinned_out

    def filled(self, chosen: Flags, order: NDArray[np.intp]) -> Flags:
        """The choice plus each piece in `order` that fits in its turn. Prices only grow, so one pass is enough."""
        costs, count = self.costs, len(chosen)
        loaded = costs.loaded(chosen)
        own, used = loaded @ costs.own, costs.use @ loaded
        for piece in order[self.addable(chosen)[order]].tolist():
            # `loaded` has the pieces and then the groups of setters. A piece brings the groups that are still absent.
            absent_groups = np.flatnonzero(costs.needs[:, piece] & ~loaded[count:])
            units = [piece, *(count + absent_groups)]
            more_own, more_used = own + costs.own[units].sum(axis=0), used + costs.use[:, units].sum(axis=1)
            if self._within(more_own + np.minimum(more_used, 1) @ costs.shared).all():
                loaded[units], own, used = True, more_own, more_used
        return loaded[:count]

    def _within(self, price: Floats) -> Flags:
        return price <= self.capacity + np.abs(self.capacity) * TOLERANCE


@dataclass(frozen=True)
class Protection:
    """The goal of --objective effective: that as much as possible of the sequences' weight is covered.

    `detection` has the shape (sequences, pieces). A sequence is covered if the chosen pieces' detection adds up to its
    entry in `quotas`.
    """

    detection: Floats
    quotas: Floats
    weights: Floats

    def of(self, chosen: Flags) -> float:
        """The total weight of the sequences that this choice covers."""
        return float(self.weights @ reaches(self.detection @ chosen, self.quotas))
