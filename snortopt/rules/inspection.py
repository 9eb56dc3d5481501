"""What a rule inspects. This decides its part under --split, and on Suricata its price."""

import re
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from snortopt.rules.syntax.header import Header

PATHS = {
    "dns": "DNS fields",
    "tls": "TLS and JA3 fields",
    "http": "HTTP requests and headers",
    "file": "response bodies and file data",
    "app": "fields of other protocols",
    "raw-tcp": "raw TCP payload on any or busy ports",
    "raw-udp": "raw UDP payload on any port",
    "raw-port": "raw payload on one service's ports, or ICMP",
    "ip": "addresses only",
    "no-pattern": "every packet, with no fast pattern",
}


class Side(NamedTuple):
    """A direction, and the server's ports in it: of what `kind` (any, web or port), and of which `services`."""

    name: str
    kind: str
    services: tuple[str, ...]


class Inspection(NamedTuple):
    """What a rule looks at. Its `path` is one of PATHS, and names its part under --split.

    `buffers` have a pattern, and `fast` has the fast pattern, which is `short` or even `tiny`.

    `protocol` is one of those that change what is inspected: http, tls, ip, icmp, udp or tcp. An `event` is raised for
    each packet, by the stream engine, or by an application's parser.
    """

    path: str
    protocol: str = "tcp"
    buffers: tuple[str, ...] = ()
    fast: str = ""
    sides: tuple[Side, ...] = ()
    short: bool = False
    tiny: bool = False
    pcre: bool = False
    event: str = ""

    @property
    def transport(self) -> str:
        return "udp" if self.protocol in ("udp", "icmp") else "tcp"

    @property
    def is_wide(self) -> bool:
        return self.protocol != "icmp" and any(side.kind != "port" for side in self.sides)


class Layout(NamedTuple):
    """What follows from a rule's keywords alone, whatever their values. Options are counted from 0.

    `patterns` has the index and the buffer of each content, and `buffers` has those buffers. `fast_pattern` is the
    index of the content that the keyword of that name follows, and `flow` that of the flow option. An `inert` rule
    tests nothing but its header. Buffers are `sticky` in Snort 3, where they come before their content.
    """

    keywords: frozenset[str]
    patterns: tuple[tuple[int, str], ...]
    fast_pattern: int | None
    buffers: frozenset[str]
    has_pcre: bool
    inert: bool
    flow: int | None
    sticky: bool


_PATTERN_KEYWORDS = {"content", "uricontent", "regex"}
_RAW_KEYWORDS = {"pkt_data", "raw_data"}
_FILE_KEYWORDS = {"file_data", "file.data", "http.response_body", "http_server_body", "js_data", "vba_data"}
_MODIFIERS = re.compile(
    r"http_(raw_)?(uri|header|host|cookie)|http_(method|client_body|server_body|user_agent|stat_code|stat_msg)"
)
_INERT_KEYWORDS = {
    *("msg", "sid", "gid", "rev", "reference", "metadata", "classtype", "priority", "target", "rem"),
    *("threshold", "detection_filter", "flowbits", "noalert", "tag", "iprep", "requires", "enable"),
}
# A short fast pattern matches often, and each match has the whole rule evaluated.
_SHORT_PATTERN_BYTES = 4
_TINY_PATTERN_BYTES = 2
_HEX = re.compile(r"\|([0-9A-Fa-f\s]*)\|")
_BUSY_PORTS = re.compile(r"HTTP|FILE_DATA|(?<!\d)(?:80|443|8080)(?!\d)")
_SERVICE_PORTS = {
    "http": re.compile(r"HTTP|FILE_DATA|(?<!\d)(?:80|8080)(?!\d)"),
    "tls": re.compile(r"(?<!\d)443(?!\d)"),
    "smb": re.compile(r"(?<!\d)(?:139|445)(?!\d)"),
    "dns": re.compile(r"(?<!\d)53(?!\d)"),
}
_PACKET_EVENTS = frozenset({"decode-event", "engine-event", "stream-event"})
_UDP_PROTOCOLS = ("udp", "dns", "dhcp", "ntp", "snmp", "tftp")
# These look like buffers but test a field, so a pattern after one is still in the buffer before it.
_FIELD_TESTS = re.compile(
    r"""
    (?:tcp|flow|dhcp|icmpv6|pgsql|enip) \. (?!hdr|query|product_name|service_name) .*   # all but their few buffers
    | tls [._] (?:version|subject|issuerdn|fingerprint|store|cert_(?:notbefore|notafter|expired|valid|chain_len))
    | http2 \. (?:frametype|errorcode|priority|window|size_update|settings) | http_encode
    | dns \. (?:opcode|rcode|rrtype)
    | ssh \. (?:protoversion|softwareversion)
    | dcerpc \. (?:iface|opnum)
    | modbus | modbus_ (?:func|unit) | dnp3_ (?:func|ind|obj)
    | krb5 [._] (?:err_code|msg_type|ticket_encryption)
    | rfb \. sec (?:result|type)
    | (?:nfs|smb|snmp) \. version | snmp \. pdu_type
    | mqtt \. (?:type|flags|qos|protocol_version|reason_code|connect\.flags|connack\..*)
    | sip_ (?:method|stat_code)
    | ike \. (?:exchtype|chosen_sa_attribute|.*_length)
    | websocket \. (?:flags|mask|opcode)
    | vlan \. .*
    """,
    re.VERBOSE,
)
_WIDE_PORTS = re.compile(r"any|!|SHELLCODE|(?<!\d):|:(?!\d)|:6553\d")


