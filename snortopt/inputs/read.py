"""Everything that a choice is made from, read once."""

import math
import os
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from snortopt.attacks.evidence import Evidence, built_in_evidence
from snortopt.attacks.load import load_attacks
from snortopt.attacks.mapping import Mapping, load_mapping
from snortopt.attacks.model import AttackSequence
from snortopt.attacks.scanners import Finding
from snortopt.core.engine_settings import NO_DOWNLOADS, EngineSettings
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.logs import log_files
from snortopt.core.text import decode, file_digest, read_bytes
from snortopt.core.tracing import timed
from snortopt.core.writing import is_signed
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.flow_records import NoFlowsError
from snortopt.cost.reading import load_coefficients
from snortopt.cost.traffic import read_traffic
from snortopt.cost.volume import Volume
from snortopt.counters.drops import Tally
from snortopt.counters.engines import read_engine_logs
from snortopt.counters.mix import counted_volume
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.protocols import without_protocols
from snortopt.deployment.target import Target
from snortopt.inputs.deployed import detect_kind, read_current
from snortopt.inputs.findings import read_alerts, read_findings
from snortopt.inputs.job import Job, SensorFacts, SiteFiles
from snortopt.inputs.older_names import with_older_categories
from snortopt.inputs.reference import find_reference
from snortopt.inputs.rules import read_rules
from snortopt.inputs.settings import (
    AskEngine,
    apply_config_to_rules,
    hashing_rules,
    minding_rules_that_block,
    read_deployed_bypass,
    read_sensor_settings,
)
from snortopt.planning.pricing import Demand, price
from snortopt.planning.steady import Selection
from snortopt.planning.valuation import Scoring
from snortopt.results.current import Current
from snortopt.results.documents import PlanDocument
from snortopt.rules.categories import is_events
from snortopt.rules.categories.own import is_taken_for_a_feed, own_rules
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.reading.switches import Switches
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Inputs:
    """All that the options name, read and checked. `rejected` has the engine's reason for each rule that it refused."""

    target: Target
    rule_set: RuleSet
    sequences: list[AttackSequence]
    attack_files: list[Path]
    mapping: Mapping
    unmapped: list[str]
    evidence: Evidence
    scoring: Scoring
    split: bool
    keep_events: bool
    coefficients: Coefficients
    demand: Demand
    current: Current | None
    accepted_load: float
    switches: Switches
    findings: list[Finding] | None
    alerts: Counter[RuleId] | None
    rejected: dict[Rule, str] = field(default_factory=dict)

    def without(self, rejected: dict[Rule, str]) -> "Inputs":
        """With these rules off, each for the engine's reason."""
        return replace(self, rule_set=self.rule_set.with_off(rejected), rejected=self.rejected | rejected)

    def selection(self) -> Selection | None:
        return self.current.selection(self.accepted_load) if self.current else None

    def reference(self) -> float | None:
        """The value of --budget-reference that stands for --budget-of current."""
        if self.demand.reference is None:
            return None
        return price(self.rule_set, self.setters(), self.coefficients, self.demand).reference

    def setters(self) -> Setters:
        usable = tuple(rule for rule in self.rule_set.dormant if rule not in self.rejected)
        return self.target.setters(replace(self.rule_set, dormant=usable))


@timed("reading")
def read_inputs(job: Job, ask_engine: AskEngine | None = None) -> Inputs:
    rules = read_rules(job.rules, job.sensor)
    rule_set = with_older_categories(rules.rule_set, job)
    rule_set = _drop_switched_off(rule_set, rules.target, job.sensor)
    settings = read_sensor_settings(job.sensor, rule_set.engine, ask_engine).objecting(*hashing_rules(rule_set))
    settings = replace(settings, blocking=settings.blocking | rules.switches.made_to_block(rule_set.rules))
    rule_set = apply_config_to_rules(rule_set, settings)
    settings = minding_rules_that_block(settings, rule_set)
    sequences, attack_files = load_attacks(job.model.attacks, rule_set.by_id)
    mapping = load_mapping(job.model.mapping, rule_set.categories)
    categories = sorted({rule.category for rule in rule_set.rules})
    coefficients = load_coefficients(job.model.costs, rule_set.engine, categories, settings)
    current = read_current(job.deployed, rule_set) if job.deployed else None
    if current:
        current.bypass = read_deployed_bypass(current, settings, rule_set.engine)
    return Inputs(
        target=rules.target,
        rule_set=rule_set,
        sequences=sequences,
        attack_files=attack_files,
        mapping=mapping,
        unmapped=_unmapped(rule_set, mapping),
        evidence=built_in_evidence(),
        scoring=job.scoring,
        split=job.split,
        keep_events=job.keep_events,
        coefficients=coefficients,
        demand=_read_demand(job, settings, current),
        current=current,
        accepted_load=_accepted_load(job, current.plan, coefficients) if current and current.plan else 0,
        switches=rules.switches,
        findings=read_findings(job.site.findings),
        alerts=read_alerts(job.site.alerts),
    )


