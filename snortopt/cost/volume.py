"""How much traffic there is, in the measures that an engine's work follows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from snortopt.core.engine_settings import KB, MB, Skipping, format_depth
from snortopt.cost.classes import TRAFFIC_CLASSES

SIDES = ("request", "reply")
# What lies past each of these depths is counted too, and so is what follows the handshake of TLS and QUIC.
_RUNGS = (16 * KB, 64 * KB, 256 * KB, MB, 4 * MB, 16 * MB)
_HANDSHAKE, _HANDSHAKE_BYTES, _OPENING_PACKETS = "handshake", 6 * KB, 3
_PLACES = (_HANDSHAKE, *map(format_depth, _RUNGS))
# The classes that Suricata's stream depth governs. SMB has a depth of its own.
_CUT_BY_DEPTH = ("http", "tls", "tcp")
# The `head` is the packets that carry the inspected bytes.
MEASURES = (
    "connections",
    *(f"{side}.{what}" for side in SIDES for what in ("packets", "bytes", "inspected", "head")),
    *(f"{side}.{what}.past-{place}" for place in _PLACES for side in SIDES for what in ("packets", "bytes")),
)
# A log also counts each connection in the class of its service or port, whether or not its opening was seen.
BY_SERVICE = "by-service"
# How far into each direction the engines look, as shipped: the handshake, the body limit, and the stream depth.
_DEPTHS = {"tls": _HANDSHAKE_BYTES, "http": 100 * KB, "smb": MB, "tcp": MB}
# Ethernet, IP and TCP headers.
HEADER_BYTES = 54

# The amount of each measure in each traffic class, under keys such as ("http", "reply.bytes").
Volume = Mapping[tuple[str, str], float]


class Connection(NamedTuple):
    """Packets and payload bytes, each as a pair: from the client, and from the server."""

    traffic_class: str
    packets: tuple[float, float]
    bytes: tuple[float, float]
    is_quic: bool = False


def volume_of(connections: Iterable[Connection]) -> Volume:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for connection in connections:
        add_connection(totals, connection)
    return dict(totals)


def add_connection(totals: dict[tuple[str, str], float], connection: Connection, share: float = 1.0) -> None:
    """`totals` must start missing keys at 0. Only `share` of the packets and bytes is counted."""
    name = connection.traffic_class
    totals[name, "connections"] += 1
    longest = max(*connection.bytes, 1)
    # A flow is cut in both directions as soon as one of them reaches the depth.
    cuts = {format_depth(depth): depth for depth in _RUNGS if depth < longest and name in _CUT_BY_DEPTH}
    if longest > _HANDSHAKE_BYTES and (name == "tls" or connection.is_quic):
        cuts[_HANDSHAKE] = _HANDSHAKE_BYTES
    for side, packets, size in zip(SIDES, connection.packets, connection.bytes, strict=True):
        later = max(packets - _OPENING_PACKETS, 0)
        totals[name, f"{side}.packets"] += packets * share
        totals[name, f"{side}.bytes"] += size * share
        totals[name, f"{side}.inspected"] += min(size, _DEPTHS.get(name, size)) * share
        totals[name, f"{side}.head"] += (packets - later * max(1 - _DEPTHS.get(name, longest) / longest, 0)) * share
        for place, depth in cuts.items():
            totals[name, f"{side}.packets.past-{place}"] += later * (1 - depth / longest) * share
            totals[name, f"{side}.bytes.past-{place}"] += max(size - depth, 0) * share


def after_skipping(volume: Volume, skipping: Skipping) -> Volume:
    """The traffic that the engine still inspects. The packets that it does not are counted as `skipped`."""
    left = dict(volume)
    for name in connections_in(volume):
        for side in SIDES:
            packets, size = (_skipped(volume, name, f"{side}.{what}", skipping) for what in ("packets", "bytes"))
            if name == "http" and not skipping.flows:
                depth = skipping.depth if side == "reply" else skipping.request_depth
                size = _past(volume, name, f"{side}.bytes", depth)
            for gone, whole, early in ((packets, "packets", "head"), (size, "bytes", "inspected")):
                rest = left[name, f"{side}.{whole}"] = volume.get((name, f"{side}.{whole}"), 0) - gone
                if gone:
                    left[name, f"{side}.{early}"] = min(volume.get((name, f"{side}.{early}"), 0), rest)
            left[name, f"{side}.skipped"] = packets
    return left


def _skipped(volume: Volume, name: str, measure: str, skipping: Skipping) -> float:
    # Of the other classes, only QUIC has anything past a handshake.
    if (skipping.tls if name == "tls" else skipping.quic) and (name, f"{measure}.past-{_HANDSHAKE}") in volume:
        return volume[name, f"{measure}.past-{_HANDSHAKE}"]
    return _past(volume, name, measure, skipping.depth if skipping.flows else None)


def _past(volume: Volume, name: str, measure: str, depth: int | None) -> float:
    if depth is None:
        return 0.0
    amounts = [volume.get((name, f"{measure}.past-{format_depth(rung)}"), 0) for rung in _RUNGS]
    return float(np.interp(np.log(max(depth, 1)), np.log(_RUNGS), amounts, right=0))


def share_past(volume: Volume, depth: int) -> float:
    """Of the packets that a depth governs."""
    keys = [(name, f"{side}.packets") for name in _CUT_BY_DEPTH for side in SIDES]
    return sum(_past(volume, *key, depth) for key in keys) / (sum(volume.get(key, 0) for key in keys) or 1)


def connections_in(volume: Volume) -> dict[str, float]:
    return {name: count for name in TRAFFIC_CLASSES if (count := volume.get((name, "connections"), 0))}


def connection_count(volume: Volume) -> float:
    return sum(connections_in(volume).values())


def wire_bytes(volume: Volume) -> float:
    """Of an average connection."""
    sizes = {"packets": HEADER_BYTES, "bytes": 1}
    total = sum(amount * sizes.get(measure.partition(".")[2], 0) for (_, measure), amount in volume.items())
    return total / connection_count(volume)
