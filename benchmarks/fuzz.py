"""Mutates rules and configs, looking for a traceback or a hang.

python benchmarks/fuzz.py READER [SECONDS]

READER is rules, suricata, snort2, snort3, lists, attacks, cves, costs, traffic or captures. It stops at
100,000 inputs or ten minutes of CPU. The input that fails is left in fuzz-failure.
"""

import contextlib
import logging
import random
import signal
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from common import CAPTURES, DATA

import snortopt
from snortopt.attacks.load import load_attacks
from snortopt.cost.export import costs_text
from snortopt.cost.reading import built_in, load_coefficients
from snortopt.cost.traffic import read_traffic
from snortopt.data import BUILT_IN_SEQUENCES
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Include
from snortopt.deployment.configs.whole_config import plan_edit, read_base
from snortopt.deployment.templating import Templates
from snortopt.engine.captures.capture import read_capture
from snortopt.inputs.deployed import read_current
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.rewrite import switched_on
from snortopt.rules.silencing import silenced
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import TARGET_NAMES, find_target

FIXTURES = Path(__file__).parent.parent / "rules_fixtures"
HANG_SECONDS = 10
MOST_INPUTS = 100_000
# How often a piece is repeated, and the odds of each. Long inputs show what is quadratic, but take most of the time.
REPEATS = ([1, 3, 200, 5000], [1000, 40, 8, 1])
TOKENS = [
    *(bytes([byte]) for byte in b"\"'\\;:,()[]{}#$!&*|=-. \t\r\n\0\xff"),
    *b"/* */ [[ ]] .. -- --[[ \\\n #begin #end include sid: flowbits:set, function end if nil <<: &a *a".split(b" "),
    b"9" * 30,
]
LUA = b"""include 'snort_defaults.lua'
local dir = os.getenv("RULES") or '/x' --[=[ note ]=]
function f(a) if a then return { 1, [2] = 'x' } end end
ips = { include = dir .. '/local.rules', variables = { paths = { P = dir } }, rules = [[
  include $P/emerging-dos.rules # why
  alert ( gid:116; sid:1; )
]] }
ips.rules = ips.rules .. "include emerging-scan.rules\\n"
"""
YAML = b"""%YAML 1.1
---
default-rule-path: /x
include: [input, 'x*.yaml']
rule-files:
  - &a local.rules # note
  - 'emerging-*.rules'
b: *a
"""
CONF = b"""var RULE_PATH c:\\rules\r
include $(RULE_PATH:-x)\\local.rules
include \\
 emerging-dos.rules
include input
"""
GRAPHS = b"""graphs: [{edges: [[a, b], [b, c], [c, a]], and: [b], nodes: {c: {damage: 2}}}]
trees: [{goal: {or: [a, {and: [b, c]}]}}]
"""


def seeds(reader: str) -> list[bytes]:
    def pieces(*paths: Path) -> list[bytes]:
        texts = [path.read_bytes().splitlines(keepends=True)[:3000] for path in paths]
        return [b"".join(lines[start : start + 6]) for lines in texts for start in range(0, len(lines), 60)]

    if reader == "rules":
        vendors = pieces(DATA / "et-open/emerging-exploit.rules", *DATA.glob("snort?-community/*.rules"))
        return vendors + [path.read_bytes() for path in (DATA.parent / "rule-syntax").glob("*.rules")]
    return {
        "suricata": [
            YAML,
            b"rule-files: [local.rules,\n emerging-dos.rules]\n",
            (DATA / "configs/suricata.yaml").read_bytes()[-900:],
        ],
        "snort2": [CONF] * 10 + pieces(DATA / "configs/snort.conf"),
        "snort3": [LUA],
        "lists": [b"1:5-1:9, cve:2099-1\nre:a(b)+ # c\ngroup:e*.rules\nmetadata: a b\nfilename:x\n9000001\n"],
        "cves": [
            b"# ours\nCVE-2021-44228, cve-2017-0144\n",
            b'Plugin ID,CVE,Risk,Description\r\n"1","CVE-2021-44228","High","two\r\nlines"\r\n',
            b'IP;Severity;CVEs\nh;High;"CVE-2021-44228,CVE-2017-0144"\nh;False Positive;NOCVE\n',
            b'{"vulnerabilities": [{"cveID": "CVE-2021-44228"}]}',
        ],
        "costs": [costs_text(replace(built_in(Engine.SURICATA), references={})).encode()],
        "traffic": pieces(DATA / "logs/conn-test9.log", DATA / "logs/eve-slips.json")
        + [(DATA / "logs/conn-test10.log").read_bytes()[:1500]] * 20,
        "captures": [path.read_bytes()[:1500] for path in CAPTURES],
        "attacks": [
            GRAPHS,
            BUILT_IN_SEQUENCES.read_bytes()[:1500],
            (DATA / "logs/eve-slips.json").read_bytes()[:3000],
        ]
        + [path.read_bytes() for path in (DATA / "attack-flow-stix").iterdir()],
    }[reader]


def mutate(data: bytes, generator: random.Random) -> bytes:
    for _ in range(generator.randint(1, 6)):
        start = generator.randint(0, len(data))
        end = start + generator.choice([0, 0, 1, 3, 20])
        piece = generator.choice([generator.choice(TOKENS), generator.choice(TOKENS), b"", data[start : end + 9]])
        data = data[:start] + piece * generator.choices(*REPEATS)[0] + data[end:]
    return data


def main(reader: str, seconds: float, folder: Path) -> int:
    names = {"suricata": "input.yaml", "snort2": "input", "snort3": "input.lua", "lists": "disable.conf"}
    path, samples, generator = folder / names.get(reader, "input"), seeds(reader), random.Random(0)
    fixtures, templates = load_rules(open_sources([FIXTURES]), Engine.SURICATA), Templates()
    costs = built_in(Engine.SURICATA)
    wanted = [Include("emerging-dos", "/new/emerging-dos.rules", "why")]

    def read() -> None:
        if reader == "rules":
            engine = generator.choice(list(Engine))
            rule_set = load_rules(open_sources([path]), engine, all_commented=True)
            for rule in rule_set.by_id.values():
                silenced([rule], rule_set)
                switched_on(rule, engine)
        elif reader in ("attacks", "cves"):
            load_attacks([path], ())
        elif reader == "costs":
            load_coefficients(path, Engine.SURICATA, [])
        elif reader == "traffic":
            read_traffic([path], 95).sized_like(costs.traffic)
        elif reader == "captures":
            read_capture([path])
        else:
            read_current(path, fixtures)
            if reader in TARGET_NAMES and isinstance(target := find_target(reader), IncludeTarget):
                base = read_base(path, target.read, fixtures)
                target.rewrite(path, base.decoded.text, plan_edit(base, wanted), target.block_renderer(templates))

    runs, deadline = 0, time.process_time() + seconds
    while runs < MOST_INPUTS and time.process_time() < deadline:
        path.write_bytes(mutate(generator.choice(samples), generator))
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
        try:
            with contextlib.suppress(snortopt.SnortoptError):
                read()
        except BaseException:
            Path("fuzz-failure").write_bytes(path.read_bytes())
            raise
        runs += 1
    return runs


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as temporary:
        count = main(sys.argv[1], float(sys.argv[2]) if sys.argv[2:] else 600, Path(temporary))
    print(f"{sys.argv[1]}: {count:,} inputs in {time.process_time():.0f} CPU seconds, no traceback and no hang")
