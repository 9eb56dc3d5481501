"""One file of counters: its kind, its records, and the time zone that they are dated in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.logs import SkippedLines, refuse_array
from snortopt.core.text import stream_chunks, stream_lines, text_start
from snortopt.counters import snort, suricata
from snortopt.counters.period import Period

STATS_LOG, EVE, MONITOR_JSON, MONITOR_CSV, SUMMARY = "stats.log", "EVE", "monitor JSON", "monitor CSV", "summary"
_START_CHARACTERS = 1 << 16
_HALF_HOUR = 1800
# A file's time of change is taken for that of its last record if the two are this close, apart from the zone.
_SAME_MOMENT_SECONDS = 30
_MOST_BETWEEN_ZONES = 26 * 3600


@dataclass(frozen=True)
class Stretch:
    """The records of one `host` in one file, from its `first` to its `last`."""

    path: Path
    kind: str
    host: str
    first: Period
    last: Period

    @property
    def has_totals(self) -> bool:
        """Suricata's records are totals since it started. Snort's stand each for itself."""
        return self.kind in (STATS_LOG, EVE)

    def records(self) -> Iterator[Period]:
        return (each for each in _records(self.path, self.kind, SkippedLines(self.path)) if each.host == self.host)

    def zone_shift(self) -> float:
        """The seconds to add to its times. stats.log names no zone, but the file's own time shows the difference."""
        if self.kind != STATS_LOG or not self.last.ended:
            return 0
        difference = self.path.stat().st_mtime - self.last.ended
        shift = round(difference / _HALF_HOUR) * _HALF_HOUR
        return shift if abs(difference - shift) <= _SAME_MOMENT_SECONDS and abs(shift) <= _MOST_BETWEEN_ZONES else 0


def kind_of(path: Path) -> str:
    """Any text that is of no other kind may hold Snort's summary."""
    start = text_start(path, _START_CHARACTERS)
    refuse_array(start, path)
    if '"event_type"' in start:
        return EVE
    if re.search(r"\|\s*\d+\s*$", start, re.MULTILINE):
        return STATS_LOG
    if re.match(r'\s*\[\s*\{\s*"timestamp"\s*:\s*\d', start):
        return MONITOR_JSON
    return MONITOR_CSV if snort.MONITOR_HEADER.search(start) else SUMMARY


def read_stretches(path: Path) -> list[Stretch]:
    """One for each host that has counters in the file. It warns of the lines that cannot be read."""
    kind, skipped = kind_of(path), SkippedLines(path)
    first: dict[str, Period] = {}
    last: dict[str, Period] = {}
    for record in _records(path, kind, skipped):
        first.setdefault(record.host, record)
        last[record.host] = record
    skipped.report()
    return [Stretch(path, kind, host, first[host], last[host]) for host in first]


def _records(path: Path, kind: str, skipped: SkippedLines) -> Iterator[Period]:
    if kind == STATS_LOG:
        return suricata.in_stats_log(stream_lines(path))
    if kind == EVE:
        return suricata.in_eve(stream_lines(path), skipped)
    if kind == MONITOR_JSON:
        return snort.in_monitor_json(stream_chunks(path), skipped)
    if kind == MONITOR_CSV:
        return snort.in_monitor_csv(stream_lines(path), skipped)
    return snort.in_summaries(stream_lines(path))
