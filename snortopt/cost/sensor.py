"""Turns prices into the budget's unit, and a budget into prices."""

from dataclasses import dataclass, replace

import numpy as np

from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats

# How long a connection stays in the engine's tables, to turn a rate into a number held at once.
CONNECTION_SECONDS = 60


@dataclass(frozen=True)
class Sensor:
    """`full` is what every rule adds to `bare`. With a bypass, `usual` has the CPU of those two without it.

    The budget is a share of the `cores` if there is a `rate`. If there is a `yardstick`, it is a share of that much of
    the usual engine with all rules. Otherwise it is a share of what all rules usually add.
    """

    bare: Floats
    full: Floats
    rate: float | None = None
    cores: float = 1.0
    reserve: float = 0.0
    yardstick: float | None = None
    usual: tuple[float, float] | None = None

    @property
    def _usual(self) -> tuple[float, float]:
        return self.usual or (float(self.bare[CPU]), float(self.full[CPU]))

    @property
    def counts_only_rules(self) -> bool:
        return self.rate is None and self.yardstick is None

    @property
    def cpu_unit(self) -> float:
        """The budget that one microsecond per connection uses."""
        if self.rate is not None:
            return self.rate / 1e6 / self.cores
        whole = self._usual[1] if self.yardstick is None else self.yardstick * sum(self._usual)
        return 1 / whole if whole else 0.0

    def cpu(self, added: Floats) -> float:
        """As a share of what rules add, a bypass can bring it below 0."""
        return float(added[CPU] + (self.bare[CPU] - self._usual[0] * self.counts_only_rules)) * self.cpu_unit

    def engine_cpu_ratio(self, added: Floats) -> float:
        return float(self.bare[CPU] + added[CPU]) / whole if (whole := sum(self._usual)) else 1.0

    def bypassing(self, bare: Floats, full: Floats) -> "Sensor":
        return replace(self, bare=bare, full=full, usual=self._usual)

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
        is_choice = (capacity < self.full * (1 - 1e-9)) | (self.usual is not None)
        return np.where(is_choice & (capacity > 0), capacity * (1 - self.reserve), capacity)
