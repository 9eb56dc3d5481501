"""A target that is a rule manager: a list of rules to turn off, and one of rules to turn on."""

import posixpath
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import counted, located, log, some
from snortopt.deployment.deployed import add_rule_file
from snortopt.deployment.rule_files import GENERATED_FOLDER, SETTERS_FILE, RuleFiles
from snortopt.deployment.target import Destination, Output, Target
from snortopt.planning.plan import Plan
from snortopt.results.documents import CategoryChoice
from snortopt.rules.current import Current
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.reading.matchers import Matchers, read_matchers
from snortopt.rules.rewrite import is_quiet
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Section:
    name: str
    reason: str
    lines: list[str]


class ManagerTarget(Target):
    """Setters that the manager can neither keep quiet nor restore by itself go to a companion file."""

    enable_name: str
    reapplies_actions = True

    @abstractmethod
    def restored(self, setters: Setters, on: Collection[Rule]) -> set[Rule]:
        """The setters that the manager turns back on by itself."""

    @abstractmethod
    def must_name(self, rule: Rule) -> bool:
        """Whether the enable list has to name this rule for it to load."""

    @abstractmethod
    def instructions(self, disable: str, enable: str, has_enable_list: bool, companion: str, held: str) -> list[str]:
        """How to deploy the files at these paths. `held` says what the companion holds."""

    def reads(self, rule: Rule) -> bool:
        return True

    def shared_lines(self, rule_set: RuleSet, on: set[RuleId]) -> dict[Rule, str]:
        """The line that turns a rule off, where one line can serve many."""
        return {}

    def render(self, plan: Plan, choices: Sequence[CategoryChoice], destination: Destination) -> Output:
        rule_set, setters = plan.problem.rule_set, plan.problem.setters
        by_itself = self.restored(setters, plan.rules)
        on = plan.rules + [rule for rule in plan.setters if rule.enabled and is_quiet(rule) and rule not in by_itself]
        by_itself = self.restored(setters, on)
        if blocking := sorted(rule.label for rule in by_itself if rule.blocks):
            log.warning(f"{self.name} will turn these setters back on, and they still block: {some(blocking)}")
        on_ids = {rule.id for rule in on}
        off = [rule for rule in (*rule_set.rules, *rule_set.dormant) if rule.enabled and rule.id not in on_ids]
        reasons = {choice.name: choice.reason for choice in choices}
        lists = {self.file_name: _sections(off, reasons, self.shared_lines(rule_set, on_ids))}
        if (to_enable := list(filter(self.must_name, on))) or destination.needs_enable_list:
            lists[self.enable_name] = _sections(to_enable, reasons, {})
        companion = [rule for rule in plan.setters if rule.id not in on_ids and rule not in by_itself]
        rule_files = RuleFiles(rule_set)
        # Written even when empty, so that the sensor's config can name it for good.
        companion_name = rule_files.add_setters(companion)
        files = rule_files.files
        for name, sections in lists.items():
            text = destination.templates.render(name, sections=sections, header=destination.header, categories=choices)
            files[name] = text.encode()
        disable, enable, beside = (
            posixpath.join(destination.sensor_output, name)
            for name in (self.file_name, self.enable_name, companion_name)
        )
        held = f"{counted(len(companion), 'silenced setter')} today"
        return Output(files, self.instructions(disable, enable, len(lists) > 1, beside, held))

    def read_current(self, path: Path, rule_set: RuleSet) -> Current:
        current = Current(path, self.name)
        is_enable_list = "enable" in path.name and "disable" not in path.name
        disable = path.with_name(path.name.replace("enable", "disable")) if is_enable_list else path
        enable = path.with_name(
            disable.name.replace("disable", "enable") if "disable" in disable.name else self.enable_name
        )
        off, on = (_matchers(each, rule_set, current) for each in (disable, enable))
        current.rules.update(
            rule
            for rule in filter(self.reads, (*rule_set.rules, *rule_set.dormant))
            if (rule.enabled and not off.matches(rule)) or on.matches(rule)
        )
        current.silenced = self.restored(Setters(rule_set), current.rules)
        if (companion := path.parent / GENERATED_FOLDER / SETTERS_FILE).is_file():
            add_rule_file(current, companion, rule_set)
        return current


def _sections(rules: Iterable[Rule], reasons: dict[str, str], groups: dict[Rule, str]) -> list[Section]:
    lines: dict[str, dict[str, None]] = defaultdict(dict)
    for rule in sorted(rules, key=lambda rule: rule.id):
        lines[rule.category][groups.get(rule, rule.label)] = None
    return [Section(name, reasons[name], list(lines[name])) for name in sorted(lines)]


def _matchers(path: Path, rule_set: RuleSet, current: Current) -> Matchers:
    matchers = read_matchers(path) if path.exists() else Matchers(path)
    if strangers := [f"{gid}:{sid}" for gid, sid in sorted(matchers.ids - rule_set.by_id.keys())]:
        current.unknown.append(located(f"{counted(len(strangers), 'sid')} not in --rules: {some(strangers)}", path))
    current.unknown += matchers.unknown_groups(rule_set)
    return matchers
