"""Where in a connection a rule looks, which decides what it misses when the engine skips traffic."""

import re
from typing import NamedTuple

from snortopt.rules.model import Rule

# Downloaded files, request bodies, later requests on a connection, raw replies, and other TCP payload.
FILE, UPLOAD, REQUEST, REPLY, PAYLOAD = "file", "upload", "request", "reply", "payload"
# What follows their handshakes.
TLS, QUIC = "tls", "quic"
_WHOLE_FILE = re.compile(r"[(;]\s*(?:file(?:md5|sha1|sha256|store|size|magic)|file\.magic)\b")
_LEAST_SIZE = re.compile(r"(?:stream_size|filesize|flow\.bytes\w*)\s*:[^;>]*>=?[\s,]*(\d{1,12})\s*([kKmM]?)")
# Records of application data, and heartbeats.
_ENCRYPTED_RECORD = re.compile(r'content:\s*"\|1[78] ?03|tls\.\w*heartbeat')
_SIZE_TEST = re.compile(r"[(;]\s*(?:dsize|stream_size|flow\.(?:bytes|pkts|age)\w*)\s*:")
_HANDSHAKE_RECORD = re.compile(r'content:\s*"\|1[456]')
_ON_PORT_443 = re.compile(r"^[^(]*\b443\b")


class Exposure(NamedTuple):
    """`kind` is empty if the rule looks only where nothing is skipped. It matches only after `least_bytes`."""

    kind: str
    least_bytes: int = 0


def exposure_of(rule: Rule) -> Exposure:
    text = rule.text
    size = _LEAST_SIZE.search(text) if "size" in text or "flow.bytes" in text else None
    return Exposure(_kind(rule), int(size[1]) << 10 * " km".index(size[2].lower() or " ") if size else 0)


def _kind(rule: Rule) -> str:
    inspection, text = rule.inspection, rule.text
    if inspection.event:
        return TLS if _ENCRYPTED_RECORD.search(text) else PAYLOAD if inspection.event != "packet" else ""
    if inspection.path in ("dns", "ip", "tls") or inspection.protocol == "icmp":
        return ""
    if "file" in inspection.buffers or ("file" in text and _WHOLE_FILE.search(text)):
        return FILE
    if inspection.path == "http":
        return UPLOAD if "client_body" in text or "request_body" in text else REQUEST
    protocol = text.lstrip("# \t").split(None, 2)[1].lower()
    if protocol == "quic" or inspection.transport == "udp":
        return QUIC if inspection.path != "app" and (protocol == "quic" or _ON_PORT_443.search(text)) else ""
    if _ENCRYPTED_RECORD.search(text):
        return TLS
    if protocol in ("tls", "ssl") or (inspection.path == "no-pattern" and _ON_PORT_443.search(text)):
        return TLS if _SIZE_TEST.search(text) and not _HANDSHAKE_RECORD.search(text) else ""
    # SMB has a depth of its own, which is left alone.
    if protocol == "smb" or (inspection.sides and all(side.services == ("smb",) for side in inspection.sides)):
        return ""
    return REPLY if [side.name for side in inspection.sides] == ["reply"] else PAYLOAD
