"""What an output of ours, or a deployed rule file, has a sensor load."""

from pathlib import Path

from msgspec.structs import replace

from snortopt.core.errors import counted, located, some
from snortopt.core.writing import is_signed
from snortopt.deployment.plan_file import RECORD_FILE, StoredPlan
from snortopt.deployment.rule_files import SETTERS_FILE
from snortopt.results.current import Current
from snortopt.rules.categories import prefix_category
from snortopt.rules.firing import LoadedRule, as_loaded
from snortopt.rules.model import RuleId, RuleSet
from snortopt.rules.reading.load import load_rules, open_sources


def add_plan(current: Current, plan: StoredPlan, rule_set: RuleSet) -> None:
    """A rule is the same one in whichever file the vendor has it today."""
    plan, by_id = plan.naming_sids(rule_set), rule_set.by_id
    rejected = {each.id for each in plan.document.rejected}
    current.plan = plan.document
    current.rules.update(rule for rule in (*rule_set.rules, *rule_set.dormant) if rule.id in plan.chosen)
    current.silenced.update(by_id[each] for each in plan.setters if each in by_id)
    current.dropped = {by_id[each] for each in plan.dropped if each in by_id}
    current.dropped.update(rule for rule in (rule_set.rules if rejected else ()) if rule.label in rejected)
    if (recorded := plan.read_record()) is not None:
        current.recorded |= recorded
        return
    _add_what_the_plan_tells(current, plan, rule_set)
    if note := plan.changes_in(rule_set):
        current.unknown.append(f"{note}; their text is not compared, for its {RECORD_FILE} is not beside it")


def _add_what_the_plan_tells(current: Current, plan: StoredPlan, rule_set: RuleSet) -> None:
    """With no record of its rules, a plan still names those that are gone, and those that --fail-on guards."""
    watched, findings = plan.document.watched, plan.document.findings
    critical, blocking = (
        set(plan.parse_ids(each)) for each in ((watched.critical, watched.blocking) if watched else ("", ""))
    )
    current.watched_cves |= dict.fromkeys(findings.watched if findings else (), False)
    current.watched_cves |= dict.fromkeys(watched.exploited_cves.split() if watched else (), True)
    guarded = [rule for rule in current.rules if rule.id in critical or rule.id in blocking]
    known = as_loaded(rule_set, guarded) | {
        each: _gone(each, name) for each, name in plan.chosen.items() if each not in rule_set.by_id
    }
    for each, rule in known.items():
        rule = replace(rule, revision=None, digest=None, blocks=each in blocking)
        current.recorded[each] = replace(rule, alerts=True, severity="critical") if each in critical else rule


def _gone(rule: RuleId, category: str) -> LoadedRule:
    return LoadedRule(rule, None, "alert", True, False, "minor", category, "(no longer in --rules)", None)


def add_rule_file(current: Current, path: Path, rule_set: RuleSet) -> None:
    """A file that a config merely lists, and that has nothing to do with --rules, is not ours to judge."""
    rules = load_rules(open_sources([path]), rule_set.engine, version=rule_set.version).rules
    is_related = any(
        rule.id in rule_set.by_id or prefix_category(rule.message) in rule_set.categories for rule in rules
    )
    if not (is_related or path == current.path or is_signed(path)):
        if labels := [rule.label for rule in rules]:
            current.unknown.append(located(f"{counted(len(labels), 'rule')} not in --rules: {some(labels)}", path))
        return
    for deployed in rules:
        current.as_written[deployed.id] = deployed
        today = rule_set.by_id.get(deployed.id)
        if path.name == SETTERS_FILE or (today and deployed.silent and not today.silent):
            current.written_silenced.add(deployed.id)
            current.silenced.update(filter(None, [today]))
        elif today:
            current.load([today])
