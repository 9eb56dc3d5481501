"""Snort's summary at exit, and its performance monitor, in both major versions."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

from snortopt.core import limits
from snortopt.core.logs import RECORD_ERRORS, BadRecordError, SkippedLines
from snortopt.counters.period import DROPPED, INLINE, INSPECTED, Counts, Period, between

_NAMED = re.compile(r"\b(analyzed|dropped|memcap_prunes|excess_prunes|tcp prunes):\s+(\d+)", re.IGNORECASE)
_CAPTURE_METHOD = re.compile(r"(\w+) DAQ configured to ([\w-]+)")
# The kernel's queue drops what these are too slow to take, and does not tell them.
_REPORT_NO_DROPS = ("nfq", "ipq", "ipfw")

_RECEIVED, _WIRE_RATE, _TIME = "received", "thousands a second", "time"
# By the names of the monitor's columns.
_COLUMNS = {
    "daq.analyzed": INSPECTED,
    "daq.received": _RECEIVED,
    "daq.dropped": DROPPED,
    "stream.memcap_prunes": "memcap_prunes",
    "stream.excess_prunes": "excess_prunes",
    "timestamp": _TIME,
    # Snort 2's.
    "pkt_stats.pkts_recv": _RECEIVED,
    "pkt_stats.pkts_drop": DROPPED,
    "kpackets_wire_per_sec.realtime": _WIRE_RATE,
    "stream_faults": "stream_faults",
    "time": _TIME,
}
MONITOR_HEADER = re.compile(r"daq\.(?:analyzed|received)|pkt_stats\.pkts_recv", re.IGNORECASE)
# So many rows tell whether the monitor gives running totals. Fewer may rise throughout by chance.
_TELLING_ROWS, _FEWEST_RISING = 200, 8


def in_summaries(lines: Iterable[tuple[int, str]]) -> Iterator[Period]:
    """One for each run's summary or, in Snort 3's monitor as text, for each interval."""
    counts: Counts = {}
    from_start: Counts = {DROPPED: 0}
    follows_analyzed = is_summary = False
    for _, line in lines:
        if method := _CAPTURE_METHOD.search(line):
            from_start = {INLINE: method[2] == "inline"}
            if method[1] not in _REPORT_NO_DROPS and method[2] != "read-file":
                from_start[DROPPED] = 0
        is_summary = is_summary or bool(re.search("Packet I/O Totals|Packet Statistics", line))
        found = _NAMED.search(line)
        name = found[1].lower() if found else ""
        if found and name == "analyzed":
            if counts:
                yield Period(0, counts, is_first_of_a_run=is_summary)
            counts = from_start | {INSPECTED: int(found[2])}
        elif found and name == "dropped":
            # Other modules have counters of this name too.
            if follows_analyzed and (DROPPED in counts or int(found[2])):
                counts[DROPPED] = int(found[2])
        elif found and counts:
            counts.setdefault(name, int(found[2]))
        follows_analyzed = name == "analyzed"
    if counts:
        yield Period(0, counts, is_first_of_a_run=is_summary)


def in_monitor_csv(lines: Iterable[tuple[int, str]], skipped: SkippedLines) -> Iterator[Period]:
    """Rows are for one interval each, unless Snort 2 was told not to reset them."""
    rows = _csv_rows(lines, skipped)
    first = list(islice(rows, _TELLING_ROWS))
    if any(INSPECTED in row for row in first):
        return _timed(_period(row) for row in chain(first, rows) if INSPECTED in row)
    periods: Iterator[Period] = (
        _period(row | {INSPECTED: row[_RECEIVED]}) for row in chain(first, rows) if _RECEIVED in row
    )
    rises = [now.get(_RECEIVED, 0) > before.get(_RECEIVED, 0) for before, now in pairwise(first)]
    if len(rises) >= _FEWEST_RISING and sum(rises) > 0.95 * len(rises):
        periods = _intervals_between(periods)
    return _without_drops_in_received(_timed(periods))


def _csv_rows(lines: Iterable[tuple[int, str]], skipped: SkippedLines) -> Iterator[Counts]:
    """The file may have been through a spreadsheet."""
    columns: dict[int, str] = {}
    separator = ","
    for number, line in lines:
        is_header = MONITOR_HEADER.search(line)
        if is_header:
            separator = max(",;\t", key=line.count)
        cells = [cell.strip(' #"').lower() for cell in next(csv.reader([line], delimiter=separator))]
        if is_header:
            columns = {place: _COLUMNS[name] for place, name in enumerate(cells) if name in _COLUMNS}
        elif not line.startswith("#"):
            try:
                yield {name: float(cells[place].replace(",", "")) for place, name in columns.items()}
            except (ValueError, IndexError):
                skipped.add(number, BadRecordError("not a row of the performance monitor"))


def _period(row: Counts) -> Period:
    return Period(0, {name: count for name, count in row.items() if name != _TIME}, row.get(_TIME, 0))


def _timed(periods: Iterable[Period]) -> Iterator[Period]:
    """A row of the monitor has only its end, so it is taken to begin where the one before it ended."""
    last_ended = 0.0
    for period in periods:
        yield period._replace(seconds=period.ended - last_ended) if 0 < last_ended < period.ended else period
        last_ended = period.ended


def _intervals_between(totals: Iterable[Period]) -> Iterator[Period]:
    """With running totals, a rate is an average over the whole run, and tells nothing."""
    for period in between(totals):
        yield period._replace(counts={name: count for name, count in period.counts.items() if name != _WIRE_RATE})


def _without_drops_in_received(periods: Iterable[Period]) -> Iterator[Period]:
    """Some monitors log only what the capture method received. That includes drops with pcap, but not with afpacket.

    The rate of inspected packets tells which it is. Without that, the drops are taken to be included, if they can be.
    """
    for period in periods:
        received, dropped = period.counts[INSPECTED], period.counts.get(DROPPED, 0)
        includes_drops = dropped <= received
        if includes_drops and _WIRE_RATE in period.counts and period.seconds:
            by_rate = period.counts[_WIRE_RATE] * 1000 * period.seconds
            includes_drops = by_rate < received - dropped / 2
        yield period._replace(counts=period.counts | {INSPECTED: received - dropped if includes_drops else received})


def in_monitor_json(chunks: Iterable[str], skipped: SkippedLines) -> Iterator[Period]:
    """Snort 3 writes one array on one line, which has no end while it runs."""
    return _timed(_json_periods(chunks, skipped))


def _json_periods(chunks: Iterable[str], skipped: SkippedLines) -> Iterator[Period]:
    decoder, text = json.JSONDecoder(), ""
    for chunk in chunks:
        text += chunk
        while (start := text.find("{")) >= 0:
            try:
                record, end = decoder.raw_decode(text, start)
                row = {
                    _COLUMNS[f"{module}.{name}"]: float(count)
                    for module in ("daq", "stream")
                    for name, count in record.get(module, {}).items()
                    if f"{module}.{name}" in _COLUMNS
                }
                ended = float(record["timestamp"])
            except RECORD_ERRORS:
                break  # The next chunk may have the rest of this record.
            text = text[end:]
            if INSPECTED in row:
                yield Period(0, {DROPPED: 0.0} | row, ended)
            elif _RECEIVED in row:
                yield from _without_drops_in_received(
                    [Period(0, {DROPPED: 0.0, INSPECTED: row[_RECEIVED]} | row, ended)]
                )
        if len(text) > limits.LINE_CHARACTERS:
            break
    if "{" in text:
        skipped.add(
            1, BadRecordError("a record of the performance monitor is damaged or cut short, and ends the reading")
        )
