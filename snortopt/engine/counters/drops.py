"""How much an engine drops when it drops most, from any number of periods in constant memory."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import ceil

from snortopt.engine.counters.period import DROPPED, Period

# The constants below are judgements.
_WORST_SHARE_OF_PERIODS = 0.1
# A period is a stray, as at a reload, if it drops this many times the share of any other, in a log of so many.
_STRAY_FACTOR, _FEWEST_WITH_A_STRAY = 2, 20
# Periods are grouped by their share of drops, in steps of this.
_STEP = 0.001


@dataclass
class _Group:
    periods: int = 0
    offered: float = 0
    dropped: float = 0


@dataclass(frozen=True)
class Drops:
    """The share of packets dropped `overall`, and `at_worst`: in the `worst_periods` of all the `periods`.

    A `stray` is the share dropped in one period that is unlike any other, and counts in neither figure.
    """

    overall: float
    at_worst: float
    worst_periods: int
    periods: int
    stray: float | None


class Tally:
    """Adds up periods. `total` has the sum of each counter."""

    def __init__(self) -> None:
        self.total = Counter[str]()
        self.periods = 0
        self._groups: dict[int, _Group] = defaultdict(_Group)
        self._worst: Period | None = None
        self._backlog = _Group()

    def add(self, period: Period) -> None:
        if not period.offered:
            return
        self.total.update(period.counts)
        self.periods += 1
        if period.is_backlog:
            # It would outweigh all the others, so it counts only in the overall share.
            self._backlog = _Group(1, period.offered, period.counts.get(DROPPED, 0))
            return
        if self._worst is None or period.share_dropped > self._worst.share_dropped:
            self._worst, other = period, self._worst
        else:
            other = period
        if other is not None:
            _add_to(self._groups, other)

    def drops(self) -> Drops | None:
        """None if the capture method reports no drops."""
        if DROPPED not in self.total:
            return None
        groups = defaultdict(_Group, {step: _Group(**vars(group)) for step, group in self._groups.items()})
        next_worst = (max(groups, default=0) + 1) * _STEP
        worst = self._worst.share_dropped if self._worst else 0
        is_stray = self.periods >= _FEWEST_WITH_A_STRAY and worst > _STRAY_FACTOR * next_worst
        if self._worst and not is_stray:
            _add_to(groups, self._worst)
        worst_first = [groups[step] for step in sorted(groups, reverse=True)]
        wanted = ceil(self.periods * _WORST_SHARE_OF_PERIODS)
        overall = _share_in_first(self.periods, [*worst_first, self._backlog])
        return Drops(
            overall=overall,
            at_worst=max(_share_in_first(wanted, worst_first), overall),
            worst_periods=wanted,
            periods=self.periods,
            stray=worst if is_stray else None,
        )


def _add_to(groups: dict[int, _Group], period: Period) -> None:
    group = groups[int(period.share_dropped / _STEP)]
    group.periods += 1
    group.offered += period.offered
    group.dropped += period.counts.get(DROPPED, 0)


def _share_in_first(periods: int, groups: list[_Group]) -> float:
    """The share of packets dropped in so many periods, taken from these groups in turn."""
    offered = dropped = 0.0
    for group in (each for each in groups if each.periods):
        taken = min(periods, group.periods)
        offered += group.offered * taken / group.periods
        dropped += group.dropped * taken / group.periods
        periods -= taken
    return dropped / offered if offered else 0.0
