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
from snortopt.counters.period import INSPECTED
from snortopt.engine.captures.pcap import read_packets
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine

sys.path.append(str(Path(__file__).parent.parent / "tools"))
from attack_captures import HOME_NET, Alerts, alerts_in, into_block, read_attacks, score, write_capture

SENSOR, SENDER = ("taskset", "-c", "0"), ("taskset", "-c", "1")
# Busy loops share the sensor's core, so that one sender can overload it.
RIVALS = 5
BACKGROUND_BLOCK = 1024
FLOOD, KEEPS_UP, MOST_GAUGINGS = 120_000, 0.97, 5
SECONDS_TO_GAUGE, SECONDS_TO_START, STATS_SECONDS = 10, 300, 3


class Capture(NamedTuple):
    path: Path
    packets: int


class Run(NamedTuple):
    dropped: float
    alerts: Alerts


def write_config(path: Path, cluster: int) -> Path:
    config = yaml.safe_load(Path("/etc/suricata/suricata.yaml").read_text())
    config["vars"]["address-groups"] |= {"HOME_NET": HOME_NET, "EXTERNAL_NET": "any"}
    config["af-packet"] = [
        {"interface": "tap", "threads": 1, "cluster-id": cluster, "ring-size": 8192, "checksum-checks": "no"}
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
def sensor(config: Path, logs: Path, *options: object) -> Iterator[subprocess.Popen]:
    logs.mkdir()
    with running(
        *SENSOR, "suricata", "-c", config, "-l", logs, "--af-packet", "--runmode", "workers", *options
    ) as engine:
        deadline, said = time.monotonic() + SECONDS_TO_START, logs / "suricata.log"
        while not (said.exists() and "Engine started" in said.read_text()):
            if engine.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"Suricata did not start; see {said}")
            time.sleep(0.2)
        yield engine


def send(rates: dict[Capture, float], seconds: float) -> None:
    """Each capture at its own number of packets a second, for so long."""
    senders = []
    for capture, rate in rates.items():
        loops = ceil(rate * seconds / capture.packets - 1e-9)
        bounds = [f"--loop={loops}", f"--limit={ceil(rate * seconds)}", f"--pps={rate}", *["--unique-ip"] * (loops > 1)]
        command = [
            *SENDER,
            "tcpreplay",
            "-q",
            "-K",
            "-i",
            "feed",
            "--timer=nano",
            "--pps-multi=16",
            *bounds,
            capture.path,
        ]
        senders.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    if any([sender.wait() for sender in senders]):  # noqa: C419
        raise RuntimeError("tcpreplay failed")


@contextmanager
def rivals(seconds: float, count: int = RIVALS) -> Iterator[None]:
    with ExitStack() as loops:
        for _ in range(count):
            loops.enter_context(running(*SENSOR, "timeout", 2 * seconds, "sh", "-c", "while :; do :; done"))
        yield


def counted(logs: Path) -> Tally:
    (engine,) = read_engine_logs([logs / "stats.log"])
    return Tally(engine.periods())


def mixed(background: Capture, attacks: Capture, rate: float, seconds: float) -> dict[Capture, float]:
    """Rates that come to `rate` together, at which the attacks are played once in so many seconds."""
    return {attacks: attacks.packets / seconds, background: rate - attacks.packets / seconds}


def gauge(config: Path, logs: Path, background: Capture, attacks: Capture, seconds: float) -> tuple[float, Alerts]:
    """The most packets a second that the sensor takes beside its rivals, and what it sees of the attacks with no load.

    A sensor that drops packets gives up on their flows, which is cheap. So it is offered less until it keeps up.
    """
    with sensor(config, logs):
        send({attacks: attacks.packets / (seconds / 3)}, seconds / 3)
        time.sleep(STATS_SECONDS + 1)
        possible, rate = alerts_in(logs / "eve.json"), FLOOD
        for _ in range(MOST_GAUGINGS):
            before = counted(logs).total[INSPECTED]
            with rivals(SECONDS_TO_GAUGE):
                send(mixed(background, attacks, rate, seconds), SECONDS_TO_GAUGE)
            time.sleep(STATS_SECONDS + 1)
            offered, rate = rate, (counted(logs).total[INSPECTED] - before) / SECONDS_TO_GAUGE
            if rate > KEEPS_UP * offered:
                break
    if offered == FLOOD:
        raise RuntimeError("the sensor cannot be overloaded; give it more RIVALS")
    return rate, possible


def overload(sensors: dict[Path, list[object]], rates: dict[Capture, float], seconds: float) -> list[Run]:
    """`sensors` has each one's config and options, by the folder for its logs. A second takes a rival's place."""
    with ExitStack() as engines:
        for logs, (config, *options) in sensors.items():
            engines.enter_context(sensor(config, logs, *options))
        with rivals(seconds, RIVALS + 1 - len(sensors)):
            send(rates, seconds)
        time.sleep(STATS_SECONDS)
    return [Run(counted(logs).drops().overall, alerts_in(logs / "eve.json")) for logs in sensors]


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
    capacity, possible = gauge(config, folder / "gauge", background, played, seconds)
    rates = mixed(background, played, arguments.load * capacity, seconds)

    overload({folder / "before": [config]}, rates, seconds)
    snortopt(folder, "init", "--rules", ET_OPEN.resolve(), "--config", config, "--stats", "before/stats.log")
    snortopt(folder, "generate")
    twin, changed = (
        [write_config(folder / "twin.yaml", 10)],
        [config, "--include", folder / "snortopt-out/suricata.yaml"],
    )
    before, after = overload({folder / "twin": twin, folder / "after": changed}, rates, seconds)
    (folder / "stats.log").write_text("".join((folder / run / "stats.log").read_text() for run in ("before", "after")))
    snortopt(folder, "verify", "snortopt-out", "--stats", "stats.log")

    rules = load_rules(open_sources([ET_OPEN]), Engine.SURICATA).rules
    scores = [score(attacks, rules, possible, run.alerts) for run in (before, after)]
    figures = [(before.dropped, after.dropped), *zip(*scores, strict=True)]
    budget = json.loads((folder / "snortopt-out/plan.json").read_text())["budget"]["cpu"]
    return [kind, round(arguments.load * capacity), budget, *(f"{was:.0%} to {now:.0%}" for was, now in figures)]


def main(arguments: argparse.Namespace) -> None:
    # Without IPv6, the kernel sends nothing of its own on the new link.
    Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")
    for command in ("link add feed type veth peer name tap", "link set feed up", "link set tap up"):
        subprocess.run(["ip", *command.split()], check=True)
    rows = []
    for kind in arguments.traffic:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(whole_job(kind, Path(folder), arguments))
    print_machine()
    table(["Traffic", "Packets a second", "Budget", "Drops", "Evidence", "Caught"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("captures", type=Path)
    parser.add_argument("--traffic", nargs="+", choices=["link", "short"], default=["link", "short"])
    parser.add_argument("--load", type=float, default=1.4, help="as a multiple of what the sensor can take")
    parser.add_argument("--seconds", type=float, default=60, help="of each replay")
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    given = parser.parse_args()
    if os.environ.get("UNSHARED_PROCESS") != str(os.getpid()):
        command = ["unshare", "--net", sys.executable, *sys.argv]
        os.execvpe("unshare", command, os.environ | {"UNSHARED_PROCESS": str(os.getpid())})
    main(given)
