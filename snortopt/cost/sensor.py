"""Turns prices into the budget's unit, and a budget into prices."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats

# How long a connection stays in the engine's tables, to turn a rate into a number held at once.
CONNECTION_SECONDS = 60


class CpuWithoutBypass(NamedTuple):
    """Microseconds for an average connection with no bypass: the bare engine's, and what all rules add to it."""

    bare: float
    full: float


@dataclass(frozen=True)
class Sensor:
    """The machine that runs the engine: its load with no rules and with all of them, and what its budget means.

    A price is an array of two: microseconds of CPU for an average connection, and bytes of memory. `bare` is the price
    of the bare engine, and `full` is what all rules add to that. The methods take `added`, the price of the chosen
    rules. Under a bypass, `bare` and `full` are the lowered prices, and `without_bypass` keeps their earlier CPU.

    A CPU budget is a share, such as 0.5. The first of these cases that applies says what a budget of 1 stands for:

        `rate` is set             All the time of the `cores`, at `rate` connections a second.
        `share_of_engine` is set  That fraction of the CPU of the whole engine, with all rules and no bypass.
        neither is set            The CPU that all rules add to the bare engine, with no bypass.

    For example, if the rules deployed today run the engine at 0.8 of its CPU with all rules, then with a
    `share_of_engine` of 0.8 a budget of 0.5 means half of today's CPU.

    `reserve` is the share of the room for rules that is left unspent, in case the predicted prices are too low.
    """

    bare: Floats
    full: Floats
    rate: float | None = None
    cores: float = 1.0
    reserve: float = 0.0
    share_of_engine: float | None = None
    without_bypass: CpuWithoutBypass | None = None

    @property
    def _cpu_without_bypass(self) -> CpuWithoutBypass:
        return self.without_bypass or CpuWithoutBypass(float(self.bare[CPU]), float(self.full[CPU]))

    @property
    def counts_only_rules(self) -> bool:
        """Whether the budget leaves out the CPU of the bare engine."""
        return self.rate is None and self.share_of_engine is None

    @property
    def cpu_unit(self) -> float:
        """The share, in the budget's unit, that one microsecond for each connection comes to."""
        if self.rate is not None:
            return self.rate / 1e6 / self.cores
        if self.share_of_engine is None:
            whole = self._cpu_without_bypass.full
        else:
            whole = self.share_of_engine * sum(self._cpu_without_bypass)
        return 1 / whole if whole else 0.0

    def cpu(self, added: Floats) -> float:
        """The CPU in use with these rules, as a share in the budget's unit and not in microseconds.

        If the budget counts only rules, what a bypass saves of the bare engine can make it negative.
        """
        not_counted = self._cpu_without_bypass.bare if self.counts_only_rules else 0.0
        return float(added[CPU] + (self.bare[CPU] - not_counted)) * self.cpu_unit

    def engine_cpu_ratio(self, added: Floats) -> float:
        """The whole engine's CPU with these rules, divided by its CPU with all rules and no bypass."""
        whole = sum(self._cpu_without_bypass)
        return float(self.bare[CPU] + added[CPU]) / whole if whole else 1.0

    def bypassing(self, bare: Floats, full: Floats) -> "Sensor":
        """The same sensor under a bypass that lowers its prices to these. Its budget keeps its meaning."""
        return replace(self, bare=bare, full=full, without_bypass=self._cpu_without_bypass)

    def most_connections_per_second(self, added: Floats) -> float:
        """The highest rate, in connections a second, that the cores could keep up with under these rules."""
        microseconds = float(self.bare[CPU] + added[CPU])
        return self.cores * 1e6 / microseconds if microseconds else np.inf

    def memory(self, added: Floats) -> int:
        """The bytes of the whole engine with these rules."""
        return round(float(self.bare[MEMORY] + added[MEMORY]))

    def reload_memory(self, added: Floats) -> int:
        """The bytes needed during a live reload, which builds the new rules while the old ones still run."""
        return self.memory(2 * added)

    def least_budget(self, added: Floats) -> float:
        """The least CPU budget whose `capacity` holds this price."""
        with_reserve = self.cpu(added / (1 - self.reserve))
        return with_reserve if self.without_bypass else min(with_reserve, self.cpu(np.maximum(added, self.full)))

    def capacity(self, cpu: float, memory: int | None) -> Floats:
        """The highest price that rules may add, given a `cpu` budget as a share and a `memory` budget in bytes.

        An entry is infinite if there is no limit, and negative if the bare engine is already over the budget.
        """
        room = (cpu - self.cpu(np.zeros(2))) / self.cpu_unit if self.cpu_unit else np.inf
        capacity = np.array([room, np.inf if memory is None else memory - self.bare[MEMORY]])
        # The reserve covers the error in predicting the price of a selection. If all rules fit and there is no bypass,
        # nothing is selected, so no reserve is held back.
        needs_reserve = (capacity < self.full * (1 - 1e-9)) | (self.without_bypass is not None)
        return np.where(needs_reserve & (capacity > 0), capacity * (1 - self.reserve), capacity)
