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


class Period(NamedTuple):
    """The `counts` of some `seconds`, which are 0 if the log does not say. So is `ended`, in seconds since 1970.

    With no count of DROPPED, the capture method does not report any. Only EVE tells how many `rules` the engine was
    given, and when it last `reloaded` them. A period `is_backlog` if it is all of a run from before its log begins.
    """

    seconds: float
    counts: Counts
    ended: float = 0
    is_first_of_a_run: bool = False
    rules: int | None = None
    reloaded: float = 0
    is_backlog: bool = False

    @property
    def offered(self) -> float:
        return self.counts.get(INSPECTED, 0) + self.counts.get(DROPPED, 0)

    @property
    def share_dropped(self) -> float:
        return self.counts.get(DROPPED, 0) / self.offered


def between(totals: Iterable[Period]) -> Iterator[Period]:
    """From totals since the engine's start. Where they fall, it has started again."""
    last = Period(0, {})
    for total in totals:
        if total.seconds < last.seconds or total.counts.get(INSPECTED, 0) < last.counts.get(INSPECTED, 0):
            last = Period(0, {})
        counts = {name: max(count - last.counts.get(name, 0), 0) for name, count in total.counts.items()}
        yield total._replace(seconds=total.seconds - last.seconds, counts=counts, is_first_of_a_run=not last.counts)
        last = total
