"""The rules in the files that an engine was given, and which of them a complaint is about."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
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
_SID = re.compile(r"\bsid\s*[: ]\s*(\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Placed:
    """A rule's text in a file that the engine was given."""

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
    """Reads each file that the engine was given once, and finds the rules that a complaint is about."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._by_file: dict[Path, list[Placed]] = {}
        self._by_sid: dict[tuple[Path, str], list[Placed]] = defaultdict(list)

    def of(self, files: Iterable[Path]) -> Iterator[Placed]:
        for file in files:
            yield from self._in(file)

    def _in(self, file: Path) -> list[Placed]:
        if file not in self._by_file:
            found = split(engine_text(file), self._engine) if os.path.isfile(file) else ()
            self._by_file[file] = [Placed(file, each, self._engine) for each in found if each.kind is Kind.RULE]
            for rule in self._by_file[file]:
                for sid in set(_SID.findall(rule.statement.content)):
                    self._by_sid[file, sid].append(rule)
        return self._by_file[file]

    def meant_by(self, complaint: Complaint, files: list[Path], is_too_long: Callable[[Placed], bool]) -> list[Placed]:
        """By the sid or the text that the engine quotes. After a rule that is too long, its line numbers are wrong."""
        files = [complaint.file] if complaint.file else files
        found = list(self.of(files))
        quoted = _plain(complaint.quoted[:_TELLING_CHARACTERS])
        if quoted:
            sids = _SID.findall(complaint.quoted)
            found = [each for file in files for sid in sids for each in self._by_sid[file, sid]] or found
            found = [each for each in found if quoted in _plain(each.statement.content)]
            # The tail of such a rule comes back as a rule of its own, and may be as short as its closing bracket.
            if too_long := list(filter(is_too_long, found)):
                return too_long
        if not quoted or len(found) > 1:
            found = [each for each in found if complaint.file and complaint.line in each.lines]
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
