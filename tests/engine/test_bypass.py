"""The real engines skip what --bypass says, and no more."""

import hashlib
import re
import subprocess
from collections import Counter
from itertools import product
from pathlib import Path

import flows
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
    return write_pcap("in.pcap", tcp_conversation(80, [flows.http_request(b"/"), flows.http_reply(body)])).absolute()


def replay(program, capture, *config):
    """By Suricata itself, with none of our own engine code. Gives the folder of its logs."""
    logs = Path(f"logs{len(list(Path().glob('logs*')))}")
    logs.mkdir()
    quick = ["-k", "none", "--runmode", "single", "--init-errors-fatal", "--set", "detect.sgh-mpm-caching=no"]
    quick += ["--set", "unix-command.enabled=no"]
    subprocess.run([program, *config, "-l", logs, "-r", capture, *quick], check=True, capture_output=True)
    return logs


def fired(program, capture, *config):
    return set(map(int, re.findall(r"\[1:(\d+):", (replay(program, capture, *config) / "fast.log").read_text())))


def counter(logs, name):
    found = re.findall(rf"(?m)^{name} .* (\d+)$", (logs / "stats.log").read_text())
    return int(found[-1]) if found else 0


def write_rules(*rules):
    """Each is a protocol and options. Their sids count from 1."""
    lines = (
        f'alert {protocol} any any -> any any (msg:"m"; {options} sid:{sid};)\n'
        for sid, (protocol, options) in enumerate(rules, 1)
    )
    write("rules/a.rules", "".join(lines))


def included():
    return "--include", Path("out/suricata.yaml").absolute()


def test_an_attack_inside_the_depth_alerts_and_one_past_it_is_named_as_lost(program, download):
    run(*GENERATE)
    assert fired(program, download, *included()) == {1, 2}
    summary = run(*GENERATE, "--bypass", "8kb").stdout
    assert fired(program, download, *included()) == {1} and "2 rules cut short at the depth" in summary
    assert "1:2" in [each["id"] for each in run_json(*GENERATE, "--bypass", "8kb")["lost"]["cut_short"]]


@pytest.mark.parametrize("mode", [[], ["--simulate-ips"]])
def test_a_match_within_the_depth_fires_whatever_the_timing_of_the_acks(program, mode):
    write_rules(
        ("http", 'http.uri; content:"/first";'),
        ("http", 'file.data; content:"OPENING"; startswith;'),
        ("http", 'file.data; content:"SECOND"; startswith;'),
        ("http", 'http.request_body; content:"UPLOAD";'),
        ("tcp", 'flow:to_client; content:"AT THE DEPTH";'),
        ("tcp", 'flow:to_server; content:"CHECK IN";'),
    )
    bulk, request, reply = b"x" * 600_000, flows.http_request, flows.http_reply
    talks = [
        [request(b"/first"), reply(b"OPENING" + bulk)],
        [request(b"/"), reply(b"x" * 64_000), request(b"/"), reply(b"SECOND" + bulk)],
        [request(b"/", b"UPLOAD" + bulk), reply(b"ok")],
        [b"CHECK IN", b"x" * 65_000 + b"AT THE DEPTH" + bulk],
    ]
    each_way = enumerate(product(talks, (1, 30, 300)), 40000)
    frames = [frame for port, (talk, ahead) in each_way for frame in tcp_conversation(81, talk, port, in_flight=ahead)]
    capture = write_pcap("in.pcap", frames)

    def alerts_under(bypass):
        run(*GENERATE, "--bypass", bypass)
        logs = replay(program, capture, *included(), *mode)
        return set(re.findall(r"\[1:(\d+):.*:(400\d\d)", (logs / "fast.log").read_text())), logs

    (without, _), (alerts, logs) = alerts_under("off"), alerts_under("64kb")
    assert len(without) == 6 * 3 and alerts == without
    assert counter(logs, "flow_bypassed.local_pkts") > 1000


def test_a_depth_spares_the_sites_own_servers(program):
    write_rules(("http", 'http.uri; content:"/late";'))
    talk = [flows.http_request(b"/"), flows.http_reply(b"x" * 500_000), flows.http_request(b"/late"), b""]
    run(*GENERATE, "--bypass", "64kb")
    assert fired(program, write_pcap("own.pcap", tcp_conversation(80, talk, server=(10, 0, 0, 1))), *included()) == {1}
    assert not fired(program, write_pcap("outside.pcap", tcp_conversation(80, talk)), *included())


def test_a_download_is_skipped_past_the_engines_own_depth_too(program):
    write_rules(("tcp", 'content:"never";'))
    run(*GENERATE, "--bypass", "1mb")
    capture = write_pcap("in.pcap", tcp_conversation(80, [flows.http_request(b"/"), flows.http_reply(b"x" * 2**22)]))
    logs = replay(program, capture, *included())
    assert counter(logs, "flow_bypassed.local_pkts") > 4000 and '"event_type":"http"' in (logs / "eve.json").read_text()


