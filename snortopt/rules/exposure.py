"""Where in the traffic a rule looks, which decides what it misses when the engine skips some."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from snortopt.core.skipping import (
    COMMAND_PORTS,
    COMMAND_PROTOCOLS,
    FLOWS,
    OTHER_TCP,
    QUIC,
    REPLY_BODIES,
    REQUEST_BODIES,
    TLS,
)
from snortopt.rules.inspection import Inspection, Layout, side_of, sides_of
from snortopt.rules.syntax.header import Header, listed_ports
from snortopt.rules.syntax.sizes import SIZE_KEYWORDS, least_size

# What a rule looks at: downloaded files, request bodies, later requests on a connection, raw replies, other TCP
# payload, or the encrypted records of TLS. Replays tell how often a depth loses each kind.
FILE, UPLOAD, REQUEST, REPLY, PAYLOAD, RECORDS = "file", "upload", "request", "reply", "payload", "records"
# Beside the kinds of traffic in Skipping: traffic that no bypass skips.
NEVER_SKIPPED = "never skipped"

_TRANSPORTS = {"", "tcp", "tcp-pkt", "tcp-stream", "udp", "ip", "ipv4", "ipv6", "ip4", "ip6", "pkthdr", "file"}
_ANY_TRANSPORT = _TRANSPORTS - {"tcp", "tcp-pkt", "tcp-stream", "udp", "file"}
# Other names for a protocol in headers, in Snort's services, and at the start of keywords.
_ALIASES = {"ssl": "tls", "http1": "http", "http2": "http", "dce": "dcerpc", "cip": "enip", "netbios-ssn": "smb"}
_UDP_ONLY = ("dhcp", "ntp", "snmp", "tftp", "ike", "ikev2", "mdns", "bittorrent-dht")
_NEVER_SKIPPED_PROTOCOLS = {*COMMAND_PROTOCOLS, *_UDP_ONLY, "dns", "icmp", "icmpv4", "icmpv6", "sctp", "arp"}
_KEYWORD_PROTOCOLS = {*COMMAND_PROTOCOLS, "dns", "http", "tls", "quic"}
_COMMAND_PORT_NAMES = {*map(str, COMMAND_PORTS), "$MODBUS_PORTS", "$DNP3_PORTS"}

_HANDSHAKE_KEYWORD = re.compile(r"(?:tls|quic|ssh|ja3s?|ja4)[._].*|ssl_state")
_FILE_KEYWORD = re.compile(r"file[._]?(?:data|md5|sha1|sha256|store|size|magic|type|group)|(?:js|vba)_data")
_UPLOAD_KEYWORDS = {"http_client_body", "http.request_body"}
_BODY_KEYWORDS = {"http_server_body", "http.response_body", "http_raw_body", "pkt_data", "raw_data"}
_PACKET_KEYWORDS = {"dsize", "frame", "flow.age", "flow.pkts", "flow.pkts_toserver", "flow.pkts_toclient"}
# A TLS record starts with its type: 16 for the handshake, 17 for data, and 18 for a heartbeat.
_HANDSHAKE_RECORD = re.compile(r'\s*"\|16')
_ENCRYPTED_RECORD = re.compile(r'\s*"\|1[78] ?03|.*tls\.\w*heartbeat')
_HANDSHAKE_EVENTS = ("3whs", "4whs")
_NEEDS_SYN = re.compile(r"[^!*,]*S[^!*,]*(?:,.*)?", re.IGNORECASE)


class Exposure(NamedTuple):
    """How far a rule is exposed to skipping.

    `traffic` has the kinds of traffic in which it can match late in a flow, and is empty for a rule on the opening
    of one. `kind` is what it looks at there, if replays can tell of that. It matches only after `least_bytes`.
    """

    traffic: frozenset[str] = frozenset()
    kind: str = ""
    least_bytes: int = 0


class _Keywords(NamedTuple):
    """What a rule's keywords say, whatever their values. The numbers are the places of options within the rule."""

    protocols: frozenset[str]
    reads_handshake: bool
    reads_file: bool
    reads_upload: bool
    reads_body: bool
    tests_packets: bool
    sizes: tuple[int, ...]
    first_match: int | None
    flags: int | None
    service: int | None


