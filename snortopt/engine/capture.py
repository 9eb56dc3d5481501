"""Sorts a capture's packets into connections and traffic classes, ready to be replayed many times."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from snortopt.core.errors import SnortoptError, log
from snortopt.core.values import format_size
from snortopt.cost.classes import TRAFFIC_CLASSES, traffic_class
from snortopt.engine.pcap import Packet, capture_files, pcap_record, read_packets

# Longer than the engines' timeouts, so that the same packets make new connections each time.
PAUSE_SECONDS = 3700
SAMPLE_BYTES = 64 << 20
_LONGEST_GAP_SECONDS = 60
_LONGEST_REPLAY_SECONDS = 200_000
_SERVICE = re.compile(
    rb"(?P<http>(?:GET|POST|HEAD|PUT|OPTIONS|DELETE|CONNECT|PATCH) |HTTP/1)"
    rb"|(?P<tls>[\x14-\x17]\x03[\x00-\x04])|(?P<smb>\x00...[\xfd-\xff]SMB)",
    re.DOTALL,
)
_TRANSPORTS = {6: "tcp", 17: "udp"}


class Replay:
    """Packets as pcap records whose clock can be moved without encoding them again."""

    def __init__(self, packets: Sequence[Packet]) -> None:
        first, last = packets[0][0], packets[-1][0]
        scale = min(1.0, _LONGEST_REPLAY_SECONDS / max(last - first, 1))
        records = [pcap_record((time - first) * scale, frame) for time, frame in packets]
        self.seconds = int((last - first) * scale) + 1
        self._data = np.frombuffer(b"".join(records), np.uint8)
        self.size = len(self._data)
        starts = np.cumsum([0, *map(len, records[:-1])])
        self._clock_bytes = starts[:, None] + np.arange(4)
        self._clock = self._data[self._clock_bytes].view("<u4")

    def starting_at(self, second: int) -> bytes:
        data = self._data.copy()
        data[self._clock_bytes] = (self._clock + np.uint32(second)).astype("<u4").view(np.uint8)
        return data.tobytes()


@dataclass(frozen=True)
class Capture:
    """A sample of whole connections, if the files are larger than SAMPLE_BYTES."""

    files: tuple[Path, ...]
    mixed: Replay
    by_class: dict[str, Replay]
    connections: dict[str, int]
    size: int


def read_capture(paths: Sequence[Path]) -> Capture:
    files = capture_files(paths)
    share = min(1.0, SAMPLE_BYTES / sum(file.stat().st_size for file in files))
    kept: list[tuple[Packet, tuple[int, bytes] | None]] = []
    classes: dict[tuple[int, bytes], str] = {}
    settled = set()
    size = 0
    for number, packet in in_one_timeline(files):
        key, transport, port, payload = _connection(packet[1])
        if zlib.crc32(key or packet[1]) > share * 0xFFFFFFFF:
            continue
        if (size := size + len(packet[1])) > 2 * SAMPLE_BYTES:
            break
        connection = (number, key) if key else None
        kept.append((packet, connection))
        if connection and connection not in settled:
            service = _SERVICE.match(payload) if transport == "tcp" else None
            services = [service.lastgroup or ""] if service else []
            classes[connection] = traffic_class(transport, services, port, bool(payload))
            if payload:
                settled.add(connection)
    if not classes:
        raise SnortoptError("the capture holds no IP packets", paths[0])
    if share < 1 or size > 2 * SAMPLE_BYTES:
        log.info(f"Timing uses a sample of the capture: {len(classes):,} connections, {format_size(size)}.")
    counts = Counter(classes.values())
    by_class: dict[str, list[Packet]] = {name: [] for name in TRAFFIC_CLASSES if counts[name]}
    for packet, connection in kept:
        by_class.get(classes[connection] if connection else "other", []).append(packet)
    return Capture(
        tuple(files),
        Replay([packet for packet, _ in kept]),
        {name: Replay(packets) for name, packets in by_class.items()},
        {name: counts[name] for name in by_class},
        size,
    )


def in_one_timeline(files: Iterable[Path]) -> Iterator[tuple[int, Packet]]:
    """Each packet with its file's number, on a clock that never runs backwards or leaps."""
    clock = 0.0
    for number, file in enumerate(files):
        previous = None
        for time, frame in read_packets(file):
            clock += PAUSE_SECONDS if previous is None else min(max(time - previous, 0), _LONGEST_GAP_SECONDS)
            previous = time
            yield number, (clock, frame)


def _connection(frame: bytes) -> tuple[bytes, str, int, bytes]:
    """A key that is the same in both directions, the transport, the lower port, and the payload's start."""
    start = 12
    while frame[start : start + 2] in (b"\x81\x00", b"\x88\xa8"):
        start += 4
    ether_type, ip = frame[start : start + 2], frame[start + 2 : start + 160]
    if ether_type == b"\x08\x00" and len(ip) >= 20:
        protocol, source, destination = ip[9], ip[12:16], ip[16:20]
        segment = ip[(ip[0] & 15) * 4 : int.from_bytes(ip[2:4]) or None]
        if int.from_bytes(ip[6:8]) & 0x1FFF:
            return b"", "", 0, b""
    elif ether_type == b"\x86\xdd" and len(ip) >= 40:
        protocol, source, destination = ip[6], ip[8:24], ip[24:40]
        segment = ip[40 : 40 + int.from_bytes(ip[4:6])]
    else:
        return b"", "", 0, b""
    transport = _TRANSPORTS.get(protocol, "")
    ports = (segment[0:2], segment[2:4]) if transport else (b"", b"")
    key = bytes([protocol]) + b"".join(sorted((source + ports[0], destination + ports[1])))
    header_size = (segment[12] >> 4) * 4 if transport == "tcp" and len(segment) > 12 else 8
    return key, transport, min(map(int.from_bytes, ports)), segment[header_size:]
