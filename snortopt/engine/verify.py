"""Has the real engine load what generate wrote and, given a capture, checks the predictions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from snortopt.core.errors import counted, log
from snortopt.core.values import format_size
from snortopt.cost.sensor import Sensor
from snortopt.deployment.plan_file import StoredPlan
from snortopt.engine.captures.capture import Capture, read_capture
from snortopt.engine.launch import Launcher
from snortopt.engine.loading.loader import Loader
from snortopt.engine.loading.rejections import Rejection
from snortopt.engine.loading.written import Written
from snortopt.engine.measuring.replay import PROCESS_NOISE, Measured, noise, replay_together
from snortopt.engine.process import scratch_space
from snortopt.results.documents import Document
from snortopt.rules.model import RuleSet
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Comparison:
    """`measured` is None where the rules add too little CPU to tell from the noise."""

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
    cpu: Comparison
    engine_cpu_ratio: Comparison
    memory_bytes: Comparison
    alerts: list[CategoryAlerts]


@dataclass(frozen=True)
class VerifyDocument(Document):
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
        for who, rules_left in ((written.plan.target, loaded.turned_off), (loader.engine, loaded.skipped)):
            if rules_left:
                remarks += [f"{who} skips {counted(len(rules_left), 'rule')} by design:", *_named(rules_left)]
        replay = None
        if capture and not failures:
            replayer = _Replayer(written.plan, written.rules_for(loader.launcher.installed), failures)
            replay = replayer.replay(loader.launcher, loader.rule_list, capture)
        return VerifyDocument(not failures, loader.engine, loaded.count, written.planned, failures, remarks, replay)


def _named(rules: list[Rejection]) -> list[str]:
    return [each.describe() for each in rules]


class _Replayer:
    """Adds to `failures` each budget that is exceeded."""

    def __init__(self, plan: StoredPlan, rule_set: RuleSet, failures: list[str]) -> None:
        self._plan, self._rule_set, self._failures = plan, rule_set, failures

    def replay(self, launcher: Launcher, rule_list: Path | None, capture: Capture) -> ReplayResult:
        rule_set = self._rule_set
        setters = Setters(rule_set).in_order(rule_set.rules)
        log.info("Replaying the capture with no rules, these rules, and all rules.")
        lists = [
            launcher.list_of(rule_set, []),
            rule_list,
            launcher.list_of(rule_set, rule_set.rules, setters),
        ]
        bare, chosen, full = replay_together(launcher, lists, capture)
        predicted, budget = self._plan.document.need("predicted"), self._plan.document.need("budget")
        memory_budget = None if budget.get("memory_bytes").empty else budget.get("memory_bytes").number(2**60)
        result = ReplayResult(
            self._cpu(bare, chosen, full, sum(capture.connections.values())),
            Comparison(predicted.need("engine_cpu_ratio").number(), chosen.cpu / full.cpu, noise(chosen, full)),
            Comparison(
                predicted.need("memory_bytes").number(),
                chosen.memory,
                PROCESS_NOISE * chosen.memory,
                memory_budget,
            ),
            self._alerts(chosen, full),
        )
        for name, each, show in (
            ("CPU", result.cpu, "{:.2f}".format),
            ("memory", result.memory_bytes, format_size),
        ):
            if each.measured is not None and each.budget is not None and each.measured > each.budget + each.noise:
                self._failures.append(
                    f"measured {name} of {show(each.measured)} is over the budget of {show(each.budget)} by more "
                    "than the noise; calibrate on this capture and generate with --costs"
                )
        return result

    def _cpu(self, bare: Measured, chosen: Measured, full: Measured, connections: int) -> Comparison:
        budget = self._plan.document.need("budget")
        rate = None if budget.get("connections_per_second").empty else budget.get("connections_per_second").number()

        def price(seconds: float) -> np.ndarray:
            return np.array([seconds * 1e6 / connections, 0.0])

        sensor = Sensor(price(bare.cpu), price(full.cpu - bare.cpu), rate, budget.get("cores").number() if rate else 1)
        is_measurable = rate is not None or full.cpu / bare.cpu - 1 > 2 * noise(full, bare)
        spread = float(price(noise(chosen, full) * full.cpu)[0]) * sensor.cpu_unit if is_measurable else 0.0
        measured = sensor.cpu(price(chosen.cpu - bare.cpu)) if is_measurable else None
        return Comparison(
            self._plan.document.need("predicted").need("cpu").number(),
            measured,
            spread,
            budget.need("cpu").number(),
        )

    def _alerts(self, chosen: Measured, full: Measured) -> list[CategoryAlerts]:
        by_id = self._rule_set.by_id
        kept, lost, new = (
            Counter(by_id[rule].category if rule in by_id else "(not in --rules)" for rule, _ in alerts)
            for alerts in (
                full.alerts & chosen.alerts,
                full.alerts - chosen.alerts,
                chosen.alerts - full.alerts,
            )
        )
        return [CategoryAlerts(name, kept[name], lost[name], new[name]) for name in sorted(kept + lost + new)]
