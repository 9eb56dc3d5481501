"""The real engines skip what --bypass says, and no more."""

import re
import subprocess
from pathlib import Path

import pytest
from support import CONFIG_NAMES, STOCK_CONFIG, rule, run, run_json, tcp_conversation, write, write_pcap

from snortopt.engine.installed import find_engine
from snortopt.engine.process import scratch_space
from snortopt.rules.syntax.dialect import Engine

GENERATE = ["generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out"]
IN_A_FILE = 'alert tcp any any -> any any (msg:"{0}"; flow:to_client; file_data; content:"{0}"; sid:{1}; rev:1;)\n'


@pytest.fixture(params=["suricata", "suricata8"])
def program(request):
    return request.getfixturevalue(request.param) or "suricata"


@pytest.fixture
def download():
    """Rule 1 matches early in a download, and rule 2 after 90 kB."""
    write("rules/a.rules", IN_A_FILE.format("EARLYMARK", 1) + IN_A_FILE.format("LATEMARK", 2))
    body = b"x" * 5000 + b"EARLYMARK" + b"x" * 90_000 + b"LATEMARK" + b"x" * 3000
    reply = b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
    return write_pcap("in.pcap", tcp_conversation(80, [b"GET / HTTP/1.1\r\nHost: a\r\n\r\n", reply])).absolute()


def fired(program, capture, *config):
    """By Suricata itself, with none of our own engine code."""
    logs = Path(f"logs{len(list(Path().glob('logs*')))}")
    logs.mkdir()
    quick = ["-k", "none", "--runmode", "single", "--init-errors-fatal", "--set", "detect.sgh-mpm-caching=no"]
    quick += ["--set", "unix-command.enabled=no"]
    subprocess.run([program, *config, "-l", logs, "-r", capture, *quick], check=True, capture_output=True)
    return set(map(int, re.findall(r"\[1:(\d+):", (logs / "fast.log").read_text())))


def included():
    return "--include", Path("out/suricata.yaml").absolute()


def test_an_attack_inside_the_depth_alerts_and_one_past_it_is_named_as_lost(program, download):
    run(*GENERATE)
    assert fired(program, download, *included()) == {1, 2}
    summary = run(*GENERATE, "--bypass", "64kb").stdout
    assert fired(program, download, *included()) == {1} and "2 rules cut short at the depth" in summary
    assert "1:2" in [each["id"] for each in run_json(*GENERATE, "--bypass", "64kb")["lost"]["cut_short"]]


def test_a_whole_config_carries_the_settings_and_can_lose_them_again(suricata, download):
    run(*GENERATE, "--base", STOCK_CONFIG)
    plain = Path("out/suricata.yaml").read_text()
    run(*GENERATE, "--base", STOCK_CONFIG, "--bypass", "64kb")
    assert fired("suricata", download, "-c", "out/suricata.yaml") == {1}
    assert run_json("verify", "out")["rules_loaded"] == 2
    run(*GENERATE, "--base", write("deployed.yaml", Path("out/suricata.yaml").read_text()))
    assert Path("out/suricata.yaml").read_text() == plain


def test_handshake_rules_still_fire(program, data):
    handshakes = [
        'tls any any -> any any (tls.sni; content:"reddit";',
        'quic any any -> any any (quic.sni; content:".";',
    ]
    write("rules/a.rules", "".join(f"alert {each} sid:{sid};)\n" for sid, each in enumerate(handshakes, 1)))
    run(*GENERATE, "--bypass", "64kb")
    assert fired(program, data / "pcaps/ndpi-reddit.pcap", *included()) == {1}
    assert fired(program, data / "flow-sizes/quic-opening.pcap", *included()) == {2}


def test_only_the_three_settings_change_and_none_with_off(suricata):
    def settings(*options):
        run(*GENERATE, *options)
        dump = subprocess.run(["suricata", *included(), "--dump-config"], capture_output=True, text=True).stdout
        return {line for line in dump.splitlines() if not line.startswith(("rule-files", "Info: "))}

    write("rules/a.rules", rule(1))
    stock = subprocess.run(["suricata", "--dump-config"], capture_output=True, text=True).stdout.splitlines()
    assert settings("--bypass", "off") == {line for line in stock if not line.startswith("rule-files")}
    assert settings("--bypass", "256kb") - settings() == {
        "stream.bypass = true",
        "stream.reassembly.depth = 256kb",
        "app-layer.protocols.tls.encryption-handling = bypass",
    }


@pytest.mark.parametrize("way", ["list", "base", "manager"])
def test_verify_replays_the_bypass_against_the_sensors_own_settings(engine, download, way):
    installed = find_engine(Engine(engine))
    with scratch_space() as scratch:
        stock = installed.default_config(scratch, list)
        for each in stock.parent.iterdir():
            if each.is_file():
                write(Path("etc", each.name), each.read_bytes())
    config = Path("etc", CONFIG_NAMES[engine]).absolute()
    options = {"list": ["--target", engine], "base": ["--base", config], "manager": ["--target", "pulledpork"]}[way]
    if way == "manager" and engine != "snort3":
        options = (
            ["--target", "suricata-update"] if engine == "suricata" else pytest.skip("these rules name no dialect")
        )
    given = [] if way == "base" else ["--config", config]
    run(*GENERATE, *options, *given, "--bypass", "64kb", "--verify")
    result = run_json("verify", "out", *given, "--pcap", download, expect=None)
    assert result["rules_loaded"] == 2
    assert result["replay"]["alerts"] == [{"name": "a", "kept": 1, "lost": 1, "new": 0}]
