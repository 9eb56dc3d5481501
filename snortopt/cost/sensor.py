"""Turns prices into the budget's unit, and a budget into prices."""

from dataclasses import dataclass

import numpy as np

from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats

# How long a connection stays in the engine's tables, to turn a rate into a number held at once.
CONNECTION_SECONDS = 60


@dataclass(frozen=True)
class Sensor:
    """`full` is what every rule adds to `bare`. With no `rate`, the sensor is not described."""

    bare: Floats
    full: Floats
    rate: float | None = None
    cores: float = 1.0
    reserve: float = 0.0

    @property
    def cpu_unit(self) -> float:
        """The budget that one microsecond per connection uses."""
        if self.rate is not None:
            return self.rate / 1e6 / self.cores
        return 1 / float(self.full[CPU]) if self.full[CPU] else 0.0

    def cpu(self, added: Floats) -> float:
        return float(added[CPU] + (0 if self.rate is None else self.bare[CPU])) * self.cpu_unit

    def engine_cpu_ratio(self, added: Floats) -> float:
        whole = self.bare[CPU] + self.full[CPU]
        return float((self.bare[CPU] + added[CPU]) / whole) if whole else 1.0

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
        # The reserve is for the error in predicting a choice, and all the rules are no choice.
        return np.where((capacity < self.full * (1 - 1e-9)) & (capacity > 0), capacity * (1 - self.reserve), capacity)
