"""Suricata's stats.log and EVE stats. Both have totals since the start, and may leave out a counter that is 0."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from snortopt.core.logs import RECORD_ERRORS, SkippedLines, json_record, seconds
from snortopt.counters.period import DROPPED, INLINE, INSPECTED, THREAD, Counts, Period

_DATE = re.compile(r"Date: (\d+/\d+/\d+ -- \d+:\d+:\d+)")
_UPTIME = re.compile(r"uptime: (\d+)d, (\d+)h (\d+)m (\d+)s")
_ROW = re.compile(r"([a-z]\S*)\s*\|\s*(\S[^|]*?)\s*\|\s*(\d+)\s*$")
_TOTAL = "Total"
# What each capture method counts of the packets that arrive, and of those that no thread took in time.
_DROPS = {
    "capture.kernel_packets": ("capture.kernel_drops",),
    "capture.packets": ("capture.dpdk.imissed", "capture.dpdk.no_mbufs"),
    "napa_total.pkts": ("napa_total.overflow_drop_pkts",),
}


def in_stats_log(lines: Iterable[tuple[int, str]]) -> Iterator[Period]:
    uptime, ended, is_dated = 0, 0.0, False
    threads: dict[str, Counts] = defaultdict(dict)
    for _, line in lines:
        if found := _UPTIME.search(line):
            # Rows before the first date are what rotation left of a block.
            if is_dated:
                yield from _total(uptime, ended, threads)
            days, hours, minutes, rest = map(int, found.groups())
            uptime = ((days * 24 + hours) * 60 + minutes) * 60 + rest
            ended, is_dated, threads = _local_time(line), True, defaultdict(dict)
        elif found := _ROW.search(line):
            threads[found[2]][found[1]] = int(found[3])
    yield from _total(uptime, ended, threads)


def _local_time(line: str) -> float:
    """stats.log names no zone, so it is read in that of this machine, and `reading.py` corrects that."""
    with suppress(ValueError, OverflowError):
        if found := _DATE.search(line):
            return datetime.strptime(found[1], "%m/%d/%Y -- %H:%M:%S").timestamp()
    return 0


def in_eve(lines: Iterable[tuple[int, str]], skipped: SkippedLines) -> Iterator[Period]:
    for number, line in lines:
        if '"stats"' in line:
            try:
                record = json_record(line)
                if (stats := record.get("stats")) is not None:
                    # Plain numbers, such as memcap_pressure, stand among the threads.
                    listed = stats.pop("threads", {}).items()
                    threads = {name: dict(_flat(each)) for name, each in listed if isinstance(each, dict)}
                    threads[_TOTAL] = dict(_flat(stats))
                    for total in _total(int(stats["uptime"]), seconds(record.get("timestamp", 0)), threads):
                        total = total._replace(host=str(record.get("host", "")))
                        yield _with_rules(total, stats.get("detect", {}).get("engines") or [{}])
            except RECORD_ERRORS as error:
                skipped.add(number, error)


def _with_rules(total: Period, engines: list[dict[str, Any]]) -> Period:
    """The first of the engines is the default tenant's."""
    if "rules_loaded" not in (engine := engines[0]):
        return total
    rules = int(engine["rules_loaded"]) + int(engine.get("rules_failed", 0))
    return total._replace(rules=rules, reloaded=seconds(engine.get("last_reload") or 0))


def _flat(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif isinstance(value, int | float):
            yield prefix + name, value


def _total(uptime: float, ended: float, threads: dict[str, Counts]) -> Iterator[Period]:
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
    for arrived, drops in _DROPS.items():
        if not counts.keys().isdisjoint((arrived, *drops)):
            counts[DROPPED] = sum(counts.get(each, 0) for each in drops)
    for name, each in threads.items():
        if "decoder.pkts" in each:
            # Only these drops are a thread's own. With DPDK, the first thread reports those of the whole port.
            counts[THREAD + name] = each["decoder.pkts"] + each.get("capture.kernel_drops", 0)
    yield Period(uptime, counts, ended)
