"""Every link type that one of the engines decodes, as Ethernet."""

from pathlib import Path

from snortopt.core.errors import SnortoptError

ETHERNET = 1
_PPPOE, _PFLOG = 51, 117
_PPP = (9, 50)
# Bare IP after a header of this many bytes: loopback, raw IP, GRE over IP, SLIP, and OpenBSD's IPsec.
_IP_AFTER = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0, 778: 0, 8: 16, 109: 12}
# Where the Ethernet type is, and the size of the header: Linux cooked, and Cisco HDLC.
_TYPED = {113: (14, 16), 276: (0, 20), 104: (2, 4)}
# Token ring, FDDI and 802.11, whose headers vary in size and end with this mark.
_WITH_SNAP, _SNAP = (6, 10, 105), b"\xaa\xaa\x03\0\0\0"
_IP_TYPES = {4: b"\x08\x00", 6: b"\x86\xdd"}
_PPP_TYPES = {0x21: _IP_TYPES[4], 0x2F: _IP_TYPES[4], 0x57: _IP_TYPES[6], 0x281: b"\x88\x47"}


def as_ethernet(link: int, data: bytes, path: Path) -> bytes | None:
    """None for a frame that carries nothing to inspect."""
    if link == ETHERNET:
        return data
    kind, payload = _contents(104 if link == 50 and data[:1] in (b"\x0f", b"\x8f") else link, data, path)
    return bytes(12) + kind + payload if kind and payload else None


def _contents(link: int, data: bytes, path: Path) -> tuple[bytes | None, bytes]:
    if link in _TYPED:
        at, size = _TYPED[link]
        return data[at : at + 2], data[size:]
    if link in _PPP:
        data = data.removeprefix(b"\xff\x03")
        size = 1 if int.from_bytes(data[:1]) & 1 else 2
        return _PPP_TYPES.get(int.from_bytes(data[:size])), data[size:]
    if link == _PPPOE:
        return b"\x88\x64", data
    if link in _WITH_SNAP:
        rest = data[at + len(_SNAP) :] if (at := data.find(_SNAP, 0, 64)) >= 0 else b""
        return rest[:2], rest[2:]
    if link not in (*_IP_AFTER, _PFLOG):
        raise SnortoptError(f"link type {link} is none that Suricata or Snort decodes", path)
    datagram = data[_IP_AFTER.get(link, (int.from_bytes(data[:1]) + 3) // 4 * 4) :]
    return _IP_TYPES.get(int.from_bytes(datagram[:1]) >> 4), datagram
