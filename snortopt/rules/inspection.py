"""What a rule makes the engine inspect. This decides its part under --split, and its price."""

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

_BUFFERS = ("dns", "tls", "http", "file", "app")
_UNFILTERED = tuple(f"no-pattern.{reach}" for reach in ("http", "tls", "tcp", "udp", "port"))
_RAW = (
    *(f"raw-tcp.{side}.{kind}" for side in ("request", "reply") for kind in ("any", "web", "port")),
    *("raw-udp.any", "raw-udp.port"),
)
# A scan gets dearer quickly with its first patterns and slowly after that, so only its first rules pay these.
# Each term is paid by at most this many rules.
SCAN_TERMS = {
    **{f"scan.{name}": 1 for name in (*_BUFFERS, *_RAW, "ip", *_UNFILTERED)},
    **{f"scan-{feature}.{name}": 1 for name in _RAW for feature in ("short", "tiny")},
    **{f"first{count}.{name}": count for name in _RAW for count in (20, 300)},
    **{f"first300.{name}": 300 for name in ("dns", "tls", "http", "file")},
}
RULE_TERMS = (
    *(
        f"{feature}.{path}"
        for path in (*_BUFFERS, "raw-tcp", "raw-udp", "raw-port")
        for feature in ("rule", "short", "tiny", "pcre")
    ),
    *(f"rule.{name}" for name in ("ip", *_UNFILTERED)),
)


class Inspection(NamedTuple):
    """`scans` are shared with other rules, as SCAN_TERMS says; `terms` are paid by each rule."""

    path: str
    scans: tuple[str, ...]
    terms: tuple[str, ...]

    @property
    def reach(self) -> frozenset[str]:
        """The buffers, directions and kinds of port that are scanned for it."""
        return _reach(self.scans)


@cache
def _reach(scans: tuple[str, ...]) -> frozenset[str]:
    return frozenset(scan.removeprefix("scan.") for scan in scans if scan.startswith("scan."))


class Layout(NamedTuple):
    """What follows from a rule's keywords alone, whatever their values."""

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
_WIDE_PORTS = re.compile(r"any|!|SHELLCODE|(?<!\d):|:(?!\d)|:6553\d")


def inspect(header: Header, layout: Layout, values: Sequence[str], options: str) -> Inspection:
    chosen, longest = None, -1
    for index, buffer in layout.patterns:
        value = values[index]
        if value[:1] == "!":
            continue
        if index == layout.fast_pattern or (layout.sticky and "fast_pattern" in value.rpartition('"')[2]):
            chosen, longest = buffer, _pattern_bytes(value)
            break
        if longest <= _SHORT_PATTERN_BYTES and (length := _pattern_bytes(value)) > longest:
            chosen, longest = buffer, length
    sides = _sides(header.source_port, header.destination_port, "" if layout.flow is None else values[layout.flow])
    features = ("short",) * (longest <= _SHORT_PATTERN_BYTES) + ("tiny",) * (longest <= _TINY_PATTERN_BYTES)
    features += ("pcre",) * layout.has_pcre
    return _inspection(header.protocol, chosen, layout.buffers, sides, features, layout.inert)


@lru_cache(maxsize=4096)
def _sides(source_port: str, destination_port: str, flow: str) -> tuple[tuple[str, str], ...]:
    """The directions that a rule looks at, each with the kind of port that the server has in it."""
    to_server = "to_server" in flow or "from_client" in flow
    to_client = "to_client" in flow or "from_server" in flow
    sides = []
    if to_server or not to_client:
        sides.append(("request", _port_kind(destination_port)))
    if to_client or not to_server:
        sides.append(("reply", _port_kind(source_port)))
    return tuple(sides)


def compiled_rule() -> Inspection:
    """A shared-object stub shows nothing of its logic; most scan the payload of one service."""
    return _inspection("tcp", "raw", frozenset({"raw"}), (("request", "port"),), ("pcre",), False)


def engine_event(keywords: Collection[str]) -> Inspection:
    """Raised by a decoder or inspector that runs anyway."""
    return Inspection("app", (), ("rule.app",))


@cache
def _inspection(
    protocol: str,
    chosen: str | None,
    buffers: frozenset[str],
    sides: tuple[tuple[str, str], ...],
    features: tuple[str, ...],
    inert: bool,
) -> Inspection:
    transport = "udp" if protocol in ("udp", "icmp", "dns", "dhcp", "ntp", "snmp", "tftp") else "tcp"
    wide = protocol != "icmp" and any(kind != "port" for _, kind in sides)
    if inert:
        return Inspection("ip", ("scan.ip",), ("rule.ip",))
    if chosen is None:
        reach = protocol if protocol in ("http", "tls") else transport if wide else "port"
        return Inspection("no-pattern", (f"scan.no-pattern.{reach}",), (f"rule.no-pattern.{reach}",))
    scanned = sorted(buffers - {"raw"})
    path = "file" if "file" in buffers else chosen
    # One raw content is enough to make the engine reassemble and scan the stream.
    if "raw" in buffers:
        path = f"raw-{transport}" if wide else "raw-port"
        if transport == "tcp":
            scanned += [f"raw-tcp.{side}.{kind}" for side, kind in sides]
        if transport == "udp" or protocol == "ip":
            scanned.append("raw-udp.any" if wide else "raw-udp.port")
    kinds = ("scan", "first20", "first300", *(f"scan-{feature}" for feature in features))
    scans = [term for name in scanned for kind in kinds if (term := f"{kind}.{name}") in SCAN_TERMS]
    return Inspection(path, tuple(scans), tuple(f"{feature}.{path}" for feature in ("rule", *features)))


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


def _port_kind(ports: str) -> str:
    return "any" if _WIDE_PORTS.search(ports) else "web" if _BUSY_PORTS.search(ports) else "port"


def _pattern_bytes(value: str) -> int:
    pattern = value[1 : value.rfind('"')]
    # Exact only for short patterns; a byte takes at most four characters.
    if len(pattern) > 4 * _SHORT_PATTERN_BYTES or "|" not in pattern:
        return len(pattern)
    return len(_HEX.sub(lambda run: "." * (len("".join(run[1].split())) // 2), pattern))
