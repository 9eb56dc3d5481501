"""Measures designed sets of rules on the real engine, fits coefficients, and checks the fit."""

import os
import statistics
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.skipping import KB, MB, Skipping
from snortopt.core.values import format_size, percent
from snortopt.cost.classes import MIDSTREAM, TRAFFIC_CLASSES
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.fitting.fit import cross_validate, fit
from snortopt.cost.fitting.runs import WHOLE, BareEngine, Run
from snortopt.cost.lists import lists_among
from snortopt.cost.model import CostModel
from snortopt.cost.terms import MEMORY, OPEN_MEMORY
from snortopt.cost.volume import share_past
from snortopt.engine.captures.capture import Capture, Replay
from snortopt.engine.launch import Launcher
from snortopt.engine.machine import usable_cores, usable_memory
from snortopt.engine.measuring.design import designed_sets
from snortopt.engine.measuring.rig import BARE, OURS, Pace, Reading, Rig, runs_from
from snortopt.engine.measuring.timing import Lockstep, once
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

Progress = Callable[[str], None]
# What the knapsack chooses with these coefficients, for this share of the rules' CPU.
Chooser = Callable[[Coefficients, float], Sequence[Rule]]

MOST_RUNS = 150
_FEWEST_RUNS = 4
_MOST_LANES = 4
_PACE = Pace(part=0.06, whole=0.5, rounds=1)
_ENOUGH_CONNECTIONS, _ENOUGH_IN_A_CLASS, _ENOUGH_BYTES = 300, 20, 5 << 20
_ENOUGH_PAST_1MB = 0.3
_CONNECTIONS_FOR_MEMORY = 200
# An optimiser seeks out a model's errors, so this last share of the time goes to seeing where it goes.
_SHARE_FOR_CHOICES = 0.5
_DEPTHS = (64 * KB, MB)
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
    warn_of_short_flows(capture)
    measurer = _Measurer(launcher, rule_set, capture, prior, chooser, deadline)
    readings = measurer.run_all(progress)
    if len(readings) < _FEWEST_RUNS:
        raise SnortoptError(f"--time-limit allowed {len(readings)} runs, and a fit needs {_FEWEST_RUNS}")
    runs, bare = measurer.measured()
    check = {"runs": len(runs), **cross_validate(runs, bare, measurer.prior)}
    if empty := next(
        (reading.seconds[WHOLE] for reading, _ in readings if not (reading.loaded or reading.skipping)), None
    ):
        check["noise"] = abs(empty[OURS] / empty[BARE] - 1)
    return replace(fit(runs, bare, measurer.prior), check=check)


def warn_of_thin_capture(capture: Capture) -> None:
    total = sum(capture.connections.values())
    if total < _ENOUGH_CONNECTIONS or capture.size < _ENOUGH_BYTES:
        log.warning(
            f"the capture is short ({total:,} connections, {format_size(capture.size)}), so it may not be "
            f"typical; use at least {_ENOUGH_CONNECTIONS} connections and {format_size(_ENOUGH_BYTES)}"
        )
    # Midstream connections are mostly those that a capture cuts, so having few is no fault.
    counts = {name: capture.connections.get(name, 0) for name in TRAFFIC_CLASSES if name != MIDSTREAM}
    if absent := [name for name, number in counts.items() if not number]:
        log.warning(f"the capture has no {some(absent)} traffic; built-in coefficients stand in for it")
    if rare := [name for name, number in counts.items() if 0 < number < _ENOUGH_IN_A_CLASS]:
        log.warning(f"the capture has under {_ENOUGH_IN_A_CLASS} connections of {some(rare)}, so their price is rough")


def warn_of_short_flows(capture: Capture) -> None:
    if (share := share_past(capture.volume, MB)) < _ENOUGH_PAST_1MB:
        log.warning(
            f"only {percent(share)} of the capture's TCP packets lie past 1mb of their flow, where a busy link has "
            "about 70%, so it understates what --bypass saves; capture for longer, with whole flows"
        )


def bare_engine(capture: Capture, readings: Sequence[Reading], prior: Coefficients, launcher: Launcher) -> BareEngine:
    slices = readings[0].seconds
    volumes = {name: capture.volume if name == WHOLE else capture.volume_of(name) for name in slices}
    cpu = {name: statistics.median(each.seconds[name][BARE] for each in readings) * 1e6 for name in slices}
    in_use = sum(number * prior.prices.get(OPEN_MEMORY[name], 0) for name, number in capture.connections.items())
    return BareEngine(volumes, cpu, max(readings[0].memory[BARE] - in_use, 0), launcher.settings.skipping)