def test_a_reset_with_no_ack_does_not_make_a_short_connection_look_long(program):
    write_rules(("tcp", 'flow:to_client; content:"LAST WORDS";'))
    *frames, last, _, _ = tcp_conversation(81, [b"x", b"LAST WORDS"])
    reset = last[:42] + bytes(4) + last[46:47] + b"\x04" + last[48:]
    run(*GENERATE, "--bypass", "64kb")
    logs = replay(program, write_pcap("in.pcap", [*frames, reset, frames[-1]]), *included())
    assert "[1:1:" in (logs / "fast.log").read_text() and not counter(logs, "flow_bypassed.local_pkts")


def test_a_whole_config_carries_the_settings_and_can_lose_them_again(suricata, download):
    run(*GENERATE, "--base", STOCK_CONFIG)
    plain = Path("out/suricata.yaml").read_text()
    run(*GENERATE, "--base", STOCK_CONFIG, "--bypass", "8kb")
    assert fired("suricata", download, "-c", "out/suricata.yaml") == {1}
    assert run_json("verify", "out")["rules_loaded"] == 2
    run(*GENERATE, "--base", write("deployed.yaml", Path("out/suricata.yaml").read_text()))
    assert Path("out/suricata.yaml").read_text() == plain


def test_handshake_rules_still_fire(program, data):
    tls = ["tls.sni", "tls.cert_subject", "tls.cert_issuer", "tls.certs", "ja3.hash", "ja3s.hash"]
    quic = ["quic.sni", "quic.version", "ja3.string"]
    write_rules(*(("tls", f"{each}; bsize:>0;") for each in tls), *(("quic", f"{each}; bsize:>0;") for each in quic))
    captures = [data / "pcaps/ndpi-reddit.pcap", data / "flow-sizes/quic-opening.pcap"]

    def alerts(bypass):
        run(*GENERATE, "--bypass", bypass)
        return [sorted((replay(program, each, *included()) / "fast.log").open()) for each in captures]

    without = alerts("off")
    assert alerts("encrypted") == without
    assert len(set(re.findall(r"\[1:(\d+):", str(without)))) == len(tls + quic)


def test_encrypted_leaves_all_cleartext_inspected(program):
    body = b"x" * 900_000 + b"LATEMARK" + b"x" * 3000
    small = b"y" * 80_000
    write("rules/hashes.txt", hashlib.md5(small).hexdigest() + "\n")
    write_rules(("tcp", 'content:"LATEMARK";'), ("http", 'http.uri; content:"/late";'), ("http", "filemd5:hashes.txt;"))
    talk = [flows.http_request(b"/"), flows.http_reply(body), flows.http_request(b"/late"), flows.http_reply(small)]
    capture = write_pcap("in.pcap", tcp_conversation(80, talk))
    lost = run_json(*GENERATE, "--bypass", "encrypted")["lost"]
    assert fired(program, capture, *included()) == {1, 2, 3}
    assert not lost["blinded"] and {"1:2", "1:3"}.isdisjoint(each["id"] for each in lost["cut_short"])


