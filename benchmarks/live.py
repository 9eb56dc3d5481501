"""The whole job on a live Suricata that is overloaded: init --stats, generate, a restart, and verify --stats.

python benchmarks/live.py CAPTURES [--traffic link short] [--load 1.4] [--seconds 60]

CAPTURES is as for tools/learn_drops.py. It needs root, two idle cores, tcpreplay and iproute2. It runs in a network
namespace of its own that has no route, and every address that it sends is in 127.0.0.0/8.

A machine's speed varies from minute to minute. So the changed sensor is judged against an unchanged twin, which sees
the same packets at the same time and has an equal share of the same core.
"""

import argparse
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import ceil
from pathlib import Path
from typing import NamedTuple

import yaml
from common import CAPTURES, DATA, ET_OPEN, link_like, print_machine, table

from snortopt.counters.drops import Tally
from snortopt.counters.engines import read_engine_logs
from snortopt.engine.captures.pcap import read_packets
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine

sys.path.append(str(Path(__file__).parent.parent / "tools"))
from attack_captures import HOME_NET, Alerts, alerts_in, into_block, read_attacks, score, write_capture

SENSOR_CORE, SENDER_CORE = "0", "1"
# The sensor has one of so many equal shares of its core, so that one sender can overload it. Busy loops take the rest.
SHARES = 6
BACKGROUND_BLOCK = 1024
# About one loop of the background, whose cost is uneven. With less, a sensor drops packets well below its capacity.
RING = 100_000
GAUGING_RATE, SECONDS_TO_GAUGE = 50_000, 15
# Packets cost this much more in steady overload than in the gauge's bursts, going by what the twin then drops.
DEARER_IN_OVERLOAD = 7 / 6
SECONDS_TO_START, STATS_SECONDS = 300, 3


class Capture(NamedTuple):
    path: Path
    packets: int


class Cost(NamedTuple):
    """The worker's CPU seconds for all the attacks, and for one packet of the other traffic."""

    of_the_attacks: float
    of_a_packet: float


class Run(NamedTuple):
    dropped: float
    alerts: Alerts


def write_config(path: Path, cluster: int) -> Path:
    config = yaml.safe_load(Path("/etc/suricata/suricata.yaml").read_text())
    config["vars"]["address-groups"] |= {"HOME_NET": HOME_NET, "EXTERNAL_NET": "any"}
    config["af-packet"] = [
        {"interface": "tap", "threads": 1, "cluster-id": cluster, "ring-size": RING, "checksum-checks": "no"}
    ]
    config["stats"]["interval"] = STATS_SECONDS
    config["unix-command"]["enabled"] = False
    # A replay packs hours of unfinished flows into a minute, and the stock memcaps would decide the result.
    config["stream"] |= {"memcap": "2gb", "checksum-validation": "no"}
    config["stream"]["reassembly"]["memcap"] = config["flow"]["memcap"] = "4gb"
    config |= {"default-rule-path": str(ET_OPEN.resolve()), "rule-files": ["*.rules"]}
    path.write_text("%YAML 1.1\n---\n" + yaml.safe_dump(config, sort_keys=False))
    return path


@contextmanager
def running(*command: object) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def sensors(options: dict[Path, list[object]]) -> Iterator[list[subprocess.Popen]]:
    """`options` has each one's config and further options, by the folder for its logs."""
    with ExitStack() as stack:
        engines = []
        for logs, (config, *further) in options.items():
            logs.mkdir()
            command = ["suricata", "-c", config, "-l", logs, "--af-packet", "--runmode", "workers", *further]
            engines.append(stack.enter_context(running(*command)))
        for logs, engine in zip(options, engines, strict=True):
            wait_for_start(engine, logs / "suricata.log")
            subprocess.run(["taskset", "-apc", SENSOR_CORE, str(engine.pid)], check=True, stdout=subprocess.DEVNULL)
        yield engines


def wait_for_start(engine: subprocess.Popen, log: Path) -> None:
    deadline = time.monotonic() + SECONDS_TO_START
    while not (log.exists() and "Engine started" in log.read_text()):
        if engine.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"Suricata did not start; see {log}")
        time.sleep(0.2)


def worker_seconds(engine: subprocess.Popen) -> float:
    threads = Path(f"/proc/{engine.pid}/task").iterdir()
    (worker,) = (thread for thread in threads if (thread / "comm").read_text().startswith("W#"))
    return int((worker / "schedstat").read_text().split()[0]) / 1e9


def send(rates: dict[Capture, float], seconds: float, burst: int = 16) -> None:
    """Each capture at its own number of packets a second, for so long. A `burst` of packets goes out at full speed."""
    senders = []
    for capture, rate in rates.items():
        loops = ceil(rate * seconds / capture.packets - 1e-9)
        bounds = [f"--loop={loops}", f"--limit={ceil(rate * seconds)}", f"--pps={rate}", *["--unique-ip"] * (loops > 1)]
        command = [
            *("taskset", "-c", SENDER_CORE),
            "tcpreplay",
            "-q",
            "-K",
            "-i",
            "feed",
            "--timer=nano",
            f"--pps-multi={burst}",
            *bounds,
            capture.path,
        ]
        senders.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    if any([sender.wait() for sender in senders]):  # noqa: C419
        raise RuntimeError("tcpreplay failed")


@contextmanager
def busy_loops(seconds: float, count: int) -> Iterator[None]:
    spin = ("sh", "-c", "while :; do :; done")
    with ExitStack() as loops:
        for _ in range(count):
            loops.enter_context(running("taskset", "-c", SENSOR_CORE, "timeout", 2 * seconds, *spin))
        yield


