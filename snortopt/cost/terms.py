"""The terms of the cost model. Every price is a sum over them of

    a coefficient x the traffic that it is paid for x the rules that do its work, up to its number of payers.

A CPU coefficient of rules is in nanoseconds, and is named WORK.PAYERS.MEASURE. For example,
"plain-stream-short.first20.payload" is the time for each payload byte of TCP other than TLS, paid by each of the first
20 rules that seek a short fast pattern in that payload.

WORK is what the rule makes the engine do. work.py says exactly which rules do it, and in which traffic.

    detection                  Any rule at all.
    address                    A rule that tests only addresses.
    unfiltered                 A rule with no fast pattern to spare it from being evaluated.
    packet-event, ...          A rule on an event that the engine raises itself.
    dns, tls, http, file, app  A pattern in a parsed buffer of that kind.
    tcp, udp                   A pattern in raw payload, counted in all traffic of that transport.
    stream, datagram           The same for TCP and UDP, counted only in the classes that the rule's ports reach.
    port-stream, port-datagram The same for a rule whose ports reach none of those classes.
    web-stream                 A pattern in raw TCP, counted in HTTP whatever the rule's ports.
    tls-stream, plain-stream   The TLS in "stream", and the rest of it.
    any-stream                 The same as "plain-stream", for rules on any port.
    ...-short, ...-tiny        The extra work of a short, or a very short, fast pattern, which matches often.

PAYERS caps how many of the rules that do the work pay for it.

    scan                       Only the first pays, for one search serves them all.
    first20, first300          Each of the first 20 or 300 pays.
    rule                       Every rule pays.

MEASURE is the amount of traffic that is paid for. volume.py counts it.

    connection, packet         Each connection, or each packet.
    payload                    Each byte of payload.
    byte                       Each byte of payload that is within the depth to which engines inspect by default.
    head                       Each packet within that depth.
    skipped                    Each packet that is skipped. The other measures leave those out.

The names of the other coefficients are explained at BARE_CPU and RULE_MEMORY.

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

# The two resources, which are also the indices of a price.
# Coefficients are in nanoseconds, and prices in microseconds for a connection.
NANOSECONDS_IN_A_MICROSECOND = 1000
CPU, MEMORY = 0, 1
# A scan gets costlier quickly with its first patterns and slowly after that, so only its first rules pay some terms.
_PAYERS = {"scan": 1, "scan-short": 1, "scan-tiny": 1, "first20": 20, "first300": 300}
# The measure of a Volume that each MEASURE stands for. The braces take a side.
_MEASURES = {
    "connection": "connections",
    "packet": "{}.packets",
    "byte": "{}.inspected",
    "payload": "{}.bytes",
    "head": "{}.head",
    "skipped": "{}.skipped",
}
SKIPPED_PACKET = "bare.skipped"

# The bare engine's nanoseconds. A name ends in its MEASURE, and maps to the traffic classes and sides that count.
# A connection has no side, so it is counted under the first alone.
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
# The bytes of the bare engine.
BARE_MEMORY = "bare"
# The bytes of rules, named PAYERS.PLACE. A PLACE is where the engine holds the rule: with a parsed buffer, with the
# rules that have no fast pattern, or with raw payload by its side and ports. Beside the PAYERS of CPU, "short", "tiny"
# and "pcre" are paid by every rule with that feature, and "scan-short" and "scan-tiny" by only the first. For example,
# "scan-short.raw-tcp.reply.web" is paid once if any rule with a short fast pattern searches raw replies on web ports.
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

    `coefficient` is a name, which the terms of several traffic classes and sides may share. `resource` is CPU or
    MEMORY. `payers` is a cap: the most rules that pay, or infinity if all do. `traffic` has the keys of a Volume whose
    amounts are added up. With none, the coefficient is paid as it stands. For example:

        Term("file.first300.byte", CPU, ("file", "http", "reply"), 300, (("http", "reply.inspected"),))
    """

    coefficient: str
    resource: int
    work: Work
    payers: float
    traffic: tuple[tuple[str, str], ...] = ()


class Terms:
    """A list of terms, which turns work, traffic and coefficients into arrays of the shape (terms,).

    The arrays combine into what each term costs. Adding up the terms of each resource then gives a price.

        use = sum(terms.doing(work_of(rule.scanned)) for rule in rules)
        cost = np.minimum(use, terms.payers) * terms.units(volume) * terms.spread(coefficients.prices)
    """

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = tuple(terms)
        self.payers = np.array([term.payers for term in self.terms], float)
        self.resources = np.array([term.resource for term in self.terms], int)
        self._by_work: dict[Work, list[int]] = defaultdict(list)
        for index, term in enumerate(self.terms):
            self._by_work[term.work].append(index)

    def doing(self, work: Iterable[Work]) -> Floats:
        """For each term, 1 if its work is among these, and otherwise 0."""
        done = np.zeros(len(self.terms))
        done[[index for each in work for index in self._by_work.get(each, ())]] = 1
        return done

    def units(self, volume: Volume) -> Floats:
        """For each term, what one payer costs at a coefficient of 1: microseconds per average connection, or bytes."""
        count = connection_count(volume)
        amounts = [
            sum(volume.get(key, 0) for key in each.traffic) / count if each.traffic else 1 for each in self.terms
        ]
        # CPU coefficients are in nanoseconds, and prices in microseconds.
        return np.asarray(np.array(amounts) / np.where(self.resources == CPU, NANOSECONDS_IN_A_MICROSECOND, 1))

    def spread(self, by_coefficient: Mapping[str, float]) -> Floats:
        """For each term, the value of its coefficient, or 0 if that is missing."""
        return np.array([by_coefficient.get(term.coefficient, 0.0) for term in self.terms])


def payers_of(word: str) -> float:
    """The most rules that pay for a coefficient with this PAYERS word in its name."""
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
_DISTINGUISHING_WORK = {
    term.work for term in TERMS.terms if term.resource == CPU and not term.work[0].endswith("-short")
}


@cache
def distinguishing_work(inspection: Inspection) -> frozenset[Work]:
    """All the work of such a rule that costs CPU, except the "-short" kinds. It is not only that of "scan" terms.

    Rules with the same result cost about the same, so it serves to sort them into pieces.
    """
    return work_of(inspection) & _DISTINGUISHING_WORK
