"""What a deployed rule file, or an earlier plan, loads of our rule set."""

from collections import Counter
from pathlib import Path

from snortopt.core.errors import counted, located, some
from snortopt.core.writing import is_signed
from snortopt.deployment.plan_file import StoredPlan
from snortopt.deployment.rule_files import GENERATED_FOLDER, SETTERS_FILE, SOME, RuleFiles, file_name
from snortopt.rules.categories import prefix_category
from snortopt.rules.current import Current
from snortopt.rules.ids import from_ranges
from snortopt.rules.model import RuleSet
from snortopt.rules.parts import WHOLE
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.setters import Setters
from snortopt.rules.silencing import blocks_unseen


def add_plan(current: Current, plan: StoredPlan, rule_set: RuleSet, setters: Setters) -> None:
    if plan.has_sids:
        add_sids(current, plan, rule_set)
    else:
        _add_by_category(current, plan, rule_set, setters)
    if note := plan.changes_in(rule_set):
        current.unknown.append(f"{note}; their text is not compared")


def add_sids(current: Current, plan: StoredPlan, rule_set: RuleSet) -> None:
    """A rule is the same one in whichever file the vendor has it today."""
    chosen, setters, known = plan.sids("chosen"), plan.sids("setters"), rule_set.by_id
    current.rules.update(plan.selection((*rule_set.rules, *rule_set.dormant)))
    current.silenced.update(known[each] for each in setters if each in known)
    current.dropped = {known[each] for each in plan.sids("dropped") if each in known}
    if not (watched := plan.document.get("watched")).empty:
        current.watched_cves.update((watched.get("exploited_cves").scalar or "").split())
        for name, rules in (("blocking", current.blocking), ("critical", current.critical)):
            if watched.get(name).scalar:
                rules.update(watched.get(name).parsed(from_ranges))
    current.watched_findings |= {each.text() for each in plan.document.get("findings").get("watched").items()}
    current.withdrawn |= {each: category for each, category in chosen.items() if each not in known}


def _add_by_category(current: Current, plan: StoredPlan, rule_set: RuleSet, setters: Setters) -> None:
    current.rules.update(plan.selection(rule_set.rules))
    current.silenced = setters.needed_by(current.rules)
    # A vendor's file that is listed whole stays the same line of config, however its rules change.
    switched = {rule.category for rule in rule_set.dormant if rule.enabled}
    switched |= {rule.category for rule in rule_set.rules if not rule.enabled}
    copies, today = plan.digests("outputs"), Counter(rule.category for rule in current.rules)
    for name, count in plan.rule_counts.items():
        is_copy = any(f"{GENERATED_FOLDER}/{file_name(name, part)}" in copies for part in (WHOLE, SOME))
        is_copy |= name in switched or name in plan.selected_parts
        if is_copy and count != today[name]:
            current.recounted[name] = count
    if gone := sorted(plan.selected_categories - set(rule_set.categories)):
        current.unknown.append(located(f"selects {some(gone)}, which --rules does not have", plan.path))


def add_rule_file(current: Current, path: Path, rule_set: RuleSet) -> None:
    foreign = []
    copy_of = RuleFiles(rule_set).copy_of
    is_our_copy = path.name != SETTERS_FILE and is_signed(path)
    for deployed in load_rules(open_sources([path]), rule_set.engine, version=rule_set.version).rules:
        rule = rule_set.by_id.get(deployed.id)
        if rule is None:
            foreign.append(deployed)
            continue
        if deployed.revision != rule.revision or (is_our_copy and deployed.text != copy_of(rule)):
            current.outdated.add(rule)
        if path.name == SETTERS_FILE or (deployed.silent and not rule.silent):
            current.silenced.add(rule)
            if blocks_unseen(deployed, rule_set.engine):
                current.made_to_block.add(rule)
        else:
            current.load([rule])
            if deployed.blocks and not rule.blocks:
                current.made_to_block.add(rule)
    # A merged file may also hold other feeds, and the engine's own rules.
    gone = [rule for rule in foreign if is_our_copy or (prefix_category(rule.message) in rule_set.categories)]
    current.withdrawn |= {rule.id: rule.category for rule in gone}
    if labels := [rule.label for rule in foreign if rule.id not in current.withdrawn]:
        current.unknown.append(located(f"{counted(len(labels), 'rule')} not in --rules: {some(labels)}", path))