def counted(logs: Path) -> Tally:
    (engine,) = read_engine_logs([logs / "stats.log"])
    return Tally(engine.periods())


def gauge(options: dict[Path, list[object]], background: Capture, attacks: Capture) -> tuple[Cost, Alerts]:
    """What the traffic costs the last of these sensors while it drops nothing, and what it then sees of the attacks.

    Capacity is taken from the CPU time, because a sensor that drops packets gives up on their flows, which is cheap.
    The packets come in long bursts, because a worker that keeps up spends as much again on waking for each one.
    """
    with sensors(options) as (*_, engine), busy_loops(2 * SECONDS_TO_GAUGE, SHARES - len(options)):
        spent = [worker_seconds(engine)]
        for rates in ({attacks: attacks.packets / SECONDS_TO_GAUGE}, {background: GAUGING_RATE}):
            send(rates, SECONDS_TO_GAUGE, burst=RING // 2)
            spent.append(worker_seconds(engine))
    cost = Cost(spent[1] - spent[0], (spent[2] - spent[1]) / (GAUGING_RATE * SECONDS_TO_GAUGE))
    return cost, alerts_in(list(options)[-1] / "eve.json")


def overload(options: dict[Path, list[object]], rates: dict[Capture, float], seconds: float) -> list[Run]:
    with sensors(options):
        with busy_loops(seconds, SHARES - len(options)):
            send(rates, seconds)
        time.sleep(2 * STATS_SECONDS)
    return [Run(counted(logs).drops().overall, alerts_in(logs / "eve.json")) for logs in options]


def snortopt(folder: Path, *arguments: object) -> None:
    done = subprocess.run([sys.executable, "-m", "snortopt", *map(str, arguments)], cwd=folder, stdout=sys.stderr)
    if done.returncode > 1:
        raise RuntimeError(f"snortopt {arguments[0]} failed")


def background_traffic(kind: str, folder: Path) -> Capture:
    files = [link_like(folder / "link.pcap", CAPTURES)] if kind == "link" else CAPTURES
    packets = list(into_block((packet for file in files for packet in read_packets(file)), BACKGROUND_BLOCK))
    return Capture(write_capture(folder / "background.pcap", [packets]), len(packets))


def whole_job(kind: str, folder: Path, arguments: argparse.Namespace) -> list[object]:
    attacks, seconds = read_attacks(arguments.captures, DATA), arguments.seconds
    captures = [attack.packets for attack in attacks]
    played = Capture(write_capture(folder / "attacks.pcap", captures), sum(map(len, captures)))
    config, background = write_config(folder / "sensor.yaml", 9), background_traffic(kind, folder)
    twin = [write_config(folder / "twin.yaml", 10)]
    # The twin always runs, because a second engine on the core makes the first slower than a busy loop does.
    cost, possible = gauge({folder / "twin-gauge": twin, folder / "gauge": [config]}, background, played)
    cpu_for_background = arguments.load / DEARER_IN_OVERLOAD * seconds / SHARES - cost.of_the_attacks
    rates = {played: played.packets / seconds, background: cpu_for_background / cost.of_a_packet / seconds}
    print(f"{kind}: {cost}", file=sys.stderr)

    overload({folder / "twin-before": twin, folder / "before": [config]}, rates, seconds)
    snortopt(folder, "init", "--rules", ET_OPEN.resolve(), "--config", config, "--stats", "before/stats.log")
    snortopt(folder, "generate")
    changed = [config, "--include", folder / "snortopt-out/suricata.yaml"]
    before, after = overload({folder / "twin": twin, folder / "after": changed}, rates, seconds)
    (folder / "stats.log").write_text("".join((folder / run / "stats.log").read_text() for run in ("before", "after")))
    snortopt(folder, "verify", "snortopt-out", "--stats", "stats.log")

    rules = load_rules(open_sources([ET_OPEN]), Engine.SURICATA).rules
    scores = [score(attacks, rules, possible, run.alerts) for run in (before, after)]
    figures = [(before.dropped, after.dropped), *zip(*scores, strict=True)]
    budget = json.loads((folder / "snortopt-out/plan.json").read_text())["budget"]["cpu"]
    return [kind, round(sum(rates.values())), budget, *(f"{was:.0%} to {now:.0%}" for was, now in figures)]


def main(arguments: argparse.Namespace) -> None:
    # Without IPv6, the kernel sends nothing of its own on the new link.
    Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")
    for command in ("link add feed type veth peer name tap", "link set feed up", "link set tap up"):
        subprocess.run(["ip", *command.split()], check=True)
    rows = []
    for kind in arguments.traffic:
        with tempfile.TemporaryDirectory() as scratch:
            (folder := (arguments.keep or Path(scratch)) / kind).mkdir(parents=True)
            rows.append(whole_job(kind, folder.resolve(), arguments))
            print(*rows[-1], sep=", ", file=sys.stderr)
    print_machine()
    table(["Traffic", "Packets a second", "Budget", "Drops", "Evidence", "Caught"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("captures", type=Path)
    parser.add_argument("--traffic", nargs="+", choices=["link", "short"], default=["link", "short"])
    parser.add_argument("--load", type=float, default=1.4, help="as a multiple of what the sensor can take")
    parser.add_argument("--seconds", type=float, default=60, help="of each replay")
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the logs and outputs")
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    given = parser.parse_args()
    if os.environ.get("UNSHARED_PROCESS") != str(os.getpid()):
        command = ["unshare", "--net", sys.executable, *sys.argv]
        os.execvpe("unshare", command, os.environ | {"UNSHARED_PROCESS": str(os.getpid())})
    main(given)
