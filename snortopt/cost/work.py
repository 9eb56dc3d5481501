"""The work that a rule gives the engine, and the coefficients that price it.

Traffic is divided into cells: a class and a direction. A rule does some kinds of work in some cells. A
coefficient is the nanoseconds that one kind of work takes for each connection, packet or byte of a cell.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from snortopt.cost.classes import MIDSTREAM, TRAFFIC_CLASSES
from snortopt.cost.volume import SIDES, Volume
from snortopt.game.detectability import Floats
from snortopt.rules.inspection import Inspection, Side
from snortopt.rules.model import Rule

CELLS = [(name, side) for name in TRAFFIC_CLASSES for side in SIDES]
_TCP, _UDP = ("http", "tls", "smb", "tcp", MIDSTREAM), ("dns", "other")
# The work of scanning each transport's payload, its classes, and the one in which rare ports fall.
_TRANSPORTS = {"tcp": ("stream", _TCP, "tcp"), "udp": ("datagram", _UDP, "other")}
_BUFFER_CELLS = {
    "dns": (("dns",), SIDES),
    "tls": (("tls",), SIDES),
    "http": (("http",), SIDES),
    "file": (("http",), ("reply",)),
    "app": (("smb", "tcp"), SIDES),
}
_EVENT_CLASSES = {"packet": TRAFFIC_CLASSES, "stream": _TCP, "app": ("dns", "http", "tls", "smb")}
_MEASURES = {"connection": "connections", "packet": "{}.packets", "byte": "{}.inspected", "payload": "{}.bytes"}
_PAYERS = {"scan": 1, "first20": 20, "first300": 300, "rule": np.inf}


class Coefficient(NamedTuple):
    """In each cell, the first `payers` rules that do this `work` pay for each unit of the `measure`."""

    name: str
    work: str
    payers: float
    measure: str


# A scan gets dearer quickly with its first patterns and slowly after that, so some are paid by the first rules only.
COEFFICIENTS = [
    Coefficient(name, work, _PAYERS[payers], measure)
    for name in [
        "detection.scan.packet",
        "detection.rule.packet",
        "detection.rule.payload",
        "address.scan.connection",
        "unfiltered.rule.packet",
        "unfiltered.first20.byte",
        "packet-event.rule.packet",
        "stream-event.rule.packet",
        "app-event.rule.packet",
        "dns.scan.packet",
        "dns.first300.packet",
        "dns.rule.packet",
        "tls.scan.connection",
        "tls.first300.connection",
        "tls.rule.connection",
        "http.scan.packet",
        "http.first300.packet",
        "http.first300.byte",
        "http.rule.byte",
        "http-short.rule.packet",
        "file.scan.byte",
        "file.scan.packet",
        "file.first300.byte",
        "file.rule.byte",
        "file-short.first20.packet",
        "app.scan.packet",
        "tcp.scan.connection",
        "tcp.scan.packet",
        "tcp.first20.byte",
        "tcp.first300.byte",
        "tcp.rule.byte",
        "tcp-short.first20.byte",
        "tcp-short.first300.byte",
        "web-stream.first20.payload",
        "web-stream.first300.payload",
        "stream.scan.byte",
        "stream.first20.byte",
        "stream.first300.packet",
        "stream.first300.connection",
        "port-stream.first300.packet",
        "udp.scan.packet",
        "datagram.scan.byte",
        "datagram.first300.byte",
        "datagram.first300.packet",
        "datagram-short.first20.byte",
        "datagram-tiny.rule.connection",
        "port-datagram.scan.connection",
        "port-datagram.first300.packet",
    ]
    for work, payers, measure in [name.split(".")]
]
# What the engine does with no rules: for each connection, packet or byte of these classes.
BARE_WORK = {
    "bare.connection": (TRAFFIC_CLASSES, SIDES[:1], "connection"),
    "bare.packet": (TRAFFIC_CLASSES, SIDES, "packet"),
    "bare.stream.byte": (_TCP, SIDES, "byte"),
    "bare.dns.packet": (("dns",), SIDES, "packet"),
    "bare.tls.connection": (("tls",), SIDES[:1], "connection"),
    "bare.http.packet": (("http",), SIDES, "packet"),
    "bare.http.byte": (("http",), SIDES[:1], "byte"),
}
WORK_NAMES = (*BARE_WORK, *(each.name for each in COEFFICIENTS))
PAYERS = np.array([[each.payers] for each in COEFFICIENTS])
_ROWS = {each.work: [row for row, other in enumerate(COEFFICIENTS) if other.work == each.work] for each in COEFFICIENTS}
_COLUMNS = {cell: column for column, cell in enumerate(CELLS)}


def rule_prices(work: Mapping[str, float]) -> Floats:
    """A column of each coefficient's nanoseconds."""
    return np.array([[work.get(each.name, 0.0)] for each in COEFFICIENTS])


