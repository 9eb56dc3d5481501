"""Measures designed sets of rules on the real engine, fits coefficients, and checks the fit."""

import os
import shutil
import statistics
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import count

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.values import format_size
from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.fit import WHOLE, BareEngine, Run, cross_validate, fit, run_of
from snortopt.cost.lists import lists_among
from snortopt.engine.captures.capture import Capture, Replay
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring.design import designed_sets
from snortopt.engine.measuring.timing import Lockstep, once
from snortopt.engine.process import usable_cores
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

# Runs done, and seconds left.
Progress = Callable[[int, float], None]
# What the knapsack chooses with these coefficients, for this share of the rules' CPU.
Chooser = Callable[[Coefficients, float], Sequence[Rule]]

MOST_RUNS = 150
_FEWEST_RUNS = 4
_MOST_LANES = 4
_SECONDS_PER_CLASS, _SECONDS_FOR_WHOLE = 0.1, 0.4
_ENOUGH_CONNECTIONS, _ENOUGH_IN_A_CLASS, _ENOUGH_BYTES = 300, 20, 5 << 20
_CONNECTIONS_FOR_MEMORY = 200
_FULL_SET_EVERY = 16
# An optimiser seeks out a model's errors, so this last share of the time goes to seeing where it goes.
_SHARE_FOR_CHOICES = 0.5
_BUDGETS = (0.7, 0.5, 0.8, 0.6, 0.4)


def calibrate(
    launcher: Launcher,
    rule_set: RuleSet,
    capture: Capture,
    prior: Coefficients,
    chooser: Chooser,
    deadline: float,
    progress: Progress,
) -> Coefficients:
    warn_of_thin_capture(capture)
    measurer = _Measurer(launcher, rule_set, capture, prior, chooser, deadline)
    runs = measurer.run_all(progress)
    if len(runs) < _FEWEST_RUNS or 0 not in runs:
        raise SnortoptError(f"--time-limit allowed {len(runs)} runs; a fit needs {_FEWEST_RUNS}, with the full set")
    ordered, bare = [runs[number] for number in sorted(runs)], measurer.bare_engine()
    check = {"runs": len(ordered), **cross_validate(ordered, bare, prior)}
    if 1 in runs:
        check["noise"] = abs(runs[1].cpu_ratio[WHOLE] - 1)
    return replace(fit(ordered, bare, prior), engine_version=launcher.installed.version, check=check)


def warn_of_thin_capture(capture: Capture) -> None:
    total = sum(capture.connections.values())
    if total < _ENOUGH_CONNECTIONS or capture.size < _ENOUGH_BYTES:
        log.warning(
            f"the capture is short ({total:,} connections, {format_size(capture.size)}), so it may not be "
            f"typical; use at least {_ENOUGH_CONNECTIONS} connections and {format_size(_ENOUGH_BYTES)}"
        )
    if absent := [name for name in TRAFFIC_CLASSES if name not in capture.connections]:
        log.warning(f"the capture has no {some(absent)} traffic; built-in coefficients stand in for it")
    if rare := [name for name, number in capture.connections.items() if number < _ENOUGH_IN_A_CLASS]:
        log.warning(f"the capture has under {_ENOUGH_IN_A_CLASS} connections of {some(rare)}, so their price is rough")


def bare_engine(
    capture: Capture, seconds: dict[str, list[float]], peak: float, connection_memory: dict[str, float]
) -> BareEngine:
    """From the bare engine's times for each slice of the capture, and its peak memory on all of it."""
    volumes = {name: capture.volume if name == WHOLE else capture.volume_of(name) for name in seconds}
    cpu = {name: statistics.median(each) * 1e6 for name, each in seconds.items()}
    in_use = sum(number * connection_memory.get(name, 0) for name, number in capture.connections.items())
    return BareEngine(volumes, cpu, max(peak - in_use, 0), connection_memory)


