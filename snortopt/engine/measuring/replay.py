"""Replays a capture through a selection, beside the bare engine and the full set."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.engine.captures.capture import Capture, in_one_timeline
from snortopt.engine.captures.pcap import pcap_record
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring.timing import FIRST_SECOND, Lockstep
from snortopt.engine.process import usable_cores
from snortopt.rules.model import RuleId

_ROUNDS = 8
_SECONDS_PER_ROUND = 0.3
_CHUNK_BYTES = 1 << 20
# Two processes with the same rules differ by about this much, however long they are timed.
PROCESS_NOISE = 0.02


@dataclass(frozen=True)
class Measured:
    """One engine's CPU seconds for the capture in each round, its peak memory, and its alerts."""

    seconds: list[float]
    memory: int
    alerts: set[tuple[RuleId, str]]

    @property
    def cpu(self) -> float:
        return statistics.fmean(self.seconds)


def replay_together(launcher: Launcher, rule_lists: Sequence[Path | None], capture: Capture) -> list[Measured]:
    """Alerts and memory come from the whole capture; CPU from its sample. The first list must be empty."""
    processes = [launcher.start(rule_list) for rule_list in rule_lists]
    lockstep = Lockstep(processes, usable_cores()[-1])
    lockstep.warm_up(whole_capture(capture))
    memory = [process.peak_memory() for process in processes]
    rounds = [lockstep.measure(capture.mixed, _SECONDS_PER_ROUND) for _ in range(_ROUNDS)]
    for process in processes:
        process.finish()
    return [
        Measured([each[index] for each in rounds], memory[index], launcher.alerts(process))
        for index, process in enumerate(processes)
    ]


def noise(measured: Measured, reference: Measured) -> float:
    """How far the ratio of the two may be off: two standard errors, and what no repetition removes."""
    ratios = [own / other for own, other in zip(measured.seconds, reference.seconds, strict=True)]
    return float(2 * statistics.stdev(ratios) / len(ratios) ** 0.5 + PROCESS_NOISE * statistics.fmean(ratios))


def whole_capture(capture: Capture) -> Iterator[tuple[bytes, int]]:
    chunk = bytearray()
    second = FIRST_SECOND
    for _, packet in in_one_timeline(capture.files):
        second = FIRST_SECOND + int(packet[0])
        chunk += pcap_record(FIRST_SECOND + packet[0], packet[1])
        if len(chunk) >= _CHUNK_BYTES:
            yield bytes(chunk), second
            chunk.clear()
    yield bytes(chunk), second