class _Measurer:
    """Each lane keeps one core busy with a rig of its own."""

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
        self._chooser, self._started = chooser, time.monotonic()
        self._setters = Setters(rule_set)
        self._no_rules = launcher.list_of(rule_set, [])
        self._numbers, self._choices, self._designs = count(), count(), designed_sets(rule_set.rules)
        self._lock = threading.Lock()
        self._readings: list[tuple[Reading, bool]] = []
        self._stopping = False
        self.prior = replace(prior, prices=prior.prices | self._measure_connection_memory())

    def _measure_connection_memory(self) -> dict[str, float]:
        """Growth of the bare engine's peak. A few connections cannot show what many would take."""
        idle = self._bare_peak(Replay([(0.0, bytes(60))] * 128))
        return {
            OPEN_MEMORY[name]: max(self._bare_peak(replay) - idle, 0)
            / max(self._capture.connections[name], _CONNECTIONS_FOR_MEMORY)
            for name, replay in self._capture.by_class.items()
        }

    def _bare_peak(self, replay: Replay) -> int:
        process = self._launcher.start(self._no_rules)
        Lockstep([process], usable_cores()[0]).warm_up(once(replay))
        peak = process.peak_memory()
        process.kill()
        return peak

    def run_all(self, progress: Progress) -> list[tuple[Reading, bool]]:
        model = CostModel(self.prior, self.prior.traffic, ())
        # A lane holds three engines: the bare one, the full one, and at most as much again.
        each = model.price(model.bare_use())[MEMORY] * 3 + model.of(self._rule_set.rules)[MEMORY] * 2
        cores = usable_cores()[: int(np.clip(usable_memory() // (each or 1), 1, _MOST_LANES))]
        with ThreadPoolExecutor(len(cores)) as pool:
            lanes = [pool.submit(self._lane, core) for core in cores]
            try:
                while (left := self._deadline - time.monotonic()) > 0:
                    if done := len(self._readings):
                        left = min(left, (time.monotonic() - self._started) / done * (MOST_RUNS - done))
                    progress(f"Measured {done} sets of rules; about {int(left) // 60}:{int(left) % 60:02} left.")
                    finished, busy = wait(lanes, min(left, 0.5), FIRST_EXCEPTION)
                    for lane in finished:
                        lane.result()
                    if not busy:
                        break
            finally:
                self._stopping = True
                self._launcher.scratch.stop_all()
        return self._readings

    def _lane(self, core: int) -> None:
        os.sched_setaffinity(0, {core})
        slices = self._capture.by_class | {WHOLE: self._capture.mixed}
        rig = Rig(self._launcher, self._rule_set, self._setters, slices, partial(once, self._capture.mixed), core)
        while not self._stopping:
            with self._lock:
                if (number := next(self._numbers)) >= MOST_RUNS:
                    return
                rules, decisive = self._next_set(number)
            self._readings.append((rig.read(rules, _PACE, self._skipping(number)), decisive))
            if rig.complaints and not number:
                log.warning(f"the engine refused some rules, which are not measured: {rig.complaints[0][:200]}")

    def _skipping(self, number: int) -> Skipping | None:
        """Every third run has a bypass, so that the costs can price one."""
        settings = self._launcher.settings
        depth = min(_DEPTHS[number // 3 % len(_DEPTHS)], settings.most_depth)
        bypass = settings.bypass_at(depth)
        return bypass if number % 3 == 1 and settings.skips_more_with(bypass) else None

    def _next_set(self, number: int) -> tuple[Sequence[Rule], bool]:
        """Nothing, to show the noise and what a skipped packet costs; then designed sets; at last the knapsack's."""
        if number < 2:
            return [], False
        spent = (time.monotonic() - self._started) / (self._deadline - self._started)
        if self._readings and max(spent, number / MOST_RUNS) > 1 - _SHARE_FOR_CHOICES:
            best_guess = fit(*self.measured(), self.prior)
            if chosen := self._chooser(best_guess, _BUDGETS[next(self._choices) % len(_BUDGETS)]):
                return chosen, True
        return next(self._designs), False

    def measured(self) -> tuple[list[Run], BareEngine]:
        readings, rules = list(self._readings), self._rule_set.rules
        in_lists = partial(lists_among, self._rule_set, self.prior)
        runs = runs_from([*rules, *self._setters.in_order(rules)], readings, in_lists)
        return runs, bare_engine(self._capture, [reading for reading, _ in readings], self.prior, self._launcher)
