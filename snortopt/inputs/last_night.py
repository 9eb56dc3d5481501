"""Checks tonight's rules against the last plan, so that a bad download or our own output cannot shrink them unseen."""

from collections import Counter
from pathlib import Path

from snortopt.core.errors import SnortoptError, counted, located, log
from snortopt.core.writing import is_signed
from snortopt.deployment.managers import ManagerTarget
from snortopt.deployment.plan_file import PLAN_FILE, StoredPlan, plan_behind, read_plan
from snortopt.inputs.job import WantedRules
from snortopt.rules.categories import MERGED_NAMES
from snortopt.rules.current import Current
from snortopt.rules.model import RuleFile, RuleId, RuleSet
from snortopt.targets import TARGET_NAMES, target_named

# A vendor may well withdraw most of a smaller file.
_FEWEST_LOST = 4


def check_against_last_plan(wanted: WantedRules, rule_set: RuleSet, current: Current | None, folder: Path) -> None:
    if not (plan := _last_plan([current.path, *current.included] if current else [], folder)):
        return
    then, now = plan.document.get("options"), {"policy": wanted.policy, "enable_conf": wanted.enable_conf}
    # Without these, rules that are commented out are not even read.
    if any(value is None and not then.get(name).empty for name, value in now.items()):
        return
    dropped = plan.sids("dropped")
    before, here = plan.sids("chosen") | dropped, {rule.id for rule in rule_set.rules}
    here |= {rule.id for rule in rule_set.dormant if rule.enabled or wanted.policy}
    if here.isdisjoint(before) and set(rule_set.categories).isdisjoint(before.values()):
        return  # Another rule set altogether.
    is_reduced = dropped and here.isdisjoint(dropped.keys() - plan.sids("setters").keys())
    if is_reduced and (merged := _managers_output(plan, rule_set)):
        cause = f"these rules are already reduced by the lists of {plan.path}; give --rules the download instead"
        raise SnortoptError(cause, merged.shown)
    notes = _shrunk(before, here, rule_set)
    if notes and wanted.strict:
        raise SnortoptError(f"{'; '.join(notes)} (--strict; run once without it if that is right)")
    for note in notes:
        log.warning(note)


def _last_plan(deployed: list[Path], folder: Path) -> StoredPlan | None:
    try:
        for path in (*deployed, folder / PLAN_FILE):
            if plan := read_plan(path) if path.suffix == ".json" and is_signed(path) else plan_behind(path):
                return plan
    except SnortoptError:
        pass  # Reported where the plan is needed.
    return None


def _managers_output(plan: StoredPlan, rule_set: RuleSet) -> RuleFile | None:
    if plan.target not in TARGET_NAMES or not isinstance(target_named(plan.target), ManagerTarget):
        return None
    read_before = {Path(name).name for name in plan.digests("inputs")}
    merged = (file for file in rule_set.files if file.merged or file.base_name in MERGED_NAMES)
    return next((file for file in merged if file.base_name not in read_before), None)


def _shrunk(before: dict[RuleId, str], here: set[RuleId], rule_set: RuleSet) -> list[str]:
    """A rule that has moved to another file is not lost."""
    had, lost = Counter(before.values()), Counter(name for each, name in before.items() if each not in here)
    files = {name: file.shown for file, facts in rule_set.files.items() for name in facts.categories}
    return [
        located(
            f"{name} has lost {count:,} of the {counted(had[name], 'rule')} that it had in the last plan; "
            "did its download fail?",
            files.get(name),
        )
        for name, count in sorted(lost.items())
        if count >= _FEWEST_LOST and 2 * count > had[name]
    ]