def inspect(header: Header, layout: Layout, values: Sequence[str]) -> Inspection:
    chosen, longest = None, -1
    for index, buffer in layout.patterns:
        value = values[index]
        if value[:1] == "!":
            continue
        if is_fast_pattern(index, layout, values):
            chosen, longest = buffer, _pattern_bytes(value)
            break
        if longest <= _SHORT_PATTERN_BYTES and (length := _pattern_bytes(value)) > longest:
            chosen, longest = buffer, length
    sides = sides_of(header.source_port, header.destination_port, "" if layout.flow is None else values[layout.flow])
    strength = (longest <= _SHORT_PATTERN_BYTES, longest <= _TINY_PATTERN_BYTES, layout.has_pcre)
    return inspection_of(header.protocol, chosen, layout.buffers, sides, strength, layout.inert)


def is_fast_pattern(index: int, layout: Layout, values: Sequence[str]) -> bool:
    """Whether the rule marks this content as such. Snort 3 has the mark within the content's own value."""
    return index == layout.fast_pattern or (layout.sticky and "fast_pattern" in values[index].rpartition('"')[2])


@lru_cache(maxsize=4096)
def sides_of(source_port: str, destination_port: str, flow: str) -> tuple[Side, ...]:
    """The directions that a rule looks at."""
    to_server = "to_server" in flow or "from_client" in flow
    to_client = "to_client" in flow or "from_server" in flow
    sides = []
    if to_server or not to_client:
        sides.append(side_of("request", destination_port))
    if to_client or not to_server:
        sides.append(side_of("reply", source_port))
    return tuple(sides)


def compiled_rule() -> Inspection:
    """A shared-object stub shows nothing of its logic; most scan the payload of one service."""
    return inspection_of("tcp", "raw", frozenset({"raw"}), (Side("request", "port", ()),), (False, False, True), False)


def engine_event(keywords: Collection[str]) -> Inspection:
    """Raised by a decoder or inspector that runs anyway."""
    is_app = "app-layer-event" in keywords or not _PACKET_EVENTS.intersection(keywords)
    return Inspection("app", event="app" if is_app else "stream" if "stream-event" in keywords else "packet")


def sensitive_data() -> Inspection:
    """Snort 2's preprocessor for these rules walks through every byte on their ports, once one of them is loaded."""
    return Inspection("app", event="sensitive")


@cache
def inspection_of(
    protocol: str,
    chosen: str | None,
    buffers: frozenset[str],
    sides: tuple[Side, ...],
    strength: tuple[bool, bool, bool],
    inert: bool,
) -> Inspection:
    if inert:
        return Inspection("ip")
    protocol = "udp" if protocol in _UDP_PROTOCOLS else protocol if protocol in ("http", "tls", "ip", "icmp") else "tcp"
    if chosen is None:
        return Inspection("no-pattern", protocol, sides=sides)
    found = Inspection(
        "file" if "file" in buffers else chosen, protocol, tuple(sorted(buffers)), chosen, sides, *strength
    )
    # One raw content is enough to make the engine reassemble and scan the stream.
    if "raw" in buffers:
        return found._replace(path=f"raw-{found.transport}" if found.is_wide else "raw-port")
    return found._replace(protocol="tcp", sides=())


def layout_of(names: tuple[str, ...], sticky: bool) -> Layout:
    """`sticky` is true for Snort 3, where http_uri and its like come before their content, not after."""
    patterns: list[tuple[int, str]] = []
    fast_pattern = None
    current = "raw"
    for index, name in enumerate(names):
        if name in _PATTERN_KEYWORDS:
            patterns.append((index, "http" if name == "uricontent" else current))
        elif name == "fast_pattern" and patterns:
            fast_pattern = patterns[-1][0]
        elif buffer := _buffer(name):
            if not sticky and patterns and _MODIFIERS.fullmatch(name):
                patterns[-1] = (patterns[-1][0], buffer)
            else:
                current = buffer
    return Layout(
        frozenset(names),
        tuple(patterns),
        fast_pattern,
        frozenset(buffer for _, buffer in patterns),
        "pcre" in names,
        _INERT_KEYWORDS.issuperset(names),
        names.index("flow") if "flow" in names else None,
        sticky,
    )


@lru_cache(maxsize=1024)
def _buffer(name: str) -> str | None:
    if name in _RAW_KEYWORDS:
        return "raw"
    if _FIELD_TESTS.fullmatch(name):
        return None
    if name in _FILE_KEYWORDS:
        return "file"
    family = re.split("[._]", name)[0]
    if family in ("http", "http2"):
        return "http"
    if family == "dns":
        return "dns"
    if family in ("tls", "ja3", "ja3s", "ja4"):
        return "tls"
    if "." in name or family in ("ssh", "sip", "krb5", "modbus", "dnp3") or name == "dce_stub_data":
        return "app"
    return None


def side_of(name: str, ports: str) -> Side:
    if _WIDE_PORTS.search(ports):
        return Side(name, "any", ())
    services = tuple(service for service, pattern in _SERVICE_PORTS.items() if pattern.search(ports))
    return Side(name, "web" if _BUSY_PORTS.search(ports) else "port", services)


def _pattern_bytes(value: str) -> int:
    pattern = value[1 : value.rfind('"')]
    # Exact only for short patterns; a byte takes at most four characters.
    if len(pattern) > 4 * _SHORT_PATTERN_BYTES or "|" not in pattern:
        return len(pattern)
    return len(_HEX.sub(lambda run: "." * (len("".join(run[1].split())) // 2), pattern))
