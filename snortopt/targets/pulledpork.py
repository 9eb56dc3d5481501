"""PulledPork's disablesid.conf, enablesid.conf and modifysid.conf."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from snortopt.core.errors import log, some
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.managers import ManagerTarget, Paths, Section
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.target import Destination, Marks
from snortopt.results.current import Current
from snortopt.rules.model import TEXT_RULE_GID, Rule, RuleSet
from snortopt.rules.reading.managed import unread_by_pulledpork_2, unread_by_pulledpork_3
from snortopt.rules.setters import Setters
from snortopt.rules.silencing import is_quiet
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import engine_target

_CHANGES = re.compile(r"(?:(?:un)?setx?|toggle)\s*,([^,]*)", re.IGNORECASE)
_TESTS = re.compile(r"is(?:not)?set\s*,([^,]*)", re.IGNORECASE)


class PulledPork(ManagerTarget):
    """Version 2 serves all three engines, and turns setters back on as written. Version 3 serves only Snort 3."""

    name, label = "pulledpork", "PulledPork"
    file_name, enable_name = "disablesid.conf", "enablesid.conf"
    modify_name, drop_name = "modifysid.conf", "dropsid.conf"
    marks = Marks(name=r"(?:dis|en)ablesid")
    has_pulledpork_lists = True

    def engine(self, dialect: Engine | None) -> Engine:
        return dialect or Engine.SNORT3

    def config_of(self, engine: Engine) -> IncludeTarget:
        return engine_target(engine)

    def unread(self, rule: Rule, engine: Engine) -> str | None:
        if engine is not Engine.SNORT3:
            return unread_by_pulledpork_2(rule)
        what = unread_by_pulledpork_3(rule)
        return what if what == rule.file.base_name or (what and unread_by_pulledpork_2(rule)) else None

    def keep_loadable(self, rule_set: RuleSet) -> RuleSet:
        rule_set = super().keep_loadable(rule_set)
        if rule_set.engine is Engine.SNORT3 and (doubtful := list(filter(unread_by_pulledpork_3, rule_set.rules))):
            what, labels = unread_by_pulledpork_3(doubtful[0]), some([rule.label for rule in doubtful])
            log.warning(f"PulledPork 3 does not read {what}, so only PulledPork 2 will load these: {labels}")
        return rule_set

    def restored(self, rule_set: RuleSet, setters: Setters, on: Collection[Rule]) -> set[Rule]:
        if rule_set.engine is Engine.SNORT3:
            return set()
        return _returning(filter(_cannot_be_edited, (*rule_set.rules, *rule_set.dormant)), on)

    def edits(self, rule_set: RuleSet, on: Collection[Rule], restored: set[Rule]) -> list[Section]:
        returning = _wanted_back((*rule_set.rules, *rule_set.dormant), {*on, *restored}) | restored
        as_written = filter(_cannot_be_edited, returning)
        if loud := sorted(rule.label for rule in as_written if not is_quiet(rule, rule_set.engine)):
            log.warning(
                "PulledPork 2 will turn these setters back on as written, to alert or block, because it can modify "
                f"only gid 1; --keep them, or suppress them: {some(loud)}"
            )
        # It looks for an action right after the #, and so does dropsid.conf.
        sids = sorted(rule.id[1] for rule in returning if not _cannot_be_edited(rule))
        lines = [f'{sid} "^" "# left out: "' for sid in sids]
        return [Section("setters", "PulledPork 2 would turn these back on as written", lines)] if lines else []

    def must_name(self, rule: Rule) -> bool:
        # It starts from a policy that we cannot see, so it is told about every rule.
        return True

    def may_be_on(self, rule_set: RuleSet, destination: Destination) -> list[Rule]:
        # Its ips_policy turns on rules that the vendor commented out.
        by_policy = destination.needs_enable_list
        dormant = [rule for rule in rule_set.dormant if rule.enabled or (by_policy and rule.labels.policies)]
        return [*rule_set.rules, *dormant]

    def read_current(self, path: Path, rule_set: RuleSet) -> Current:
        current = super().read_current(path, rule_set)
        if rule_set.engine is not Engine.SNORT3 and not is_signed(path):
            for rule in _returning((*rule_set.rules, *rule_set.dormant), current.rules) - current.silenced:
                (current.silenced if is_quiet(rule, rule_set.engine) else current.rules).add(rule)
        return current

    def instructions(self, paths: Paths, held: str, engine: Engine) -> list[str]:
        steps = ["Set these in pulledpork.conf:", f"disablesid={paths.disable}", f"enablesid={paths.enable}"]
        if paths.modify:
            steps += [
                "PulledPork 2 would turn setters back on as written, so set this too, or add its lines to your own:",
                f"modifysid={paths.modify}",
            ]
        if engine is Engine.SURICATA:
            return [*steps, f"Add this to rule-files in suricata.yaml ({held}):", f"- {yaml_string(paths.companion)}"]
        return [*steps, f"Include this file among Snort's rules ({held}):", f"include {paths.companion}"]


def _cannot_be_edited(rule: Rule) -> bool:
    return rule.id[0] != TEXT_RULE_GID


def _returning(rules: Iterable[Rule], on: Collection[Rule]) -> set[Rule]:
    """Those of `rules` that version 2 turns back on, and those that it then turns on for them."""
    candidates, loaded = [rule for rule in rules if rule.state.written_flowbits], set(on)
    while more := _wanted_back(candidates, loaded):
        loaded |= more
    return loaded.difference(on)


def _wanted_back(rules: Iterable[Rule], on: set[Rule]) -> set[Rule]:
    tested = {bit.strip() for rule in on for bits in _bits(rule, _TESTS) for bit in re.split("[&|]", bits)}
    return {
        rule
        for rule in rules
        if rule not in on and not tested.isdisjoint(_bits(rule, _CHANGES)) and not unread_by_pulledpork_2(rule)
    }


def _bits(rule: Rule, verbs: re.Pattern[str]) -> list[str]:
    return [found[1].strip() for value in rule.state.written_flowbits if (found := verbs.match(value))]


TARGET = PulledPork()