def exposure(volume: Volume) -> Floats:
    """Coefficients by cells: how many units of its measure each has to pay for."""
    return np.array([[_amount(volume, *cell, each.measure) for cell in CELLS] for each in COEFFICIENTS])


def bare_exposure(volume: Volume) -> Floats:
    return np.array(
        [
            sum(_amount(volume, name, side, measure) for name in classes for side in sides)
            for classes, sides, measure in BARE_WORK.values()
        ]
    )


def bare_nanoseconds(work: Mapping[str, float], volume: Volume) -> float:
    return float(bare_exposure(volume) @ [work.get(name, 0.0) for name in BARE_WORK])


def _amount(volume: Volume, name: str, side: str, measure: str) -> float:
    return volume.get((name, _MEASURES[measure].format(side)), 0.0)


@cache
def use_of(inspection: Inspection) -> Floats:
    """Coefficients by cells: 1 where a rule pays."""
    use = np.zeros((len(COEFFICIENTS), len(CELLS)))
    for work, name, side in _work(inspection):
        for row in _ROWS.get(work, ()):
            use[row, _COLUMNS[name, side]] = 1
    return use


def paid_by(rules: Iterable[Rule]) -> Floats:
    """Coefficients by cells: how many of these rules pay."""
    counts = Counter(rule.inspection for rule in rules)
    uses = sum((count * use_of(each) for each, count in counts.items()), np.zeros((len(COEFFICIENTS), len(CELLS))))
    return np.asarray(np.minimum(uses, PAYERS))


@cache
def scans_of(inspection: Inspection) -> frozenset[tuple[str, ...]]:
    """What sets a rule's price apart from others': its kinds of work, with the cells of each."""
    return frozenset(work for work in _work(inspection) if work[0] in _ROWS and not work[0].endswith("-short"))


def _work(inspection: Inspection) -> Iterator[tuple[str, str, str]]:
    def within(work: str, classes: tuple[str, ...], sides: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
        return ((work, name, side) for name in classes for side in sides)

    strengths = ("", *["-short"] * inspection.short, *["-tiny"] * inspection.tiny)
    yield from within("detection", TRAFFIC_CLASSES, SIDES)
    if inspection.event:
        yield from within(f"{inspection.event}-event", _EVENT_CLASSES[inspection.event], SIDES)
    if inspection.path == "ip":
        yield from within("address", TRAFFIC_CLASSES, SIDES[:1])
    for buffer in filter(_BUFFER_CELLS.__contains__, inspection.buffers):
        for strength in strengths if buffer == inspection.fast else ("",):
            yield from within(buffer + strength, *_BUFFER_CELLS[buffer])
    for side in inspection.sides:
        for work, classes in _payload_work(inspection, side):
            for strength in strengths if inspection.fast == "raw" else ("",):
                yield from within(work + strength, classes, (side.name,))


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
        yield (work, reached) if reached else (f"port-{work}", (unknown,))
