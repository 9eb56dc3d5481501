"""Times engines against each other on the same packets."""

import random
from collections.abc import Iterable, Iterator, Sequence

from snortopt.engine.captures.capture import PAUSE_SECONDS, Capture, Replay, in_one_timeline
from snortopt.engine.captures.pcap import PCAP_HEADER, pcap_record
from snortopt.engine.process import Process

FIRST_SECOND = 100_000_000
# Short enough that the machine's speed is the same for all, long enough to fill the caches again.
_TURN_SECONDS = 0.008
_MOST_COPIES = 100
_LAST_SECOND = 2**31
_CHUNK_BYTES = 1 << 20
# Packets as pcap records, with the last second of each lot.
Chunks = Iterable[tuple[bytes, int]]


class Lockstep:
    """Engines that take turns on one core, so that a slow moment of the machine slows all of them.

    The first engine sets the pace: make it the one with no rules.
    """

    def __init__(self, processes: Sequence[Process], core: int) -> None:
        self.processes = list(processes)
        self._core = core
        self._clock = FIRST_SECOND
        self._order = random.Random(0)
        self._seconds_each: dict[Replay, float] = {}

    def warm_up(self, chunks: Chunks) -> None:
        """Untimed: the engines load side by side and see the packets."""
        for process in self.processes:
            process.feed(PCAP_HEADER)
        # Suricata 8.0.0 to 8.0.5 drop whatever they have buffered beyond the header when they open the pipe.
        for process in self.processes:
            process.wait_until_idle()
        for data, self._clock in chunks:
            for process in self.processes:
                process.feed(data)
        for process in self.processes:
            process.wait_until_idle()
            process.pin(self._core)

    def swap(self, index: int, process: Process, chunks: Chunks) -> None:
        """Puts a new engine in another's place, after a warm-up of its own."""
        self.processes[index].kill()
        Lockstep([process], self._core).warm_up(chunks)
        self.processes[index] = process

    def measure(self, replay: Replay, seconds: float) -> list[float]:
        """Each engine's CPU seconds for one copy of the replay, from about `seconds` of the first's."""
        if replay not in self._seconds_each:
            self._seconds_each[replay] = self._play(replay, 1, 1)[0]
        each = max(self._seconds_each[replay], 1e-5)
        room = (_LAST_SECOND - self._clock) // (replay.seconds + PAUSE_SECONDS) // 8
        copies = max(1, min(_MOST_COPIES, room, round(seconds / each)))
        return self._play(replay, copies, max(1, round(copies * each / _TURN_SECONDS)))

    def _play(self, replay: Replay, copies: int, turns: int) -> list[float]:
        spent = [0.0] * len(self.processes)
        for chunk in self._chunks(replay, copies, replay.size * copies // turns + 1):
            for index in self._order.sample(range(len(spent)), len(spent)):
                process = self.processes[index]
                before = process.cpu_seconds()
                process.feed(chunk)
                process.wait_until_idle()
                spent[index] += process.cpu_seconds() - before
        return [total / copies for total in spent]

    def _chunks(self, replay: Replay, copies: int, size: int) -> Iterator[memoryview]:
        pending = memoryview(b"")
        for _ in range(copies):
            self._clock += PAUSE_SECONDS
            pending = memoryview(bytes(pending) + replay.starting_at(self._clock))
            self._clock += replay.seconds
            while len(pending) >= size:
                yield pending[:size]
                pending = pending[size:]
        if pending:
            yield pending


def once(replay: Replay) -> Chunks:
    """One copy of a replay, for `warm_up`."""
    return [(replay.starting_at(FIRST_SECOND), FIRST_SECOND + replay.seconds)]


def whole_capture(capture: Capture) -> Chunks:
    """Every packet of its files, where a replay may hold only a sample."""
    chunk = bytearray()
    second = FIRST_SECOND
    for _, packet in in_one_timeline(capture.files):
        second = FIRST_SECOND + int(packet[0])
        chunk += pcap_record(FIRST_SECOND + packet[0], packet[1])
        if len(chunk) >= _CHUNK_BYTES:
            yield bytes(chunk), second
            chunk.clear()
    yield bytes(chunk), second
