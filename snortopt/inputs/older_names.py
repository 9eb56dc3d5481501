"""The migration of category names in older settings, mappings and costs.

There, suricata-other included the feeds that are now categories of their own, and some merged files were one category.
A category that such a file names is put together again, unless it names one of the new ones too.
"""

import contextlib
from collections import defaultdict
from dataclasses import replace
from fnmatch import fnmatchcase

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.nodes import load_yaml
from snortopt.inputs.job import Job
from snortopt.rules.categories import FEWEST_MIXED, file_category, former_categories, prefix_category
from snortopt.rules.model import Rule, RuleSet

# The formats of the files in which names have their former meaning.
_LAST_OLDER_MAPPING, _LAST_OLDER_COSTS = 1, 4


def with_older_categories(rule_set: RuleSet, job: Job) -> RuleSet:
    merged = [facts for file, facts in rule_set.files.items() if file.merged]
    names = _older_names(job) if merged else set()
    if not names:
        return rule_set
    groups: dict[str, list[Rule]] = defaultdict(list)
    for rule in {*rule_set.rules, *rule_set.dormant, *(rule for facts in merged for rule in facts.enabled)}:
        for former in former_categories(rule):
            groups[former].append(rule)

    def is_used(category: str, among: set[str]) -> bool:
        return any(fnmatchcase(category.lower(), name) for name in among)

    every_name = names | {pin.partition(":")[0].lower() for pin in job.pins}
    for former, rules in sorted(groups.items()):
        parts = {rule.category for rule in rules} - {former}
        if not parts or not is_used(former, names) or any(is_used(part, every_name) for part in parts):
            continue
        # A file with so many of a vendor's categories was never one itself.
        if len({prefix_category(rule.message) for rule in rules} - {None}) < FEWEST_MIXED:
            log.warning(
                f"an older file names {former}, so that includes {some(sorted(parts))}; name one to have them apart"
            )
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


def _older_names(job: Job) -> set[str]:
    names = set(job.older_names)
    # Whatever is wrong with these files is reported when they are read for their own sake.
    with contextlib.suppress(SnortoptError):
        for path, last_older in ((job.model.mapping, _LAST_OLDER_MAPPING), (job.model.costs, _LAST_OLDER_COSTS)):
            if path and (document := load_yaml(path)).format() <= last_older:
                names.update(document.get("categories").entries(), document.get("trust").entries())
    return {file_category(name.partition(":")[0]).lower() for name in names}
