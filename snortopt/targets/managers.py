"""Rule managers: suricata-update's disable.conf and PulledPork's disablesid.conf, with their enable lists."""

import glob
import posixpath
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from snortopt.core.errors import counted, log, some
from snortopt.core.text import one_line
from snortopt.documents import CategoryChoice
from snortopt.plan import Plan
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.rewrite import is_quiet
from snortopt.targets import suricata
from snortopt.targets.base import GENERATED_FOLDER, SETTERS_FILE


@dataclass(frozen=True)
class ManagerTarget:
    file_name: str
    enable_name: str
    is_suricata_update: bool


SURICATA_UPDATE = ManagerTarget("disable.conf", "enable.conf", True)
PULLEDPORK = ManagerTarget("disablesid.conf", "enablesid.conf", False)


@dataclass(frozen=True)
class Section:
    name: str
    reason: str
    lines: list[str]


@dataclass(frozen=True)
class Switching:
    """`companion` holds the setters that the manager can neither keep quiet nor restore by itself."""

    disable: list[Section]
    enable: list[Section]
    companion: list[Rule]


def switching(plan: Plan, choices: Sequence[CategoryChoice], target: ManagerTarget) -> Switching:
    rule_set = plan.problem.rule_set

    def restored(rules: list[Rule]) -> set[Rule]:
        return plan.problem.setters.restored_by_suricata_update(rules) if target.is_suricata_update else set()

    by_itself = restored(plan.rules)
    on = plan.rules + [rule for rule in plan.setters if rule.enabled and is_quiet(rule) and rule not in by_itself]
    by_itself = restored(on)
    if blocking := sorted(rule.label for rule in by_itself if rule.blocks):
        log.warning(f"suricata-update will turn these setters back on, and they still block: {some(blocking)}")
    on_ids = {rule.id for rule in on}
    off = [rule for rule in (*rule_set.rules, *rule_set.dormant) if rule.enabled and rule.id not in on_ids]
    # PulledPork starts from a policy that we cannot see, so it is told about every rule.
    to_enable = [rule for rule in on if not rule.enabled or not target.is_suricata_update]
    groups = _groups(rule_set, on_ids) if target.is_suricata_update else {}
    reasons = {choice.name: choice.reason for choice in choices}
    return Switching(
        _sections(off, reasons, groups),
        _sections(to_enable, reasons, {}),
        [rule for rule in plan.setters if rule.id not in on_ids and rule not in by_itself],
    )


def _groups(rule_set: RuleSet, on: set[RuleId]) -> dict[Rule, str]:
    """The group: line that turns each rule off, where a whole file can go and no other holds the same sid."""
    uses = Counter(rule.id for facts in rule_set.files.values() for rule in facts.enabled)
    needed = {
        file.base_name
        for file, facts in rule_set.files.items()
        if file.merged or any(rule.id in on for rule in facts.enabled)
    }
    groups: dict[Rule, str] = {}
    for file, facts in rule_set.files.items():
        name = file.base_name
        if name not in needed and name == one_line(name).strip() and " #" not in name and name.isascii():
            groups |= {rule: f"group:{glob.escape(name)}" for rule in facts.enabled if uses[rule.id] == 1}
    return groups


def _sections(rules: Iterable[Rule], reasons: dict[str, str], groups: dict[Rule, str]) -> list[Section]:
    lines: dict[str, dict[str, None]] = defaultdict(dict)
    for rule in sorted(rules, key=lambda rule: rule.id):
        lines[rule.category][groups.get(rule, rule.label)] = None
    return [Section(name, reasons[name], list(lines[name])) for name in sorted(lines)]


def instructions(target: ManagerTarget, sensor_output: str, has_enable_list: bool, setters: int) -> list[str]:
    disable, enable = (posixpath.join(sensor_output, name) for name in (target.file_name, target.enable_name))
    companion = posixpath.join(sensor_output, GENERATED_FOLDER, SETTERS_FILE)
    needed = f"{counted(setters, 'silenced setter')} today"
    if not target.is_suricata_update:
        return [
            "Set these in pulledpork.conf:",
            f"disablesid={disable}",
            f"enablesid={enable}",
            f"PulledPork resolves no flowbits, so also include this file among Snort's rules ({needed}):",
            f"include {companion}",
        ]
    command = ["suricata-update", "--disable-conf", disable, *["--enable-conf", enable] * has_enable_list]
    return [
        "Update the rules with:",
        shlex.join(command),
        f"It misses some setters, so also add this to rule-files in suricata.yaml ({needed}):",
        f"- {suricata.quoted(companion)}",
    ]
