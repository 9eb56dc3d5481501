"""The bare engine and the full set keep running, and each set of rules in turn is timed beside them.

A busy machine slows loaded engines more than a bare one, so only the full set can tell what share a set takes.
"""

import shutil
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from snortopt.core.skipping import Skipping
from snortopt.cost.fitting.runs import WHOLE, Run, run_of
from snortopt.cost.sensor import Sensor
from snortopt.engine.captures.capture import Replay
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring.timing import Chunks, Lockstep
from snortopt.engine.process import Process
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.setters import Setters

BARE, FULL, OURS = range(3)
# Two processes with the same rules differ by about this much, however long they are timed.
PROCESS_NOISE = 0.02
# Where all rules add less than this to the bare engine, the full set is too noisy to compare with.
_LEAST_ADDED_BY_ALL_RULES = 0.4


class Pace(NamedTuple):
    """The bare engine's seconds for each part of the traffic, and in each of the `rounds` on the whole of it."""

    part: float
    whole: float
    rounds: int


# Enough rounds to tell the noise.
CAREFUL = Pace(part=0.06, whole=0.3, rounds=8)


@dataclass(frozen=True)
class Reading:
    """Each figure is given for BARE, FULL and OURS, which has the `loaded` rules. `rounds` are on the whole traffic.

    Only OURS has any `skipping` beyond the config's own.
    """

    loaded: Sequence[Rule]
    seconds: dict[str, list[float]]
    rounds: list[list[float]]
    memory: list[int]
    skipping: Skipping | None = None

    def ratio(self, engine: int = OURS, reference: int = FULL) -> tuple[float, float]:
        """Of their CPU, and how far off it may be: two standard errors, and what no repetition removes."""
        ratios = [each[engine] / each[reference] for each in self.rounds]
        noise = 2 * statistics.stdev(ratios) / len(ratios) ** 0.5 + PROCESS_NOISE * statistics.fmean(ratios)
        return self.seconds[WHOLE][engine] / self.seconds[WHOLE][reference], noise

    def in_budget_unit(self, sensor: Sensor, connections: float) -> tuple[float, float] | None:
        """Our CPU and its noise. None if that is a share of rules which add too little to tell."""
        bare, full, ours = (np.array([each * 1e6 / connections, 0]) for each in self.seconds[WHOLE])
        sensor, (growth, noise) = (
            replace(sensor, bare=bare, full=full - bare, without_bypass=None),
            self.ratio(FULL, BARE),
        )
        if sensor.counts_only_rules and growth - 1 <= 2 * noise:
            return None
        return sensor.cpu(ours - bare), self.ratio()[1] * float(full[0]) * sensor.cpu_unit


class Rig:
    """Three engines that take turns on one core: with no rules, with all rules, and with the set to be measured."""

    def __init__(
        self,
        launcher: Launcher,
        rule_set: RuleSet,
        setters: Setters,
        slices: Mapping[str, Replay],
        warm_up: Callable[[], Chunks],
        core: int,
    ) -> None:
        """`slices` has the whole traffic under WHOLE. Memory is the peak after `warm_up`."""
        self._launcher, self._rule_set, self._setters = launcher, rule_set, setters
        self._slices, self._warm_up, self._core = slices, warm_up, core
        self.everything = [*rule_set.rules, *setters.in_order(rule_set.rules)]
        self.complaints: list[str] = []
        self._lockstep: Lockstep | None = None
        self._memory: list[int] = []

    def read(self, rules: Sequence[Rule], pace: Pace, skipping: Skipping | None = None) -> Reading:
        rule_list = self._list_of(rules, skipping)
        reading = self.read_list(rule_list, pace)
        shutil.rmtree(rule_list.parent, ignore_errors=True)
        return replace(reading, loaded=[*rules, *self._setters.in_order(rules)], skipping=skipping)

    def read_list(self, rule_list: Path | None, pace: Pace) -> Reading:
        """With no list, the config's own rules."""
        process = self._launcher.start(rule_list)
        lockstep = self._joined_by(process)
        memory = [*self._memory, process.peak_memory()]
        rounds = [lockstep.measure(self._slices[WHOLE], pace.whole) for _ in range(pace.rounds)]
        seconds = {name: lockstep.measure(each, pace.part) for name, each in self._slices.items() if name != WHOLE}
        seconds[WHOLE] = np.mean(rounds, axis=0).tolist()
        return Reading((), seconds, rounds, memory)

    def finish(self) -> list[set[tuple[RuleId, str]]]:
        """Stops the engines, and gives the alerts of each."""
        assert self._lockstep
        for process in self._lockstep.processes:
            process.finish_well()
        return list(map(self._launcher.alerts, self._lockstep.processes))

    def _joined_by(self, process: Process) -> Lockstep:
        if self._lockstep:
            spent = self._lockstep.processes[OURS].folder
            self._lockstep.swap(OURS, process, self._warm_up())
            shutil.rmtree(spent, ignore_errors=True)
            return self._lockstep
        bare, full = (self._launcher.start(self._list_of(rules)) for rules in ((), self._rule_set.rules))
        self._lockstep = Lockstep([bare, full, process], self._core)
        self._lockstep.warm_up(self._warm_up())
        self.complaints, self._memory = full.complaints(), [bare.peak_memory(), full.peak_memory()]
        return self._lockstep

    def _list_of(self, rules: Sequence[Rule], skipping: Skipping | None = None) -> Path:
        return self._launcher.list_of(self._rule_set, rules, self._setters.in_order(rules), skipping)


def runs_from(
    everything: Sequence[Rule], readings: Sequence[tuple[Reading, bool]], in_lists: Callable[[Sequence[Rule]], float]
) -> list[Run]:
    """The full set, and then each reading as if the full set had always taken its mean time.

    Each reading comes with whether it is decisive. The memory that rules hold `in_lists` is not for the fit.
    """
    first = readings[0][0]
    added = {
        name: statistics.fmean(each.seconds[name][FULL] / each.seconds[name][BARE] - 1 for each, _ in readings)
        for name in first.seconds
    }

    def ratio(name: str, bare: float, full: float, ours: float) -> float:
        if min(added[name], full / bare - 1) < _LEAST_ADDED_BY_ALL_RULES:
            return ours / bare
        return 1 + added[name] * (ours - bare) / (full - bare)

    full_memory = first.memory[FULL] - first.memory[BARE] - in_lists(everything)
    runs = [run_of(everything, {name: 1 + each for name, each in added.items()}, full_memory, decisive=True)]
    for reading, decisive in readings:
        ratios = {name: ratio(name, *each) for name, each in reading.seconds.items()}
        memory = reading.memory[OURS] - reading.memory[BARE] - in_lists(reading.loaded)
        runs.append(run_of(reading.loaded, ratios, memory, decisive, reading.skipping))
    return runs
