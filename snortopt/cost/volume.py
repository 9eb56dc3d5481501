"""How much traffic there is, in the measures that an engine's work follows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from snortopt.cost.classes import TRAFFIC_CLASSES

SIDES = ("request", "reply")
MEASURES = ("connections", *(f"{side}.{what}" for side in SIDES for what in ("packets", "bytes", "inspected")))
# A log also counts each connection in the class of its service or port, whether or not its opening was seen.
BY_SERVICE = "by-service"
# How far into each direction the engines look, as shipped: the handshake, the body limit, and the stream depth.
_DEPTHS = {"tls": 6 << 10, "http": 100 << 10, "smb": 1 << 20, "tcp": 1 << 20}
# Ethernet, IP and TCP headers.
HEADER_BYTES = 54

# The amount of each measure in each traffic class, under keys such as ("http", "reply.bytes").
Volume = Mapping[tuple[str, str], float]


class Connection(NamedTuple):
    """Packets and payload bytes, each as a pair: from the client, and from the server."""

    traffic_class: str
    packets: tuple[float, float]
    bytes: tuple[float, float]


def volume_of(connections: Iterable[Connection]) -> Volume:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for connection in connections:
        add_connection(totals, connection)
    return dict(totals)


def add_connection(totals: dict[tuple[str, str], float], connection: Connection, share: float = 1.0) -> None:
    """`totals` must start missing keys at 0. Only `share` of the packets and bytes is counted."""
    name = connection.traffic_class
    totals[name, "connections"] += 1
    for side, packets, size in zip(SIDES, connection.packets, connection.bytes, strict=True):
        totals[name, f"{side}.packets"] += packets * share
        totals[name, f"{side}.bytes"] += size * share
        totals[name, f"{side}.inspected"] += min(size, _DEPTHS.get(name, size)) * share


def connections_in(volume: Volume) -> dict[str, float]:
    return {name: count for name in TRAFFIC_CLASSES if (count := volume.get((name, "connections"), 0))}


def connection_count(volume: Volume) -> float:
    return sum(connections_in(volume).values())


def wire_bytes(volume: Volume) -> float:
    """Of an average connection."""
    sizes = {"packets": HEADER_BYTES, "bytes": 1}
    total = sum(amount * sizes.get(measure.partition(".")[2], 0) for (_, measure), amount in volume.items())
    return total / connection_count(volume)
