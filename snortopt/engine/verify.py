"""Has the real engine load what generate wrote and, given a capture, checks the predictions."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from snortopt.core.errors import SnortoptError, counted, log
from snortopt.core.text import read_bytes
from snortopt.core.values import format_size
from snortopt.cost.sensor import Sensor
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.plan_file import PLAN_FILE, StoredPlan, read_plan
from snortopt.engine.captures.capture import Capture, read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.process import Scratch, scratch_space
from snortopt.engine.replay import PROCESS_NOISE, Measured, noise, replay_together
from snortopt.engine.staging import with_local_paths
from snortopt.inputs.deployed import read_current
from snortopt.inputs.recorded import options_of, stored_options
from snortopt.inputs.rules import RuleInputs, read_rules
from snortopt.results.documents import Document
from snortopt.rules.model import RuleSet
from snortopt.rules.setters import Setters
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import TARGET_NAMES, target_named

_UNSET_FLOWBIT = re.compile(r"checked but not (?:ever )?set")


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
    if not (folder / PLAN_FILE).is_file():
        raise SnortoptError(f"no {PLAN_FILE} here; give the folder that generate wrote", folder)
    plan = read_plan(folder / PLAN_FILE)
    capture = read_capture(pcaps) if pcaps else None
    with scratch_space() as scratch:
        return _Verifier(folder, plan, rules, scratch).run(config, program, capture)


class _Verifier:
    def __init__(self, folder: Path, plan: StoredPlan, rules: Sequence[Path], scratch: Scratch) -> None:
        self._folder, self._plan, self._rules, self._scratch = (
            Path(os.path.abspath(folder)),
            plan,
            rules,
            scratch,
        )
        self._engine = Engine(plan.document.need("engine").choice(list(Engine)))
        self._target = target_named(plan.document.need("target").choice(TARGET_NAMES))
        self._failures: list[str] = []
        self._remarks: list[str] = []

    @cached_property
    def _inputs(self) -> RuleInputs:
        inputs = read_rules(options_of(self._plan, {"rules": self._rules} if self._rules else {}), all_commented=True)
        if note := self._plan.changes_in(inputs.rule_set):
            log.warning(note)
        return inputs

    def run(self, config: Path | None, program: Path | None, capture: Capture | None) -> VerifyDocument:
        installed = find_engine(self._engine, program)
        base = stored_options(self._plan).get("base")
        if base and config:
            log.warning("--config is not used: the output is a whole config, made with --base")
        if base:
            launcher, rule_list = (
                Launcher(installed, self._written_config(installed.target, Path(base)), self._scratch),
                None,
            )
        else:
            config = config or installed.default_config(self._scratch, lambda: self._inputs.rule_set.by_id.values())
            launcher = Launcher(installed, config, self._scratch)
            is_list = isinstance(self._target, IncludeTarget)
            rule_list = self._written_config(installed.target) if is_list else self._manager_list(launcher)
        log.info(f"Loading the rules in {self._engine.label} {installed.version}.")
        counts = self._plan.document.need("rules")
        planned = int(counts.need("selected").number() + counts.need("setters").number())
        loaded = self._load(launcher, rule_list, planned, may_load_more=bool(base) or installed.loads_rules_of_its_own)
        if base and not self._failures:
            self._check_listed(planned)
        replay = self._replay(launcher, rule_list, capture) if capture and not self._failures else None
        engine = f"{self._engine.label} {installed.version}"
        return VerifyDocument(not self._failures, engine, loaded, planned, self._failures, self._remarks, replay)

    def _check_listed(self, planned: int) -> None:
        """In a whole config, the operator's other rules could make up the count for planned ones that are missing."""
        current = read_current(self._folder / self._target.file_name, self._inputs.rule_set)
        if (listed := len(current.rules | current.silenced)) < planned:
            self._failures.append(f"the config lists {listed:,} of our rules, where the plan has {planned:,}")

    def _written_config(self, target: IncludeTarget, base: Path | None = None) -> Path:
        config = self._folder / target.file_name
        data = read_bytes(config)
        written_for = self._plan.document.get("sensor_output").scalar or str(self._folder)
        if written_for != str(self._folder) or "sensor_rules" in stored_options(self._plan) or self._rules:
            self._remarks.append("The sensor's paths were replaced by the same files here.")
            data = with_local_paths(config, target, self._inputs.rule_set, self._inputs.sources, self._scratch)
            data = data.replace(
                os.fsencode(f"default-rule-path: {written_for}/"),
                os.fsencode(f"default-rule-path: {self._folder}/"),
            )
        elif base is None:
            return config
        return self._scratch.beside_links(base if base and base.exists() else config, data)

    def _manager_list(self, launcher: Launcher) -> Path:
        target, rule_set = self._target, self._inputs.rule_set
        self._remarks.append(
            f"Loaded the rules that {target.file_name} leaves on; {self._plan.target} itself was not run."
        )
        current = read_current(self._folder / target.file_name, rule_set)
        rules, setters = (sorted(each, key=lambda rule: rule.id) for each in (current.rules, current.silenced))
        return launcher.list_of(rule_set, rules, setters)

    def _load(self, launcher: Launcher, rule_list: Path | None, planned: int, may_load_more: bool) -> int:
        process = launcher.start(rule_list, only_load=True)
        status = process.finish()
        loaded = launcher.rules_loaded(process)
        if launcher.installed.counts_rules_of_its_own and loaded:
            bare = launcher.start(launcher.list_of(RuleSet(self._engine), []), only_load=True)
            bare.finish()
            loaded -= launcher.rules_loaded(bare)
        if status or process.complaints():
            self._failures += process.complaints()[:10] or [
                f"the engine stopped with status {status}",
                *process.console()[-3:],
            ]
        elif loaded < planned or (loaded > planned and not may_load_more):
            self._failures.append(f"the engine loaded {counted(loaded, 'rule')}, where the plan has {planned:,}")
        elif loaded > planned:
            self._remarks.append("The other rules come from the engine's config, not from --rules.")
        if unset := [line for line in process.console() if _UNSET_FLOWBIT.search(line)]:
            known = len(self._plan.document.need("rules").get("without_setter").items())
            self._remarks.append(
                f"The engine finds {counted(len(unset), 'flowbit')} checked but not set; "
                f"plan.json lists {counted(known, 'rule')} whose setter is in no file."
            )
        return loaded

    def _replay(self, launcher: Launcher, rule_list: Path | None, capture: Capture) -> ReplayResult:
        rule_set = self._inputs.rule_set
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
        by_id = self._inputs.rule_set.by_id
        kept, lost, new = (
            Counter(by_id[rule].category if rule in by_id else "(not in --rules)" for rule, _ in alerts)
            for alerts in (
                full.alerts & chosen.alerts,
                full.alerts - chosen.alerts,
                chosen.alerts - full.alerts,
            )
        )
        return [CategoryAlerts(name, kept[name], lost[name], new[name]) for name in sorted(kept + lost + new)]
