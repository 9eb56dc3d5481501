"""The mix of traffic that Suricata's counters show: its flows by protocol, and the packets in each.

Counters give no sizes of single flows. So the built-in kinds of traffic are laid out from the shortest flows to the
longest, and the sensor's is taken to lie between the two whose flows have about as many packets.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from snortopt.core.skipping import LONG_FLOW, Skipping
from snortopt.core.version import WRITTEN_BY
from snortopt.cost.classes import MIDSTREAM, TRAFFIC_CLASSES
from snortopt.cost.reading import built_in
from snortopt.cost.volume import DEPTH_NAMES, MEASURES, Volume, after_skipping, connections_in
from snortopt.counters.period import INSPECTED
from snortopt.rules.syntax.dialect import Engine

_TCP_CLASSES, _OTHER_CLASSES = ("http", "tls", "smb", "tcp", MIDSTREAM), ("dns", "other")
_TCP_FLOWS, _OTHER_FLOWS = ("flow.tcp",), ("flow.udp", "flow.icmpv4", "flow.icmpv6")
_BY_PROTOCOL = {
    "http": ("app_layer.flow.http", "app_layer.flow.http2"),
    "tls": ("app_layer.flow.tls",),
    "smb": ("app_layer.flow.smb",),
    "dns": ("app_layer.flow.dns_udp",),
}
_QUIC, _TCP_PACKETS, _OFFLOADED = "app_layer.flow.quic", "decoder.tcp", "flow_bypassed.pkts"
_NEEDED = (
    *("decoder.pkts", _TCP_PACKETS, _OFFLOADED, *_TCP_FLOWS, *_OTHER_FLOWS, _QUIC),
    *(name for names in _BY_PROTOCOL.values() for name in names),
)
# The longest flows that are laid out have this many times the long transfers of the built-in link.
_LONGEST = 1000


def counted_volume(total: Counter[str]) -> Volume | None:
    """None if the counters have no flows."""
    tcp_flows, other_flows = (sum(map(total.__getitem__, names)) for names in (_TCP_FLOWS, _OTHER_FLOWS))
    if not (total[INSPECTED] and tcp_flows + other_flows):
        return None
    costs = built_in(Engine.SURICATA)
    usual = connections_in(costs.traffic)
    flows = _by_class(tcp_flows, _TCP_CLASSES, total, usual) | _by_class(other_flows, _OTHER_CLASSES, total, usual)
    kinds = _shortest_to_longest(costs.traffic, costs.references.values())
    # Drops hide whole flows as well as packets, so they are left out. What the card skipped is of counted flows.
    packets = total[INSPECTED] + total[_OFFLOADED]
    if tcp_share := total[_TCP_PACKETS] / total[INSPECTED]:
        volume = _with_packets(packets * tcp_share, _TCP_CLASSES, flows, kinds)
        volume |= _with_packets(packets * (1 - tcp_share), _OTHER_CLASSES, flows, kinds)
    else:
        volume = _with_packets(packets, TRAFFIC_CLASSES, flows, kinds)
    # Of all that is not TCP, only QUIC can be skipped.
    has_no_quic = _names_protocols(total) and not total[_QUIC]
    return {
        key: amount for key, amount in volume.items() if not (has_no_quic and key[0] == "other" and ".past-" in key[1])
    }


def counters_text(total: Counter[str]) -> str:
    """The counters that decide the mix, as rows of a stats.log."""
    header = f"# {WRITTEN_BY}: the sensor's counters of flows and packets, for --traffic-mix.\n"
    return header + "".join(f"{name:<24} | Total | {total[name]:.0f}\n" for name in _NEEDED if total[name])


def _names_protocols(total: Counter[str]) -> bool:
    return any(total[name] for names in (*_BY_PROTOCOL.values(), [_QUIC]) for name in names)


def _by_class(count: float, classes: tuple[str, ...], total: Counter[str], usual: dict[str, float]) -> dict[str, float]:
    """So many flows, divided among the classes. Those of no named protocol are divided as is `usual`."""
    named = [name for name in classes if name in _BY_PROTOCOL and _names_protocols(total)]
    flows = {name: float(sum(map(total.__getitem__, _BY_PROTOCOL[name]))) for name in named}
    rest, others = max(count - sum(flows.values()), 0), [name for name in classes if name not in named]
    return flows | {name: rest * usual[name] / sum(map(usual.__getitem__, others)) for name in others}


def _shortest_to_longest(link: Volume, captures: Iterable[Volume]) -> list[Volume]:
    """Kinds of traffic, each as one average connection of every class."""
    together: Counter[tuple[str, str]] = Counter()
    for each in captures:
        together.update(each)
    short, long = _for_one_connection(together), _for_one_connection(link)
    longest = {key: amount + _LONGEST * max(amount - short[key], 0) for key, amount in long.items()}
    empty = {(name, measure): float(measure == "connections") for name, measure in short}
    return [empty, _without_long_flows(short), short, long, longest]


def _for_one_connection(volume: Volume) -> Volume:
    counts = connections_in(volume)
    return {(name, each): volume.get((name, each), 0) / counts[name] for name in counts for each in MEASURES}


def _without_long_flows(volume: Volume) -> Volume:
    left = dict(after_skipping(volume, Skipping(other_tcp=LONG_FLOW, tls=LONG_FLOW, quic=LONG_FLOW)))
    for name, measure in volume:
        what, is_past_a_depth, _ = measure.partition(".past-")
        if is_past_a_depth:
            left[name, measure] = max(left[name, measure] - volume[name, f"{what}.past-{DEPTH_NAMES[LONG_FLOW]}"], 0)
    return left


def _with_packets(
    packets: float, classes: tuple[str, ...], flows: dict[str, float], kinds: list[Volume]
) -> dict[tuple[str, str], float]:
    """The volume of the `flows` of these classes, if they have so many packets together."""
    sizes = [
        sum(flows[name] * (kind[name, "request.packets"] + kind[name, "reply.packets"]) for name in classes)
        for kind in kinds
    ]
    rising = np.maximum.accumulate(sizes)
    return {
        (name, measure): flows[name] * float(np.interp(packets, rising, [kind[name, measure] for kind in kinds]))
        for name in classes
        for measure in MEASURES
    }
