"""What an engine counted in one stretch of time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

Counts = dict[str, float]
# Every reader gives these two, whatever its engine calls them.
INSPECTED, DROPPED = "inspected", "dropped"
# Above 0 if the counters show that the engine is inline.
INLINE = "inline"
# Followed by a thread's name, the packets that were meant for that thread.
THREAD = "thread:"
# Counters that end so give the bytes in use at one moment, and are no running totals.
IN_USE = "memuse"
_HOUR = 3600


class Period(NamedTuple):
    """The `counts` of some `seconds`, which `ended` so many seconds after 1970. A time that the log lacks is 0.

    With no count of DROPPED, the capture method does not report any. The engine was `started` at that time. Only EVE
    tells how many `rules` it was given, when it last `reloaded` them, and the name of its `host`. A period `is_backlog`
    if it is all of a run from before its log begins.
    """

    seconds: float
    counts: Counts
    ended: float = 0
    started: float = 0
    is_first_of_a_run: bool = False
    rules: int | None = None
    reloaded: float = 0
    host: str = ""
    is_backlog: bool = False

    @property
    def began(self) -> float:
        return self.ended - self.seconds

    @property
    def offered(self) -> float:
        return self.counts.get(INSPECTED, 0) + self.counts.get(DROPPED, 0)

    @property
    def share_dropped(self) -> float:
        return self.counts.get(DROPPED, 0) / self.offered


def is_same_run(earlier: Period, later: Period) -> bool:
    """Whether these two totals can be of one run. An hour is allowed for, because clocks are put forward."""
    was_off = earlier.ended and later.seconds and later.began > earlier.ended + _HOUR
    has_fallen = later.seconds < earlier.seconds or later.counts.get(INSPECTED, 0) < earlier.counts.get(INSPECTED, 0)
    return not (was_off or has_fallen)


def between(totals: Iterable[Period]) -> Iterator[Period]:
    """The periods between totals, each of which runs from the engine's start."""
    last = Period(0, {})
    for total in totals:
        if not is_same_run(last, total):
            last = Period(0, {})
        if total.rules is None:
            total = total._replace(rules=last.rules, reloaded=last.reloaded)
        counts = {
            name: count if name.endswith(IN_USE) else max(count - last.counts.get(name, 0), 0)
            for name, count in total.counts.items()
        }
        yield total._replace(
            seconds=total.seconds - last.seconds,
            counts=counts,
            started=total.began if total.ended and total.seconds else 0,
            is_first_of_a_run=not last.counts,
        )
        last = total
