"""A target that is a rule manager: lists of rules to turn off and on, and edits that keep setters harmless."""

import posixpath
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import counted, located, log, some
from snortopt.core.skipping import OFF
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.deployed import add_rule_file
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.rule_files import GENERATED_FOLDER, SETTERS_FILE, RuleFiles
from snortopt.deployment.target import Destination, Target
from snortopt.planning.plan import Plan
from snortopt.results.current import Current
from snortopt.results.describe import Output
from snortopt.results.documents import CategoryChoice
from snortopt.rules.ids import labels_of
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.reading.matchers import Matchers
from snortopt.rules.reading.own_entries import carried_over
from snortopt.rules.reading.pulledpork_lists import read_list
from snortopt.rules.setters import Setters
from snortopt.rules.silencing import is_quiet
from snortopt.rules.syntax.dialect import Engine


@dataclass(frozen=True)
class Section:
    """Some lines of a rule manager's list, under a comment with their name and reason."""

    name: str
    reason: str
    lines: list[str]


@dataclass(frozen=True)
class Paths:
    """Where the files will lie on the sensor. A list that is not needed has none."""

    disable: str
    enable: str | None
    modify: str | None
    companion: str


class ManagerTarget(Target):
    """Setters that the manager can neither keep quiet nor restore by itself go to a *companion* file.

    Messages call the manager by its `label`. The names are those of its lists, beside the disable list in `file_name`.
    """

    label: str
    enable_name: str
    modify_name: str
    drop_name: str
    is_manager = True

    @abstractmethod
    def config_of(self, engine: Engine) -> IncludeTarget:
        """The target that spells the engine's own settings, which no rule manager can carry."""

    @abstractmethod
    def unread(self, rule: Rule, engine: Engine) -> str | None:
        """What it is about this rule that the manager does not read."""

    @abstractmethod
    def restored(self, rule_set: RuleSet, setters: Setters, on: Collection[Rule]) -> set[Rule]:
        """The setters that the manager turns back on by itself, given our files."""

    @abstractmethod
    def edits(self, rule_set: RuleSet, on: Collection[Rule], restored: set[Rule]) -> list[Section]:
        """The modify list, which keeps setters that are off from coming back to alert or block."""

    @abstractmethod
    def must_name(self, rule: Rule) -> bool:
        """Whether the enable list has to name this rule for it to load."""

    @abstractmethod
    def instructions(self, paths: Paths, held: str, engine: Engine) -> list[str]:
        """How to deploy the files. `held` says what the companion holds."""

    def shadowed(self, rule_set: RuleSet) -> set[Rule]:
        """The rules that the manager passes over for a twin that is off."""
        return set()

    def may_be_on(self, rule_set: RuleSet, destination: Destination) -> list[Rule]:
        """The rules that the manager may load unless it is told not to."""
        return [rule for rule in (*rule_set.rules, *rule_set.dormant) if rule.enabled]

    def shared_lines(self, rule_set: RuleSet, on: set[RuleId]) -> dict[Rule, str]:
        """The line that turns a rule off, where one line can serve many."""
        return {}

    def packed(self, rules: Collection[Rule], rule_set: RuleSet) -> tuple[list[Section], set[Rule]]:
        """Lines that the manager reads faster than a line for each of these rules, and the rules that they name."""
        return [], set()

    def keep_loadable(self, rule_set: RuleSet) -> RuleSet:
        unread: dict[str, list[Rule]] = defaultdict(list)
        shadowed = self.shadowed(rule_set)
        for rule in rule_set.rules:
            if rule in shadowed:
                unread["a rule whose sid is on a commented-out rule too, which it prefers"].append(rule)
            elif rule.line <= rule.file.garbled_to:
                unread["this file as it is saved"].append(rule)
            elif what := self.unread(rule, rule_set.engine):
                unread[what].append(rule)
        for what, rules in unread.items():
            labels = some([rule.label for rule in rules])
            cause = f"{self.label} does not read {what}, so these stay off: {labels}"
            log.warning(located(cause, rules[0].file.shown, rules[0].line))
        return rule_set.with_off({rule for rules in unread.values() for rule in rules})

    def render(self, plan: Plan, choices: Sequence[CategoryChoice], destination: Destination) -> Output:
        rule_set, setters = plan.problem.rule_set, plan.problem.setters
        by_itself = self.restored(rule_set, setters, plan.rules)
        own_off, own_on = destination.own_lists
        quiet = [rule for rule in plan.setters if rule.enabled and is_quiet(rule, rule_set.engine)]
        quiet = [rule for rule in quiet if not (own_off and own_off.matches(rule))]
        on = plan.rules + [rule for rule in quiet if rule not in by_itself and not self.unread(rule, rule_set.engine)]
        by_itself = self.restored(rule_set, setters, on)
        on_ids = {rule.id for rule in on}
        off = [rule for rule in self.may_be_on(rule_set, destination) if rule.id not in on_ids]
        reasons = {choice.name: choice.reason for choice in choices}
        lists = {self.file_name: self._sections(off, rule_set, reasons, self.shared_lines(rule_set, on_ids))}
        if indented := {each for facts in rule_set.files.values() for each in facts.indented} - on_ids:
            lines = labels_of(indented)
            lists[self.file_name].append(Section("indented", "the engine would pass over these", lines))
        if (
            to_enable := [rule for rule in on if self.must_name(rule) or (own_off and own_off.matches(rule))]
        ) or destination.needs_enable_list:
            lists[self.enable_name] = self._sections(to_enable, rule_set, reasons, {})
        if edits := self.edits(rule_set, on, by_itself):
            lists[self.modify_name] = edits
        companion = [rule for rule in plan.setters if rule.id not in on_ids and rule not in by_itself]
        self._warn_of_order(companion, rule_set.engine)
        rule_files = RuleFiles(rule_set)
        # Written even when empty, so that the sensor's config can name it for good.
        companion_name = rule_files.add_setters(companion)
        files = rule_files.files
        skipping = self._add_skipping(plan, rule_files, destination) if plan.request.bypass != OFF else []
        for name, sections in lists.items():
            text = destination.templates.render(name, sections=sections, header=destination.header, categories=choices)
            files[name] = text.encode()
        # These rules must stay off, so the operator's entries for them are held back from the list that wins.
        settled = [*off, *(rule for rule in rule_set.rules if rule.id not in on_ids)]
        winning = self.file_name if self.has_pulledpork_lists else self.enable_name
        for name, own in ((self.file_name, own_off), (self.enable_name, own_on)):
            if name in files:
                rules = settled if name == winning else []
                files[name] += carried_over(files[name].decode(), own, self.has_pulledpork_lists, rules).encode()
        at = {name: posixpath.join(destination.sensor_output, name) for name in files}
        paths = Paths(at[self.file_name], at.get(self.enable_name), at.get(self.modify_name), at[companion_name])
        held = f"{counted(len(companion), 'silenced setter')} today"
        deploy = [*self.instructions(paths, held, rule_set.engine), *skipping]
        return Output(self.name, destination.sensor_output, files, deploy)

    def _add_skipping(self, plan: Plan, rule_files: RuleFiles, destination: Destination) -> list[str]:
        """Says how to deploy the files. They too are written even when empty."""
        engine, folder = self.config_of(plan.problem.rule_set.engine), destination.sensor_output
        name, data = engine.skipping_file(plan)
        rule_files.files[name] = data
        restart = engine.restart_for(plan)
        steps = [
            f"{self.label} cannot carry --bypass, so add this as the last line of {engine.file_name}{restart}:",
            engine.include_line(posixpath.join(folder, name)),
        ]
        if plan.problem.rule_set.engine is Engine.SURICATA:
            rules = posixpath.join(folder, rule_files.add_bypass(engine.rules_for(plan)))
            steps += ["And add this to rule-files, for the rules that skip flows:", f"- {yaml_string(rules)}"]
        return steps

    def _warn_of_order(self, companion: list[Rule], engine: Engine) -> None:
        if engine is Engine.SURICATA and (loud := [rule.label for rule in companion if not rule.silent]):
            log.warning(
                f"a {self.drop_name} cannot reach the setters in {SETTERS_FILE}, so a rule that it makes block will "
                f"miss what they set in the same packet; if it names these too, --keep them: {some(loud)}"
            )

    def _sections(
        self, rules: Iterable[Rule], rule_set: RuleSet, reasons: dict[str, str], groups: dict[Rule, str]
    ) -> list[Section]:
        rules = sorted(rules, key=lambda rule: rule.id)
        first, named = self.packed([rule for rule in rules if rule not in groups], rule_set)
        lines: dict[str, dict[str, None]] = {rule.category: {} for rule in rules}
        for rule in rules:
            if rule not in named:
                lines[rule.category][groups.get(rule, rule.label)] = None
        return first + [Section(name, reasons.get(name, "off"), list(lines[name])) for name in sorted(lines)]

    def read_current(self, path: Path, rule_set: RuleSet) -> Current:
        current = Current(path, self.name)
        is_enable_list = "enable" in path.name and "disable" not in path.name
        disable = path.with_name(path.name.replace("enable", "disable")) if is_enable_list else path
        enable = path.with_name(
            disable.name.replace("disable", "enable") if "disable" in disable.name else self.enable_name
        )
        off, on = (self._matchers(each, rule_set, current) for each in (disable, enable))
        for rule in (*rule_set.rules, *rule_set.dormant):
            if self.has_pulledpork_lists:
                is_on = (rule.enabled or on.matches(rule)) and not off.matches(rule)
            else:
                is_on = (rule.enabled and not off.matches(rule)) or on.matches(rule)
            if is_on and not self.unread(rule, rule_set.engine):
                current.rules.add(rule)
        current.silenced = self.restored(rule_set, Setters(rule_set, bar=is_signed(path)), current.rules)
        if (companion := path.parent / GENERATED_FOLDER / SETTERS_FILE).is_file():
            add_rule_file(current, companion, rule_set)
        return current

    def _matchers(self, path: Path, rule_set: RuleSet, current: Current) -> Matchers:
        matchers = read_list(path, rule_set.engine, self.has_pulledpork_lists) if path.exists() else Matchers(path)
        if strangers := labels_of(matchers.idle_ids(rule_set)):
            current.unknown.append(located(f"{counted(len(strangers), 'sid')} not in --rules: {some(strangers)}", path))
        current.unknown += matchers.idle_tests(rule_set)
        return matchers
