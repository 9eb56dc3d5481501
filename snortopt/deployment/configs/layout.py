"""A plan as an include list. It names copies of the chosen rules, so that no later download changes what it loads.

Files that are wanted as they stand are named in place only if they are the operator's own, or under --sensor-rules and
--base.
"""

import posixpath
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from snortopt.core.errors import SnortoptError, counted
from snortopt.deployment.configs.listing import Include
from snortopt.deployment.rule_files import GENERATED_FOLDER, SOME, RuleFiles, file_name
from snortopt.deployment.target import Destination
from snortopt.planning.plan import Plan
from snortopt.results.documents import CategoryChoice
from snortopt.rules.categories import is_local, is_protected
from snortopt.rules.categories.own import own_rules
from snortopt.rules.model import Rule, RuleFile

Spell = Callable[[str], str | None]


@dataclass(frozen=True)
class Extras:
    """The lines of our own that a target loads beside the plan's rules."""

    bypass_rules: Sequence[str]
    state_stubs: Sequence[str]


@dataclass(frozen=True)
class Layout:
    """The lines of an include list, and the rule files that we write for it, by their names.

    `rule_path` is the folder in which Suricata must look for scripts and hash lists, if any are used.
    """

    includes: list[Include]
    files: dict[str, bytes]
    rule_path: str | None


def lay_out(
    plan: Plan,
    choices: Sequence[CategoryChoice],
    extras: Extras,
    spell: Spell,
    config_name: str,
    destination: Destination,
) -> Layout:
    to_copy: set[RuleFile] = set()
    while True:
        builder = _Builder(plan, spell, config_name, destination, to_copy)
        for choice in sorted(choices, key=lambda choice: (not choice.selected, choice.name)):
            builder.add(choice)
        if not (more := builder.cannot_stay()):
            return builder.finish(extras)
        to_copy |= more


class _Builder:
    def __init__(
        self, plan: Plan, spell: Spell, config_name: str, destination: Destination, to_copy: set[RuleFile]
    ) -> None:
        self._to_copy = to_copy
        self._plan, self._spell, self._config_name = plan, spell, config_name
        self._sensor_output, self._sensor_rules = destination.sensor_output, destination.sensor_rules
        self._names_vendors_files = bool(destination.sensor_rules or destination.base)
        self._rule_set = plan.problem.rule_set
        self._files = RuleFiles(self._rule_set)
        self._includes: list[Include] = []
        self._left_out: list[Include] = []
        self._listed: set[RuleFile] = set()
        self._chosen: dict[str, list[Rule]] = defaultdict(list)
        for rule in sorted(plan.rules, key=lambda rule: (rule.file.shown, rule.line)):
            self._chosen[rule.category].append(rule)

    def add(self, choice: CategoryChoice) -> None:
        rules = self._chosen[choice.name]
        # An empty local.rules is listed too, so that the operator's next rule is not ignored.
        is_wanted = choice.selected or (not choice.rules and is_protected(choice.name))
        is_own = is_local(choice.name) or (bool(rules) and len(own_rules(choice.name, rules)) == len(rules))
        if is_wanted and (is_own or self._names_vendors_files) and (paths := self._paths_in_place(choice.name, rules)):
            self._includes += [Include(choice.name, path, choice.reason) for path in paths]
            self._listed.update(rule.file for rule in rules)
        elif not choice.selected:
            self._left_out.append(Include(choice.name, None, choice.reason))
        elif choice.rules_selected == choice.rules:
            name = self._files.add(file_name(choice.name), f"{choice.name}, with its rules' text unchanged", rules)
            self._includes.append(Include(choice.name, self._generated(name), choice.reason))
        else:
            self._add_some(choice, rules)

    def _add_some(self, choice: CategoryChoice, rules: list[Rule]) -> None:
        # A file that is exactly one part says so, because a config can then be read without it.
        selected = [part.name for part in choice.parts if part.selected]
        part = selected[0] if len(selected) == 1 and not choice.left_out else SOME
        about = f"{len(rules):,} of the {choice.rules:,} rules of {choice.name}, with their text unchanged"
        name = self._files.add(file_name(choice.name, part), about, rules)
        self._includes.append(Include(choice.name, self._generated(name), choice.reason))
        self._left_out += [
            Include(f"{choice.name}:{part.name}", None, part.reason) for part in choice.parts if not part.selected
        ]

    def cannot_stay(self) -> set[RuleFile]:
        """Listed files whose lists get other names, or serve copied rules too: a dataset loads from one path only."""
        side_files = self._files.side_files
        users = [rule for rule in self._plan.rules if rule.side_files]
        copied = [*self._plan.setters, *(rule for rule in users if rule.file not in self._listed)]
        in_copies = {name for rule in copied for name in side_files.of(rule)}
        return {
            rule.file
            for rule in users
            if rule.file in self._listed and (side_files.are_moved(rule) or in_copies & side_files.of(rule).keys())
        }

    def finish(self, extras: Extras) -> Layout:
        plan = self._plan
        loaded = [*plan.rules, *plan.setters]
        # An engine takes an empty list as no instruction at all.
        if plan.setters or not self._includes:
            reason = f"{counted(len(plan.setters), 'silenced rule')} that chosen rules depend on"
            setters = Include("setters", self._generated(self._files.add_setters(plan.setters)), reason)
            # A dataset has to be declared before a rule uses it.
            declares = any(name.startswith("dataset") for rule in plan.setters for name in rule.state.sets)
            self._includes.insert(0 if declares else len(self._includes), setters)
        if extras.state_stubs:
            path = self._generated(self._files.add_states(extras.state_stubs))
            self._includes.append(Include("states", path, "turns these rules on, before ips.states has its say"))
        if extras.bypass_rules:
            path = self._generated(self._files.add_bypass(extras.bypass_rules))
            self._includes.append(Include("bypass", path, "silent rules that skip long flows"))
        if name := self._files.add_directives(self._listed):
            self._includes.insert(
                0, Include("settings", self._generated(name), "variables and filters found in the rule files")
            )
        needs = [(rule.file, name) for rule in loaded for name in rule.side_files if not posixpath.isabs(name)]
        rule_path = None
        if needs and all(need in self._rule_set.side_files for need in needs):
            self._files.add_side_files(loaded)
            rule_path = posixpath.join(self._sensor_output, GENERATED_FOLDER)
        return Layout(self._includes + self._left_out, self._files.files, rule_path)

    def _paths_in_place(self, category: str, rules: list[Rule]) -> list[str]:
        files = {file: facts for file, facts in self._rule_set.files.items() if category in facts.categories}
        if any(file.merged or facts.includes or not facts.clean for file, facts in files.items()):
            return []
        if not self._to_copy.isdisjoint(files):
            return []
        if {rule for facts in files.values() for rule in facts.enabled} != set(rules):
            return []
        paths = [self._sensor_path(file) for file, facts in files.items() if facts.enabled or not rules]
        usable = [path for path in paths if path and self._spell(path)]
        return usable if len(set(usable)) == len(paths) else []

    def _sensor_path(self, file: RuleFile) -> str | None:
        folder = self._sensor_rules or (file.root and file.root.as_posix())
        return posixpath.normpath(posixpath.join(folder, file.name)) if folder else None

    def _generated(self, name: str) -> str:
        path = posixpath.join(self._sensor_output, name)
        if not self._spell(path):
            cause = f"{self._config_name} cannot hold the path {path!r}; choose another -o or --sensor-output"
            raise SnortoptError(cause)
        return path
