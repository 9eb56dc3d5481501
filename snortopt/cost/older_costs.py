"""The migrations of measured costs files. An older file goes on giving the predictions that it gave."""

from dataclasses import replace

import numpy as np

from snortopt.core.nodes import Node
from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.terms import CPU, MEMORY, NANOSECONDS_IN_A_MICROSECOND, OPEN_MEMORY, TERMS, Term, Terms
from snortopt.cost.volume import BY_SERVICE, DEPTH_NAMES, Volume
from snortopt.cost.work import OPEN

# Format 1 has these in place of "traffic" and "work".
FORMER_KEYS = ("connections", "cpu")


def is_format_1(document: Node) -> bool:
    if not document.get("work").empty and not document.get("cpu").empty:
        document.get("cpu").fail("give 'work' or 'cpu', not both")
    return not document.get("cpu").empty


def migrated(found: Coefficients, document: Node) -> Coefficients:
    """`found` has what the document says under today's keys."""
    # Formats 1 and 2 have no price for a skipped packet. They were fitted to what a rule is written to inspect, and not
    # to what Snort scans for it, so they go on being applied that way.
    found = replace(found, by_what_is_written=not found.price_skipping)
    if document.format() < 4:
        references = {name: _with_quic_depths(each) for name, each in found.references.items()}
        found = replace(found, traffic=_with_quic_depths(found.traffic), references=references)
    if is_format_1(document):
        return _with_format_1(found, document.need("connections").numbers(TRAFFIC_CLASSES), document.get("cpu"))
    return found


def _with_quic_depths(volume: Volume) -> Volume:
    """Adds estimates of the QUIC past each depth, which files before format 4 lack.

    Format 3 counts QUIC only past its handshake. Its flows are taken to be as long as those of TLS.
    """
    estimates = {}
    for (name, measure), of_quic in volume.items():
        if name == "other" and measure.endswith(".past-handshake") and (of_tls := volume.get(("tls", measure))):
            for depth in DEPTH_NAMES.values():
                deeper = measure.replace("handshake", depth)
                estimates["other", deeper] = of_quic * volume.get(("tls", deeper), 0) / of_tls
    return estimates | dict(volume)


def _with_format_1(found: Coefficients, connections: dict[str, float], cpu: Node) -> Coefficients:
    """Adds the CPU prices and the traffic of a file of format 1.

    That format gives microseconds for each connection of a class, under the names of the memory coefficients. It has no
    midstream class, so connections are counted by their service.
    """
    held = {term.coefficient: term for term in TERMS.terms if term.resource == MEMORY and term.work != OPEN}
    terms = [*held.values()]
    # Every open connection pays, so the number of payers has no limit.
    terms += [Term(name, MEMORY, OPEN, np.inf, ((each, BY_SERVICE),)) for each, name in OPEN_MEMORY.items()]
    prices = dict(found.prices)
    for each, node in cpu.fields(optional=TRAFFIC_CLASSES).items():
        for name, microseconds in node.numbers(held).items():
            terms.append(Term(f"{each}:{name}", CPU, held[name].work, held[name].payers, ((each, BY_SERVICE),)))
            prices[terms[-1].coefficient] = NANOSECONDS_IN_A_MICROSECOND * microseconds
    traffic = {(each, measure): count for each, count in connections.items() for measure in ("connections", BY_SERVICE)}
    return replace(found, traffic=traffic, prices=prices, terms=Terms(terms), per_connection=True)
