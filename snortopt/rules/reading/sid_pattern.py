"""Many sids as one regular expression, and back. Its branches share digits, so a search costs little."""

import re
from collections.abc import Iterable
from itertools import groupby

_BEFORE, _AFTER = r"[;(]\s*sid\s*:\s*", r"\s*;"
_ANY_SID = re.compile(rf"{_BEFORE}(\d+)(?={_AFTER})", re.IGNORECASE)
_TOKEN = re.compile(r"(\d*)(\(\?:|\[\d+\]|)(\)*)\|?", re.ASCII)
_LONGEST_SID = 10


def sids_seen_in(text: str) -> list[str]:
    """What such a pattern would take for the sid of a rule with this text."""
    return _ANY_SID.findall(text)


def pack(sids: Iterable[int]) -> str:
    return _BEFORE + _branches(sorted(set(map(str, sids)))) + _AFTER


def _branches(numbers: list[str]) -> str:
    if len(numbers) == 1:
        return numbers[0]
    if all(len(number) == 1 for number in numbers):
        return f"[{''.join(numbers)}]"
    branches = [
        first + _branches([number[1:] for number in alike]) for first, alike in groupby(numbers, lambda each: each[:1])
    ]
    return branches[0] if len(branches) == 1 else f"(?:{'|'.join(branches)})"


def unpack(pattern: str) -> set[int] | None:
    """None unless `pack` wrote exactly this."""
    if not (pattern.startswith(_BEFORE) and pattern.endswith(_AFTER)):
        return None
    body = pattern[len(_BEFORE) : -len(_AFTER)]
    sids: set[int] = set()
    stems = [""]
    for token in _TOKEN.finditer(body):
        digits, more, closed = token.groups()
        stem = stems[-1] + digits
        if len(stem) > _LONGEST_SID or len(closed) >= len(stems):
            return None
        if more == "(?:":
            stems.append(stem)
            # The pattern's first branch is the empty one where a sid is the start of another.
            if token[0].endswith("|") and stem:
                sids.add(int(stem))
        elif digits or more:
            sids.update(int(stem + last) for last in more[1:-1] or [""])
        del stems[len(stems) - len(closed) :]
    return sids if sids and pack(sids) == pattern else None
