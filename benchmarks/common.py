"""What the benchmarks share: the public data, tables, and measuring selections on the real engine."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from snortopt.core.skipping import Skipping
from snortopt.cost.fitting.runs import WHOLE
from snortopt.engine.captures.capture import read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.machine import usable_cores
from snortopt.engine.measuring.rig import Pace, Reading, Rig
from snortopt.engine.measuring.timing import once
from snortopt.engine.process import scratch_space
from snortopt.inputs.read import Inputs
from snortopt.planning.pricing import Deployed
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

DATA = Path(__file__).parent.parent.parent / "shared" / "data"
ET_OPEN = DATA / "et-open"
EVENT_RULES = Path("/etc/suricata/rules")
CAPTURES = sorted((DATA / "pcaps").iterdir())


class Selection(NamedTuple):
    """Rules, and what the engine skips beside them, if that is not what its config says."""

    rules: Sequence[Rule]
    skipping: Skipping | None = None


def balanced_policy(inputs: Inputs) -> Deployed:
    rules = [rule for rule in inputs.rule_set.rules if "balanced" in rule.labels.policies]
    return Deployed([*rules, *inputs.setters().needed_by(rules)], None)


def update_command(scratch: Path) -> list[object]:
    """suricata-update, set to merge an archive of ET Open into the folder `out` of where it is run."""
    with tarfile.open(scratch / "rules.tar.gz", "w:gz") as archive:
        archive.add(ET_OPEN, "rules")
    (scratch / "update.yaml").write_text(f"sources: [{(scratch / 'rules.tar.gz').as_uri()}]\n")
    options = ["-c", scratch / "update.yaml", "-D", "data", "-o", "out", "--no-test", "--no-reload"]
    return [shutil.which("suricata-update"), *options]


def link_like(path: Path, captures: Iterable[Path], *options: str) -> Path:
    """Joins the captures, and adds made-up long downloads until flow sizes are like a real link's."""
    subprocess.run([sys.executable, DATA.parent / "link-capture", path, *captures, *options], check=True)
    return path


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
    """`cpu` is in the budget's unit, and `seconds` are the whole engine's for the captures."""

    cpu: float
    engine_cpu_ratio: float
    seconds: float
    memory: int


def measure(
    rule_set: RuleSet,
    selections: Sequence[Selection],
    traffic: Sequence[Sequence[Path]],
    seconds: float = 1.5,
    config: Path | None = None,
) -> list[list[Measurement]]:
    """For each set of captures, each selection. Memory is that on the first set. Each core has a rig."""
    captures, installed, setters = (
        list(map(read_capture, traffic)),
        find_engine(rule_set.engine),
        Setters(rule_set),
    )
    names = [WHOLE, *map(str, range(1, len(captures)))]
    slices = {name: capture.mixed for name, capture in zip(names, captures, strict=True)}
    waiting, readings = list(enumerate(selections)), {}

    def lane(core: int) -> None:
        os.sched_setaffinity(0, {core})
        with scratch_space() as scratch:
            launcher = Launcher(installed, config or installed.default_config(scratch, rule_set.by_id.values), scratch)
            rig = Rig(launcher, rule_set, setters, slices, lambda: once(captures[0].mixed), core)
            while waiting:
                number, (rules, skipping) = waiting.pop(0)
                print(f"measuring {number + 1} of {len(selections)}", file=sys.stderr)
                readings[number] = rig.read(rules, Pace(seconds, seconds, 1), skipping)

    with ThreadPoolExecutor() as pool:
        list(pool.map(lane, usable_cores()))

    def measurement(reading: Reading, name: str) -> Measurement:
        bare, full, ours = reading.seconds[name]
        return Measurement((ours - bare) / (full - bare), ours / full, ours, reading.memory[2])

    return [[measurement(readings[number], name) for number in range(len(selections))] for name in names]
