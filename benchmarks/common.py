"""What the benchmarks share: the public data, tables, and measuring selections on the real engine."""

import os
import platform
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.engine.captures.capture import read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring.timing import Lockstep, once
from snortopt.engine.process import scratch_space, usable_cores
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

DATA = Path(__file__).parent.parent.parent / "shared" / "data"
ET_OPEN = DATA / "et-open"
EVENT_RULES = Path("/etc/suricata/rules")
CAPTURES = sorted((DATA / "pcaps").iterdir())
_AT_ONCE = 5
_SECONDS = 0.8


def calibrate(captures: Sequence[Path], *options: object) -> None:
    pcaps = [f"--pcap={path}" for path in captures]
    subprocess.run([sys.executable, "-m", "snortopt", "calibrate", *pcaps, *map(str, options)], check=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(headers) + " |\n|" + "---|" * len(headers))
    for row in rows:
        print("| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)


def print_machine() -> None:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine())
    print(f"{model}, {os.cpu_count()} cores, Python {platform.python_version()}\n")


@dataclass(frozen=True)
class Measurement:
    """`cpu` is in the budget's unit; `alerts` is the share of the full set's that were raised."""

    cpu: float
    engine_cpu_ratio: float
    bare_ratio: float
    memory: int
    bare_memory: int
    full_memory: int
    alerts: float


def measure(
    rule_set: RuleSet, selections: Sequence[Sequence[Rule]], traffic: Sequence[Sequence[Path]]
) -> list[list[Measurement]]:
    """For each set of captures, each selection. Memory and alerts are those of the first set."""
    captures, installed, setters = list(map(read_capture, traffic)), find_engine(rule_set.engine), Setters(rule_set)
    results: list[list[Measurement]] = [[] for _ in captures]
    for first in range(0, len(selections), _AT_ONCE):
        print(f"measuring {first + 1} of {len(selections)}", file=sys.stderr)
        with scratch_space() as scratch:
            launcher = Launcher(installed, installed.default_config(scratch, rule_set.by_id.values), scratch)
            sets = ([], rule_set.rules, *selections[first : first + _AT_ONCE])
            processes = [launcher.start(launcher.list_of(rule_set, rules, setters.in_order(rules))) for rules in sets]
            lockstep = Lockstep(processes, usable_cores()[-1])
            lockstep.warm_up(once(captures[0].mixed))
            memory = [process.peak_memory() for process in processes]
            seconds = [lockstep.measure(captures[0].mixed, _SECONDS)]
            alerts = [launcher.alerts(process) for process in processes]
            seconds += [lockstep.measure(capture.mixed, _SECONDS) for capture in captures[1:]]
        for found, cpu in zip(results, seconds, strict=True):
            found += [
                Measurement(
                    (cpu[index] - cpu[0]) / (cpu[1] - cpu[0]),
                    cpu[index] / cpu[1],
                    cpu[0] / cpu[1],
                    memory[index],
                    memory[0],
                    memory[1],
                    len(alerts[index] & alerts[1]) / max(len(alerts[1]), 1),
                )
                for index in range(2, len(sets))
            ]
    return results
