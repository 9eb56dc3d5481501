"""From counters to a budget, and to the causes of loss that fewer rules do not cure."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import floor
from pathlib import Path

from snortopt.core.errors import SnortoptError, counted
from snortopt.core.values import percent
from snortopt.engine.counters.drops import Drops, Tally
from snortopt.engine.counters.period import DROPPED, INLINE, INSPECTED, THREAD
from snortopt.engine.counters.reading import read_periods

# Every sensor drops a few packets when it starts or reloads.
_NEGLIGIBLE = 0.001
_IF_SHORT = "If the sensor is short of CPU, give --budget-cpu."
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
    """What init proposes, from a sensor's counters.

    `budget` is a share of the whole engine's CPU. `causes` are to be mended before any rule is dropped.
    """

    budget: float
    reasons: list[str]
    causes: list[str]
    is_inline: bool


def advise(paths: Sequence[Path], uses_netmap: bool) -> Advice:
    tally = Tally()
    for period in read_periods(paths):
        tally.add(period)
    if not tally.periods:
        raise SnortoptError("its counters show no packets", paths[0])
    drops, unknown = tally.drops(), why_overload_may_not_show(tally, uses_netmap)
    if drops is None or unknown:
        budget, reasons = 1.0, [f"{unknown}, so the budget keeps every rule.", _IF_SHORT]
    else:
        budget, reasons = _budget(drops, tally.total[INSPECTED])
    return Advice(budget, reasons, list(causes(tally.total)), is_inline=tally.total[INLINE] > 0)


def why_overload_may_not_show(tally: Tally, uses_netmap: bool) -> str:
    """Empty if the counters tell how many packets the engine was too slow for."""
    drops = tally.drops()
    if drops is None:
        return "These counters are not of a capture that reports drops"
    if any(name.startswith("capture.afpacket.") for name in tally.total):
        return ""
    if uses_netmap:
        return "With netmap, kernel_drops counts only failed sends, and cannot show overload"
    if tally.total[INLINE] and tally.total["capture.kernel_packets"] and is_negligible(drops):
        return "These counters show no drops, but may be those of netmap, which cannot show overload"
    return ""


def is_negligible(drops: Drops) -> bool:
    return drops.at_worst < _NEGLIGIBLE


def budget_for(drops: Drops, deployed: float = 1.0) -> float:
    """The share of the engine at which it would keep up, if it now runs a choice that takes the share `deployed`."""
    return round(max(floor(deployed * (1 - drops.at_worst) * _HEADROOM / _STEP + 1e-9), 1) * _STEP, 2)


def _budget(drops: Drops, inspected: float) -> tuple[float, list[str]]:
    """The budget, and the reasons for it."""
    stray = []
    if drops.stray is not None:
        stray = [f"One period dropped {percent(drops.stray)}, as may happen at a reload, and is not counted."]
    if is_negligible(drops):
        found = f"{percent(drops.overall)} of {inspected:,.0f} packets were dropped"
        return 1.0, [f"{found}, so there is nothing to gain from fewer rules.", *stray]
    found = f"{percent(drops.overall)} of all packets were dropped"
    if drops.periods > 1:
        found += f", and {percent(drops.at_worst)} in the worst {drops.worst_periods:,} of {drops.periods:,} periods"
    budget, kept_up = budget_for(drops), percent(1 - drops.at_worst)
    reasons = [
        f"{found}.",
        *stray,
        f"At worst it kept up with {kept_up}. Less a tenth, and rounded down, the budget is {budget:g}.",
    ]
    if budget < 0.5:
        reasons.append("That may be less than any choice of rules can reach; the sensor also needs more cores.")
    return budget, reasons


def causes(total: Counter[str]) -> Iterator[str]:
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
