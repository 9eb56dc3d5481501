"""The work that a rule gives the engine: what it inspects in each kind of traffic, and what it holds in memory."""

from collections.abc import Iterator
from functools import cache

from snortopt.cost.classes import MIDSTREAM, TRAFFIC_CLASSES
from snortopt.cost.volume import SIDES
from snortopt.rules.inspection import Inspection, Side

# Inspecting is a kind of work with its traffic class and side, such as ("file", "http", "reply").
# Holding is a name alone, such as ("scan.dns",).
Work = tuple[str, ...]
# What the engine does with no rules, and for each connection that it keeps open.
BARE: Work = ("bare",)
OPEN: Work = ("open",)

TCP_CLASSES, _UDP_CLASSES = ("http", "tls", "smb", "tcp", MIDSTREAM), ("dns", "other")
# The work of scanning each transport's payload, its classes, and the one in which rare ports fall.
_TRANSPORTS = {"tcp": ("stream", TCP_CLASSES, "tcp"), "udp": ("datagram", _UDP_CLASSES, "other")}
_BUFFER_TRAFFIC = {
    "dns": (("dns",), SIDES),
    "tls": (("tls",), SIDES),
    "http": (("http",), SIDES),
    "file": (("http",), ("reply",)),
    "app": (("smb", "tcp"), SIDES),
}
_EVENT_CLASSES = {
    "packet": TRAFFIC_CLASSES,
    "stream": TCP_CLASSES,
    "app": ("dns", "http", "tls", "smb"),
    "sensitive": ("http",),
}


@cache
def work_of(inspection: Inspection) -> frozenset[Work]:
    return frozenset([*_inspecting(inspection), *((name,) for name in _holding(inspection))])


def _inspecting(inspection: Inspection) -> Iterator[Work]:
    # A weak fast pattern costs what any other does, and more beside that.
    strengths = [""]
    if inspection.short:
        strengths.append("-short")
    if inspection.tiny:
        strengths.append("-tiny")
    yield from _within("detection", TRAFFIC_CLASSES, SIDES)
    if inspection.event:
        yield from _within(f"{inspection.event}-event", _EVENT_CLASSES[inspection.event], SIDES)
    if inspection.path == "ip":
        yield from _within("address", TRAFFIC_CLASSES, SIDES[:1])
    for buffer in filter(_BUFFER_TRAFFIC.__contains__, inspection.buffers):
        for strength in strengths if buffer == inspection.fast else ("",):
            yield from _within(buffer + strength, *_BUFFER_TRAFFIC[buffer])
    for side in inspection.sides:
        for kind, classes in _payload_work(inspection, side):
            for strength in strengths if inspection.fast == "raw" else ("",):
                yield from _within(kind + strength, classes, (side.name,))


def _within(kind: str, classes: tuple[str, ...], sides: tuple[str, ...]) -> Iterator[Work]:
    return ((kind, name, side) for name in classes for side in sides)


def _payload_work(inspection: Inspection, side: Side) -> Iterator[tuple[str, tuple[str, ...]]]:
    for transport in {"ip": ("tcp", "udp"), "udp": ("udp",), "icmp": ()}.get(inspection.protocol, ("tcp",)):
        work, everything, unknown = _TRANSPORTS[transport]
        reached = everything if side.kind == "any" else tuple(name for name in side.services if name in everything)
        if side.kind != "any" and not {"http", "tls"}.isdisjoint(reached):
            reached += (MIDSTREAM,)
        if not inspection.fast:
            is_app = inspection.protocol in everything and inspection.protocol != "tcp"
            yield "unfiltered", (inspection.protocol,) if is_app else reached
            continue
        # An engine has only so many groups of ports, so a pattern for any of them is sought in much other traffic.
        yield transport, everything
        if transport == "tcp":
            # The body limit does not end the raw scan of a download.
            yield "web-stream", ("http",)
            # Past the stream depth, packets are scanned one by one. Only some engines do so in TLS.
            plain = tuple(name for name in reached if name != "tls")
            yield "plain-stream", plain
            # Snort scans a second time for the rules on any port.
            yield "any-stream", plain if side.kind == "any" else ()
            yield "tls-stream", ("tls",) if "tls" in reached else ()
        yield (work, reached) if reached else (f"port-{work}", (unknown,))


def _holding(inspection: Inspection) -> Iterator[str]:
    """The rule itself, and its place in the pattern matcher of each scan."""
    path, protocol, transport = inspection.path, inspection.protocol, inspection.transport
    features = tuple(name for name in ("short", "tiny", "pcre") if getattr(inspection, name))
    scans = [buffer for buffer in inspection.buffers if buffer != "raw"]
    if path == "no-pattern":
        path += "." + (protocol if protocol in ("http", "tls") else transport if inspection.is_wide else "port")
    if inspection.path in ("ip", "no-pattern"):
        scans = [path]
    if "raw" in inspection.buffers and transport == "tcp":
        scans += [f"raw-tcp.{side.name}.{side.kind}" for side in inspection.sides]
    if "raw" in inspection.buffers and (transport == "udp" or protocol == "ip"):
        scans.append("raw-udp.any" if inspection.is_wide else "raw-udp.port")
    for kind in ("scan", "first20", "first300", *(f"scan-{feature}" for feature in features)):
        yield from (f"{kind}.{name}" for name in scans)
    yield from (f"{kind}.{path}" for kind in ("rule", *features))
