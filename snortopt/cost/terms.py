"""The terms of the cost model. Every price is a sum over them of

    a coefficient x the traffic that it is paid for x the rules that do its work, up to its number of payers.

To add a cost, name its work in work.py and its coefficient here.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.cost.volume import SIDES, Volume, connection_count
from snortopt.cost.work import BARE, OPEN, TCP_CLASSES, Work, work_of
from snortopt.game.detectability import Floats
from snortopt.rules.inspection import Inspection

CPU, MEMORY = 0, 1
# A scan gets costlier quickly with its first patterns and slowly after that, so only its first rules pay some terms.
_PAYERS = {"scan": 1, "scan-short": 1, "scan-tiny": 1, "first20": 20, "first300": 300}
_MEASURES = {"connection": "connections", "packet": "{}.packets", "byte": "{}.inspected", "payload": "{}.bytes"} | {
    "head": "{}.head",
    "skipped": "{}.skipped",
}
SKIPPED_PACKET = "bare.skipped"

# Nanoseconds with no rules, for each connection, packet or byte of these classes and sides.
BARE_CPU = {
    "bare.connection": (TRAFFIC_CLASSES, SIDES[:1]),
    "bare.packet": (TRAFFIC_CLASSES, SIDES),
    "bare.head": (TRAFFIC_CLASSES, SIDES),
    SKIPPED_PACKET: (TRAFFIC_CLASSES, SIDES),
    "bare.stream.byte": (TCP_CLASSES, SIDES),
    "bare.stream.payload": (TCP_CLASSES, SIDES),
    "bare.datagram.byte": (("other",), SIDES),
    "bare.dns.packet": (("dns",), SIDES),
    "bare.tls.connection": (("tls",), SIDES[:1]),
    "bare.http.packet": (("http",), SIDES),
    "bare.http.byte": (("http",), SIDES[:1]),
    "bare.http.payload": (("http",), SIDES),
}
# Nanoseconds, named WORK.PAYERS.MEASURE.
RULE_CPU = (
    "detection.scan.packet",
    "detection.scan.head",
    "detection.rule.packet",
    "detection.rule.head",
    "detection.rule.payload",
    "address.scan.connection",
    "unfiltered.rule.packet",
    "unfiltered.rule.head",
    "unfiltered.first20.byte",
    "packet-event.rule.packet",
    "stream-event.rule.packet",
    "app-event.rule.packet",
    "sensitive-event.scan.payload",
    "dns.scan.packet",
    "dns.first300.packet",
    "dns.rule.packet",
    "tls.scan.connection",
    "tls.first300.connection",
    "tls.rule.connection",
    "http.scan.packet",
    "http.first300.packet",
    "http.first300.head",
    "http.first300.byte",
    "http.rule.byte",
    "http-short.rule.packet",
    "file.scan.byte",
    "file.scan.packet",
    "file.first300.byte",
    "file.rule.byte",
    "file.scan.payload",
    "file.first300.payload",
    "file.rule.payload",
    "file-short.first20.packet",
    "app.scan.packet",
    "tcp.scan.connection",
    "tcp.scan.packet",
    "tcp.scan.head",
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
    "stream.first300.head",
    "plain-stream.scan.payload",
    "plain-stream.first20.payload",
    "plain-stream.first300.payload",
    "plain-stream.rule.payload",
    "plain-stream-short.first20.payload",
    "any-stream.scan.payload",
    "any-stream.first300.payload",
    "tls-stream.scan.payload",
    "tls-stream.first20.payload",
    "tls-stream.first300.payload",
    "tls-stream.rule.payload",
    "tls-stream-short.first20.payload",
    "port-stream.first300.packet",
    "udp.scan.packet",
    "datagram.scan.byte",
    "datagram.first300.byte",
    "datagram.first20.byte",
    "datagram.first300.packet",
    "datagram-short.first20.byte",
    "datagram-tiny.rule.connection",
    "port-datagram.scan.connection",
    "port-datagram.first300.packet",
)

_BUFFERS = ("dns", "tls", "http", "file", "app")
_UNFILTERED = ("ip", *(f"no-pattern.{reach}" for reach in ("http", "tls", "tcp", "udp", "port")))
_RAW = (
    *(f"raw-tcp.{side}.{kind}" for side in SIDES for kind in ("any", "web", "port")),
    *("raw-udp.any", "raw-udp.port"),
)
# Bytes, named PAYERS.PLACE.
BARE_MEMORY = "bare"
RULE_MEMORY = (
    *(f"scan.{name}" for name in (*_BUFFERS, *_RAW, *_UNFILTERED)),
    *(f"{payers}.{name}" for payers in ("scan-short", "scan-tiny", "first20", "first300") for name in _RAW),
    *(f"first300.{name}" for name in ("dns", "tls", "http", "file")),
    *(
        f"{feature}.{path}"
        for path in (*_BUFFERS, "raw-tcp", "raw-udp", "raw-port")
        for feature in ("rule", "short", "tiny", "pcre")
    ),
    *(f"rule.{name}" for name in _UNFILTERED),
)
# Bytes for each line of a dataset and of a list of file hashes, and for an open connection of each class.
DATASET_ENTRY, HASH_ENTRY = "entry.dataset", "entry.hash"
OPEN_MEMORY = {name: f"open.{name}" for name in TRAFFIC_CLASSES}


class Term(NamedTuple):
    """One product in the cost model: a coefficient, times an amount of traffic, times the rules that pay for some work.

    `traffic` has keys of a Volume. With none, the coefficient is paid as it stands.
    """

    coefficient: str
    resource: int
    work: Work
    payers: float
    traffic: tuple[tuple[str, str], ...] = ()


class Terms:
    """Each array has one figure for each term."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = tuple(terms)
        self.payers = np.array([term.payers for term in self.terms], float)
        self.resources = np.array([term.resource for term in self.terms], int)
        self._by_work: dict[Work, list[int]] = defaultdict(list)
        for index, term in enumerate(self.terms):
            self._by_work[term.work].append(index)

    def doing(self, work: Iterable[Work]) -> Floats:
        """1 for the terms of this work."""
        done = np.zeros(len(self.terms))
        done[[index for each in work for index in self._by_work.get(each, ())]] = 1
        return done

    def units(self, volume: Volume) -> Floats:
        """What a coefficient of 1 comes to: microseconds for an average connection, or bytes."""
        count = connection_count(volume)
        amounts = [
            sum(volume.get(key, 0) for key in each.traffic) / count if each.traffic else 1 for each in self.terms
        ]
        return np.asarray(np.array(amounts) / np.where(self.resources == CPU, 1000, 1))

    def spread(self, by_coefficient: Mapping[str, float]) -> Floats:
        return np.array([by_coefficient.get(term.coefficient, 0.0) for term in self.terms])


