"""The work that a rule gives the engine: what it inspects in each kind of traffic, and what it holds in memory."""

from collections.abc import Iterator
from functools import cache

from snortopt.cost.classes import MIDSTREAM, TRAFFIC_CLASSES
from snortopt.cost.volume import SIDES
from snortopt.rules.inspection import Inspection, Side

# Work that costs CPU is a kind, a traffic class and a side, such as ("file", "http", "reply"). terms.py has a legend
# of the kinds. Work that costs memory is the name of its coefficient alone, such as ("scan.dns",).
Work = tuple[str, ...]
# What the engine does with no rules, and for each connection that it keeps open.
BARE: Work = ("bare",)
OPEN: Work = ("open",)

TCP_CLASSES, _UDP_CLASSES = ("http", "tls", "smb", "tcp", MIDSTREAM), ("dns", "other")
# The work of scanning each transport's payload, its classes, and the one in which rare ports fall.
_TRANSPORTS = {"tcp": ("stream", TCP_CLASSES, "tcp"), "udp": ("datagram", _UDP_CLASSES, "other")}
# The traffic classes and sides in which each parsed buffer occurs.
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
    """All the work of a rule that inspects this, for both CPU and memory. Work that no term names is free."""
    return frozenset([*_inspecting(inspection), *((name,) for name in _holding(inspection))])


def _inspecting(inspection: Inspection) -> Iterator[Work]:
    """The work that costs CPU."""
    # A weak fast pattern costs what any other does, and more beside that.
    suffixes = [""]
    if inspection.short:
        suffixes.append("-short")
    if inspection.tiny:
        suffixes.append("-tiny")
    yield from _within("detection", TRAFFIC_CLASSES, SIDES)
    if inspection.event:
        yield from _within(f"{inspection.event}-event", _EVENT_CLASSES[inspection.event], SIDES)
    if inspection.path == "ip":
        yield from _within("address", TRAFFIC_CLASSES, SIDES[:1])
    for buffer in filter(_BUFFER_TRAFFIC.__contains__, inspection.buffers):
        for suffix in suffixes if buffer == inspection.fast else ("",):
            yield from _within(buffer + suffix, *_BUFFER_TRAFFIC[buffer])
    for side in inspection.sides:
        for kind, classes in _payload_work(inspection, side):
            for suffix in suffixes if inspection.fast == "raw" else ("",):
                yield from _within(kind + suffix, classes, (side.name,))


def _within(kind: str, classes: tuple[str, ...], sides: tuple[str, ...]) -> Iterator[Work]:
    return ((kind, name, side) for name in classes for side in sides)


def _payload_work(inspection: Inspection, side: Side) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The kinds of work that a rule does on one side's raw payload, each with the traffic classes it is done in.

    For example, a pattern for port 445 gives "tcp" in every class of TCP, for there being a raw scan at all, and
    "stream" in smb, which its port reaches. On a port that no class stands for, it gives "port-stream" instead.
    """
    for transport in {"ip": ("tcp", "udp"), "udp": ("udp",), "icmp": ()}.get(inspection.protocol, ("tcp",)):
        work, all_classes, rare_port_class = _TRANSPORTS[transport]
        reached = all_classes if side.kind == "any" else tuple(name for name in side.services if name in all_classes)
        if side.kind != "any" and not {"http", "tls"}.isdisjoint(reached):
            # Connections whose opening was not seen are taken to be on the web ports.
            reached += (MIDSTREAM,)
        if not inspection.fast:
            is_app = inspection.protocol in all_classes and inspection.protocol != "tcp"
            yield "unfiltered", (inspection.protocol,) if is_app else reached
            continue
        # An engine has only so many groups of ports, so a pattern for any of them is sought in much other traffic.
        yield transport, all_classes
        if transport == "tcp":
            # The body limit does not end the raw scan of a download.
            yield "web-stream", ("http",)
            # Past the stream depth, packets are scanned one by one. Only some engines do so in TLS.
            plain = tuple(name for name in reached if name != "tls")
            yield "plain-stream", plain
            # Snort scans a second time for the rules on any port.
            yield "any-stream", plain if side.kind == "any" else ()
            yield "tls-stream", ("tls",) if "tls" in reached else ()
        yield (work, reached) if reached else (f"port-{work}", (rare_port_class,))


def _holding(inspection: Inspection) -> Iterator[str]:
    """The names of the memory that a rule takes: for itself, and for its place in each pattern matcher.

    For example, a rule on a DNS field gives "rule.dns", which every such rule pays, "scan.dns", which is paid once, and
    "first20.dns" and "first300.dns", which only that many rules pay. The `path` is what a rule inspects, as in the
    names of parts: dns, http, raw-tcp and so on.
    """
    path, protocol, transport = inspection.path, inspection.protocol, inspection.transport
    features = tuple(name for name in ("short", "tiny", "pcre") if getattr(inspection, name))
    scans = [buffer for buffer in inspection.buffers if buffer != "raw"]
    if path == "no-pattern":
        if protocol in ("http", "tls"):
            path += f".{protocol}"
        else:
            path += f".{transport}" if inspection.is_wide else ".port"
    if inspection.path in ("ip", "no-pattern"):
        scans = [path]
    if "raw" in inspection.buffers and transport == "tcp":
        scans += [f"raw-tcp.{side.name}.{side.kind}" for side in inspection.sides]
    if "raw" in inspection.buffers and (transport == "udp" or protocol == "ip"):
        scans.append("raw-udp.any" if inspection.is_wide else "raw-udp.port")
    for kind in ("scan", "first20", "first300", *(f"scan-{feature}" for feature in features)):
        yield from (f"{kind}.{name}" for name in scans)
    yield from (f"{kind}.{path}" for kind in ("rule", *features))