class _Measurer:
    """Each lane keeps one core busy with one run at a time: a set of rules beside a bare engine."""

    def __init__(
        self,
        launcher: Launcher,
        rule_set: RuleSet,
        capture: Capture,
        prior: Coefficients,
        chooser: Chooser,
        deadline: float,
    ) -> None:
        self._launcher, self._rule_set, self._capture, self._deadline = launcher, rule_set, capture, deadline
        self._prior, self._chooser, self._started = prior, chooser, time.monotonic()
        self._setters = Setters(rule_set)
        self._no_rules = launcher.list_of(rule_set, [])
        self._numbers, self._choices, self._designs = count(), count(), designed_sets(rule_set.rules)
        self._slices = capture.by_class | {WHOLE: capture.mixed}
        self._lock = threading.Lock()
        self._runs: dict[int, Run] = {}
        self._bare_seconds: dict[str, list[float]] = {name: [] for name in self._slices}
        self._bare_memory: list[int] = []
        self._stopping = False
        self._connection_memory = self._measure_connection_memory()

    def _measure_connection_memory(self) -> dict[str, float]:
        """Growth of the bare engine's peak. A few connections cannot show what many would take."""
        idle = self._bare_peak(Replay([(0.0, bytes(60))] * 128))
        return {
            name: max(self._bare_peak(replay) - idle, 0) / max(self._capture.connections[name], _CONNECTIONS_FOR_MEMORY)
            for name, replay in self._capture.by_class.items()
        }

    def _bare_peak(self, replay: Replay) -> int:
        process = self._launcher.start(self._no_rules)
        Lockstep([process], usable_cores()[0]).warm_up(once(replay))
        peak = process.peak_memory()
        process.kill()
        return peak

    def run_all(self, progress: Progress) -> dict[int, Run]:
        cores = usable_cores()[:_MOST_LANES]
        with ThreadPoolExecutor(len(cores)) as pool:
            lanes = [pool.submit(self._lane, core) for core in cores]
            try:
                while (left := self._deadline - time.monotonic()) > 0:
                    if done := len(self._runs):
                        left = min(left, (time.monotonic() - self._started) / done * (MOST_RUNS - done))
                    progress(done, left)
                    finished, busy = wait(lanes, min(left, 0.5), FIRST_EXCEPTION)
                    for lane in finished:
                        lane.result()
                    if not busy:
                        break
            finally:
                self._stopping = True
                self._launcher.scratch.stop_all()
        return self._runs

    def _lane(self, core: int) -> None:
        os.sched_setaffinity(0, {core})
        while not self._stopping:
            with self._lock:
                if (number := next(self._numbers)) >= MOST_RUNS:
                    return
                rules, decisive = self._next_set(number)
            self._runs[number] = self._run(rules, decisive, core)

    def _next_set(self, number: int) -> tuple[Sequence[Rule], bool]:
        """Everything, then nothing to show the noise, then designed sets, and at last the knapsack's."""
        if number % _FULL_SET_EVERY == 0:
            return self._rule_set.rules, True
        if number == 1:
            return [], False
        spent = (time.monotonic() - self._started) / (self._deadline - self._started)
        runs = dict(self._runs)
        if 0 in runs and max(spent, number / MOST_RUNS) > 1 - _SHARE_FOR_CHOICES:
            best_guess = fit(list(runs.values()), self.bare_engine(), self._prior)
            if chosen := self._chooser(best_guess, _BUDGETS[next(self._choices) % len(_BUDGETS)]):
                return chosen, True
        return next(self._designs), False

    def _run(self, rules: Sequence[Rule], decisive: bool, core: int) -> Run:
        setters = self._setters.in_order(rules)
        rule_list = self._launcher.list_of(self._rule_set, rules, setters)
        processes = [self._launcher.start(self._no_rules), self._launcher.start(rule_list)]
        lockstep = Lockstep(processes, core)
        lockstep.warm_up(once(self._capture.mixed))
        if len(rules) == len(self._rule_set.rules) and (complaints := processes[1].complaints()):
            log.warning(f"the engine refused some rules, which are not measured: {complaints[0][:200]}")
        bare_memory, memory = (process.peak_memory() for process in processes)
        ratios = {}
        for name, replay in self._slices.items():
            bare, loaded = lockstep.measure(replay, _SECONDS_FOR_WHOLE if name == WHOLE else _SECONDS_PER_CLASS)
            ratios[name] = loaded / bare
            self._bare_seconds[name].append(bare)
        self._bare_memory.append(bare_memory)
        for process in processes:
            process.kill()
            shutil.rmtree(process.folder)
        shutil.rmtree(rule_list.parent)
        loaded_rules = [*rules, *setters]
        in_lists = lists_among(self._rule_set, self._prior, loaded_rules)
        return run_of(loaded_rules, ratios, memory - bare_memory - in_lists, decisive)

    def bare_engine(self) -> BareEngine:
        peak = statistics.median(self._bare_memory)
        return bare_engine(self._capture, self._bare_seconds, peak, self._connection_memory)
