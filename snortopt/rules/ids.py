"""Rule ids as text: reading one or a range, and writing many as ranges, such as "1:100-104 1:200"."""

import re
from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from snortopt.rules.model import TEXT_RULE_GID, Rule, RuleId

_MOST_IN_A_RANGE = 1_000_000
_IDS = re.compile(
    r"""
    (?: (?P<gid> \d{1,10} ) : )?  (?P<sid> \d{1,10} )
    (?: : \d{1,10}                                                  # a revision, which is ignored because it changes
      | - (?: (?P<last_gid> \d{1,10} ) : )?  (?P<last_sid> \d{1,10} )  # or the end of a range
    )?
    (?! \d )
    """,
    re.VERBOSE | re.ASCII,
)
# As an id stands in an alert log, "[1:100:3]", or in a rule, "sid:100;".
_PASTED = re.compile(r"\[? (?: sid: [ ]? )? (.*?) [];]?", re.VERBOSE | re.IGNORECASE | re.DOTALL)


class WrittenIds(NamedTuple):
    """One id or a range, with None for each part that was not written. `rest` is the text that follows it.

    "1:100-104" is WrittenIds(gid=1, sid=100, last_gid=None, last_sid=104, rest="").
    """

    gid: int | None
    sid: int
    last_gid: int | None
    last_sid: int | None
    rest: str

    @property
    def first(self) -> RuleId:
        return TEXT_RULE_GID if self.gid is None else self.gid, self.sid

    @property
    def last(self) -> RuleId:
        gid, sid = self.first
        return gid if self.last_gid is None else self.last_gid, sid if self.last_sid is None else self.last_sid

    @property
    def is_range(self) -> bool:
        return self.last_sid is not None

    @property
    def is_range_with_gids(self) -> bool:
        """Whether it is of the form 1:100-1:104, the only range that rule managers take."""
        return self.gid is not None and self.last_gid is not None


def leading_ids(text: str) -> WrittenIds | None:
    """The id or range that the text opens with."""
    if not (found := _IDS.match(text)):
        return None
    gid, last_gid, last_sid = (int(part) if part else None for part in found.group("gid", "last_gid", "last_sid"))
    return WrittenIds(gid, int(found["sid"]), last_gid, last_sid, text[found.end() :])


def parse_ids(text: str) -> WrittenIds | None:
    """None unless the whole text is one id or range."""
    ids = leading_ids(text)
    return ids if ids and not ids.rest else None


def pasted_ids(text: str) -> WrittenIds | None:
    """The same, with what may come along when an operator copies an id from a log or a rule."""
    found = _PASTED.fullmatch(text)
    return parse_ids(found[1]) if found else None


def labels_of(ids: Iterable[RuleId]) -> list[str]:
    """Each id as gid:sid, in rising order."""
    return [f"{gid}:{sid}" for gid, sid in sorted(ids)]


def as_ranges(ids: Iterable[RuleId]) -> str:
    runs: list[list[RuleId]] = []
    for gid, sid in sorted(set(ids)):
        if not runs or runs[-1][-1] != (gid, sid - 1):
            runs.append([])
        runs[-1].append((gid, sid))
    return " ".join(map(_as_range, runs))


def ranges_by_category(rules: Iterable[Rule]) -> dict[str, str]:
    category = attrgetter("category")
    return {name: as_ranges(rule.id for rule in own) for name, own in groupby(sorted(rules, key=category), category)}


def _as_range(run: list[RuleId]) -> str:
    (gid, first), (_, last) = run[0], run[-1]
    return f"{gid}:{first}" if first == last else f"{gid}:{first}-{last}"


def from_ranges(text: str) -> list[RuleId]:
    """Reads what `as_ranges` wrote. Raises ValueError with the cause."""
    ids: list[RuleId] = []
    for word in text.split():
        run = parse_ids(word)
        if not run or run.gid is None or run.last_gid is not None or run.last[1] - run.sid > _MOST_IN_A_RANGE:
            raise ValueError(f"{word[:40]!r} is not gid:sid or gid:first-last")
        ids += [(run.gid, sid) for sid in range(run.sid, run.last[1] + 1)]
    return ids