def _accepted_load(job: Job, plan: PlanDocument, coefficients: Coefficients) -> float:
    """The load of the deployed plan, if that met this budget or a lower one. Otherwise it is 0."""
    is_a_share_of_the_rules = job.unit.of != "current" and not (job.site.gives_rate or job.unit.connections_per_second)
    has_same_unit = plan.options.get("budget_of", "rules") == job.unit.of and plan.budget.cores is None
    is_as_high = job.asked is not None and job.asked.budget_cpu >= plan.budget.cpu
    if is_a_share_of_the_rules and has_same_unit and is_as_high and plan.budget.costs == coefficients.origin:
        return plan.predicted.microseconds or math.inf
    return 0


def _read_demand(job: Job, settings: EngineSettings, current: Current | None) -> Demand:
    site, unit, traffic, counted = job.site, job.unit, None, None
    try:
        if site.flow_logs:
            traffic = read_traffic(site.flow_logs, site.percentile, site.gives_rate, settings)
    except NoFlowsError as error:
        counted = _read_counters(site, error)
    if traffic and (blindness := traffic.site.blindness()):
        log.warning(blindness)
    if traffic and traffic.serves_all_long_flows:
        settings = settings.objecting(NO_DOWNLOADS)
    mix_only, of_engine = not site.gives_rate, unit.of != "rules"
    reference = find_reference(unit, current)
    return Demand(traffic, mix_only, unit.connections_per_second, unit.cores, settings, of_engine, reference, counted)


def _read_counters(site: SiteFiles, no_flows: NoFlowsError) -> Volume | None:
    """The mix of traffic, if the logs turn out to be the engine's counters."""
    try:
        engines = read_engine_logs(site.flow_logs)
    except SnortoptError:
        raise no_flows from None
    if site.gives_rate:
        raise SnortoptError("has counters and no flow records; give it as --traffic-mix", site.flow_logs[0])
    volume = counted_volume(Tally(period for engine in engines for period in engine.periods()).total)
    if volume is None:
        log.warning(located("these counters have no flows, so the built-in traffic stays", site.flow_logs[0]))
    return volume


def _drop_switched_off(rule_set: RuleSet, target: Target, sensor: SensorFacts) -> RuleSet:
    """Without the rules on protocols that the sensor's own config has off. Our include lists say nothing of those."""
    path = sensor.base or sensor.current
    if path is None or not isinstance(target, IncludeTarget) or detect_kind(path) != target.name or is_signed(path):
        return rule_set
    rule_set = without_protocols(rule_set, target.switched_off(path, decode(read_bytes(path), path).text))
    if not rule_set.rules:
        raise SnortoptError("every rule needs a protocol that is off here", path)
    return rule_set


def _unmapped(rule_set: RuleSet, mapping: Mapping) -> list[str]:
    members: dict[str, list[Rule]] = defaultdict(list)
    for rule in rule_set.rules:
        if not rule.protected:
            members[rule.category].append(rule)
    if feeds := sorted(name for name, rules in members.items() if is_taken_for_a_feed(name, rules)):
        log.warning(f"too many local sids to be your own rules, so these compete unless you --keep them: {some(feeds)}")
    competing = {name for name, rules in members.items() if len(own_rules(name, rules)) < len(rules)}
    names = sorted(name for name in competing - mapping.categories.keys() if not is_events(name))
    if names:
        log.warning(f"not in the mapping, so judged by their rules' classtypes and tags: {some(names, 10)}")
    return names


def input_digests(job: Job, inputs: Inputs) -> dict[str, str]:
    digests = {os.path.abspath(name): digest for name, digest in inputs.rule_set.digests.items()}
    others = (
        job.model.mapping,
        job.model.costs,
        *log_files(job.site.flow_logs),
        job.rules.disable_conf,
        job.rules.enable_conf,
        job.rules.drop_conf,
        job.sensor.base,
        *log_files(job.site.findings),
    )
    templates = sorted(job.placement.templates.glob("*.j2")) if job.placement.templates else []
    for path in filter(None, (*others, *inputs.attack_files, *templates)):
        if os.path.isfile(path):
            digests[os.path.abspath(path)] = file_digest(path)
    return dict(sorted(digests.items()))
