"""How much traffic there is, in the measures that an engine's work follows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from snortopt.core.skipping import AFTER_HANDSHAKE, KB, MB, Skipping, format_depth, lowest
from snortopt.cost.classes import TRAFFIC_CLASSES

SIDES = ("request", "reply")
# What lies past each of these depths is counted too, under its name. Only TLS and QUIC have a handshake.
DEPTH_NAMES = {AFTER_HANDSHAKE: "handshake"} | {
    depth: format_depth(depth) for depth in (16 * KB, 64 * KB, 256 * KB, MB, 4 * MB, 16 * MB)
}
_OPENING_PACKETS = 3
# The classes of TCP that a bypass can skip. Of the class "other", it can skip QUIC.
_SKIPPABLE_TCP = ("http", "tls", "tcp")
# What is counted in each traffic class. Beside "connections", each side has these, as in "reply.bytes":
#   packets, bytes   All its packets, and all its bytes of payload.
#   inspected, head  The bytes within the engines' default depth, and the packets that carry them.
#   ....past-DEPTH   The packets or bytes that lie past one of DEPTH_NAMES.
MEASURES = (
    "connections",
    *(f"{side}.{what}" for side in SIDES for what in ("packets", "bytes", "inspected", "head")),
    *(
        f"{side}.{what}.past-{place}"
        for place in DEPTH_NAMES.values()
        for side in SIDES
        for what in ("packets", "bytes")
    ),
)
# A log also counts each connection in the class of its service or port, whether or not its opening was seen.
BY_SERVICE = "by-service"
# How far into each direction the engines look, as shipped: the handshake, the body limit, and the stream depth.
_DEPTHS = {"tls": AFTER_HANDSHAKE, "http": 100 * KB, "smb": MB, "tcp": MB}
# Ethernet, IP and TCP headers.
HEADER_BYTES = 54

# The amount of each measure in each traffic class, under keys such as ("http", "reply.bytes").
Volume = Mapping[tuple[str, str], float]


class Connection(NamedTuple):
    """The class and size of one connection.

    `packets` and payload `bytes` are pairs: from the client, and from the server. For example, a small download is
    Connection("http", (6, 9), (300, 8000)). No depth skips a connection that `is_spared`, such as one of a command
    protocol.
    """

    traffic_class: str
    packets: tuple[float, float]
    bytes: tuple[float, float]
    is_quic: bool = False
    is_spared: bool = False


def volume_of(connections: Iterable[Connection]) -> Volume:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for connection in connections:
        add_connection(totals, connection)
    return dict(totals)


def add_connection(totals: dict[tuple[str, str], float], connection: Connection, share: float = 1.0) -> None:
    """Adds a connection to a Volume in the making, which must start missing keys at 0.

    Only `share` of its packets and bytes is counted.
    """
    name = connection.traffic_class
    totals[name, "connections"] += 1
    longest = max(*connection.bytes, 1)
    # A flow is cut in both directions as soon as one of them reaches the depth.
    cuts = {DEPTH_NAMES[depth]: depth for depth in _depths_of(connection) if depth < longest}
    for side, packets, size in zip(SIDES, connection.packets, connection.bytes, strict=True):
        data_packets = max(packets - _OPENING_PACKETS, 0)
        totals[name, f"{side}.packets"] += packets * share
        totals[name, f"{side}.bytes"] += size * share
        totals[name, f"{side}.inspected"] += min(size, _DEPTHS.get(name, size)) * share
        share_past_depth = max(1 - _DEPTHS.get(name, longest) / longest, 0)
        totals[name, f"{side}.head"] += (packets - data_packets * share_past_depth) * share
        for place, depth in cuts.items():
            totals[name, f"{side}.packets.past-{place}"] += data_packets * (1 - depth / longest) * share
            totals[name, f"{side}.bytes.past-{place}"] += max(size - depth, 0) * share


def _depths_of(connection: Connection) -> list[int]:
    """The depths past which its packets are counted."""
    if connection.is_quic or connection.traffic_class == "tls":
        return list(DEPTH_NAMES)
    if connection.traffic_class in _SKIPPABLE_TCP and not connection.is_spared:
        return [depth for depth in DEPTH_NAMES if depth != AFTER_HANDSHAKE]
    return []


def after_skipping(volume: Volume, skipping: Skipping) -> Volume:
    """The traffic that the engine still inspects. The packets that it does not are counted as `skipped`."""
    skipping = skipping.in_effect()
    flow_depths = {"http": skipping.flows, "tcp": skipping.other_tcp, "tls": skipping.tls, "other": skipping.quic}
    body_depths = {"request": skipping.request_bodies, "reply": skipping.reply_bodies}
    left = dict(volume)
    for name in connections_in(volume):
        for side in SIDES:
            depth = flow_depths.get(name)
            packets = _past(volume, name, f"{side}.packets", depth)
            # Past the depth of a body, the engine still follows the packets but looks at none of their bytes.
            size = _past(volume, name, f"{side}.bytes", lowest(depth, body_depths[side]) if name == "http" else depth)
            for gone, whole, early in ((packets, "packets", "head"), (size, "bytes", "inspected")):
                rest = left[name, f"{side}.{whole}"] = volume.get((name, f"{side}.{whole}"), 0) - gone
                if gone:
                    left[name, f"{side}.{early}"] = min(volume.get((name, f"{side}.{early}"), 0), rest)
            left[name, f"{side}.skipped"] = packets
    return left


def _past(volume: Volume, name: str, measure: str, depth: int | None) -> float:
    """The amount of a class's measure past this depth, interpolated between the two nearest counted depths."""
    if depth is None:
        return 0.0
    counted = [each for each in DEPTH_NAMES if each != AFTER_HANDSHAKE or name in ("tls", "other")]
    amounts = [volume.get((name, f"{measure}.past-{DEPTH_NAMES[each]}"), 0) for each in counted]
    return float(np.interp(np.log(max(depth, 1)), np.log(counted), amounts, right=0))


def share_past(volume: Volume, depth: int) -> float:
    """The share of skippable TCP packets that lie past this depth."""
    keys = [(name, f"{side}.packets") for name in _SKIPPABLE_TCP for side in SIDES]
    return sum(_past(volume, *key, depth) for key in keys) / (sum(volume.get(key, 0) for key in keys) or 1)


def connections_in(volume: Volume) -> dict[str, float]:
    """The number of connections in each traffic class that has any."""
    return {name: count for name in TRAFFIC_CLASSES if (count := volume.get((name, "connections"), 0))}


def connection_count(volume: Volume) -> float:
    return sum(connections_in(volume).values())


def wire_bytes(volume: Volume) -> float:
    """The bytes of an average connection on the wire, headers included."""
    sizes = {"packets": HEADER_BYTES, "bytes": 1}
    total = sum(amount * sizes.get(measure.partition(".")[2], 0) for (_, measure), amount in volume.items())
    return total / connection_count(volume)
