"""Adds up any number of periods in constant memory, and tells how much the engine dropped in them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

from snortopt.counters.period import DROPPED, IN_USE, INLINE, Period

# The constants below are judgements. Every sensor drops a few packets when it starts or reloads.
NEGLIGIBLE = 0.001
_WORST_SHARE_OF_PERIODS = 0.1
# A period is a stray, as at a reload, if it drops this many times the share of any other, in a log of so many.
_STRAY_FACTOR, _FEWEST_WITH_A_STRAY = 2, 20
# Periods are grouped by their share of drops, in steps of this.
_STEP = 0.001


@dataclass(frozen=True)
class _Group:
    """Some periods together. `rates` is the sum of their packets a second, and `timed` counts those that have one."""

    periods: float = 0
    offered: float = 0
    dropped: float = 0
    rates: float = 0
    timed: float = 0

    def __add__(self, other: "_Group") -> "_Group":
        return _Group(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def first(self, periods: float) -> "_Group":
        return _Group(*(each * min(periods / self.periods, 1) for each in vars(self).values()))

    @property
    def share_dropped(self) -> float:
        return self.dropped / self.offered if self.offered else 0.0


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
    """`total` has the sum of each counter, and `peak` the most bytes in use. `busiest` is in packets a second."""

    def __init__(self, periods: Iterable[Period] = ()) -> None:
        self.total, self.peak = Counter[str](), Counter[str]()
        self.periods, self.busiest = 0, 0.0
        self._groups: dict[int, _Group] = defaultdict(_Group)
        self._backlog = _Group()
        self._silent_periods, self._silent_seconds = 0, 0.0
        for period in periods:
            self.add(period)

    def add(self, period: Period) -> None:
        """A thread that never gets a rest reports late, so a period also stands for the silent ones before it."""
        periods, seconds = self._silent_periods + 1, self._silent_seconds + period.seconds
        self._silent_periods, self._silent_seconds = (0, 0.0) if period.offered else (periods, seconds)
        if not period.offered:
            return
        self.total.update(period.counts)
        self.peak |= Counter({name: count for name, count in period.counts.items() if name.endswith(IN_USE)})
        rate = period.offered / seconds if seconds else 0
        self.periods, self.busiest = self.periods + periods, max(self.busiest, rate)
        group = _Group(periods, period.offered, period.counts.get(DROPPED, 0), rate * periods, bool(rate) * periods)
        if period.is_backlog:
            self._backlog = group
        else:
            self._groups[int(period.share_dropped / _STEP)] += group

    def absorb(self, other: "Tally") -> None:
        self.total.update(other.total)
        self.peak |= other.peak
        self.periods, self.busiest = self.periods + other.periods, max(self.busiest, other.busiest)
        self._backlog += other._backlog
        for step, group in other._groups.items():
            self._groups[step] += group

    @property
    def is_inline(self) -> bool:
        return self.total[INLINE] > 0

    @property
    def is_passive(self) -> bool:
        """Whether the counters are of a live capture, and would show it if the sensor were inline."""
        return DROPPED in self.total and INLINE in self.total and not self.is_inline

    def drops(self) -> Drops | None:
        """None if the capture method reports no drops."""
        if DROPPED not in self.total:
            return None
        groups, stray = self._worst_first()
        overall, wanted = sum(groups, self._backlog).share_dropped, ceil(self.periods * _WORST_SHARE_OF_PERIODS)
        return Drops(overall, max(_first(wanted, groups).share_dropped, overall), wanted, self.periods, stray)

    def spread(self) -> list[tuple[float, float]]:
        """Pairs of a share of the time and the share of the packets that is dropped in it.

        A backlog could outweigh all the periods, though it hides its own peaks. So it stands for at most half the time.
        """
        groups, _ = self._worst_first()
        logged = sum(groups, _Group())
        backlog = min(self._backlog.offered / (logged.offered + self._backlog.offered), 0.5 if groups else 1)
        spread = [((1 - backlog) * group.periods / logged.periods, group.share_dropped) for group in groups]
        return [*spread, (backlog, self._backlog.share_dropped)]

    def rate_when_dropping(self) -> float:
        """The packets a second in the periods that dropped most. It is 0 if none did, or if the log has no times."""
        groups = [group for group in (*self._worst_first()[0], self._backlog) if group.share_dropped >= NEGLIGIBLE]
        worst = _first(ceil(self.periods * _WORST_SHARE_OF_PERIODS), groups)
        return worst.rates / worst.timed if worst.timed else 0.0

    def _worst_first(self) -> tuple[list[_Group], float | None]:
        """The groups without the stray period, and the share that it dropped if there is one."""
        groups = [self._groups[step] for step in sorted(self._groups, reverse=True)]
        if self.periods >= _FEWEST_WITH_A_STRAY and groups[0].periods == 1:
            worst, next_worst = groups[0].share_dropped, groups[1].share_dropped
            if worst > _STRAY_FACTOR * (next_worst + _STEP):
                return groups[1:], worst
        return groups, None


def _first(periods: float, groups: list[_Group]) -> _Group:
    """So many periods, taken from these groups in turn."""
    taken = _Group()
    for group in groups:
        taken += group.first(periods - taken.periods)
    return taken


def why_overload_may_not_show(tally: Tally, uses_netmap: bool) -> str:
    """Empty if the counters tell how many packets the engine was too slow for."""
    drops = tally.drops()
    if drops is None:
        return "These counters are not of a capture that reports drops"
    if any(name.startswith("capture.afpacket.") for name in tally.total):
        return ""
    if uses_netmap:
        return "With netmap, kernel_drops counts only failed sends, and cannot show overload"
    if tally.is_inline and tally.total["capture.kernel_packets"] and drops.at_worst < NEGLIGIBLE:
        return "These counters show no drops, but may be those of netmap, which cannot show overload"
    return ""
