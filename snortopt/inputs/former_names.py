"""Settings, mappings, costs and plans may name a category that is now read as several. It then stays whole."""

import contextlib
from collections import defaultdict
from dataclasses import replace
from fnmatch import fnmatchcase

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.nodes import load_yaml
from snortopt.inputs.job import Job
from snortopt.rules.categories import FEWEST_MIXED, file_category, former_categories, prefix_category
from snortopt.rules.model import Rule, RuleSet


def with_named_categories_whole(rule_set: RuleSet, job: Job) -> RuleSet:
    merged = [facts for file, facts in rule_set.files.items() if file.merged]
    names = _names_used(job) if merged else set()
    if not names:
        return rule_set
    groups: dict[str, list[Rule]] = defaultdict(list)
    for rule in {*rule_set.rules, *rule_set.dormant, *(rule for facts in merged for rule in facts.enabled)}:
        for former in former_categories(rule):
            groups[former].append(rule)

    def is_used(category: str) -> bool:
        return any(fnmatchcase(category.lower(), name) for name in names)

    for former, rules in sorted(groups.items()):
        parts = {rule.category for rule in rules} - {former}
        if not parts or not is_used(former) or any(map(is_used, parts)):
            continue
        # A file with so many of a vendor's categories was never one itself.
        if len({prefix_category(rule.message) for rule in rules} - {None}) < FEWEST_MIXED:
            log.warning(f"{former} is named, so it still includes {some(sorted(parts))}; name one to have them apart")
            rule_set = _regrouped(rule_set, rules, former)
    return rule_set


def _regrouped(rule_set: RuleSet, rules: list[Rule], name: str) -> RuleSet:
    gone, files = {rule.category for rule in rules}, {rule.file for rule in rules}
    rule_set = rule_set.with_changed({rule: rule.changed(category=name) for rule in rules})
    changed = {
        file: replace(facts, categories=facts.categories - gone | {name}) if file in files else facts
        for file, facts in rule_set.files.items()
    }
    categories = {rule.category for rule in rule_set.rules}.union(*(facts.categories for facts in changed.values()))
    return replace(rule_set, files=changed, categories=tuple(sorted(categories)))


def _names_used(job: Job) -> set[str]:
    names = {pin.partition(":")[0] for pin in job.pins}
    if job.compares and job.deployed and job.deployed.plan:
        names.update(each.name for each in job.deployed.plan.document.categories)
    # Whatever is wrong with these files is reported when they are read for their own sake.
    with contextlib.suppress(SnortoptError):
        for path in filter(None, (job.model.mapping, job.model.costs)):
            document = load_yaml(path)
            names.update(document.get("categories").entries(), document.get("trust").entries())
    return {file_category(name).lower() for name in names}
