"""The periods of any logs of counters, one at a time and in order of time."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.core.logs import SkippedLines, log_files, refuse_array
from snortopt.core.text import stream_chunks, stream_lines, text_start
from snortopt.engine.counters import snort, suricata
from snortopt.engine.counters.period import Period, between

_START_CHARACTERS = 1 << 16
_LONGER_THAN_A_PERIOD = 10


def read_periods(paths: Sequence[Path]) -> Iterator[Period]:
    """Suricata's totals run on from one rotated file to the next. Snort's rows stand each for itself."""
    logs = [log for log in map(_Log, log_files(paths)) if log.first is not None]
    if not logs:
        kinds = "Suricata's stats.log or EVE stats, or Snort's summary at exit or its performance monitor"
        raise SnortoptError(f"has no counters of packets; --stats takes {kinds}", paths[0])
    logs.sort(key=_Log.start)
    periods = between(chain.from_iterable(log.periods() for log in logs if log.has_totals))
    opening = list(islice(periods, 2))
    if len(opening) == 2 and opening[0].seconds > _LONGER_THAN_A_PERIOD * opening[1].seconds > 0:
        opening[0] = opening[0]._replace(is_backlog=True)
    yield from chain(opening, periods)
    yield from chain.from_iterable(log.periods() for log in logs if not log.has_totals)


class _Log:
    """One file. Its periods are totals since the engine started if it `has_totals`."""

    def __init__(self, path: Path) -> None:
        self._path, self._start = path, text_start(path, _START_CHARACTERS)
        refuse_array(self._start, path)
        self._is_stats_log = bool(re.search(r"\|\s*\d+\s*$", self._start, re.MULTILINE))
        self.has_totals = self._is_stats_log or '"event_type"' in self._start
        self.first = next(self._read(SkippedLines(path)), None)

    def start(self) -> tuple[float, float]:
        """Its place among rotated files: by the clock or, where the log has none, by the engine's uptime."""
        return (self.first.ended, self.first.seconds) if self.first else (0, 0)

    def periods(self) -> Iterator[Period]:
        skipped = SkippedLines(self._path)
        yield from self._read(skipped)
        skipped.report()

    def _read(self, skipped: SkippedLines) -> Iterator[Period]:
        if self._is_stats_log:
            return suricata.in_stats_log(stream_lines(self._path))
        if self.has_totals:
            return suricata.in_eve(stream_lines(self._path), skipped)
        if re.match(r'\s*\[\s*\{\s*"timestamp"\s*:\s*\d', self._start):
            return snort.in_monitor_json(stream_chunks(self._path), skipped)
        if snort.MONITOR_HEADER.search(self._start):
            return snort.in_monitor_csv(stream_lines(self._path), skipped)
        return snort.in_summaries(stream_lines(self._path))
