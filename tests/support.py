"""Builders and runners that the tests share."""

import json
import os
import re
import shutil
import struct
import subprocess
import time
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from snortopt.cli.main import cli
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "rules_fixtures"
# What each release wrote. Add to it, and never edit it.
STORED = ROOT / "tests/stored"
SHARED = ROOT.parent / "shared"
STOCK_CONFIG = Path("/etc/suricata/suricata.yaml")
CONFIG_NAMES = {
    "suricata": "suricata.yaml",
    "snort2": "snort.conf",
    "snort3": "snort.lua",
    "suricata-update": "disable.conf",
    "pulledpork": "disablesid.conf",
}


def require(present, what):
    if not present:
        (pytest.fail if os.environ.get("STRICT_TESTS") else pytest.skip)(f"needs {what}")


def eventually(condition):
    """Waits for what another process is bound to do. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def copy_stored(release):
    """Its files, without the settings that every run would read. Later releases ran on the second one's rules."""
    shutil.copytree(STORED / release, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("snortopt.yaml"))
    if not Path("rules").exists():
        shutil.copytree(STORED / "release-2/rules", "rules")


def run(*arguments, expect=0, env=None):
    result = CliRunner().invoke(cli, [str(each) for each in arguments], catch_exceptions=False, env=env)
    assert expect in (None, result.exit_code), result.stderr + result.stdout
    assert "internal fault" not in result.stderr
    return result


def run_json(*arguments, **settings):
    return json.loads(run(*arguments, "--json", **settings).stdout)


def refusal(*arguments):
    """The one-line cause of an exit 2."""
    result = run(*arguments, expect=2)
    errors = [line for line in result.stderr.splitlines() if not line.startswith("warning: ")]
    assert len(errors) == 1 and not result.stdout
    return errors[0]


def selected(plan):
    return {category["name"] for category in plan["categories"] if category["selected"]}


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def rule(sid, options="", action="alert", msg="m", header="tcp any any -> any any"):
    return f'{action} {header} (msg:"{msg}"; content:"text{sid}"; {options}sid:{sid}; rev:1;)\n'


def read_rules(*paths, engine="suricata", **settings):
    return load_rules(open_sources([Path(path) for path in paths]), Engine(engine), **settings)


def sids(rules):
    return sorted(each.id[1] for each in rules)


def snapshot(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def priced(rules, prices=None):
    """Writes categories where each detects its own attack, and gives the options that choose them whole.

    Earlier categories are worth more, and each costs 1 unless `prices` says otherwise.
    """
    for name, text in rules.items():
        write(f"rules/{name}.rules", text)
    sequences = [{"name": f"s{n}", "weight": 2.0**-n, "steps": [f"a{n}"]} for n in range(len(rules))]
    write("attacks.yaml", json.dumps({"sequences": sequences}))
    write("mapping.yaml", json.dumps({"categories": {name: [f"a{n}"] for n, name in enumerate(rules)}}))
    write(
        "costs.yaml",
        json.dumps({"categories": {name: {"cpu": (prices or {}).get(name, 1)} for name in rules}}),
    )
    return [
        "--rules",
        "rules",
        "--attacks",
        "attacks.yaml",
        "--mapping",
        "mapping.yaml",
        "--costs",
        "costs.yaml",
        "--no-split",
    ]


def tcp_conversation(port, messages, client_port=40000, server=(203, 0, 113, 80), in_flight=1):
    """Ethernet frames between a host inside and a server. Messages alternate, the client's first.

    So many segments are `in_flight` before the first of them is acknowledged.
    """
    ends = [(bytes([192, 168, 0, 5]), client_port), (bytes(server), port)]
    sent, frames = [1000, 5000], []

    def segment(side, flags, payload=b"", ack=None):
        (source, source_port), (target, target_port) = ends[side], ends[1 - side]
        ack = ack or (sent[1 - side] if flags & 0x10 else 0)
        scaling = b"\1\3\3\7" if flags & 0x02 and in_flight > 1 else b""
        words = (5 + len(scaling) // 4) << 4
        tcp = struct.pack("!HHIIBBHHH", source_port, target_port, sent[side], ack, words, flags, 65535, 0, 0) + scaling
        ip = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(tcp + payload), 0, 0, 64, 6, 0) + source + target
        frames.append(bytes(12) + b"\x08\x00" + ip + tcp + payload)
        sent[side] += len(payload) + bool(flags & 0x03)

    segment(0, 0x02), segment(1, 0x12), segment(0, 0x10)
    for number, message in enumerate(messages):
        side, waiting = number % 2, []
        for start in range(0, len(message) or 1, 1400):
            segment(side, 0x18, message[start : start + 1400])
            waiting.append(sent[side])
            if len(waiting) == in_flight:
                segment(1 - side, 0x10, ack=waiting.pop(0))
        for ack in waiting:
            segment(1 - side, 0x10, ack=ack)
    segment(0, 0x11), segment(1, 0x11), segment(0, 0x10)
    return frames


def write_pcap(path, frames, link=1, rests=None):
    """`rests` gives the seconds of silence before some frames, by their numbers."""
    records, seconds = [], 1_700_000_000
    for number, frame in enumerate(frames):
        seconds += (rests or {}).get(number, 0)
        records.append(struct.pack("<IIII", seconds, number * 50, len(frame), len(frame)) + frame)
    return write(path, struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link) + b"".join(records))


def suricata_run(logs, *arguments, config=STOCK_CONFIG):
    """Runs Suricata directly, with none of our own engine code. Gives its output and its alerts."""
    logs = Path(logs).absolute()
    logs.mkdir()
    command = [shutil.which("suricata"), "-v", "-c", config, "-l", logs, "-k", "none", "--runmode", "single"]
    # The same alerts as with Hyperscan, which takes most of a minute to compile a large set.
    command += ["--set", "mpm-algo=ac", "--set", "spm-algo=bm"]
    done = subprocess.run([*command, "--init-errors-fatal", *arguments], capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "Error" not in output and "Duplicate" not in output, output
    lines = (logs / "fast.log").read_text().splitlines() if (logs / "fast.log").exists() else []
    return output, sorted((int(m[1]), m[2]) for line in lines if (m := re.search(r"\[1:(\d+):.*(\{.*)", line)))


def written_rules(folder):
    """By sid, the text of each rule that a generated suricata.yaml loads, silenced setters apart."""
    files = yaml.safe_load(Path(folder, "suricata.yaml").read_text())["rule-files"]
    text = "".join(Path(name).read_text() for name in files if "snortopt-setters" not in name)
    return {int(re.search(r"sid: ?(\d+);", line)[1]): line for line in re.findall(r"(?m)^(?:alert|drop|pass) .*", text)}


def suricata_update(source, output, *options, config="absent"):
    """Runs the real tool with no network and none of the engine's own rules, and gives the file that it writes."""
    require(shutil.which("suricata-update"), "suricata-update")
    Path("none").mkdir(exist_ok=True)
    write("update.yaml", f"sources: [{Path(source).absolute().as_uri()}]\ndist-rule-directory: none\n")
    quiet = ["--no-test", "--no-reload", "--suricata-conf", config]
    command = ["suricata-update", "-c", "update.yaml", "-D", f"{output}-data", "-o", output, *quiet, *options]
    subprocess.run(command, check=True, capture_output=True)
    return Path(output, "suricata.rules")
