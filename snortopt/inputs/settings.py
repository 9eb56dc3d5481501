"""The sensor's own settings, from whichever of its configs is given, and what an earlier output made it skip."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from snortopt.core.engine_settings import INLINE, MAY_BE_INLINE, EngineSettings, Objection, unread
from snortopt.core.errors import SnortoptError, counted, located, log, some
from snortopt.core.skipping import ALL_TRAFFIC, CLEARTEXT, NO_SKIPPING, Skipping
from snortopt.core.text import read_text
from snortopt.core.values import parse_version
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.editing import our_settings, with_settings
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Listing
from snortopt.deployment.plan_file import StoredPlan
from snortopt.deployment.rule_files import BYPASS_FILE, GENERATED_FOLDER
from snortopt.inputs.deployed import RULES, detect_kind
from snortopt.inputs.job import SensorFacts
from snortopt.results.current import Current
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import engine_target

_HASH_KEYWORD = re.compile(r";\s*file(?:md5|sha1|sha256)\s*:")


# Asks the installed engine for the settings of a config or, with no config, adds what it knows to the given ones.
AskEngine = Callable[[Engine, Path | None, EngineSettings], EngineSettings]


def read_sensor_settings(sensor: SensorFacts, engine: Engine, ask_engine: AskEngine | None = None) -> EngineSettings:
    """What we wrote is left out, or each night's bypass would become the next night's starting point."""
    target = engine_target(engine)
    current = sensor.current if sensor.current and detect_kind(sensor.current) == target.name else None
    configs = (path for path in (sensor.base, sensor.config, current) if path and not is_signed(path))
    settings = target.unknown_config
    if config := next(configs, None):
        try:
            settings = _read_own_settings(config, engine)
        except SnortoptError as error:
            log.warning(f"{error}; none of this config's settings are known")
            settings = replace(settings, search_method=None).objecting(unread(config.name))
    if ask_engine:
        settings = ask_engine(engine, config, settings)
    if settings.unknown:
        cause = f"{some(settings.unknown, 6)} cannot be known without running it, so the predicted CPU may be far off"
        log.warning(
            located(f"{cause}, and no saving is claimed from these. With --verify, the engine is asked", config)
        )
    if sensor.inline:
        settings = settings.objecting(INLINE)
    if sensor.inline is False and INLINE not in settings.objections:
        # Only an IPS needs longer timeouts, and they keep a pair of ports that is used again blind for longer.
        settings = replace(settings, is_passive=True, timeouts=())
    if engine is Engine.SURICATA and parse_version(sensor.engine_version or "7") < (7,):
        settings = settings.objecting(Objection("it needs Suricata 7 or later", ALL_TRAFFIC, binds=True))
    return settings


def minding_rules_that_block(settings: EngineSettings, rule_set: RuleSet) -> EngineSettings:
    """An IPS that is started with -q has nothing else to show for it."""
    if settings.is_passive or INLINE in settings.objections:
        return settings
    is_cut_short = any(rule.blocks and rule.exposure.traffic & CLEARTEXT for rule in rule_set.rules)
    return settings.objecting(MAY_BE_INLINE) if is_cut_short else settings


def apply_config_to_rules(rule_set: RuleSet, settings: EngineSettings) -> RuleSet:
    """A rule that the config disables is off, like one that is commented out. One that it suppresses does not alert."""
    changed: dict[Rule, Rule] = {}
    for rule in rule_set.by_id.values() if settings.suppressed or settings.blocking else ():
        is_suppressed = not settings.suppressed.isdisjoint((rule.id, (rule.id[0], 0), (0, 0)))
        if is_suppressed or rule.id in settings.blocking:
            changed[rule] = rule.changed(suppressed=is_suppressed, is_made_to_block=rule.id in settings.blocking)
    rule_set = rule_set.with_changed(changed)
    if labels := [rule.label for rule in rule_set.rules if rule.suppressed and not rule.silent]:
        log.warning(f"the config suppresses {counted(len(labels), 'rule')}, so that none counts: {some(labels)}")
    if off := [rule for rule in rule_set.rules if rule.id in settings.disabled]:
        labels = [rule.label for rule in off]
        log.warning(f"ips.states turns {counted(len(off), 'rule')} off, so the plan goes without: {some(labels)}")
        if len(off) == len(rule_set.rules):
            raise SnortoptError("the config's ips.states turns every rule off")
        return rule_set.with_off(set(off))
    return rule_set


def hashing_rules(rule_set: RuleSet) -> list[Objection]:
    """A rule with a list of hashes has the engine hash files, whatever its config says."""
    hashing = (rule for rule in rule_set.rules if rule.side_files and _HASH_KEYWORD.search(rule.joined_text))
    first = next(hashing, None)
    return [Objection(f"rule {first.label} hashes files, and large ones would get no hash", CLEARTEXT)] if first else []


def read_deployed_bypass(current: Current, settings: EngineSettings, engine: Engine) -> Skipping | None:
    """What the sensor skips today, beside what its `settings` say."""
    target = engine_target(engine)
    if current.plan:
        bypass = StoredPlan(current.path, current.plan).bypass or NO_SKIPPING
    else:
        bypass = target.bypass_in(_our_lines(current, target))
    if current.kind == target.name and not is_signed(current.path):
        # The deployed config need not be the one that the settings came from.
        own = _read_own_settings(current.path, engine).skipping
        bypass = bypass if own == settings.skipping else bypass.plus(own)
    return None if bypass == NO_SKIPPING else bypass


def _our_lines(current: Current, target: IncludeTarget) -> str:
    """What we wrote of a config or list that no plan speaks for, because it was edited or installed elsewhere."""
    if current.kind == RULES:
        return ""
    if current.kind == target.name:
        files = [current.path, *current.included, *current.bypass_files]
    else:
        # A rule manager's list has our other files beside it.
        files = [current.path.with_name(target.skipping_name), current.path.parent / GENERATED_FOLDER / BYPASS_FILE]
    here = filter(Path.is_file, files)
    return "\n".join(read_text(path) if is_signed(path) else our_settings(read_text(path)) for path in here)


def _read_own_settings(config: Path, engine: Engine) -> EngineSettings:
    text = with_settings(read_text(config), "", "")
    return engine_target(engine).read_settings(config, text, Listing(leaves_ours_out=True))
