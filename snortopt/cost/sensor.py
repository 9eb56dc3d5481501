"""Turns prices into the budget's unit, and a budget into prices."""

from dataclasses import dataclass, replace

import numpy as np

from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats

# How long a connection stays in the engine's tables, to turn a rate into a number held at once.
CONNECTION_SECONDS = 60


@dataclass(frozen=True)
class Sensor:
    """A sensor's load with no rules and with all of them, and what its budget is a share of.

    A price is an array of two: microseconds of CPU for an average connection, and bytes of memory. `bare` is the price
    of the engine with no rules, and `full` is what all rules add to that. Under a bypass both are lower, and
    `without_bypass` has the CPU that they had before.

    With a `rate` of connections a second, the budget is a share of the `cores`. With a `share_of_engine`, it is a share
    of that much of the whole engine with all rules and no bypass. Otherwise it is a share of what all rules add. The
    `reserve` is a share of the budget that is left unspent.
    """

    bare: Floats
    full: Floats
    rate: float | None = None
    cores: float = 1.0
    reserve: float = 0.0
    share_of_engine: float | None = None
    without_bypass: tuple[float, float] | None = None

    @property
    def _cpu_without_bypass(self) -> tuple[float, float]:
        return self.without_bypass or (float(self.bare[CPU]), float(self.full[CPU]))

    @property
    def counts_only_rules(self) -> bool:
        return self.rate is None and self.share_of_engine is None

    @property
    def cpu_unit(self) -> float:
        """The budget that one microsecond per connection uses."""
        if self.rate is not None:
            return self.rate / 1e6 / self.cores
        whole = (
            self._cpu_without_bypass[1]
            if self.share_of_engine is None
            else self.share_of_engine * sum(self._cpu_without_bypass)
        )
        return 1 / whole if whole else 0.0

    def cpu(self, added: Floats) -> float:
        """The budget that is used when rules add this price. If it counts only rules, a bypass can make it negative."""
        bare_without_bypass, _ = self._cpu_without_bypass
        not_counted = bare_without_bypass if self.counts_only_rules else 0.0
        return float(added[CPU] + (self.bare[CPU] - not_counted)) * self.cpu_unit

    def engine_cpu_ratio(self, added: Floats) -> float:
        return float(self.bare[CPU] + added[CPU]) / whole if (whole := sum(self._cpu_without_bypass)) else 1.0

    def bypassing(self, bare: Floats, full: Floats) -> "Sensor":
        return replace(self, bare=bare, full=full, without_bypass=self._cpu_without_bypass)

    def connections_held(self, added: Floats) -> float:
        """The most connections a second that its cores could inspect."""
        each = float(self.bare[CPU] + added[CPU])
        return self.cores * 1e6 / each if each else np.inf

    def memory(self, added: Floats) -> int:
        return round(float(self.bare[MEMORY] + added[MEMORY]))

    def reload_memory(self, added: Floats) -> int:
        """A live reload builds the new rules while the old ones still run."""
        return self.memory(2 * added)

    def capacity(self, cpu: float, memory: int | None) -> Floats:
        """What rules may add. Negative if the bare engine is already over the budget."""
        room = (cpu - self.cpu(np.zeros(2))) / self.cpu_unit if self.cpu_unit else np.inf
        capacity = np.array([room, np.inf if memory is None else memory - self.bare[MEMORY]])
        # The reserve is for the error in predicting a choice, and all the rules with no bypass are no choice.
        is_choice = (capacity < self.full * (1 - 1e-9)) | (self.without_bypass is not None)
        return np.where(is_choice & (capacity > 0), capacity * (1 - self.reserve), capacity)
