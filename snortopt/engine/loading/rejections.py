"""Finds every rule that an engine rejects.

Suricata names them all in one load. The Snorts stop early, so they load again without the rules named so far.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from snortopt.core.errors import located
from snortopt.core.text import one_line
from snortopt.engine.launch import Launcher
from snortopt.engine.loading.statements import Placed, Statements, without
from snortopt.engine.process import as_bytes
from snortopt.rules.model import RuleId

MOST_LOADS = 200
_REASON_CHARACTERS = 140
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_HEADER = r"^\S+\s+\S+\s+"
# Causes that are not one rule's own, each with a pattern for the rules that share it. They spare a load for each.
_SHARED_CAUSES = (
    (r"Unknown rule option: '(\w+)'", r"[(;]\s*{}\s*[:;]"),
    (r"Unknown ClassType: ([\w-]+)", r"[(;]\s*classtype\s*:\s*{}\s*;"),
    (r"Bad protocol: ([\w-]+)", r"^\S+\s+{}\s"),
    (r"[Uu]ndefined variable in the string: (\S+?)\.?$", _HEADER + r"(?:\S+\s+\S+\s+\S+\s+)?{}\s"),
    (r"PortVar Lookup failed on '(\S+)'", _HEADER + r"\S+\s+(?:\S+\s+\S+\s+\S+\s+)?{}[\s(]"),
    (r"^(ja3|ja4|hassh)\S* support is not enabled", r"[(;]\s*(?:ssh[._])?{}[\w.]*\s*;"),
)


@dataclass(frozen=True)
class Rejection:
    """A rule that an engine will not load, where it is written, and the engine's reason."""

    id: RuleId
    file: str
    line: int
    reason: str

    def describe(self) -> str:
        return located(f"sid {f'{self.id[0]}:{self.id[1]}'.removeprefix('1:')}: {self.reason}", self.file, self.line)


@dataclass
class Verdict:
    """Rules with the engine's reasons. All but `rejected` is from the last load; `complaints` were traced to rules."""

    rejected: dict[Placed, str] = field(default_factory=dict)
    skipped: dict[Placed, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    console: list[str] = field(default_factory=list)
    count: int = 0
    complaints: int = 0


def load_all(launcher: Launcher, rule_list: Path | None, statements: Statements) -> Verdict:
    rejected: dict[Placed, str] = {}
    for _ in range(MOST_LOADS):
        verdict = _load(launcher, rule_list, statements, rejected)
        new = {rule: reason for rule, reason in verdict.rejected.items() if rule not in rejected}
        rejected |= new
        if verdict.rejected and not new:
            verdict.failures.append("the rules after these could not be checked, as their file cannot be replaced")
        tests = {reason: shares for reason in new.values() if (shares := _sharing(reason))}
        alike = {rule: why for why, shares in tests.items() for rule in filter(shares, statements.of(verdict.files))}
        accounted_for = verdict.complaints + len(alike.keys() - rejected.keys())
        rejected = alike | rejected
        if not new or launcher.installed.has_named_all(verdict.console, accounted_for):
            break
    else:
        verdict.failures.append(f"the engine still rejects rules after {MOST_LOADS} loads; the rest are not checked")
    return replace(verdict, rejected=rejected)


def _load(launcher: Launcher, rule_list: Path | None, statements: Statements, gone: dict[Placed, str]) -> Verdict:
    process, command = launcher.load(rule_list, without(gone))
    status = process.finish()
    # Many loads of a large set would otherwise fill the disk.
    for copy in command.originals.keys() - command.originals.values():
        copy.unlink()
    verdict = Verdict(files=command.files, console=process.console(), count=launcher.rules_loaded(process))
    longest = launcher.installed.longest_rule_bytes
    too_long = f"longer than the {longest:,} bytes that the engine reads of a rule"

    def is_too_long(rule: Placed) -> bool:
        return len(as_bytes(rule.statement.content)) > longest

    for complaint in launcher.installed.complaints(verdict.console):
        if complaint.file:
            complaint = replace(complaint, file=command.originals.get(complaint.file, complaint.file))
        found = verdict.skipped if complaint.by_design else verdict.rejected
        rules = statements.meant_by(complaint, command.files, is_too_long)
        for rule in rules:
            found.setdefault(rule, too_long if is_too_long(rule) else _short(complaint.reason))
        verdict.complaints += bool(rules) and not complaint.by_design
        if not rules and not complaint.by_design:
            verdict.failures.append(located(one_line(complaint.reason)[:300], complaint.file, complaint.line))
    if status < 0:
        # It may have died before it read the other rules, so its complaints are not the whole story.
        verdict.rejected, verdict.failures = {}, [process.ending(), *verdict.console[-3:]]
    elif status and not verdict.failures and not verdict.rejected:
        verdict.failures += [process.ending(), *verdict.console[-3:]]
    verdict.failures = list(dict.fromkeys(verdict.failures))
    return verdict


def _sharing(reason: str) -> Callable[[Placed], bool] | None:
    for cause, rules in _SHARED_CAUSES:
        if found := re.search(cause, reason):
            pattern = re.compile(rules.format(re.escape(found[1])))
            return lambda rule: bool(
                found[1] in rule.statement.content
                and pattern.search(_QUOTED.sub("", rule.statement.content))
                and rule.parsed
            )
    return None


def _short(reason: str) -> str:
    """Without the rule's own text, or the advice that follows the cause."""
    cause = one_line(re.split(r'\.  |:? "?(?:alert|drop|pass|reject\w*) \S+ \S+ \S+ [-<=]>', reason)[0]).rstrip(" .")
    return cause if len(cause) <= _REASON_CHARACTERS else cause[: _REASON_CHARACTERS - 3] + "..."
