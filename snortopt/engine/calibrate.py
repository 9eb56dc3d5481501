"""Measures designed sets of rules on the real engine, fits coefficients, and checks the fit."""

import os
import shutil
import statistics
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import islice
from pathlib import Path

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.values import format_size
from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.cost.coefficients import Coefficients, built_in
from snortopt.cost.fit import BareEngine, Run, count_terms, cross_validate, fit, measured_cpu
from snortopt.engine.capture import Capture, Replay, read_capture
from snortopt.engine.design import designed_sets
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.process import scratch_space, usable_cores
from snortopt.engine.timing import Lockstep, once
from snortopt.inputs.rules import read_rules
from snortopt.options import Options
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

# Runs done, and seconds left.
Progress = Callable[[int, float], None]

MOST_RUNS = 150
_FEWEST_RUNS = 4
_MOST_LANES = 4
_SECONDS_PER_CLASS = 0.25
_ENOUGH_CONNECTIONS, _ENOUGH_IN_A_CLASS, _ENOUGH_BYTES = 300, 20, 5 << 20
_CONNECTIONS_FOR_MEMORY = 200


def calibrate(
    options: Options,
    pcaps: Sequence[Path],
    config: Path | None,
    program: Path | None,
    seconds: float,
    progress: Progress,
) -> Coefficients:
    deadline = time.monotonic() + seconds
    capture = read_capture(pcaps)
    rule_set = read_rules(options).rule_set
    installed = find_engine(rule_set.engine, program)
    _warn_of_thin_capture(capture)
    with scratch_space() as scratch:
        launcher = Launcher(installed, config or installed.default_config(scratch, rule_set.by_id.values), scratch)
        measurer = _Measurer(launcher, rule_set, capture, deadline)
        runs = measurer.run_all(progress)
    if len(runs) < _FEWEST_RUNS or 0 not in runs:
        cause = f"--time-limit {seconds:g} allowed {len(runs)} runs; a fit needs {_FEWEST_RUNS}, with the full set"
        raise SnortoptError(cause)
    ordered = [runs[number] for number in sorted(runs)]
    bare = measurer.bare_engine()
    prior = measurer.prior
    check = {"runs": len(ordered), **cross_validate(ordered, bare, prior)}
    if 1 in runs:
        check["noise"] = abs(measured_cpu(runs[1], bare) / bare.total_cpu - 1)
    fitted = fit(ordered, bare, prior)
    return replace(fitted, engine=rule_set.engine, engine_version=installed.version, check=check)


def _warn_of_thin_capture(capture: Capture) -> None:
    total = sum(capture.connections.values())
    if total < _ENOUGH_CONNECTIONS or capture.size < _ENOUGH_BYTES:
        log.warning(
            f"the capture is short ({total:,} connections, {format_size(capture.size)}), so it may not be "
            f"typical; use at least {_ENOUGH_CONNECTIONS} connections and {format_size(_ENOUGH_BYTES)}"
        )
    if absent := [name for name in TRAFFIC_CLASSES if name not in capture.connections]:
        log.warning(f"the capture has no {some(absent)} traffic; built-in coefficients stand in for it")
    if rare := [name for name, count in capture.connections.items() if count < _ENOUGH_IN_A_CLASS]:
        log.warning(f"the capture has under {_ENOUGH_IN_A_CLASS} connections of {some(rare)}, so their price is rough")


class _Measurer:
    """Each lane keeps one core busy with one run at a time: a set of rules beside a bare engine."""

    def __init__(self, launcher: Launcher, rule_set: RuleSet, capture: Capture, deadline: float) -> None:
        self._launcher, self._rule_set, self._capture, self._deadline = launcher, rule_set, capture, deadline
        self._setters = Setters(rule_set)
        self._no_rules = launcher.list_of(rule_set, [])
        self._sets = enumerate(islice(designed_sets(rule_set, self._best_guess), MOST_RUNS))
        self._lock = threading.Lock()
        self._runs: dict[int, Run] = {}
        self._bare_seconds: dict[str, list[float]] = {name: [] for name in capture.by_class}
        self._bare_memory: list[int] = []
        self._stopping = False
        self._connection_memory = self._measure_connection_memory()
        self.prior = built_in(rule_set.engine)

    def _best_guess(self) -> Coefficients:
        runs = dict(self._runs)
        return fit(list(runs.values()), self.bare_engine(), self.prior) if 0 in runs else self.prior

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
        started = time.monotonic()
        with ThreadPoolExecutor(len(cores)) as pool:
            lanes = [pool.submit(self._lane, core) for core in cores]
            try:
                while (left := self._deadline - time.monotonic()) > 0:
                    if done := len(self._runs):
                        left = min(left, (time.monotonic() - started) / done * (MOST_RUNS - done))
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
                number, rules = next(self._sets, (-1, []))
            if number < 0:
                return
            self._runs[number] = self._run(rules, core)

    def _run(self, rules: list[Rule], core: int) -> Run:
        setters = self._setters.in_order(rules)
        rule_list = self._launcher.list_of(self._rule_set, rules, setters)
        processes = [self._launcher.start(self._no_rules), self._launcher.start(rule_list)]
        lockstep = Lockstep(processes, core)
        lockstep.warm_up(once(self._capture.mixed))
        if len(rules) == len(self._rule_set.rules) and (complaints := processes[1].complaints()):
            log.warning(f"the engine refused some rules, which are not measured: {complaints[0][:200]}")
        bare_memory, memory = (process.peak_memory() for process in processes)
        ratios = {}
        for name, replay in self._capture.by_class.items():
            bare, loaded = lockstep.measure(replay, _SECONDS_PER_CLASS)
            ratios[name] = loaded / bare
            self._bare_seconds[name].append(bare)
        self._bare_memory.append(bare_memory)
        for process in processes:
            process.kill()
            shutil.rmtree(process.folder)
        shutil.rmtree(rule_list.parent)
        return Run(count_terms([*rules, *setters]), ratios, memory - bare_memory)

    def bare_engine(self) -> BareEngine:
        connection_memory = self._connection_memory
        connections = {name: float(count) for name, count in self._capture.connections.items()}
        cpu = {name: statistics.median(each) * 1e6 / connections[name] for name, each in self._bare_seconds.items()}
        in_use = sum(connections[name] * size for name, size in connection_memory.items())
        return BareEngine(cpu, connections, max(statistics.median(self._bare_memory) - in_use, 0), connection_memory)
