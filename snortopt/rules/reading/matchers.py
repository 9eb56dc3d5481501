"""The lines of a disable.conf or enable.conf, in suricata-update's syntax or PulledPork's."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.text import read_text
from snortopt.rules.categories import file_category, vendor_neutral
from snortopt.rules.model import Rule, RuleId, RuleSet

_ID = re.compile(r"(?:(\d{1,10}):)?(\d{1,10})(?::\d{1,10})?", re.ASCII)
_RANGE = re.compile(r"(\d{1,10}):(\d{1,10})-(\d{1,10}):(\d{1,10})", re.ASCII)


@dataclass
class Matchers:
    path: Path
    ids: set[RuleId] = field(default_factory=set)
    tests: list[Callable[[Rule], object]] = field(default_factory=list)
    groups: dict[str, int] = field(default_factory=dict)

    def matches(self, rule: Rule) -> bool:
        return rule.id in self.ids or any(test(rule) for test in self.tests)

    def unknown_groups(self, rule_set: RuleSet) -> list[str]:
        names = [*(f"{name}.rules" for name in rule_set.categories), *(file.base_name for file in rule_set.files)]
        return [
            located(f"group {group} is not in --rules", self.path, line)
            for group, line in self.groups.items()
            if not any(_in_group(name, group) for name in names)
        ]


def read_matchers(path: Path) -> Matchers:
    matchers = Matchers(path)
    for number, written in enumerate(read_text(path).split("\n"), 1):
        line = re.split(r"(?:^|\s)#", written.strip())[0].strip()
        try:
            if line:
                _add(line, number, matchers)
        except (re.error, RecursionError, OverflowError) as error:
            raise SnortoptError(f"not a regular expression: {error}", path, number) from None
        except ValueError as error:
            log.warning(located(f"{error}; line ignored, as the rule manager would", path, number))
    return matchers


def _add(line: str, number: int, matchers: Matchers) -> None:
    kind, _, rest = line.partition(":")
    rest = rest.strip()
    if kind in ("re", "pcre"):
        with warnings.catch_warnings(action="ignore"):
            pattern = re.compile(rest, re.IGNORECASE)
        matchers.tests.append(lambda rule: pattern.search(rule.text))
    elif kind == "metadata":
        entry = r"\s+".join(map(re.escape, rest.split()))
        tag = re.compile(rf"metadata\s*:(?:[^;]*,)?\s*{entry}\s*[,;]", re.IGNORECASE)
        matchers.tests.append(lambda rule: tag.search(rule.text))
    elif kind == "filename":
        matchers.tests.append(
            lambda rule: fnmatchcase(rule.file.shown, f"*/{rest}") or fnmatchcase(rule.file.name, rest)
        )
    elif kind == "group" or line.endswith(".rules") or line == "*":
        group = rest if kind == "group" else line
        matchers.groups[group] = number
        matchers.tests.append(
            lambda rule: _in_group(f"{rule.category}.rules", group) or _in_group(rule.file.base_name, group)
        )
    else:
        for entry in filter(None, (entry.strip() for entry in line.split(","))):
            _add_entry(entry, matchers)


def _add_entry(entry: str, matchers: Matchers) -> None:
    if found := _ID.fullmatch(entry):
        matchers.ids.add((int(found[1] or 1), int(found[2])))
    elif found := _RANGE.fullmatch(entry):
        first, last = (int(found[1]), int(found[2])), (int(found[3]), int(found[4]))
        matchers.tests.append(lambda rule: first <= rule.id <= last)
    elif entry.startswith(("cve:", "bugtraq:")):
        matchers.tests.append(lambda rule: f"reference:{entry.replace(':', ',', 1)};" in rule.text)
    elif entry.startswith(("VRT-", "ET-")):
        matchers.tests.append(lambda rule: vendor_neutral(rule.category) == vendor_neutral(entry))
    else:
        raise ValueError(f"{entry[:40]!r} is not a sid, a range, or a group:, re: or metadata: line")


def _in_group(base_name: str, group: str) -> bool:
    return fnmatchcase(base_name, group) or fnmatchcase(file_category(base_name), group)
