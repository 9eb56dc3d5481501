"""Suricata's stats.log and EVE stats. Both have totals since the start, and may leave out a counter that is 0."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from snortopt.core.logs import RECORD_ERRORS, SkippedLines, json_record
from snortopt.engine.counters.period import DROPPED, INLINE, INSPECTED, THREAD, Counts, Period

_UPTIME = re.compile(r"uptime: (\d+)d, (\d+)h (\d+)m (\d+)s")
_ROW = re.compile(r"([a-z]\S*)\s*\|\s*(\S[^|]*?)\s*\|\s*(\d+)\s*$")
_TOTAL = "Total"
# What each capture method counts of the packets that arrive, and of those that no thread took in time.
_DROPS = {
    "capture.kernel_packets": "capture.kernel_drops",
    "capture.packets": "capture.dpdk.imissed",
    "napa_total.pkts": "napa_total.overflow_drop_pkts",
}


def in_stats_log(lines: Iterable[tuple[int, str]]) -> Iterator[Period]:
    uptime, threads, is_dated = 0, defaultdict[str, Counts](dict), False
    for _, line in lines:
        if found := _UPTIME.search(line):
            # Rows before the first date are what rotation left of a block.
            yield from _total(uptime, threads) if is_dated else ()
            is_dated = True
            days, hours, minutes, seconds = map(int, found.groups())
            uptime, threads = ((days * 24 + hours) * 60 + minutes) * 60 + seconds, defaultdict(dict)
        elif found := _ROW.search(line):
            threads[found[2]][found[1]] = int(found[3])
    yield from _total(uptime, threads)


def in_eve(lines: Iterable[tuple[int, str]], skipped: SkippedLines) -> Iterator[Period]:
    for number, line in lines:
        if '"stats"' in line:
            try:
                if (stats := json_record(line).get("stats")) is not None:
                    threads = {name: dict(_flat(each)) for name, each in stats.pop("threads", {}).items()}
                    yield from _total(int(stats["uptime"]), threads | {_TOTAL: dict(_flat(stats))})
            except RECORD_ERRORS as error:
                skipped.add(number, error)


def _flat(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif isinstance(value, int | float):
            yield prefix + name, value


def _total(uptime: float, threads: dict[str, Counts]) -> Iterator[Period]:
    total, summed = threads.pop(_TOTAL, {}), Counter[str]()
    for each in threads.values():
        summed.update(each)
    counts = {**summed, **total}
    if "decoder.pkts" not in counts:
        return
    # Some methods count dropped packets among those that arrive, and some do not; none decodes them.
    counts[INSPECTED] = counts["decoder.pkts"]
    # Only an IPS counts its verdicts.
    counts[INLINE] = counts.get("ips.accepted", 0) + counts.get("ips.blocked", 0)
    if reported := [drops for packets, drops in _DROPS.items() if packets in counts or drops in counts]:
        counts[DROPPED] = sum(counts.get(drops, 0) for drops in reported)
    for name, each in threads.items():
        if "decoder.pkts" in each:
            counts[THREAD + name] = each["decoder.pkts"] + sum(each.get(drops, 0) for drops in reported)
    yield Period(uptime, counts)
