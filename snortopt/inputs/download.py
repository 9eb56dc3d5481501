"""Holds tonight's rules against what is deployed, so that a bad download cannot shrink them unseen."""

from collections import Counter
from pathlib import Path

from snortopt.core.errors import SnortoptError, counted, located
from snortopt.deployment.plan_file import StoredPlan
from snortopt.inputs.job import Job
from snortopt.results.current import Current
from snortopt.rules.categories import MERGED_NAMES, prefix_category
from snortopt.rules.model import RuleId, RuleSet
from snortopt.targets import find_target

# A vendor may well withdraw most of a smaller file.
_FEWEST_LOST = 4


def shrunk_files(job: Job, rule_set: RuleSet, current: Current) -> list[str]:
    """A sentence on each file that has lost most of its rules. A rule that has moved to another file is not lost."""
    here = {rule.id for rule in rule_set.rules}
    here |= {rule.id for rule in rule_set.dormant if rule.enabled or job.rules.policy}
    if current.plan:
        before = _offered_then(StoredPlan(current.path, current.plan), job, rule_set, here)
    else:
        # A merged file may also hold feeds that --rules never had.
        known = {each: prefix_category(rule.message) or rule.category for each, rule in current.as_written.items()}
        before = {each: name for each, name in known.items() if name in rule_set.categories}
    had, lost = Counter(before.values()), Counter(name for each, name in before.items() if each not in here)
    files = {name: file.shown for file, facts in rule_set.files.items() for name in facts.categories}
    return [
        located(f"{name} has lost {count:,} of its {counted(had[name], 'rule')}", files.get(name))
        for name, count in sorted(lost.items())
        if (count >= _FEWEST_LOST and 2 * count > had[name]) or (count == had[name] > 1 and name in files)
    ]


def _offered_then(plan: StoredPlan, job: Job, rule_set: RuleSet, here: set[RuleId]) -> dict[RuleId, str]:
    """The rules that the plan chose from, with their categories. None count if the operator now asks for others."""
    then, now, before = plan.document.options, job.recorded, plan.chosen | plan.dropped
    # Without these options, rules that are commented out are not even read.
    if any(name in then and name not in now for name in ("policy", "enable_conf")):
        return {}
    is_unrelated = here.isdisjoint(before) and set(rule_set.categories).isdisjoint(before.values())
    if is_unrelated and then.get("rules") != now.get("rules"):
        return {}
    if (
        find_target(plan.document.target, plan.path).is_manager
        and plan.dropped
        and here.isdisjoint(plan.dropped.keys() - plan.setters.keys())
    ):
        _refuse_the_managers_output(plan, rule_set)
    return before


def _refuse_the_managers_output(plan: StoredPlan, rule_set: RuleSet) -> None:
    read_before = {Path(name).name for name in plan.document.inputs}
    for file in rule_set.files:
        if (file.merged or file.base_name in MERGED_NAMES) and file.base_name not in read_before:
            cause = f"these rules are already reduced by the lists of {plan.path}; give --rules the download instead"
            raise SnortoptError(cause, file.shown)
