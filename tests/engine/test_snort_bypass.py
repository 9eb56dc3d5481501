"""What the two Snorts skip is what the plan says. They run with none of our own engine code."""

import re
import subprocess
from collections import Counter
from pathlib import Path

import flows
import pytest
from support import run, run_json, tcp_conversation, write, write_pcap

from snortopt.engine.installed import find_engine
from snortopt.engine.process import scratch_space
from snortopt.rules.syntax.dialect import Engine

SNORT3_CONFIG = """stream = { }
stream_tcp = { }
http_inspect = { }
ssl = { }
binder = {
    { when = { ports = '80' }, use = { type = 'http_inspect' } },
    { when = { ports = '443' }, use = { type = 'ssl' } },
}
ips = { }
"""
# By what each looks at, its options on Snort 2 and on Snort 3.
KINDS_OF_RULE = [
    ('content:"/late"; http_uri;', 'http_uri; content:"/late";'),
    ('file_data; content:"BODYMARK";', 'file_data; content:"BODYMARK";'),
    ('content:"UPLOADMARK";', 'http_client_body; content:"UPLOADMARK";'),
    ('content:"BODYMARK";', 'pkt_data; content:"BODYMARK";'),
    ('content:"cdn.example";', 'content:"cdn.example";'),
    ('content:"LATEMARK";', 'content:"LATEMARK";'),
    ("flags:S;", "flags:S;"),
    ("stream_size:server,>,90000;", "stream_size:>90000;"),
]


def config_of(engine):
    if engine == "snort3":
        return write("etc/snort.lua", SNORT3_CONFIG)
    with scratch_space() as scratch:
        stock = find_engine(Engine(engine)).default_config(scratch, list)
        for each in stock.parent.iterdir():
            if each.is_file():
                write(Path("etc", each.name), re.sub(rb"(?m)^preprocessor ssl.*", b"", each.read_bytes()))
    return Path("etc/snort.conf")


@pytest.mark.parametrize("bypass", ["encrypted", "64kb"])
@pytest.mark.parametrize("engine", ["snort2", "snort3"], indirect=True)
def test_a_blinded_rule_cannot_fire_and_every_rule_that_loses_is_named(engine, bypass):
    options = [each[engine == "snort3"] for each in KINDS_OF_RULE]
    rules = [f'alert tcp any any -> any any (msg:"m"; {each} sid:{sid};)\n' for sid, each in enumerate(options, 1)]
    write("rules/a.rules", "".join(rules))
    padded = b"x" * 80_000 + b"BODYMARK" + b"x" * 50_000
    upload = flows.http_request(b"/late", b"x" * 80_000 + b"UPLOADMARK")
    talk = [flows.http_request(b"/first"), flows.http_reply(padded), upload, flows.http_reply(b"y" * 200)]
    # Snort 3 stops at the first data of either side, and Snort 2 at the server's.
    late = flows.noise(40_000) + b"LATEMARK" + flows.noise(40_000)
    encrypted = flows.tls_download(b"reply", request=late) if engine == "snort3" else flows.tls_download(late)
    write_pcap("in.pcap", tcp_conversation(80, talk, 40001) + encrypted)
    config = config_of(engine)
    generate = ["generate", "--rules", "rules", "--budget-cpu", "1", "--base", config, "-o", "etc/out"]

    def alerts():
        written = write(config.with_stem("written"), Path("etc/out", config.name).read_text())
        console = ["-A", "alert_fast"] if engine == "snort3" else ["-A", "console", "-N", "-l", "."]
        command = [find_engine(Engine(engine)).program, "-q", "-k", "none", "-c", written, "-r", "in.pcap", *console]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return Counter(re.findall(r"\[(1:\d+):", said))

    run(*generate)
    before = alerts()
    lost = run_json(*generate, "--bypass", bypass)["lost"]
    after = alerts()
    blinded, cut_short = ({each["id"] for each in lost[name]} for name in ("blinded", "cut_short"))
    assert {"1:1", "1:2", "1:5", "1:6", "1:7"} <= before.keys()
    assert "1:6" not in after and set(before - after) <= blinded | cut_short and blinded.isdisjoint(after)
    assert ("1:2" in after) == (bypass == "encrypted") and "1:7" not in cut_short
