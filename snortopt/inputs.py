"""From options to a target and a rule set."""

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import file_digest
from snortopt.options import Options
from snortopt.problem import Problem
from snortopt.rules.model import RuleSet
from snortopt.rules.reading.load import dialect_of, load_rules, open_sources
from snortopt.rules.reading.matchers import read_matchers
from snortopt.rules.reading.sources import Source
from snortopt.rules.reading.switches import Switches, has_policies
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.plan_file import StoredPlan
from snortopt.targets.registry import INCLUDE_TARGETS, engine_for, kind_of, target_of


@dataclass(frozen=True)
class Inputs:
    target: str
    sources: list[Source]
    rule_set: RuleSet


def read_inputs(options: Options, all_commented: bool = False) -> Inputs:
    sources = open_sources([Path(path) for path in options.rules])
    dialect = dialect_of(sources)
    target = _target(options) or str(dialect or Engine.SURICATA)
    engine = engine_for(target, dialect)
    if dialect and dialect is not engine:
        log.warning(f"these rules look written for {dialect.label}, but the target is {engine.label}; run verify")
    switches = Switches(
        options.policy,
        read_matchers(Path(options.disable_conf)) if options.disable_conf else None,
        read_matchers(Path(options.enable_conf)) if options.enable_conf else None,
    )
    rule_set = load_rules(
        sources,
        engine,
        version=options.engine_version,
        switches=switches,
        strict=options.strict,
        # A deployed config may have turned on what the vendor commented out.
        all_commented=all_commented or options.current is not None,
    )
    for matchers in filter(None, (switches.disable, switches.enable)):
        for note in matchers.unknown_groups(rule_set):
            log.warning(note)
    if target == "suricata-update" and any(file.base_name == "suricata.rules" for file in rule_set.files):
        log.warning(
            "suricata.rules is suricata-update's own output: what it has commented out is missing from the new "
            "disable.conf, and would come back over budget. Give --rules the downloaded archive instead"
        )
    if not rule_set.rules:
        raise SnortoptError(f"no enabled rules for {engine.label}", ", ".join(map(str, options.rules)))
    if engine is Engine.SNORT3 and not options.policy and has_policies(rule_set.rules, sources):
        log.warning(
            "Talos ships Snort 3 rules all switched on, and a policy picks among them; with none, the budget "
            "is a share of far more than a sensor usually loads. Consider --policy balanced"
        )
    return Inputs(target, sources, rule_set)


def read_problem(options: Options, all_commented: bool = False, more_classes: Collection[str] = ()) -> Problem:
    inputs = read_inputs(options, all_commented)
    return Problem(options, inputs.target, inputs.rule_set, more_classes)


def _target(options: Options) -> str | None:
    if options.base:
        kind = kind_of(Path(options.base))
        if kind not in INCLUDE_TARGETS:
            cause = "--base takes a suricata.yaml, snort.conf or snort.lua; for a disable.conf use --disable-conf"
            raise SnortoptError(cause, options.base)
        if options.target not in (None, kind):
            raise SnortoptError(f"is a {kind} config, but --target is {options.target}", options.base)
        return kind
    of_current = target_of(Path(options.current)) if options.current else None
    return options.target or of_current


def input_digests(problem: Problem) -> dict[str, str]:
    return dict(sorted(_digests(problem)))


def _digests(problem: Problem) -> Iterator[tuple[str, str]]:
    options = problem.options
    yield from ((os.path.abspath(name), digest) for name, digest in problem.rule_set.digests.items())
    others = (
        options.mapping,
        options.costs,
        options.traffic,
        options.disable_conf,
        options.enable_conf,
        options.base,
    )
    templates = sorted(Path(options.templates).glob("*.j2")) if options.templates else []
    for path in filter(None, (*others, *problem.attack_files, *templates)):
        if os.path.isfile(path):
            yield os.path.abspath(path), file_digest(Path(path))


def warn_of_changes(plan: StoredPlan, rule_set: RuleSet) -> None:
    if note := plan.changes_in(rule_set):
        log.warning(note)
