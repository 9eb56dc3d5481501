"""Sorts files of counters by the engine that wrote them.

Files that follow one another, as rotation leaves them, are a *series*. Two series that hold the very same totals are of
one engine, like a stats.log and an eve.json. Any other series is of another engine.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import chain, groupby, islice
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.logs import log_files
from snortopt.core.writing import is_signed
from snortopt.counters.period import DROPPED, INSPECTED, Period, between, is_same_run
from snortopt.counters.reading import EVE, Stretch, read_stretches

_KINDS = "Suricata's stats.log or EVE stats, or Snort's summary at exit or its performance monitor with daq.analyzed"
_LONGER_THAN_A_PERIOD, _SLOWEST_START_SECONDS = 10, 180
# Two logs of one engine round their times differently, and zones differ by quarters of an hour.
_ROUNDING_SECONDS, _QUARTER_HOUR = 2, 900


@dataclass
class _Series:
    """Files in order of time, and the seconds by which their times must be shifted."""

    stretches: list[Stretch]
    shift: float = 0

    @property
    def end(self) -> Stretch:
        return self.stretches[-1]

    def records(self) -> Iterator[Period]:
        for record in chain.from_iterable(each.records() for each in self.stretches):
            yield record._replace(ended=record.ended + self.shift) if record.ended else record


@dataclass(frozen=True)
class EngineLog:
    """All that one engine has logged. The first of its `series` is the one that tells most."""

    series: list[_Series]

    @property
    def name(self) -> str:
        newest = self.series[0].end
        return f"{newest.host} in {newest.path}" if newest.host else str(newest.path)

    @property
    def changed(self) -> float:
        """When its files were last written to."""
        return max(each.end.path.stat().st_mtime for each in self.series)

    def periods(self) -> Iterator[Period]:
        if not self.series[0].end.has_totals:
            yield from self.series[0].records()
            return
        periods = between(self._totals())
        opening = list(islice(periods, 2))
        if opening[1:] and opening[0].seconds > max(_LONGER_THAN_A_PERIOD * opening[1].seconds, _SLOWEST_START_SECONDS):
            opening[0] = opening[0]._replace(is_backlog=True)
        yield from chain(opening, periods)

    def _totals(self) -> Iterator[Period]:
        if len(self.series) == 1:
            return self.series[0].records()
        merged = heapq.merge(*(each.records() for each in self.series), key=lambda total: total.ended)
        twins = groupby(merged, _packets)
        return (max(alike, key=lambda total: (total.rules is not None, total.ended)) for _, alike in twins)


def read_engine_logs(paths: Sequence[Path]) -> list[EngineLog]:
    """A folder holds many kinds of log, so only a file that is named outright is expected to have counters."""
    found = {file: read_stretches(file) for file in log_files(paths) if file in paths or not is_signed(file)}
    if not any(found.values()):
        raise SnortoptError(f"has no counters of packets; those are in {_KINDS}", paths[0])
    for file in (file for file in paths if found.get(file) == []):
        log.warning(located("has no counters of packets, and is left out", file))
    return _by_engine(_as_series(list(chain.from_iterable(found.values()))))


def _as_series(stretches: list[Stretch]) -> list[_Series]:
    def place(stretch: Stretch) -> tuple[float, float, float]:
        return stretch.first.ended, stretch.first.seconds, stretch.path.stat().st_mtime

    found: list[_Series] = []
    for stretch in sorted(stretches, key=place):
        if before := [each for each in found if _may_follow(each.end, stretch)]:
            max(before, key=lambda each: _kinship(each.end, stretch)).stretches.append(stretch)
        else:
            found.append(_Series([stretch]))
    for series in found:
        series.shift = series.end.zone_shift()
    return found


def _may_follow(earlier: Stretch, later: Stretch) -> bool:
    is_alike = (earlier.kind, earlier.host) == (later.kind, later.host)
    is_near = earlier.path.resolve().parent == later.path.resolve().parent or _runs_on(earlier, later)
    return is_alike and is_near and (earlier.last.ended < later.first.ended or not later.first.ended)


def _runs_on(earlier: Stretch, later: Stretch) -> bool:
    """Whether one run of the engine goes on from the one file into the other."""
    has_one_start = abs(earlier.last.began - later.first.began) <= _ROUNDING_SECONDS
    return earlier.has_totals and has_one_start and is_same_run(earlier.last, later.first)


def _kinship(earlier: Stretch, later: Stretch) -> tuple[bool, float]:
    return _runs_on(earlier, later), SequenceMatcher(None, earlier.path.name, later.path.name).ratio()


def _by_engine(all_series: list[_Series]) -> list[EngineLog]:
    """EVE comes first, because it names its zone and counts the rules."""
    engines: list[EngineLog] = []
    for series in sorted(all_series, key=lambda each: (each.end.kind != EVE, each.end.path)):
        for engine in engines if series.end.has_totals else ():
            if (lag := _lag_behind(engine.series[0], series)) is not None:
                series.shift += lag
                engine.series.append(series)
                break
        else:
            engines.append(EngineLog([series]))
    return engines


def _lag_behind(known: _Series, other: _Series) -> float | None:
    """By how many seconds the `other` series is dated earlier, if one of the two has the last record of the other."""
    lags = [*_lags(known, other), *(-lag for lag in _lags(other, known))]
    return min(lags, key=abs, default=None)


def _lags(ending: _Series, searched: _Series) -> Iterator[float]:
    last = ending.end.last
    for record in searched.records():
        difference = last.ended + ending.shift - record.ended
        lag = round(difference / _QUARTER_HOUR) * _QUARTER_HOUR
        if abs(difference - lag) <= _ROUNDING_SECONDS and _are_twins(last, record):
            yield lag


def _are_twins(one: Period, other: Period) -> bool:
    has_same_rules = one.rules == other.rules or None in (one.rules, other.rules)
    is_as_old = abs(one.seconds - other.seconds) <= _ROUNDING_SECONDS
    return _packets(one) == _packets(other) and is_as_old and has_same_rules


def _packets(total: Period) -> tuple[float, float]:
    return total.counts[INSPECTED], total.counts.get(DROPPED, 0)
