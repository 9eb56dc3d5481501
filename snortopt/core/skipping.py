"""What an engine leaves uninspected, and the values of --bypass."""

import re
from dataclasses import dataclass, replace

from snortopt.core.values import parse_size

OFF, AUTO, ENCRYPTED = "off", "auto", "encrypted"
KB, MB = 1 << 10, 1 << 20
_LEAST_DEPTH, MOST_DEPTH = 4 * KB, 1024 * MB
# Where an engine stops at the end of a handshake, it has seen about this much. A judgement.
AFTER_HANDSHAKE = 6 * KB
# Our Suricata rules skip an encrypted flow only once it has proved to be this long.
LONG_FLOW = 64 * KB
# For a depth they count a download's inspected segments, from this size on, and take each for LEAST_SEGMENT. A stock
# Suricata holds back up to HELD_BYTES of a reply before it looks at any of its body.
COUNTED_FROM, LEAST_SEGMENT, HELD_BYTES = 16 * KB, 1200, 48 * KB
_USUAL_SEGMENT = 1448

# The kinds of traffic that can be skipped, by their fields in Skipping.
FLOWS, REQUEST_BODIES, REPLY_BODIES, TLS, QUIC = "flows", "request_bodies", "reply_bodies", "tls", "quic"
OTHER_TCP = "other_tcp"
CLEARTEXT = frozenset({FLOWS, OTHER_TCP, REQUEST_BODIES, REPLY_BODIES})
ALL_TRAFFIC = CLEARTEXT | {TLS, QUIC}

# These keep one connection open for days, and any command on it may be the attack. So no depth applies to them.
COMMAND_PROTOCOLS = ("smb", "dcerpc", "nfs", "modbus", "dnp3", "enip")
COMMAND_PORTS = frozenset(
    {
        *(135, 139, 445, 2049),  # DCERPC, SMB and NFS
        *(102, 502, 2404, 4840, 20000, 44818),  # S7, Modbus, IEC 104, OPC UA, DNP3 and EtherNet/IP
        *(21, 23, 53, 1883),  # FTP's commands, Telnet, DNS and MQTT
    }
)


@dataclass(frozen=True)
class Skipping:
    """For each kind of traffic, the bytes after which an engine stops inspecting it. None means that it never stops.

    `flows` are whole HTTP connections, and the bodies are HTTP's too. Only a sensor's own config skips `other_tcp`,
    which leaves out TLS and the command protocols. For example,
    `Skipping(flows=256 * KB, tls=64 * KB, quic=64 * KB)` is what `--bypass 256kb` adds on Suricata.
    """

    flows: int | None = None
    request_bodies: int | None = None
    reply_bodies: int | None = None
    tls: int | None = None
    quic: int | None = None
    other_tcp: int | None = None

    def after(self, traffic: str) -> int | None:
        limit: int | None = getattr(self, traffic)
        return limit

    @property
    def depth(self) -> int | None:
        """The one figure by which an operator knows it: that of flows or else, on Snort, of HTTP replies."""
        return self.reply_bodies if self.flows is None else self.flows

    def in_effect(self) -> "Skipping":
        """With `flows` where they are really skipped. An engine that skips all TCP by its config is on time."""
        return replace(self, flows=lowest(self.flows and _skipped_from(self.flows), self.other_tcp))

    def plus(self, other: "Skipping | None") -> "Skipping":
        """What an engine skips when it has both."""
        if other is None:
            return self
        return Skipping(**{each: lowest(self.after(each), other.after(each)) for each in ALL_TRAFFIC})

    def without(self, traffic: frozenset[str]) -> "Skipping":
        return Skipping(**{each: self.after(each) for each in ALL_TRAFFIC - traffic})


NO_SKIPPING = Skipping()


def _skipped_from(depth: int) -> int:
    """The bytes after which a download is really skipped, so that all within the depth is inspected first."""
    by_the_count = COUNTED_FROM + (depth + HELD_BYTES) * _USUAL_SEGMENT // LEAST_SEGMENT
    # It is also skipped at the engine's own depth, which is 1 MB as shipped.
    return by_the_count if depth > MB else min(by_the_count, MB)


def lowest(*depths: int | None) -> int | None:
    return min((depth for depth in depths if depth is not None), default=None)


def parse_depth(text: str) -> int:
    """As in suricata.yaml, kb and mb are powers of 1024. Raises ValueError with the cause."""
    return parse_size(re.sub(r"(?i)([kmg])b$", r"\1", text.strip()))


def check_bypass(text: str) -> None:
    if text.lower() in (OFF, AUTO, ENCRYPTED):
        return
    try:
        depth = parse_depth(text)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not off, auto, or a size such as 256kb, or the word encrypted") from None
    if not _LEAST_DEPTH <= depth <= MOST_DEPTH:
        raise ValueError(f"{text!r} is not a size from {format_depth(_LEAST_DEPTH)} to {format_depth(MOST_DEPTH)}")


def format_depth(depth: int) -> str:
    """As Suricata writes it."""
    if depth and depth % MB == 0:
        return f"{depth // MB}mb"
    if depth and depth % KB == 0:
        return f"{depth // KB}kb"
    return f"{depth} bytes"