def exposure_of(
    header: Header, names: tuple[str, ...], values: Sequence[str], layout: Layout, inspection: Inspection
) -> Exposure:
    """`names` and `values` are the rule's options."""
    keywords = _keywords(names)

    def value_at(place: int | None) -> str:
        return "" if place is None else values[place]

    # An engine tests a rule on addresses alone at the first packet, and a SYN comes no later.
    if inspection.path == "ip" or (keywords.flags is not None and _NEEDS_SYN.fullmatch(values[keywords.flags])):
        return Exposure()
    first_match = value_at(keywords.first_match)
    if first_match.lstrip().startswith(_HANDSHAKE_EVENTS):
        return Exposure()
    record = ""
    if _HANDSHAKE_RECORD.match(first_match):
        record = "handshake"
    elif _ENCRYPTED_RECORD.match(first_match):
        record = "encrypted"
    # In Snort 2 a pcre names its own buffer, which may be the body.
    reads_payload = "raw" in inspection.buffers or (layout.has_pcre and not layout.sticky)
    exposure = _exposure(
        header, keywords, inspection, value_at(keywords.service), value_at(layout.flow), record, reads_payload
    )
    if not keywords.sizes:
        return exposure
    traffic = exposure.traffic
    if any(names[place].startswith("flow.") for place in keywords.sizes):
        # It counts headers too, so a flow of small packets reaches the size before any depth.
        traffic |= {NEVER_SKIPPED}
    return Exposure(traffic, exposure.kind, max(least_size(values[place]) for place in keywords.sizes))


@lru_cache(maxsize=1 << 15)
def _keywords(names: tuple[str, ...]) -> _Keywords:
    def place_of(*wanted: str) -> int | None:
        return next((place for place, name in enumerate(names) if name in wanted), None)

    protocols, reads_handshake, reads_file = set(), False, False
    for protocol, is_handshake, is_file in map(_keyword, names):
        protocols.add(protocol)
        reads_handshake |= is_handshake
        reads_file |= is_file
    sizes = tuple(place for place, name in enumerate(names) if name in SIZE_KEYWORDS)
    return _Keywords(
        protocols=frozenset(protocols & _KEYWORD_PROTOCOLS),
        reads_handshake=reads_handshake,
        reads_file=reads_file,
        reads_upload=not _UPLOAD_KEYWORDS.isdisjoint(names),
        reads_body=not _BODY_KEYWORDS.isdisjoint(names),
        tests_packets=bool(sizes) or not _PACKET_KEYWORDS.isdisjoint(names),
        sizes=sizes,
        first_match=place_of("content", "app-layer-event", "stream-event"),
        flags=place_of("flags", "tcp.flags"),
        service=place_of("service"),
    )


@lru_cache(maxsize=1024)
def _keyword(name: str) -> tuple[str, bool, bool]:
    """The protocol that a keyword's name starts with, and whether it reads a handshake, or a file."""
    start = "http" if name in ("uricontent", "urilen") else re.split("[._]", name)[0]
    return _ALIASES.get(start, start), bool(_HANDSHAKE_KEYWORD.fullmatch(name)), bool(_FILE_KEYWORD.fullmatch(name))


