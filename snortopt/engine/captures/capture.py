"""Sorts a capture's packets into connections and traffic classes, ready to be replayed many times."""

import heapq
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from snortopt.core.errors import SnortoptError, log
from snortopt.core.streams import rereadable
from snortopt.core.values import format_size
from snortopt.cost.classes import MIDSTREAM, is_quic, is_spared, traffic_class
from snortopt.cost.volume import Connection, Volume, connections_in, volume_of
from snortopt.engine.captures.packets import Segment, decode
from snortopt.engine.captures.pcap import Packet, first_time, list_captures, pcap_record, read_packets

# Longer than the engines' timeouts, so that the same packets make new connections each time.
PAUSE_SECONDS = 3700
# A few long flows carry most packets of a link, so a sample must be large enough to hold dozens of them.
SAMPLE_BYTES = 256 << 20
_LONGEST_GAP_SECONDS = 60
_LONGEST_REPLAY_SECONDS = 200_000
_SERVICE = re.compile(
    rb"""
      (?P<http> (?:GET|POST|HEAD|PUT|OPTIONS|DELETE|CONNECT|PATCH) [ ] | HTTP/1 )
    | (?P<tls> [\x14-\x17] \x03 [\x00-\x04] )   # a record's type and version
    | (?P<smb> \x00 ... [\xfd-\xff] SMB )       # a session message with its length, and SMB's mark
    """,
    re.VERBOSE | re.DOTALL,
)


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
    volume: Volume
    size: int

    @property
    def connections(self) -> dict[str, int]:
        return {name: int(count) for name, count in connections_in(self.volume).items()}

    def volume_of(self, name: str) -> Volume:
        return {key: amount for key, amount in self.volume.items() if key[0] == name}


@dataclass(slots=True)
class _Tally:
    client: bytes
    traffic_class: str = ""
    was_opened: bool = False
    is_quic: bool = False
    is_spared: bool = False
    packets: list[int] = field(default_factory=lambda: [0, 0])
    sizes: list[int] = field(default_factory=lambda: [0, 0])

    def add(self, segment: Segment) -> None:
        self.was_opened |= segment.is_syn or segment.transport != "tcp"
        if not any(self.sizes):
            service = _SERVICE.match(segment.payload) if segment.transport == "tcp" else None
            services = [service.lastgroup or ""] if service else []
            self.traffic_class = traffic_class(segment.transport, services, segment.lower_port, bool(segment.size))
            if segment.size and not self.was_opened:
                self.traffic_class = MIDSTREAM
            # An engine knows QUIC only by the long header that opens it.
            self.is_quic = is_quic(segment.transport, [], segment.lower_port) and segment.payload[:1] >= b"\xc0"
            self.is_spared = is_spared([], segment.lower_port)
        self.packets[segment.source != self.client] += 1
        self.sizes[segment.source != self.client] += segment.size

    def connection(self) -> Connection:
        packets, sizes = (self.packets[0], self.packets[1]), (self.sizes[0], self.sizes[1])
        return Connection(self.traffic_class, packets, sizes, self.is_quic, self.is_spared)


def read_capture(paths: Sequence[Path]) -> Capture:
    files = list_captures(paths)
    share = min(1.0, SAMPLE_BYTES / sum(rereadable(file).stat().st_size for file in files))
    kept: list[tuple[Packet, _Tally | None]] = []
    tallies: dict[tuple[int, bytes], _Tally] = {}
    size = 0
    for number, packet in in_one_timeline(files, check=True):
        segment = decode(packet[1])
        key = segment.key if segment else b""
        if zlib.crc32(key or packet[1]) > share * 0xFFFFFFFF:
            continue
        if (size := size + len(packet[1])) > 2 * SAMPLE_BYTES:
            break
        if segment and (number, key) not in tallies:
            tallies[number, key] = _Tally(segment.destination if segment.is_reply_to_syn else segment.source)
        kept.append((packet, tallies.get((number, key))))
        if segment:
            tallies[number, key].add(segment)
    if not tallies:
        raise SnortoptError("the capture holds no IP packets", paths[0])
    if share < 1 or size > 2 * SAMPLE_BYTES:
        log.info(f"Timing uses a sample of the capture: {len(tallies):,} connections, {format_size(size)}.")
    volume = volume_of(each.connection() for each in tallies.values())
    by_class: dict[str, list[Packet]] = {name: [] for name in connections_in(volume)}
    for packet, tally in kept:
        by_class.get(tally.traffic_class if tally else "other", []).append(packet)
    mixed = Replay([packet for packet, _ in kept])
    return Capture(tuple(files), mixed, {name: Replay(packets) for name, packets in by_class.items()}, volume, size)


def in_one_timeline(files: Iterable[Path], check: bool = False) -> Iterator[tuple[int, Packet]]:
    """Each packet with the number of its recording, on a clock that never runs backwards or leaps.

    Files that follow or overlap each other are one recording, as rotation and a file for each thread leave it.
    """
    waiting = sorted(((start, file) for file in files if (start := first_time(file)) is not None), reverse=True)
    clock, number = 0.0, -1
    while waiting:
        number, previous = number + 1, None
        for time, frame in _recording(waiting, check):
            clock += PAUSE_SECONDS if previous is None else min(max(time - previous, 0), _LONGEST_GAP_SECONDS)
            previous = time
            yield number, (clock, frame)


def _recording(waiting: list[tuple[float, Path]], check: bool) -> Iterator[Packet]:
    """Takes the earliest files from the end of `waiting`. One that starts just as another does is left for later."""
    heads: list[tuple[Packet, Path, Iterator[Packet]]] = []
    repeats, now, started = [], waiting[-1][0], None
    while True:
        while waiting and waiting[-1][0] <= (heads[0][0][0] if heads else now + PAUSE_SECONDS):
            start, file = waiting.pop()
            if start == started or not (first := next(packets := read_packets(file, check), None)):
                if start == started:
                    repeats.append((start, file))
                continue
            heapq.heappush(heads, (first, file, packets))
            started = start
        if not heads:
            waiting += reversed(repeats)
            return
        packet, file, packets = heapq.heappop(heads)
        now = packet[0]
        yield packet
        if following := next(packets, None):
            heapq.heappush(heads, (following, file, packets))