def payers_of(word: str) -> float:
    return _PAYERS.get(word, np.inf)


def _standard_terms() -> Iterable[Term]:
    for name, (classes, sides) in BARE_CPU.items():
        measure = _MEASURES[name.rpartition(".")[2]]
        yield Term(name, CPU, BARE, 1, tuple((each, measure.format(side)) for each in classes for side in sides))
    for name in RULE_CPU:
        kind, payers, measure = name.split(".")
        for each in TRAFFIC_CLASSES:
            for side in SIDES:
                traffic = ((each, _MEASURES[measure].format(side)),)
                yield Term(name, CPU, (kind, each, side), payers_of(payers), traffic)
    yield Term(BARE_MEMORY, MEMORY, BARE, 1)
    for name in RULE_MEMORY:
        yield Term(name, MEMORY, (name,), payers_of(name.partition(".")[0]))
    for each, name in OPEN_MEMORY.items():
        yield Term(name, MEMORY, OPEN, np.inf, ((each, "connections"),))


TERMS = Terms(_standard_terms())
_SCANS = {term.work for term in TERMS.terms if term.resource == CPU and not term.work[0].endswith("-short")}


@cache
def scans_of(inspection: Inspection) -> frozenset[Work]:
    """The work that sets a rule's price apart from others'."""
    return work_of(inspection) & _SCANS
