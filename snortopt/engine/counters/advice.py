"""From counters to a budget, and to the causes of loss that fewer rules do not cure."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import ceil, floor
from pathlib import Path
from statistics import median

from snortopt.core.errors import SnortoptError, counted
from snortopt.core.logs import SkippedLines, log_files, refuse_array
from snortopt.core.text import stream_lines, text_start
from snortopt.core.values import percent
from snortopt.engine.counters import snort, suricata
from snortopt.engine.counters.period import DROPPED, INLINE, INSPECTED, THREAD, Period, between

_BUSIEST = 0.1
# Every sensor drops a few packets when it starts or reloads.
_NEGLIGIBLE = 0.001
_HEADROOM = 0.9
_STEP = 0.05
_NOTABLY_MISPLACED = 0.01
# Counters of how often a limit was hit, and the setting that raises it.
_LIMITS = {
    "tcp.ssn_memcap_drop": "stream.memcap",
    "tcp.segment_memcap_drop": "stream.reassembly.memcap",
    "tcp.insert_data_normal_fail": "stream.reassembly.memcap",
    "flow.memcap": "flow.memcap",
    "flow.emerg_mode_entered": "flow.memcap",
    "http.memcap": "app-layer.protocols.http.memcap",
    "stream_faults": "the memcap of stream5_global",
    "tcp prunes": "the max_tcp or memcap of stream5_global",
    "memcap_prunes": "memory.cap",
    "excess_prunes": "stream.max_flows",
}


@dataclass(frozen=True)
class Advice:
    """`budget` is a share of the whole engine's CPU. `causes` are to be mended before any rule is dropped."""

    budget: float
    reasons: list[str]
    causes: list[str]
    is_inline: bool


def advise(paths: Sequence[Path]) -> Advice:
    periods = [period for period in _read_all(paths) if period.offered]
    if not periods:
        raise SnortoptError("its counters show no packets", paths[0])
    total = _summed(periods)
    budget, reasons = _budget(periods)
    return Advice(budget, reasons, list(_causes(total)), is_inline=total[INLINE] > 0)


def _budget(periods: Sequence[Period]) -> tuple[float, list[str]]:
    """The budget, and the reasons for it."""
    if not any(DROPPED in period.counts for period in periods):
        unknown = "These counters are not of a capture that reports drops, so the budget keeps every rule."
        return 1.0, [unknown, "If the sensor is short of CPU, give --budget-cpu."]
    # A log that begins in the middle of a run opens with one total for all that came before.
    longest = 10 * median(period.seconds for period in periods)
    by_rate = sorted(
        (period for period in periods if period.seconds <= longest),
        key=lambda period: period.offered / (period.seconds or 1),
        reverse=True,
    )
    busy = by_rate[: ceil(len(periods) * _BUSIEST)]
    overall, in_busy = _dropped(periods), _dropped(busy)
    if (worst := max(overall, in_busy)) < _NEGLIGIBLE:
        found = f"{percent(overall)} of {_summed(periods)[INSPECTED]:,.0f} packets were dropped"
        return 1.0, [f"{found}, so there is nothing to gain from fewer rules."]
    when = f", and {percent(in_busy)} in the busiest {len(busy):,} of {len(periods):,} periods" * (len(periods) > 1)
    budget = round(max(floor((1 - worst) * _HEADROOM / _STEP + 1e-9), 1) * _STEP, 2)
    reasons = [
        f"{percent(overall)} of all packets were dropped{when}.",
        f"At worst it kept up with {percent(1 - worst)}. Less a tenth, and rounded down, the budget is {budget:g}.",
    ]
    if budget < 0.5:
        reasons.append("That may be less than any choice of rules can reach; the sensor also needs more cores.")
    return budget, reasons


def _read_all(paths: Sequence[Path]) -> list[Period]:
    """Suricata's totals run on from one rotated file to the next, so those are put in order first."""
    totals: list[list[Period]] = []
    periods: list[Period] = []
    for path in log_files(paths):
        start, lines, skipped = text_start(path, 1 << 16), stream_lines(path), SkippedLines(path)
        refuse_array(start, path)
        if re.search(r"\|\s*\d+\s*$", start, re.MULTILINE):
            totals.append(list(suricata.in_stats_log(lines)))
        elif re.match(r'\s*\[\s*\{\s*"timestamp"\s*:\s*\d', start):
            periods += snort.in_monitor_json("".join(line for _, line in lines))
        elif '"event_type"' in start:
            totals.append(list(suricata.in_eve(lines, skipped)))
        elif snort.MONITOR_HEADER.search(start):
            periods += snort.in_monitor_csv(lines, skipped)
        else:
            periods += snort.in_summaries(lines)
        skipped.report()
    periods += between(chain.from_iterable(sorted((each for each in totals if each), key=lambda each: each[0].seconds)))
    if not periods:
        kinds = "Suricata's stats.log or EVE stats, or Snort's summary at exit or its performance monitor"
        raise SnortoptError(f"has no counters of packets; --stats takes {kinds}", paths[0])
    return periods


def _summed(periods: Sequence[Period]) -> Counter[str]:
    total = Counter[str]()
    for period in periods:
        total.update(period.counts)
    return total


def _dropped(periods: Sequence[Period]) -> float:
    return sum(period.counts.get(DROPPED, 0) for period in periods) / sum(period.offered for period in periods)


def _causes(total: Counter[str]) -> Iterator[str]:
    hit = {setting: counter for counter, setting in reversed(_LIMITS.items()) if total[counter]}
    for setting, counter in reversed(hit.items()):
        yield f"A limit was hit {counted(int(total[counter]), 'time')} ({counter}). Raise {setting}."
    if (misplaced := total["tcp.pkt_on_wrong_thread"] / (total[INSPECTED] or 1)) >= _NOTABLY_MISPLACED:
        yield (
            f"{percent(misplaced)} of packets reached the wrong thread (tcp.pkt_on_wrong_thread). "
            "Use cluster-type: cluster_flow with one queue on the card, or make its hashing symmetric."
        )
    by_interface: dict[str, list[float]] = defaultdict(list)
    for name in filter(lambda name: name.startswith(THREAD), total):
        by_interface[re.sub(r"#\d+", "", name) if "#" in name else name[:-1]].append(total[name])
    loads = max(by_interface.values(), key=sum, default=[])
    if total[DROPPED] and len(loads) > 1 and (most := max(loads) / sum(loads)) > max(0.5, 1.6 / len(loads)):
        yield (
            f"One of {len(loads)} threads gets {percent(most)} of the packets. "
            "Check the capture's cluster-type; a tunnel or one large flow always lands on one thread."
        )
