"""The bare engine and the full set keep running, and each set of rules in turn is timed beside them.

A busy machine slows loaded engines more than a bare one, so only the full set can tell what share a set takes.
"""

import shutil
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from snortopt.cost.runs import WHOLE, Run, run_of
from snortopt.engine.captures.capture import Replay
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring.replay import Measured
from snortopt.engine.measuring.timing import Lockstep
from snortopt.engine.process import Process
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

# Where all rules add less than this to the bare engine, the full set is too noisy a yardstick.
_LEAST_YARDSTICK = 0.4


class Pace(NamedTuple):
    """The bare engine's seconds for each part of the traffic, and in each of the `rounds` on the whole of it."""

    part: float
    whole: float
    rounds: int


@dataclass(frozen=True)
class Reading:
    """Each figure is given for no rules, all rules, and the `loaded` ones. `rounds` are on the whole traffic."""

    loaded: Sequence[Rule]
    seconds: dict[str, list[float]]
    rounds: list[list[float]]
    memory: list[int]

    def engines(self) -> list[Measured]:
        return [Measured(each, memory, set()) for each, memory in zip(self.rounds, self.memory, strict=True)]


class Rig:
    def __init__(
        self,
        launcher: Launcher,
        rule_set: RuleSet,
        setters: Setters,
        slices: Mapping[str, Replay],
        warm_up: Callable[[], Iterable[tuple[bytes, int]]],
        core: int,
    ) -> None:
        """`slices` has the whole traffic under WHOLE. Memory is the peak after `warm_up`."""
        self._launcher, self._rule_set, self._setters = launcher, rule_set, setters
        self._slices, self._warm_up, self._core = slices, warm_up, core
        self.everything = [*rule_set.rules, *setters.in_order(rule_set.rules)]
        self.complaints: list[str] = []
        self._lockstep: Lockstep | None = None
        self._memory: list[int] = []
        self._spent: list[Path] = []

    def read(self, rules: Sequence[Rule], pace: Pace) -> Reading:
        setters = self._setters.in_order(rules)
        rule_list = self._launcher.list_of(self._rule_set, rules, setters)
        process = self._launcher.start(rule_list)
        if self._lockstep is None:
            processes = [self._start([]), self._start(self._rule_set.rules), process]
            self._lockstep = Lockstep(processes, self._core)
            self._lockstep.warm_up(self._warm_up())
            self.complaints = processes[1].complaints()
            self._memory = [each.peak_memory() for each in processes[:2]]
        else:
            self._lockstep.swap(2, process, self._warm_up())
        for folder in self._spent:
            shutil.rmtree(folder, ignore_errors=True)
        self._spent = [rule_list.parent, process.folder]
        memory, lockstep = [*self._memory, process.peak_memory()], self._lockstep
        rounds = [lockstep.measure(self._slices[WHOLE], pace.whole) for _ in range(pace.rounds)]
        by_engine = [list(each) for each in zip(*rounds, strict=True)]
        seconds = {name: lockstep.measure(each, pace.part) for name, each in self._slices.items() if name != WHOLE}
        seconds[WHOLE] = list(map(statistics.fmean, by_engine))
        return Reading([*rules, *setters], seconds, by_engine, memory)

    def _start(self, rules: Sequence[Rule]) -> Process:
        return self._launcher.start(self._launcher.list_of(self._rule_set, rules, self._setters.in_order(rules)))


def runs_from(
    everything: Sequence[Rule], readings: Sequence[tuple[Reading, bool]], in_lists: Callable[[Sequence[Rule]], float]
) -> list[Run]:
    """The full set, and then each reading as if the full set had always taken its mean time.

    Each reading comes with whether it is decisive. The memory that rules hold `in_lists` is not for the fit.
    """
    first = readings[0][0]
    added = {
        name: statistics.fmean(each.seconds[name][1] / each.seconds[name][0] - 1 for each, _ in readings)
        for name in first.seconds
    }

    def ratio(name: str, bare: float, full: float, ours: float) -> float:
        if min(added[name], full / bare - 1) < _LEAST_YARDSTICK:
            return ours / bare
        return 1 + added[name] * (ours - bare) / (full - bare)

    full_memory = first.memory[1] - first.memory[0] - in_lists(everything)
    runs = [run_of(everything, {name: 1 + each for name, each in added.items()}, full_memory, decisive=True)]
    for reading, decisive in readings:
        ratios = {name: ratio(name, *each) for name, each in reading.seconds.items()}
        memory = reading.memory[2] - reading.memory[0] - in_lists(reading.loaded)
        runs.append(run_of(reading.loaded, ratios, memory, decisive))
    return runs
