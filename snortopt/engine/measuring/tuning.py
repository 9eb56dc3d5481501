"""generate --pcap: chooses, replays, corrects the costs, and chooses again, until the measured load fits."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from snortopt.core.errors import SnortoptError, log
from snortopt.core.skipping import OFF
from snortopt.core.values import format_size, percent
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.export import as_stored
from snortopt.cost.fitting.fit import fit
from snortopt.cost.fitting.runs import WHOLE
from snortopt.cost.lists import lists_among
from snortopt.cost.volume import connection_count
from snortopt.engine.captures.capture import Capture
from snortopt.engine.launch import Launcher
from snortopt.engine.machine import usable_cores
from snortopt.engine.measuring.calibrate import bare_engine, warn_of_short_flows, warn_of_thin_capture
from snortopt.engine.measuring.rig import CAREFUL, OURS, PROCESS_NOISE, Reading, Rig, runs_from
from snortopt.engine.measuring.timing import whole_capture
from snortopt.planning.plan import Plan
from snortopt.planning.pricing import Deployed, price
from snortopt.results.documents import Measurement

# A set is near enough if it leaves less than this share of the CPU budget, or of the memory budget, unused.
_CPU_SLACK, _MEMORY_SLACK = 0.09, 0.08
# Aimed this far under the budget, a choice measures within it more often than not.
_LEAST_RESERVE, _MOST_RESERVE = 0.03, 0.8
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Tuned:
    """Choosing with `coefficients` gives `plan`."""

    plan: Plan
    coefficients: Coefficients
    measurement: Measurement

    @property
    def use(self) -> tuple[float, float]:
        """The share of each budget that was measured to be used; 0 where there is no budget or no figure."""
        request, measured = self.plan.request, self.measurement
        return (measured.cpu or 0) / request.budget_cpu, measured.memory_bytes / (request.budget_memory or np.inf)

    @property
    def fits(self) -> bool:
        # On a sensor that is not described, all the rules are 100% by definition.
        is_of_all = self.plan.problem.sensor.rate is None and self.plan.problem.pricing.reference is None
        is_all = self.plan.chosen.all() and is_of_all and self.plan.request.budget_cpu == 1
        return (is_all or self.use[0] <= 1) and self.use[1] <= 1

    @property
    def is_near(self) -> bool:
        wants_nothing = (self.plan.chosen | self.plan.knapsack.pinned_out).all() or self.measurement.cpu is None
        return bool(wants_nothing or self.use[0] >= 1 - _CPU_SLACK or self.use[1] >= 1 - _MEMORY_SLACK)


def tune(
    launcher: Launcher, capture: Capture, prior: Coefficients, choose: Callable[[Coefficients], Plan], deadline: float
) -> Tuned:
    """The most valuable set that was measured to fit."""
    warn_of_thin_capture(capture)
    tried: list[Tuned] = []
    out_of_time = threading.Event()

    def stop() -> None:
        out_of_time.set()
        launcher.scratch.stop_all()

    timer = threading.Timer(deadline - time.monotonic(), stop)
    timer.start()
    try:
        _Tuner(launcher, capture, prior, choose).run(tried, deadline)
    except (SnortoptError, OSError, ValueError):
        if not out_of_time.is_set():
            raise
    finally:
        timer.cancel()
    if not (fitting := [each for each in tried if each.fits]):
        last = f"; the last measured {_figures(tried[-1].measurement)}" if tried else ""
        raise SnortoptError(f"no set was measured to fit the budget{last}. Raise --time-limit or the budget")
    best = max(fitting, key=lambda each: each.plan.value)
    if not any(each.is_near for each in fitting):
        log.warning(f"the best set that was measured to fit leaves room: {_figures(best.measurement)}")
    return replace(best, measurement=replace(best.measurement, rounds=len(tried)))


def _figures(measured: Measurement) -> str:
    cpu = "too little CPU to tell" if measured.cpu is None else f"CPU {percent(measured.cpu)}"
    return f"{cpu} and {format_size(measured.memory_bytes)}"


class _Tuner:
    def __init__(
        self, launcher: Launcher, capture: Capture, prior: Coefficients, choose: Callable[[Coefficients], Plan]
    ) -> None:
        self._launcher, self._capture, self._choose = launcher, capture, choose
        self._prior = replace(prior, traffic=capture.volume, references={})

    def run(self, tried: list[Tuned], deadline: float) -> None:
        coefficients = as_stored(replace(self._prior, reserve=_LEAST_RESERVE))
        plan, capture = self._choose(coefficients), self._capture
        rule_set, slices = plan.problem.rule_set, capture.by_class | {WHOLE: capture.mixed}
        rig = Rig(
            self._launcher, rule_set, plan.problem.setters, slices, partial(whole_capture, capture), usable_cores()[-1]
        )
        readings: list[Reading] = []
        if plan.request.bypass != OFF:
            warn_of_short_flows(capture)
        log.info("Loading no rules, all rules and the first choice.")
        if isinstance(deployed := plan.problem.demand.reference, Deployed):
            readings.append(rig.read(deployed.loaded, CAREFUL, deployed.bypass))
            coefficients = as_stored(replace(self._fitted(rig, readings, plan), reserve=_LEAST_RESERVE))
            plan = self._choose(coefficients)
        for number in range(1, _MOST_ROUNDS + 1):
            started = time.monotonic()
            readings.append(rig.read(plan.rules, CAREFUL, plan.bypass))
            if rig.complaints:
                log.warning(f"the engine refused some rules; add --verify to leave them out: {rig.complaints[0][:200]}")
            fitted = self._fitted(rig, readings, plan)
            latest = Tuned(plan, coefficients, self._measurement(plan, fitted, readings[-1]))
            tried.append(latest)
            log.info(f"Round {number}: {len(plan.rules):,} rules measure {_figures(latest.measurement)}.")
            has_time = 2 * time.monotonic() - started < deadline or not any(each.fits for each in tried)
            if (latest.fits and latest.is_near) or not has_time or not (following := self._next_choice(fitted, tried)):
                return
            coefficients, plan = following

    def _fitted(self, rig: Rig, readings: list[Reading], plan: Plan) -> Coefficients:
        in_lists = partial(lists_among, plan.problem.rule_set, self._prior)
        runs = runs_from(rig.everything, [(each, True) for each in readings], in_lists)
        fitted = fit(runs, bare_engine(self._capture, readings, self._prior, self._launcher), self._prior)
        return replace(fitted, check={"runs": len(runs)})

    def _next_choice(self, fitted: Coefficients, tried: list[Tuned]) -> tuple[Coefficients, Plan] | None:
        """None if there is nothing new to try."""
        latest = tried[-1]
        # The next choice will find errors that are left in the costs, though fewer than this one did.
        surprise = max(latest.use) / (1 - latest.coefficients.reserve) - 1
        reserve = _LEAST_RESERVE + max(surprise, 0) * (0.25 if len(tried) == 1 else 0.6)
        while reserve < _MOST_RESERVE:
            coefficients = as_stored(replace(fitted, reserve=reserve))
            try:
                plan = self._choose(coefficients)
            except SnortoptError:
                if any(each.fits for each in tried):
                    return None
                raise
            same = next(
                (each for each in tried if (each.plan.rules, each.plan.bypass) == (plan.rules, plan.bypass)), None
            )
            if same is None:
                return coefficients, plan
            if same.fits:
                return None
            reserve += _LEAST_RESERVE
        return None

    def _measurement(self, plan: Plan, fitted: Coefficients, reading: Reading) -> Measurement:
        problem, memory = plan.problem, reading.memory[OURS]
        found = Measurement(None, None, memory, round(PROCESS_NOISE * memory), 0)
        prices = price(problem.rule_set, problem.setters, fitted, problem.demand).bypassing(plan.bypass)
        if not (timed := reading.in_budget_unit(prices.sensor, connection_count(self._capture.volume))):
            return found
        cpu, noise = timed
        if problem.demand.log:
            # The budget is for the log's traffic, which only the corrected costs can speak of.
            cpu = prices.sensor.cpu(prices.model.of(plan.loaded))
        return replace(found, cpu=round(cpu, 4), cpu_noise=round(noise, 4))
