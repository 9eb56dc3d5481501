"""The causes of loss that fewer rules do not cure: a limit on memory that is hit, and packets on the wrong threads."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from snortopt.core.errors import counted
from snortopt.core.skipping import MB
from snortopt.core.values import percent
from snortopt.counters.drops import NEGLIGIBLE, Tally
from snortopt.counters.period import DROPPED, INSPECTED, THREAD

# The constants below are judgements.
_NOTABLY_MISPLACED = 0.01
# For counters that do not count the flows.
_PACKETS_IN_A_FLOW = 30
# A limit that turns away more than this is raised as if it turned away this much.
_MOST_TURNED_AWAY = 0.75
_ROOM_TO_SPARE = 2


class _Limit(NamedTuple):
    """A setting, with the counters of the `packets` and of the `flows` that are lost to it.

    `line` sets it, in units of `unit`. The counter `in_use` has the bytes that it limits. `stock` is 0 for no limit.
    """

    setting: str
    line: str
    stock: int
    unit: int = 1
    packets: tuple[str, ...] = ()
    flows: tuple[str, ...] = ()
    in_use: str = ""


def _suricata(
    setting: str, stock_mb: int, in_use: str, packets: tuple[str, ...] = (), flows: tuple[str, ...] = ()
) -> _Limit:
    return _Limit(setting, f"{setting}: {{}}mb", stock_mb * MB, MB, packets, flows, in_use)


_LIMITS = (
    _suricata("stream.memcap", 64, "tcp.memuse", flows=("tcp.ssn_memcap_drop",)),
    _suricata(
        "stream.reassembly.memcap",
        256,
        "tcp.reassembly_memuse",
        packets=("tcp.segment_memcap_drop", "tcp.insert_data_normal_fail"),
    ),
    _suricata("flow.memcap", 128, "flow.memuse", ("flow.memcap",), ("flow.get_used", "flow.emerg_mode_entered")),
    _suricata("app-layer.protocols.http.memcap", 0, "http.memuse", flows=("http.memcap",)),
    _suricata("app-layer.protocols.ftp.memcap", 0, "ftp.memuse", flows=("ftp.memcap",)),
    _Limit("the memcap of stream5_global", "memcap {}", 8 * MB, flows=("stream_faults",)),
    _Limit("the max_tcp of stream5_global", "max_tcp {}", 262_144, flows=("tcp prunes",)),
    _Limit("memory.cap", "memory.cap = {}", 0, flows=("memcap_prunes",)),
    _Limit("stream.max_flows", "stream.max_flows = {}", 476_288, flows=("excess_prunes",)),
)


@dataclass(frozen=True)
class LimitHit:
    """A limit that turned away this `share` of the packets or flows. The config's `line` raises it, if it is known."""

    setting: str
    share: float
    description: str
    line: str | None

    @property
    def matters(self) -> bool:
        return self.share >= NEGLIGIBLE


def limits_hit(tally: Tally, configured: Mapping[str, int]) -> list[LimitHit]:
    """`configured` has the value of each limit that the sensor's config is known to set."""
    total, found = tally.total, []
    packets = total[INSPECTED] or 1
    flows = total["flow.tcp"] + total["flow.udp"] or packets / _PACKETS_IN_A_FLOW
    for limit in _LIMITS:
        shares = {name: total[name] / packets for name in limit.packets}
        shares |= {name: total[name] / flows for name in limit.flows}
        counter = max(shares, key=shares.__getitem__)
        if total[counter]:
            known = max(configured.get(limit.setting, 0), tally.peak[limit.in_use])
            found.append(_hit(limit, counter, total[counter], min(shares[counter], 1), known))
    return found


def _hit(limit: _Limit, counter: str, times: float, share: float, known: float) -> LimitHit:
    """`known` is the limit's present value by the config or the counters, or 0 if neither tells."""
    lost = f"{percent(share)} of the {'packets' if counter in limit.packets else 'flows'}"
    said = f"A limit was hit {counted(int(times), 'time')} ({counter}), which lost {lost}. Raise {limit.setting}"
    if not (known or limit.stock):
        return LimitHit(limit.setting, share, f"{said} to at least twice its value.", None)
    needed = (known or limit.stock) * _ROOM_TO_SPARE / (1 - min(share, _MOST_TURNED_AWAY))
    doubt = "" if known else " (or higher, if yours is above the stock value)"
    line = limit.line.format(_rounded_up(needed / limit.unit))
    return LimitHit(limit.setting, share, f"{said} with this line{doubt}, and restart the engine:", line)


def _rounded_up(figure: float) -> int:
    """To two leading digits."""
    step: int = 10 ** max(len(str(ceil(figure))) - 2, 0)
    return ceil(figure / step) * step


def thread_faults(total: Counter[str]) -> Iterator[str]:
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
