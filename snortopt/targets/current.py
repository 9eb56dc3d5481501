"""What a deployed config loads, in terms of our rule set."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from snortopt.core.errors import counted, located, some
from snortopt.core.text import read_text
from snortopt.core.writing import is_signed
from snortopt.rules.categories import MERGED_NAMES
from snortopt.rules.libraries import make_libraries
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.reading.matchers import Matchers, read_matchers
from snortopt.rules.rewrite import switched_on
from snortopt.rules.setters import Setters
from snortopt.targets.base import GENERATED_FOLDER, SETTERS_FILE, UNKNOWN, Reference, find_here
from snortopt.targets.managers import ManagerTarget
from snortopt.targets.names import Names, is_generated, plain_path
from snortopt.targets.plan_file import StoredPlan, read_plan
from snortopt.targets.registry import INCLUDE_TARGETS, MANAGER_TARGETS, PLAN, RULES, kind_of
from snortopt.targets.rule_files import DIRECTIVES_FILE, file_name


@dataclass
class Current:
    """`rules` are loaded as the vendor wrote them, or made to block. `silenced` only set state.

    `outdated` are deployed as copies that differ from the rules that we were given, and `withdrawn` as
    copies of rules that are gone. `recounted` are categories of a plan that held another number of rules.
    """

    path: Path
    kind: str
    rules: set[Rule] = field(default_factory=set)
    silenced: set[Rule] = field(default_factory=set)
    made_to_block: set[Rule] = field(default_factory=set)
    outdated: set[Rule] = field(default_factory=set)
    repeated: set[Rule] = field(default_factory=set)
    recounted: dict[str, int] = field(default_factory=dict)
    withdrawn: list[str] = field(default_factory=list)
    has_unread_rule_set: bool = False
    unknown: list[str] = field(default_factory=list)

    def load(self, rules: Iterable[Rule]) -> None:
        for rule in rules:
            (self.repeated if rule in self.rules else self.rules).add(rule)


def read_current(path: Path, rule_set: RuleSet) -> Current:
    current = Current(path, kind_of(path))
    if current.kind == PLAN:
        _add_plan(current, read_plan(path), rule_set)
    elif current.kind == RULES:
        _add_deployed(current, path, rule_set)
    elif current.kind in MANAGER_TARGETS:
        _add_switches(current, MANAGER_TARGETS[current.kind], rule_set)
    else:
        _add_config(current, rule_set)
    current.silenced -= current.rules
    current.unknown = list(dict.fromkeys(current.unknown))
    return current


def _add_plan(current: Current, plan: StoredPlan, rule_set: RuleSet) -> None:
    libraries = make_libraries(rule_set.rules, split=True)
    current.rules.update(rule for library in libraries if plan.selects(library) for rule in library.rules)
    current.silenced = Setters(rule_set, plan.target == "suricata-update").needed_by(current.rules)
    # A vendor's file that is listed whole stays the same line of config, however its rules change.
    switched = {rule.category for rule in rule_set.dormant if rule.enabled}
    switched |= {rule.category for rule in rule_set.rules if not rule.enabled}
    copies, today = plan.digests("outputs"), Counter(rule.category for rule in current.rules)
    for name, count in plan.rule_counts.items():
        is_copy = name in switched or name in plan.selected_parts or f"{GENERATED_FOLDER}/{file_name(name)}" in copies
        if is_copy and count != today[name]:
            current.recounted[name] = count
    if note := plan.changes_in(rule_set):
        current.unknown.append(f"{note}; their text is not compared")
    if gone := sorted(plan.selected_categories - set(rule_set.categories)):
        current.unknown.append(located(f"selects {some(gone)}, which --rules does not have", plan.path))


def _add_config(current: Current, rule_set: RuleSet) -> None:
    listing = INCLUDE_TARGETS[current.kind].read(current.path, read_text(current.path))
    current.unknown += listing.unknown
    names = Names(rule_set)
    has_lost_setters = False
    for reference in listing.references:
        here = _find(reference)
        by_name = names.rules(reference)
        if here and (by_name is None or (is_generated(reference) and is_signed(here))):
            _add_deployed(current, here, rule_set)
        elif by_name is not None:
            current.load(by_name)
        elif reference.base_name == SETTERS_FILE:
            has_lost_setters = True
        elif reference.base_name != DIRECTIVES_FILE:
            current.has_unread_rule_set |= reference.base_name in MERGED_NAMES
            current.unknown.append(reference.describe(_why_unknown(reference)))
    if has_lost_setters:
        # The file is on the sensor only, and held what these rules needed when it was written.
        current.silenced |= Setters(rule_set).needed_by(current.rules)


def _find(reference: Reference) -> Path | None:
    if UNKNOWN in reference.base_name:
        return None
    beside = f"{GENERATED_FOLDER}/{reference.base_name}"
    found = find_here(beside, reference.config) if is_generated(reference) else None
    return found or find_here(plain_path(reference), reference.config)


def _why_unknown(reference: Reference) -> str:
    if UNKNOWN in reference.base_name:
        return "its name cannot be known without running the config"
    if reference.base_name in MERGED_NAMES:
        return "a merged file that is not here; copy it from the sensor and give it as --current"
    return "not in --rules"


def _add_deployed(current: Current, path: Path, rule_set: RuleSet) -> None:
    foreign = []
    is_our_copy = path.name != SETTERS_FILE and is_signed(path)
    for deployed in load_rules(open_sources([path]), rule_set.engine, version=rule_set.version).rules:
        rule = rule_set.by_id.get(deployed.id)
        if rule is None:
            foreign.append(deployed.label)
            continue
        if deployed.revision != rule.revision or (is_our_copy and deployed.text != switched_on(rule, rule_set.engine)):
            current.outdated.add(rule)
        if path.name == SETTERS_FILE or (deployed.silent and not rule.silent):
            current.silenced.add(rule)
        else:
            current.load([rule])
            if deployed.blocks and not rule.blocks:
                current.made_to_block.add(rule)
    if is_our_copy:
        current.withdrawn += foreign
    elif foreign:
        current.unknown.append(located(f"{counted(len(foreign), 'rule')} not in --rules: {some(foreign)}", path))


def _add_switches(current: Current, target: ManagerTarget, rule_set: RuleSet) -> None:
    path = current.path
    is_enable_list = "enable" in path.name and "disable" not in path.name
    disable = path.with_name(path.name.replace("enable", "disable")) if is_enable_list else path
    enable = path.with_name(
        disable.name.replace("disable", "enable") if "disable" in disable.name else target.enable_name
    )
    off, on = (_matchers(each, rule_set, current) for each in (disable, enable))
    current.rules.update(
        rule
        for rule in (*rule_set.rules, *rule_set.dormant)
        if (rule.enabled and not off.matches(rule)) or on.matches(rule)
    )
    if target.is_suricata_update:
        # By default it does not read these files at all, whatever enable.conf names.
        current.rules -= {rule for rule in current.rules if rule.file.base_name.endswith("deleted.rules")}
        current.silenced = Setters(rule_set).restored_by_suricata_update(current.rules)
    if (companion := path.parent / GENERATED_FOLDER / SETTERS_FILE).is_file():
        _add_deployed(current, companion, rule_set)


def _matchers(path: Path, rule_set: RuleSet, current: Current) -> Matchers:
    matchers = read_matchers(path) if path.exists() else Matchers(path)
    if strangers := [f"{gid}:{sid}" for gid, sid in sorted(matchers.ids - rule_set.by_id.keys())]:
        current.unknown.append(located(f"{counted(len(strangers), 'sid')} not in --rules: {some(strangers)}", path))
    current.unknown += matchers.unknown_groups(rule_set)
    return matchers
