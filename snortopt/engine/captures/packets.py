"""Finds the innermost IP packet of a frame, through every wrapping that the engines decode.

dpkt cannot stand in for this: it does not unwrap ERSPAN, VXLAN or Geneve, by which many sensors get their traffic.
"""

from typing import NamedTuple

_IPV4, _IPV6, _ETHERNET, _PPP, _MPLS = 0x0800, 0x86DD, 0x6558, 0x880B, 0x8847
# Headers of a fixed size that end in the next one's type: VLAN tags, then VN-Tag.
_TAGS = {0x8100: 4, 0x88A8: 4, 0x9100: 4, 0x8926: 6}
# Headers of a fixed size with a whole frame after them: 802.1ah, and FabricPath.
_BRIDGES = {0x88E7: 4, 0x8903: 2}
_PPP_TYPES = {0x0021: _IPV4, 0x002F: _IPV4, 0x0057: _IPV6, 0x0281: _MPLS}
_NSH_TYPES = {1: _IPV4, 2: _IPV6, 3: _ETHERNET, 5: _MPLS}
_IP_IN_IP = {4: _IPV4, 41: _IPV6}
_TCP, _UDP, _GRE = 6, 17, 47
_VXLAN_PORT, _GENEVE_PORT, _TEREDO_PORT = 4789, 6081, 3544
_SYN, _ACK = 0x02, 0x10
_MOST_LAYERS = 32

_Layer = tuple[int, bytes]


class Segment(NamedTuple):
    """Each end is an address with its port. `size` is that of the payload as sent, however much was captured."""

    protocol: int
    source: bytes
    destination: bytes
    lower_port: int
    payload: bytes
    size: int
    is_syn: bool
    is_reply_to_syn: bool

    @property
    def key(self) -> bytes:
        """The same in both directions."""
        return bytes([self.protocol]) + b"".join(sorted((self.source, self.destination)))

    @property
    def transport(self) -> str:
        return {_TCP: "tcp", _UDP: "udp"}.get(self.protocol, "")


def decode(frame: bytes) -> Segment | None:
    """None for what is not IP, and for a fragment other than the first."""
    layer: _Layer | None = (_ETHERNET, frame)
    found = None
    for _ in range(_MOST_LAYERS):
        if layer is None:
            break
        kind, data = layer
        if kind not in (_IPV4, _IPV6):
            layer = _unwrapped(kind, data)
        elif packet := _ipv4(data) if kind == _IPV4 else _ipv6(data):
            found, layer = _segment(*packet), _tunnelled(packet[0], packet[3])
        else:
            break
    return found


def _number(data: bytes, start: int, size: int = 2) -> int:
    return int.from_bytes(data[start : start + size])


def _unwrapped(kind: int, data: bytes) -> _Layer | None:
    if kind == _ETHERNET:
        return _number(data, 12), data[14:]
    if kind in _TAGS:
        return _number(data, _TAGS[kind] - 2), data[_TAGS[kind] :]
    if kind in _BRIDGES:
        return _ETHERNET, data[_BRIDGES[kind] :]
    if kind in (_MPLS, _MPLS + 1):
        if not _number(data, 2, 1) & 1:
            return (_MPLS, data[4:]) if data else None
        # MPLS does not say what it carries: IP shows its version, and a pseudowire starts with a word of 0.
        inner = {4: _IPV4, 6: _IPV6}.get(_number(data, 4, 1) >> 4)
        return (inner, data[4:]) if inner else (_ETHERNET, data[8:])
    if kind == 0x8864:
        return _PPP, data[6:]
    if kind == _PPP:
        data = data.removeprefix(b"\xff\x03")
        size = 1 if _number(data, 0, 1) & 1 else 2
        return _PPP_TYPES.get(_number(data, 0, size), 0), data[size:]
    if kind == 0x894F:
        return _NSH_TYPES.get(_number(data, 3, 1), 0), data[4 * (_number(data, 1, 1) & 63) :]
    return None


def _ipv4(data: bytes) -> tuple[int, bytes, bytes, bytes, int] | None:
    """The protocol, both addresses, the rest as captured, and its size as sent."""
    if len(data) < 20 or _number(data, 6) & 0x1FFF:
        return None
    # With segmentation offload the length is 0.
    start, end = (data[0] & 15) * 4, _number(data, 2) or len(data)
    return data[9], data[12:16], data[16:20], data[start:end], end - start


def _ipv6(data: bytes) -> tuple[int, bytes, bytes, bytes, int] | None:
    if len(data) < 40:
        return None
    protocol, start, end = data[6], 40, 40 + (_number(data, 4) or len(data) - 40)
    while protocol in (0, 43, 44, 51, 60) and start + 8 <= len(data):
        if protocol == 44 and _number(data, start + 2) >> 3:
            return None
        size = 8 if protocol == 44 else (data[start + 1] + 2) * 4 if protocol == 51 else (data[start + 1] + 1) * 8
        protocol, start = data[start], start + size
    return protocol, data[8:24], data[24:40], data[start:end], end - start


def _tunnelled(protocol: int, data: bytes) -> _Layer | None:
    if protocol in _IP_IN_IP:
        return _IP_IN_IP[protocol], data
    if protocol == _GRE:
        flags, kind = _number(data, 0), _number(data, 2)
        has_sequence = bool(flags & 0x1000)
        data = data[4 + 4 * (bool(flags & 0xC000) + bool(flags & 0x2000) + has_sequence + bool(flags & 0x80)) :]
        # ERSPAN I has no header, which shows in GRE's having no sequence number.
        if kind == 0x88BE:
            return _ETHERNET, data[8 * has_sequence :]
        return (_ETHERNET, data[12 + 8 * (_number(data, 11, 1) & 1) :]) if kind == 0x22EB else (kind, data)
    if protocol != _UDP:
        return None
    ports, data = (_number(data, 0), _number(data, 2)), data[8:]
    if _VXLAN_PORT in ports and _number(data, 0, 1) & 8:
        return _ETHERNET, data[8:]
    if _GENEVE_PORT in ports:
        return _number(data, 2), data[8 + 4 * (_number(data, 0, 1) & 63) :]
    if _TEREDO_PORT in ports:
        data = data[8:] if data.startswith(b"\0\0") else data
        return (_IPV6, data) if _number(data, 0, 1) >> 4 == 6 else None
    return None


def _segment(protocol: int, source: bytes, destination: bytes, data: bytes, size: int) -> Segment:
    ports = (data[0:2], data[2:4]) if protocol in (_TCP, _UDP) else (b"", b"")
    header = (data[12] >> 4) * 4 if protocol == _TCP and len(data) > 12 else 8
    flags = _number(data, 13, 1) if protocol == _TCP else 0
    is_syn, answers_syn = bool(flags & _SYN), flags & (_SYN | _ACK) == _SYN | _ACK
    lower, payload = min(map(int.from_bytes, ports)), data[header : header + 16]
    ends = source + ports[0], destination + ports[1]
    return Segment(protocol, *ends, lower, payload, max(size - header, 0), is_syn, answers_syn)
