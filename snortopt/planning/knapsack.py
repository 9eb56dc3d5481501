"""What is chosen among: pieces with their costs, two budgets, pins, and sequences to protect."""

from dataclasses import dataclass

import numpy as np

from snortopt.cost.model import Costs
from snortopt.game.detectability import Flags, Floats, reaches

# Values closer than this are a tie, and a sum this close to its budget fits it.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Knapsack:
    costs: Costs
    capacity: Floats
    pinned_in: Flags
    pinned_out: Flags

    def fits(self, chosen: Flags) -> bool:
        return bool(self._within(self.costs.of(chosen)).all())

    def addable(self, chosen: Flags, among: Flags | bool = True) -> Flags:
        candidates = ~chosen & ~self.pinned_out & among
        room = self._within(self.costs.of(chosen) + self.costs.to_add(chosen, candidates))
        return np.asarray(room.all(axis=1)) & candidates

    def _within(self, price: Floats) -> Flags:
        return price <= self.capacity + np.abs(self.capacity) * TOLERANCE


@dataclass(frozen=True)
class Protection:
    """The goal of making sequences ω-effective: their detection by library, quotas and weights."""

    detection: Floats
    quotas: Floats
    weights: Floats

    def of(self, chosen: Flags) -> float:
        return float(self.weights @ reaches(self.detection @ chosen, self.quotas))
