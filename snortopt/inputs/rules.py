"""--rules and what goes with it, read into a target and a rule set."""

import posixpath
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from snortopt.core.errors import SnortoptError, log, some
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.target import Target
from snortopt.inputs.deployed import detect_kind
from snortopt.inputs.job import SensorFacts, WantedRules
from snortopt.rules.model import RuleSet
from snortopt.rules.reading.lightspd import for_snort_version
from snortopt.rules.reading.load import dialect_of, load_rules, open_sources
from snortopt.rules.reading.pulledpork_lists import read_list
from snortopt.rules.reading.sources import Source
from snortopt.rules.reading.switches import Switches, has_policies
from snortopt.rules.state import with_script_state
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import TARGET_NAMES, find_target


@dataclass(frozen=True)
class RuleInputs:
    """The rules that --rules gives, as one target can load them, and the lists that turned some on or off."""

    target: Target
    sources: list[Source]
    rule_set: RuleSet
    switches: Switches


def read_rules(wanted: WantedRules, sensor: SensorFacts) -> RuleInputs:
    sources = _leave_ours_out(open_sources(wanted.paths))
    sources = [for_snort_version(source, sensor.engine_version) for source in sources]
    dialect, of_config = dialect_of(sources), _engine_of_config(sensor.config)
    target = find_target(
        _pick_target(wanted.target, sensor) or wanted.last_target or of_config or dialect or Engine.SURICATA
    )
    engine = target.engine(of_config or dialect)
    if of_config and of_config is not engine:
        raise SnortoptError(f"is a config of {of_config.label}, but the target is {target.name}", sensor.config)
    if dialect and dialect is not engine:
        log.warning(f"these rules look written for {dialect.label}, but the target is {engine.label}; run verify")
    if wanted.drop_conf and not target.is_manager:
        cause = f"--drop-conf is for a rule manager, and {target.name} loads the rules as they are written"
        raise SnortoptError(f"{cause}; give --rules the manager's output, or change --target", wanted.drop_conf)
    lists = wanted.disable_conf, wanted.enable_conf, wanted.drop_conf
    disable, enable, drop = (
        read_list(path, engine, target.has_pulledpork_lists, only_own=True) if path else None for path in lists
    )
    switches = Switches(wanted.policy, disable, enable, drop)
    sources += open_sources(
        target.added_files({posixpath.basename(name) for each in sources for name in each.rule_files})
    )
    rule_set = load_rules(
        sources,
        engine,
        version=sensor.engine_version,
        switches=switches,
        strict=wanted.strict,
        all_commented=wanted.with_commented or target.reads_commented_rules,
    )
    rule_set = with_script_state(rule_set)
    switches.report(rule_set)
    if disable and not rule_set.rules and any(rule.enabled and disable.matches(rule) for rule in rule_set.dormant):
        raise SnortoptError("turns off every rule", disable.path)
    rule_set = target.keep_loadable(rule_set)
    if not rule_set.rules:
        raise SnortoptError(f"no enabled rules for {engine.label}", ", ".join(map(str, wanted.paths)))
    if engine is Engine.SNORT3 and not wanted.policy and has_policies(rule_set.rules, sources):
        log.warning(
            "Talos ships Snort 3 rules all switched on, and a policy picks among them; with none, the budget "
            "is a share of far more than a sensor usually loads. Consider --policy balanced"
        )
    return RuleInputs(target, sources, rule_set, switches)


def _leave_ours_out(sources: list[Source]) -> list[Source]:
    """Our copies hold only what an earlier run chose, and its setters silenced."""
    ours = {(source, name) for source in sources for name in source.rule_files if source.is_ours(name)}
    if not ours:
        return sources
    kept = [
        replace(source, rule_files=tuple(name for name in source.rule_files if (source, name) not in ours))
        for source in sources
    ]
    names = some(sorted(source.shown(name) for source, name in ours), 3)
    if not any(source.rule_files for source in kept):
        raise SnortoptError(f"these rules are snortopt's own output, and already reduced; give the download: {names}")
    log.warning(f"left out of --rules, because snortopt wrote them: {names}")
    return kept


def _engine_of_config(config: Path | None) -> Engine | None:
    """None if it does not tell. A config that cannot be read is reported where its settings are needed."""
    with suppress(SnortoptError, ValueError):
        return Engine(detect_kind(config)) if config else None
    return None


def _pick_target(named: str | None, sensor: SensorFacts) -> str | None:
    if sensor.base:
        kind = detect_kind(sensor.base)
        if kind not in TARGET_NAMES or not isinstance(find_target(kind), IncludeTarget):
            cause = "--base takes a suricata.yaml, snort.conf or snort.lua; for a disable.conf use --disable-conf"
            raise SnortoptError(cause, sensor.base)
        if named not in (None, kind):
            raise SnortoptError(f"is a {kind} config, but --target is {named}", sensor.base)
        return kind
    of_current = detect_kind(sensor.current) if sensor.current else None
    return named or (of_current if of_current in TARGET_NAMES else None)
