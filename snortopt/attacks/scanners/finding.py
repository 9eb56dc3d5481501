"""One vulnerability of the operator's site, and how grave a scanner says that it is."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from snortopt.core.errors import counted, located, log
from snortopt.core.values import parse_number

CVE = re.compile(r"CVE-\d{4}-\d{4,}", re.IGNORECASE | re.ASCII)
# The middle of each of CVSS's bands.
_SCORES = {"critical": 9.5, "high": 8.0, "medium": 5.5, "low": 2.0, "info": 0.0, "log": 0.0, "none": 0.0}
# Someone took the trouble to list a CVE that has no score, so it counts as High.
UNRATED = _SCORES["high"]


class Finding(NamedTuple):
    """A vulnerability that the site has.

    `score` is on the scale of CVSS, from 0 to 10.
    """

    cve: str
    score: float = UNRATED


def score_of(ratings: Iterable[object]) -> float:
    """The score of the first rating that is a number from 0 to 10 or a word such as High, and otherwise UNRATED."""
    for rating in (str(each).strip().lower() for each in ratings):
        if rating in _SCORES:
            return _SCORES[rating]
        with suppress(ValueError):
            if 0 <= (score := parse_number(rating)) <= 10:
                return score
    return UNRATED


def warn_of_closed(count: int, path: Path) -> None:
    if count:
        log.warning(located(f"{counted(count, 'finding')} marked fixed or false positive; left out", path))
