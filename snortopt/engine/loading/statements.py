"""The rules in the files that an engine was given, by the places that it names."""

import os
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from snortopt.engine.adapters.adapter import Complaint
from snortopt.engine.process import engine_text
from snortopt.rules.model import RuleFile
from snortopt.rules.reading.parse import Parsed, parse_statement
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.header import RuleSyntaxError
from snortopt.rules.syntax.splitter import split
from snortopt.rules.syntax.statements import Kind, Statement

# Well within what Suricata prints of a long rule.
_TELLING_CHARACTERS = 1500


@dataclass(frozen=True)
class Placed:
    file: Path
    statement: Statement
    engine: Engine

    @property
    def lines(self) -> range:
        return range(self.statement.line, self.statement.line + self.statement.text.count("\n") + 1)

    @cached_property
    def parsed(self) -> Parsed | None:
        """None for what is not a rule, such as a line of a snort.conf."""
        with suppress(RuleSyntaxError):
            return parse_statement(self.statement, RuleFile(self.file.name, None, str(self.file)), self.engine)
        return None


class Statements:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._by_file: dict[Path, list[Placed]] = {}

    def of(self, files: Iterable[Path]) -> Iterator[Placed]:
        for file in files:
            yield from self._in(file)

    def _in(self, file: Path) -> list[Placed]:
        if file not in self._by_file:
            found = split(engine_text(file), self._engine) if os.path.isfile(file) else ()
            self._by_file[file] = [Placed(file, each, self._engine) for each in found if each.kind is Kind.RULE]
        return self._by_file[file]

    def meant_by(self, complaint: Complaint, files: list[Path]) -> list[Placed]:
        if complaint.file:
            rules = self._in(complaint.file)
            first = bisect_left(rules, complaint.line, key=lambda each: each.lines[-1])
            found = rules[first : bisect_right(rules, complaint.line, key=lambda each: each.lines[0])]
        elif start := _plain(complaint.rule_start[:_TELLING_CHARACTERS]):
            long = (each for each in self.of(files) if len(each.statement.content) >= len(start))
            found = [each for each in long if _plain(each.statement.content).startswith(start)]
        else:
            return []
        return [each for each in found if each.parsed]


def without(rules: Iterable[Placed]) -> dict[Path, str]:
    """The text of their files, with the other rules still on the same lines."""
    lines: dict[Path, list[str]] = {}
    for rule in rules:
        if rule.file not in lines:
            lines[rule.file] = engine_text(rule.file).split("\n")
        first, last = rule.lines[0] - 1, rule.lines[-1]
        # In Snort 3, a comment or another rule may share these lines.
        before, _, after = "\n".join(lines[rule.file][first:last]).partition(rule.statement.text)
        lines[rule.file][first:last] = (before + "\n" * (len(rule.lines) - 1) + after).split("\n")
    return {file: "\n".join(each) for file, each in lines.items()}


def _plain(text: str) -> str:
    return re.sub(r"[^!-~]", "", text)
