"""Has the real engine load what generate wrote and, given a capture, checks the predictions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from snortopt.core.errors import counted, log
from snortopt.core.values import format_size
from snortopt.cost.fitting.runs import WHOLE
from snortopt.cost.sensor import Sensor
from snortopt.cost.volume import connection_count
from snortopt.deployment.plan_file import StoredPlan
from snortopt.engine.captures.capture import Capture, read_capture
from snortopt.engine.loading.loader import Loader
from snortopt.engine.loading.rejections import Rejection
from snortopt.engine.loading.written import Written
from snortopt.engine.machine import usable_cores
from snortopt.engine.measuring.calibrate import warn_of_short_flows
from snortopt.engine.measuring.rig import CAREFUL, FULL, OURS, PROCESS_NOISE, Rig
from snortopt.engine.measuring.timing import whole_capture
from snortopt.engine.process import scratch_space
from snortopt.results.documents import Document
from snortopt.rules.model import RuleId, RuleSet
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Comparison:
    """A predicted figure beside the measured one.

    `measured` is None where the rules add too little CPU to tell from the noise.
    """

    predicted: float
    measured: float | None
    noise: float
    budget: float | None = None


@dataclass(frozen=True)
class CategoryAlerts:
    """An alert here is one rule on one connection."""

    name: str
    kept: int
    lost: int
    new: int


@dataclass(frozen=True)
class ReplayResult:
    """How an output did on a capture, against its predictions and against all rules."""

    cpu: Comparison
    engine_cpu_ratio: Comparison
    memory_bytes: Comparison
    alerts: list[CategoryAlerts]


@dataclass(frozen=True)
class VerifyDocument(Document):
    """The result of verify. Any of the `failures` makes it not `ok`, and `remarks` do not."""

    ok: bool
    engine: str
    rules_loaded: int
    rules_planned: int
    failures: list[str]
    remarks: list[str]
    replay: ReplayResult | None


def verify(
    folder: Path, pcaps: Sequence[Path], config: Path | None, program: Path | None, rules: Sequence[Path]
) -> VerifyDocument:
    written = Written(folder, rules)
    capture = read_capture(pcaps) if pcaps else None
    with scratch_space() as scratch:
        loader = Loader(written, config, program, scratch)
        log.info(f"Loading the rules in {loader.engine}.")
        loaded = loader.load()
        failures = loaded.failures + _named(loaded.rejected)
        remarks = list(loaded.remarks)
        if missing := loader.missing_files():
            remarks += ["If this machine is the sensor, it lacks these files, which its rule list names:", *missing]
        for who, rules_left in ((written.target.name, loaded.turned_off), (loader.engine, loaded.skipped)):
            if rules_left:
                remarks += [f"{who} skips {counted(len(rules_left), 'rule')} by design:", *_named(rules_left)]
        replay = None
        if capture and not failures:
            replay = _replay(written.plan, written.rules_for(loader.launcher.installed), loader, capture)
            failures += _over_budget(replay)
        return VerifyDocument(not failures, loader.engine, loaded.count, written.planned, failures, remarks, replay)


def _named(rules: list[Rejection]) -> list[str]:
    return [each.describe() for each in rules]


def _replay(plan: StoredPlan, rule_set: RuleSet, loader: Loader, capture: Capture) -> ReplayResult:
    log.info("Replaying the capture with no rules, these rules, and all rules.")
    if plan.bypass:
        warn_of_short_flows(capture)
    slices, warm_up = {WHOLE: capture.mixed}, partial(whole_capture, capture)
    rig = Rig(loader.launcher, rule_set, Setters(rule_set), slices, warm_up, usable_cores()[-1])
    reading, alerts = rig.read_list(loader.rule_list, CAREFUL), rig.finish()
    predicted, budget, memory = plan.document.predicted, plan.document.budget, reading.memory[OURS]
    rate, cores = budget.connections_per_second, budget.cores or 1
    sensor = Sensor(np.zeros(2), np.zeros(2), rate, cores, share_of_engine=budget.share_of_engine)
    cpu, noise = reading.in_budget_unit(sensor, connection_count(capture.volume)) or (None, 0.0)
    return ReplayResult(
        Comparison(predicted.cpu, cpu, noise, budget.cpu),
        Comparison(predicted.engine_cpu_ratio, *reading.ratio()),
        Comparison(predicted.memory_bytes, memory, PROCESS_NOISE * memory, budget.memory_bytes),
        _by_category(rule_set, alerts[FULL], alerts[OURS]),
    )


def _over_budget(replay: ReplayResult) -> list[str]:
    figures = (("CPU", replay.cpu, "{:.2f}".format), ("memory", replay.memory_bytes, format_size))
    return [
        f"measured {name} of {show(each.measured)} is over the budget of {show(each.budget)} by more "
        "than the noise; calibrate on this capture and generate with --costs"
        for name, each, show in figures
        if each.measured is not None and each.budget is not None and each.measured > each.budget + each.noise
    ]


def _by_category(
    rule_set: RuleSet, full: set[tuple[RuleId, str]], ours: set[tuple[RuleId, str]]
) -> list[CategoryAlerts]:
    by_id = rule_set.by_id
    kept, lost, new = (
        Counter(by_id[rule].category if rule in by_id else "(not in --rules)" for rule, _ in alerts)
        for alerts in (full & ours, full - ours, ours - full)
    )
    return [CategoryAlerts(name, kept[name], lost[name], new[name]) for name in sorted(kept + lost + new)]
