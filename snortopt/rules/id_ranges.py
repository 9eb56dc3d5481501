"""Many rule ids as short text, such as "1:100-104 1:200"."""

from collections.abc import Iterable
from itertools import groupby

from snortopt.rules.model import RuleId

_MOST_IN_A_RANGE = 1_000_000


def as_ranges(ids: Iterable[RuleId]) -> str:
    runs = groupby(enumerate(sorted(set(ids))), key=lambda each: (each[1][0], each[1][1] - each[0]))
    words = []
    for (gid, _), run in runs:
        first, *rest = (sid for _, (_, sid) in run)
        words.append(f"{gid}:{first}-{rest[-1]}" if rest else f"{gid}:{first}")
    return " ".join(words)


def from_ranges(text: str) -> list[RuleId]:
    """Raises ValueError with the cause."""
    ids: list[RuleId] = []
    for word in text.split():
        gid, _, sids = word.partition(":")
        first, _, last = sids.partition("-")
        if (
            not all(map(str.isdecimal, (gid, first, last or first)))
            or int(last or first) - int(first) > _MOST_IN_A_RANGE
        ):
            raise ValueError(f"{word[:40]!r} is not gid:sid or gid:first-last")
        ids += [(int(gid), sid) for sid in range(int(first), int(last or first) + 1)]
    return ids