LATE = flows.noise(100_000) + b"LATEMARK" + flows.noise(3000)
LOOKALIKES = {
    "a real handshake": flows.tls_download(LATE),
    "only a client's hello": tcp_conversation(443, [flows.client_hello(), flows.tls_data(LATE)]),
    "only a server's hello": tcp_conversation(443, [flows.tls_data(b"x"), flows.server_hello() + flows.tls_data(LATE)]),
    "one fake record": tcp_conversation(443, [flows.tls_data(b"x"), LATE]),
    "ssh": tcp_conversation(22, [b"SSH-2.0-a\r\n", b"SSH-2.0-b\r\n", LATE]),
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_only_a_flow_with_both_hellos_is_skipped(program, name):
    write_rules(("tcp", "flags:F,CEA;"))
    run(*GENERATE, "--bypass", "encrypted")
    skipped = counter(replay(program, write_pcap("in.pcap", LOOKALIKES[name]), *included()), "flow_bypassed.local_pkts")
    assert (skipped > 0) == (name == "a real handshake")


def test_a_modbus_write_after_a_thousand_polls_alerts_under_a_depth(program):
    write_rules(("tcp", 'flow:to_server; content:"|06 00 01 be ef|";'))
    capture = write_pcap("in.pcap", flows.modbus_write_after(1000))
    run(*GENERATE, "--bypass", "64kb")
    assert fired(program, capture, *included()) == {1}
    elsewhere = write_pcap("elsewhere.pcap", flows.modbus_write_after(1000, port=7777))
    assert fired(program, elsewhere, *included()) == {1}


def test_smb_is_spared_on_any_port(program, data):
    write_rules(("tcp", 'content:"never";'))
    run(*GENERATE, "--bypass", "4kb")
    moved = (data / "pcaps/zeek-smb2.pcap").read_bytes().replace((445).to_bytes(2, "big"), (4445).to_bytes(2, "big"))
    assert not counter(replay(program, write("moved.pcap", moved), *included()), "flow_bypassed.local_pkts")


@pytest.mark.parametrize("config", [[], ["--config", STOCK_CONFIG]])
def test_an_ips_drops_nothing_of_a_skipped_connection_that_rests(program, config):
    write_rules(("tcp", 'content:"never";'))
    frames = flows.tls_download(LATE)
    capture = write_pcap("in.pcap", frames, rests={len(frames) - 8: 500})
    run(*GENERATE, "--bypass", "encrypted", *config)
    logs = replay(program, capture, *included(), "--simulate-ips")
    assert counter(logs, "flow_bypassed.local_pkts") and not counter(logs, "ips.blocked")
    only_the_rules = ["-S", Path("out/snortopt-rules/snortopt-bypass.rules").absolute()]
    assert counter(replay(program, capture, *only_the_rules, "--simulate-ips"), "ips.blocked")


def test_our_flowbits_are_none_of_the_operators(program):
    write_rules(("tcp", 'content:"GET"; flowbits:set,snortopt.tls;'), ("tcp", 'content:"LATEMARK";'))
    capture = write_pcap("in.pcap", tcp_conversation(80, [flows.http_request(b"/"), flows.http_reply(LATE)]))
    run(*GENERATE, "--bypass", "encrypted")
    assert fired(program, capture, *included()) == {1, 2}


KINDS_OF_RULE = [
    ("http", 'http.uri; content:"/first";'),
    ("http", 'http.uri; content:"/late";'),
    ("http", 'file.data; content:"BODYMARK";'),
    ("http", 'http.request_body; content:"UPLOADMARK";'),
    ("http", "filesize:>90000;"),
    ("http", "filesize:100<>2000000;"),
    ("http", "filesize:<5000000;"),
    ("tcp", "stream_size:server,>,500000;"),
    ("tcp", 'content:"BODYMARK";'),
    ("tcp", "flags:S;"),
    ("tcp", "flags:F,CEA;"),
    ("tls", 'tls.sni; content:"cdn";'),
    ("tls", 'content:"|17 03 03|"; depth:3;'),
    ("tls", "stream_size:server,>,90000;"),
    ("tcp", 'content:"|06 00 01 be ef|";'),
    ("http", "stream_size:server,>,500000;"),
]


@pytest.mark.parametrize("bypass", ["encrypted", "64kb"])
def test_a_blinded_rule_cannot_fire_and_every_rule_that_loses_is_named(program, bypass):
    write_rules(*KINDS_OF_RULE)
    padded = b"x" * 80_000 + b"BODYMARK" + b"x" * 500_000
    upload = flows.http_request(b"/late", b"x" * 80_000 + b"UPLOADMARK")
    talk = [flows.http_request(b"/first"), flows.http_reply(padded), upload, flows.http_reply(b"y" * 200)]
    frames = tcp_conversation(80, talk, 40001) + flows.tls_download(LATE) + flows.modbus_write_after(300)
    capture = write_pcap("in.pcap", frames)

    def alerts():
        return Counter(re.findall(r"\[(1:\d+):", (replay(program, capture, *included()) / "fast.log").read_text()))

    run(*GENERATE)
    before = alerts()
    lost = run_json(*GENERATE, "--bypass", bypass)["lost"]
    after = alerts()
    blinded, cut_short = ({each["id"] for each in lost[name]} for name in ("blinded", "cut_short"))
    assert len(before) == len(KINDS_OF_RULE)
    assert before - after and set(before - after) <= blinded | cut_short
    assert blinded == ({"1:16"} if bypass == "64kb" else set()) and blinded.isdisjoint(after)
    assert {"1:10", "1:12"}.isdisjoint(cut_short)


def test_only_timeouts_change_and_nothing_with_off(suricata):
    def settings(*options):
        run(*GENERATE, *options)
        dump = subprocess.run(["suricata", *included(), "--dump-config"], capture_output=True, text=True).stdout
        return {line for line in dump.splitlines() if not line.startswith(("rule-files", "Info: "))}

    write("rules/a.rules", rule(1))
    stock = subprocess.run(["suricata", "--dump-config"], capture_output=True, text=True).stdout.splitlines()
    assert settings("--bypass", "off") == {line for line in stock if not line.startswith("rule-files")}
    assert settings("--bypass", "256kb", "--config", STOCK_CONFIG) - settings() == {
        "flow-timeouts.tcp.bypassed = 600",
        "flow-timeouts.tcp.emergency-bypassed = 100",
        "flow-timeouts.udp.bypassed = 300",
        "flow-timeouts.udp.emergency-bypassed = 100",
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
    run(*GENERATE, *options, *given, "--bypass", "8kb", "--verify")
    result = run_json("verify", "out", *given, "--pcap", download, expect=None)
    assert result["rules_loaded"] == 2
    assert result["replay"]["alerts"] == [{"name": "a", "kept": 1, "lost": 1, "new": 0}]