@lru_cache(maxsize=1 << 14)
def _exposure(
    header: Header,
    keywords: _Keywords,
    inspection: Inspection,
    service: str,
    flow: str,
    record: str,
    reads_payload: bool,
) -> Exposure:
    """`record` is the kind of TLS record that its first pattern looks like, if any."""
    is_raw = "raw" in inspection.buffers
    is_on_handshake = record == "handshake" or (keywords.reads_handshake and not (is_raw or keywords.tests_packets))
    directions = {side.name for side in sides_of(header.source_port, header.destination_port, flow)}
    bodies = {REQUEST_BODIES if direction == "request" else REPLY_BODIES for direction in directions}
    reads_body = reads_payload or keywords.reads_file or keywords.reads_upload or keywords.reads_body
    protocols = _protocols(header, keywords, service)

    traffic: set[str] = set()
    for protocol in protocols:
        is_never_skipped = protocol in _NEVER_SKIPPED_PROTOCOLS or (header.protocol == "udp" and protocol != "quic")
        if is_never_skipped or (protocol in ("tls", "quic", "ssh") and is_on_handshake):
            traffic |= {NEVER_SKIPPED}
        elif protocol in ("tls", "quic"):
            # A flow that only looks like one of these, with no handshake, is not skipped.
            traffic |= {TLS if protocol == "tls" else QUIC, NEVER_SKIPPED}
        elif protocol == "http":
            traffic |= {FLOWS, *bodies} if reads_body or inspection.event else {FLOWS}
        else:
            traffic |= {OTHER_TCP}
    if not protocols:
        traffic = _in_any_protocol(header, bodies, may_be_tls=not (is_on_handshake or keywords.reads_file))
    if FLOWS in traffic and _is_for_own_servers(header, directions):
        # Our depth spares these, but one in the sensor's own config does not.
        traffic = traffic - {FLOWS} | {OTHER_TCP}

    ports = listed_ports(header.source_port) | listed_ports(header.destination_port)
    if ports & _COMMAND_PORT_NAMES:
        traffic |= {NEVER_SKIPPED}
    if traffic <= {NEVER_SKIPPED}:
        return Exposure()
    is_on_tls = "tls" in protocols or "443" in ports
    if TLS in traffic and (record == "encrypted" or (is_on_tls and keywords.tests_packets and not is_raw)):
        return Exposure(frozenset(traffic), RECORDS)
    is_in_cleartext = FLOWS in traffic or OTHER_TCP in traffic
    return Exposure(frozenset(traffic), _kind(keywords, inspection, directions) if is_in_cleartext else "")


def _is_for_own_servers(header: Header, directions: set[str]) -> bool:
    return all(header.is_to_home if direction == "request" else header.is_from_home for direction in directions)


def _protocols(header: Header, keywords: _Keywords, service: str) -> set[str]:
    """The application protocols that a rule is bound to. Snort 3 names them in its `service` option."""
    named = re.findall(r"[\w-]+", service.lower()) if header.protocol in _TRANSPORTS else [header.protocol]
    return {_ALIASES.get(name, name) for name in named} or set(keywords.protocols)


def _in_any_protocol(header: Header, bodies: set[str], may_be_tls: bool) -> set[str]:
    """The traffic of a rule that names no application protocol. Engines find HTTP and TLS on any port."""
    traffic = {NEVER_SKIPPED}
    port_lists = (header.source_port, header.destination_port)
    if header.protocol == "udp" or header.protocol in _ANY_TRANSPORT:
        # Suricata looks for QUIC on the ports of the web.
        kinds = {side_of("", ports).kind for ports in port_lists}
        if kinds == {"any"} or "web" in kinds:
            traffic.add(QUIC)
    is_spared = any(listed_ports(ports) <= _COMMAND_PORT_NAMES for ports in port_lists)
    if header.protocol != "udp" and not is_spared:
        traffic |= {FLOWS, OTHER_TCP, *bodies, TLS} if may_be_tls else {FLOWS, OTHER_TCP, *bodies}
    return traffic


def _kind(keywords: _Keywords, inspection: Inspection, directions: set[str]) -> str:
    if inspection.event:
        return "" if inspection.event == "packet" else PAYLOAD
    if keywords.reads_file or "file" in inspection.buffers:
        return FILE
    if keywords.reads_upload:
        return UPLOAD
    if inspection.path == "http":
        return REQUEST
    return REPLY if directions == {"reply"} else PAYLOAD
