"""Loads an output folder in the engine, and holds the outcome against the plan."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from snortopt.core.errors import SnortoptError, counted, located, log, some
from snortopt.core.patterns import named_files
from snortopt.core.text import read_text
from snortopt.core.values import parse_version
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import UNKNOWN
from snortopt.deployment.configs.names import is_glob, plain_path
from snortopt.deployment.rule_files import BYPASS_FILE
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.loading.manager import delivery
from snortopt.engine.loading.rejections import Rejection, Verdict, load_all
from snortopt.engine.loading.staging import local_config, needs_local_paths
from snortopt.engine.loading.statements import Placed, Statements
from snortopt.engine.loading.written import Written
from snortopt.engine.process import ConfigError, Scratch
from snortopt.inputs.deployed import DeployedFile, read_current
from snortopt.rules.ids import labels_of
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.syntax.requires import version_allows

_UNSET_FLOWBIT = re.compile(r"checked but not (?:ever )?set")


@dataclass
class Loaded:
    """By design, the engine passes over the rules in `skipped`, and a rule manager over those in `turned_off`."""

    count: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    skipped: list[Rejection] = field(default_factory=list)
    turned_off: list[Rejection] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Loader:
    """Has an engine load one output folder, and holds what it loaded against the plan."""

    def __init__(self, written: Written, config: Path | None, program: Path | None, scratch: Scratch) -> None:
        installed = find_engine(written.engine, program)
        self.engine = f"{written.engine.label} {installed.version}"
        self._written, self._statements, self._result = written, Statements(written.engine), Loaded()
        if written.base and config:
            log.warning("--config is not used: the output is a whole config, made with --base")
        if written.base:
            config = local_config(written, installed.target, scratch)
        elif not config and os.path.isfile(recorded := written.options.get("config", "")):
            config = Path(recorded)
        self._given_config = config
        config = config or installed.default_config(scratch, lambda: written.inputs.rule_set.by_id.values())
        self.launcher = Launcher(installed, config, scratch)

    @cached_property
    def rule_list(self) -> Path | None:
        written, launcher = self._written, self.launcher
        if isinstance(written.target, IncludeTarget):
            if needs_local_paths(written):
                self._result.remarks.append("The sensor's paths were replaced by the same files here.")
            return None if written.base else local_config(written, written.target, launcher.scratch)
        self._result.remarks.append(
            f"Loaded the rules that {written.target.file_name} leaves on; {written.target.name} itself was not run."
        )
        given = delivery(written, launcher)
        self._result.turned_off = [_rejection(rule, given.turned_off[rule]) for rule in _in_order(given.turned_off)]
        return launcher.list_of(given.rule_set, _in_order(given.rules), _in_order(given.setters), written.plan.bypass)

    def load(self) -> Loaded:
        result = self._result
        try:
            verdict = load_all(self.launcher, self.rule_list, self._statements)
            result.count = verdict.count - self._own_rules(verdict) if verdict.count else 0
        except ConfigError as error:
            result.failures.append(self._as_written(str(error)))
            return result
        result.failures += map(self._as_written, verdict.failures)
        for warning in self.launcher.installed.config_warnings(verdict.console):
            log.warning(self._as_written(located(f"{self.engine} warns: {warning}", self.launcher.config)))
        self._name_rules(verdict)
        if not result.failures and not result.rejected:
            if (enabled := self.launcher.enabled_rules(self.rule_list)) is not None:
                result.count = len(enabled)
                self._check_enabled(enabled)
            if not result.failures:
                self._check_count(verdict)
            self._check_detection(verdict)
        if unset := [line for line in verdict.console if _UNSET_FLOWBIT.search(line)]:
            known = len(self._written.plan.document.rules.without_setter)
            result.remarks.append(
                f"The engine finds {counted(len(unset), 'flowbit')} checked but not set; "
                f"plan.json lists {counted(known, 'rule')} whose setter is in no file."
            )
        return result

    def _own_rules(self, verdict: Verdict) -> int:
        """The rules that the engine counts and the plan does not: those of the bypass, and any of the config's."""
        of_bypass = self._statements.of([path for path in verdict.files if path.name == BYPASS_FILE])
        return len(list(of_bypass)) + self._rules_of_the_config()

    def _rules_of_the_config(self) -> int:
        if not self.launcher.installed.counts_rules_of_its_own(self.launcher.config):
            return 0
        bare = self.launcher.start(self.launcher.list_of(RuleSet(self._written.engine), []), only_load=True)
        bare.finish()
        return self.launcher.rules_loaded(bare)

    def _as_written(self, text: str) -> str:
        """A whole config is loaded from a copy, which is gone by the time that anyone reads this."""
        written = self._written.folder / self._written.target.file_name
        return text.replace(str(self.launcher.config), str(written)) if self._written.base else text

    def _name_rules(self, verdict: Verdict) -> None:
        result = self._result
        for placed, reason in verdict.rejected.items():
            rejection, is_ours = self._traced(placed, reason)
            if is_ours:
                result.rejected.append(rejection)
            else:
                result.failures.append(self._as_written(f"{rejection.describe()} (not a rule of --rules)"))
        result.rejected.sort(key=lambda each: each.id)
        skipped = verdict.skipped.items()
        result.skipped = [self._traced(placed, reason)[0] for placed, reason in skipped if self._is_planned(placed)]

    def _traced(self, placed: Placed, reason: str) -> tuple[Rejection, bool]:
        """The engine names our copy of a rule. The operator knows the file that it came from."""
        assert placed.parsed
        loaded = placed.parsed.rule
        if self._sources is None:
            return _rejection(loaded, reason), True
        source = self._sources.get(loaded.id)
        if source and (_words(source.message) == _words(loaded.message)):
            return _rejection(source, reason), True
        return _rejection(loaded, reason), False

    @cached_property
    def _sources(self) -> dict[RuleId, Rule] | None:
        written = self._written
        if not all(
            named_files(Path(each))[0].exists() for each in written.moved_rules or written.options.get("rules", ())
        ):
            return None
        try:
            return written.rules_for(self.launcher.installed).by_id | written.inputs.rule_set.by_id
        except SnortoptError as error:
            log.warning(f"rules are named by their copies, because --rules cannot be read: {error}")
            return None

    def _is_planned(self, placed: Placed) -> bool:
        """A vendor's file is listed whole, with the rules that the plan's version of Suricata would skip."""
        return not placed.parsed or version_allows(placed.parsed.requires, parse_version(self._written.version))

    def _check_enabled(self, enabled: set[RuleId]) -> None:
        """The config's states have the last word on which of the loaded rules run."""
        plan, result = self._written.plan, self._result
        left_off = {each.id for each in result.turned_off}
        planned = (plan.chosen.keys() | plan.setters.keys()) - left_off
        for rules, what in (
            ({each for each in planned - enabled if each[1]}, "of the plan off"),
            (enabled & (plan.dropped.keys() - planned), "on that the plan drops"),
        ):
            if labels := labels_of(rules):
                result.failures.append(f"the engine has {counted(len(labels), 'rule')} {what}: {some(labels)}")

    def missing_files(self) -> list[str]:
        """Rule files that the sensor's list names, and that are not in their folder, where that is on this machine."""
        written, target = self._written, self.launcher.installed.target
        is_our_list = isinstance(written.target, IncludeTarget)
        config = written.folder / target.file_name if is_our_list else self._given_config
        references = target.read(config, read_text(config)).references if config else []
        paths = (Path(plain_path(each)) for each in references if not is_glob(each) and UNKNOWN not in each.path)
        return [str(path) for path in paths if path.is_absolute() and path.parent.is_dir() and not path.exists()]

    def _check_count(self, verdict: Verdict) -> None:
        written, result, installed = self._written, self._result, self.launcher.installed
        expected = written.planned - len(result.skipped) - len(result.turned_off)
        if installed.version != written.version and (unplanned := self._unplanned(verdict)):
            expected += len(unplanned)
            result.remarks.append(
                f"{self.engine} also loads {some(unplanned)}, which the plan left to another version; "
                f"generate with --engine-version {installed.version} to count them."
            )
        may_load_more = written.base or installed.loads_rules_of_its_own
        if result.count < expected or (result.count > expected and not may_load_more):
            result.failures.append(
                f"the engine loaded {counted(result.count, 'rule')}, where the plan has {expected:,}"
            )
            return
        if result.count > expected:
            result.remarks.append("The other rules come from the engine's config, not from --rules.")
        if written.base:
            # The operator's other rules could make up the count for planned ones that are missing.
            current = read_current(DeployedFile.at(written.folder / written.target.file_name), written.inputs.rule_set)
            if (listed := len(current.rules | current.silenced)) < written.planned:
                result.failures.append(
                    f"the config lists {listed:,} of our rules, where the plan has {written.planned:,}"
                )

    def _unplanned(self, verdict: Verdict) -> list[str]:
        asking = (each for each in self._statements.of(verdict.files) if "requires" in each.statement.content)
        loaded = (each for each in asking if each not in verdict.skipped and not self._is_planned(each))
        return [each.parsed.rule.label for each in loaded if each.parsed]

    def _check_detection(self, verdict: Verdict) -> None:
        loaded = (each.parsed for each in self._statements.of(verdict.files) if each not in verdict.skipped)
        detects = any(each and not each.rule.protected and (each.rule.alerts or each.rule.blocks) for each in loaded)
        if not self._written.selected or not (detects or self._result.failures):
            self._result.failures.append("the plan has no detection rules, so the sensor would see no attack")


def _rejection(rule: Rule, reason: str) -> Rejection:
    return Rejection(rule.id, rule.file.shown, rule.line, reason)


def _in_order(rules: Iterable[Rule]) -> list[Rule]:
    return sorted(rules, key=lambda rule: rule.id)


def _words(message: str) -> list[str]:
    """What stays the same in any encoding."""
    return re.findall(r"\w+", message, re.ASCII)
