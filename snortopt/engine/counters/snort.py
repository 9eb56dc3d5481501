"""Snort's summary at exit, and its performance monitor, in both major versions."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from snortopt.core.logs import RECORD_ERRORS, SkippedLines
from snortopt.engine.counters.period import DROPPED, INLINE, INSPECTED, Counts, Period, between

_NAMED = re.compile(r"\b(received|analyzed|dropped|memcap_prunes|excess_prunes|tcp prunes):\s+(\d+)", re.IGNORECASE)
_NAMES = {
    "analyzed": INSPECTED,
    "daq.analyzed": INSPECTED,
    "pkt_stats.pkts_recv": INSPECTED,
    "daq.dropped": DROPPED,
    "pkt_stats.pkts_drop": DROPPED,
    "stream.memcap_prunes": "memcap_prunes",
    "stream.excess_prunes": "excess_prunes",
}
_OTHER_COLUMNS = ("time", "timestamp", "stream_faults")
MONITOR_HEADER = re.compile(r"daq\.analyzed|pkt_stats\.pkts_recv", re.IGNORECASE)
# A shorter log may rise throughout by chance.
_FEWEST_RISING = 8


def in_summaries(lines: Iterable[tuple[int, str]]) -> Iterator[Period]:
    """One for each run. Other modules have counters of the same names, which come after the capture's."""
    runs: list[Counts] = []
    follows_analyzed = is_inline = False
    for _, line in lines:
        is_inline |= "DAQ configured to inline" in line
        if re.search(r"Packet I/O Totals|Packet Statistics", line):
            runs.append({})
        elif found := _NAMED.search(line):
            runs = runs or [{}]
            name = found[1].lower()
            if name != DROPPED or follows_analyzed:
                runs[-1].setdefault(_NAMES.get(name, name), int(found[2]))
        follows_analyzed = "analyzed:" in line.lower()
    return (Period(0, {DROPPED: 0, INLINE: is_inline} | run) for run in runs if INSPECTED in run)


def in_monitor_csv(lines: Iterable[tuple[int, str]], skipped: SkippedLines) -> Iterator[Period]:
    """It may have been through a spreadsheet."""
    columns: dict[int, str] = {}
    rows, separator = [], ","
    for number, line in lines:
        is_header = MONITOR_HEADER.search(line)
        separator = max(",;\t", key=line.count) if is_header else separator
        cells = [cell.strip(' #"').lower() for cell in next(csv.reader([line], delimiter=separator))]
        if is_header:
            columns = {at: name for at, name in enumerate(cells) if name in (*_NAMES, *_OTHER_COLUMNS)}
        elif not line.startswith("#"):
            try:
                rows.append({name: float(cells[at].replace(",", "")) for at, name in columns.items()})
            except (ValueError, IndexError):
                skipped.add(number, ValueError("not a row of the performance monitor"))
    return _periods(rows)


def in_monitor_json(text: str) -> Iterator[Period]:
    """While Snort 3 runs, the array has no end yet."""
    try:
        records = json.loads(text.rstrip().removesuffix("]").rstrip().removesuffix(",") + "]")
        rows = [
            {
                f"{module}.{name}": float(count)
                for module in ("daq", "stream")
                for name, count in record.get(module, {}).items()
            }
            for record in records
        ]
    except RECORD_ERRORS:
        rows = []
    return _periods([{DROPPED: 0.0} | row for row in rows])


def _periods(rows: list[Counts]) -> Iterator[Period]:
    """Rows are for one interval each, unless Snort 2 was told not to reset them."""
    counts = [{_NAMES.get(name, name): count for name, count in row.items()} for row in rows]
    counts = [each for each in counts if INSPECTED in each]
    steps = [now[INSPECTED] > before[INSPECTED] for before, now in pairwise(counts)]
    if (
        any("pkt_stats.pkts_recv" in row for row in rows)
        and len(steps) >= _FEWEST_RISING
        and sum(steps) > 0.95 * len(steps)
    ):
        return between(Period(0, each) for each in counts)
    return (Period(0, each) for each in counts)
