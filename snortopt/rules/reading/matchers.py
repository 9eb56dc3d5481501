"""A rule manager's list of rules to turn off or on, and suricata-update's syntax for one."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from snortopt.core.errors import SnortoptError, located, log
from snortopt.rules.categories import file_category, vendor_neutral
from snortopt.rules.ids import parse_ids
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.reading.sid_pattern import unpack


class Test(NamedTuple):
    """An entry of a disable or enable list that is not a plain id, with its line."""

    line: int
    written: str
    matches: Callable[[Rule], object]
    group: str | None = None


@dataclass
class Matchers:
    """The entries of a disable or enable list.

    `ids` gives the line of each. A list `is_pulledporks` or suricata-update's, by its syntax.
    """

    path: Path
    is_pulledporks: bool = False
    ids: dict[RuleId, int] = field(default_factory=dict)
    tests: list[Test] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)

    def matches(self, rule: Rule) -> bool:
        return rule.id in self.ids or any(test.matches(rule) for test in self.tests)

    def add_lines(self, text: str, add: Callable[[str, int, "Matchers"], None]) -> None:
        self.lines = text.split("\n")
        for number, line in enumerate(self.lines, 1):
            try:
                add(line.strip(), number, self)
            except (re.error, RecursionError, OverflowError) as error:
                raise SnortoptError(f"not a regular expression: {error}", self.path, number) from None

    def warn(self, cause: str, line: int) -> None:
        log.warning(located(cause, self.path, line))

    def idle_tests(self, rule_set: RuleSet) -> list[str]:
        """A note for each entry, other than a sid, that matches nothing."""
        rules = (*rule_set.rules, *rule_set.dormant)
        names = [*(f"{name}.rules" for name in rule_set.categories), *(file.base_name for file in rule_set.files)]
        notes = []
        for line, written, matches, group in self.tests:
            if group is None and not any(map(matches, rules)):
                notes.append(located(f"{written[:60]!r} matches no rule", self.path, line))
            elif group is not None and not any(_in_group(name, group) for name in names):
                notes.append(located(f"group {group} is not in --rules", self.path, line))
        return notes

    def idle_ids(self, rule_set: RuleSet) -> list[RuleId]:
        return [each for each in self.ids if each not in rule_set.by_id]


def any_case(pattern: str) -> re.Pattern[str]:
    with warnings.catch_warnings(action="ignore"):
        return re.compile(pattern, re.IGNORECASE)


def add_update_line(written: str, number: int, matchers: Matchers) -> None:
    """Also takes the commonest of PulledPork's forms, which lists that were moved over still hold."""
    line = re.split(r"(?:^|\s)#", written)[0].strip()
    kind, _, rest = line.partition(":")
    rest = rest.strip()

    def add(test: Callable[[Rule], object], group: str | None = None) -> None:
        matchers.tests.append(Test(number, line, test, group))

    if kind == "re" and (sids := unpack(rest)):
        matchers.ids.update(((1, sid), number) for sid in sorted(sids))
    elif kind in ("re", "pcre"):
        if not rest:
            matchers.warn(f"{line} has no pattern, so it matches every rule", number)
        pattern = any_case(rest)
        add(lambda rule: pattern.search(rule.joined_text))
    elif kind == "metadata":
        entry = r"\s+".join(map(re.escape, rest.split()))
        tag = any_case(rf"metadata\s*:(?:[^;]*,)?\s*{entry}\s*[,;]")
        add(lambda rule: tag.search(rule.text))
    elif kind == "filename":
        add(lambda rule: fnmatchcase(rule.file.shown, f"*/{rest}") or fnmatchcase(rule.file.name, rest))
    elif kind == "group" or line.endswith(".rules") or line == "*":
        group = rest if kind == "group" else line
        holds = cache(lambda category, file: _in_group(f"{category}.rules", group) or _in_group(file.base_name, group))
        add(lambda rule: holds(rule.category, rule.file), group)
    else:
        for entry in filter(None, (entry.strip() for entry in line.split(","))):
            if (ids := parse_ids(entry)) and not ids.is_range:
                matchers.ids[ids.first] = number
            elif test := _borrowed_test(entry):
                matchers.tests.append(Test(number, entry, test))
            else:
                cause = f"{entry[:40]!r} is not a sid, a range, or a group:, re: or metadata: line"
                matchers.warn(f"{cause}; ignored, as the rule manager would", number)


def _borrowed_test(entry: str) -> Callable[[Rule], object] | None:
    if (ids := parse_ids(entry)) and ids.is_range_with_gids:
        first, last = ids.first, ids.last
        return lambda rule: first <= rule.id <= last
    if entry.startswith(("cve:", "bugtraq:")):
        return lambda rule: f"reference:{entry.replace(':', ',', 1)};" in rule.text
    if entry.startswith(("VRT-", "ET-")):
        return lambda rule: vendor_neutral(rule.category) == vendor_neutral(entry)
    return None


def _in_group(base_name: str, group: str) -> bool:
    return fnmatchcase(base_name, group) or fnmatchcase(file_category(base_name), group)
