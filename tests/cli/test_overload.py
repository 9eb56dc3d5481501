"""init --stats on a passive sensor: the budget at which it sees most, its memcaps, and its mix of traffic."""

import json
import re
from itertools import pairwise
from pathlib import Path

import pytest
import yaml
from counters import PACKETS, Stretch, stats_log
from support import (
    FIXTURES,
    STOCK_CONFIG,
    refusal,
    rule,
    run,
    run_json,
    suricata_run,
    tcp_conversation,
    write,
    write_pcap,
)

from snortopt.attacks.dropping import kept_despite

START = 1_700_000_000


def init(rules, stretches, *options):
    said = run("init", "--force", "--rules", rules, "--stats", stats_log("log", stretches, START), *options).stdout
    return yaml.safe_load(Path("snortopt.yaml").read_text()), " ".join(said.split())


def flows_of(packets):
    """The counters of a minute whose flows have so many packets each."""
    count = PACKETS // packets
    protocols = {
        "app_layer.flow.tls": count // 3,
        "app_layer.flow.http": count // 6,
        "app_layer.flow.dns_udp": count // 4,
    }
    return {"flow.tcp": count * 2 // 3, "flow.udp": count // 3, "app_layer.flow.quic": count // 20, **protocols}


def test_dropped_packets_cost_about_what_other_replays_have_shown():
    assert kept_despite(0.15) == pytest.approx(0.80, abs=0.06) and kept_despite(0.3) == pytest.approx(0.68, abs=0.06)
    kept = [kept_despite(percent / 100) for percent in range(101)]
    assert (kept[0], kept[-1]) == (1, 0) and all(more > less for more, less in pairwise(kept))


def test_a_link_that_drops_much_but_seldom_does_not_pay_for_that_all_day(data):
    _, said = init(data / "et-open", [Stretch(0, minutes=36), Stretch(0.47, after="nothing", minutes=4)])
    today, then = map(float, re.search(r"About ([\d.]+)% .* seen today.* about ([\d.]+)% will be seen", said).groups())
    assert today < then and "will still be dropped" in said
    assert run_json("generate", "--no-verify")["evidence"]["expected"] >= 0.93


def test_a_link_that_always_drops_gets_the_budget_that_ends_it(data):
    settings, said = init(data / "et-open", [Stretch(0.3)])
    assert settings["budget-cpu"] <= 0.7 and "the drops should end" in said


def test_where_every_choice_loses_more_than_the_drops_it_says_so():
    write("rules/emerging-malware.rules", rule(1))
    settings, said = init("rules", [Stretch(0.02, each_minute=flows_of(6))])
    assert settings["budget-cpu"] == 1 and "beats doing nothing" in said


def test_the_engine_that_loses_most_decides():
    stats_log("lan/stats.log", [Stretch(0)], START + 5)
    alone, _ = init(FIXTURES, [Stretch(0.2)])
    settings, said = init(FIXTURES, [Stretch(0.2)], "--stats", "lan")
    assert settings == alone and settings["budget-cpu"] < 1 and "Of these 2 engines, that of log" in said


def test_a_sensor_that_runs_a_choice_already_is_weighed_from_there():
    options = ["--budget-cpu", "0.8", "--budget-of", "engine", "--bypass", "auto"]
    deployed = run_json("generate", "--rules", FIXTURES, *options)["predicted"]["engine_cpu_ratio"]
    settings, _ = init(FIXTURES, [Stretch(0)], "--current", "snortopt-out/plan.json")
    assert deployed <= settings["budget-cpu"] < deployed + 0.01


def test_a_bypass_is_priced_by_the_length_of_the_flows_that_are_counted():
    def cpu(*options):
        arguments = ["generate", "--rules", FIXTURES, "--budget-cpu", "1", "--bypass", "64kb", *options, "--json"]
        done = run(*arguments)
        return json.loads(done.stdout), done.stderr

    plans = [
        cpu("--traffic-mix", stats_log("log", [Stretch(0, each_minute=flows_of(n))], START))[0] for n in (8, 40, 400)
    ]
    short, middling, long = (plan["predicted"]["engine_cpu_ratio"] for plan in plans)
    assert 0.99 < short > middling > long < 0.65 and not any(plan["site"] for plan in plans)
    plan, warnings = cpu("--traffic-mix", stats_log("log", [Stretch(0)], START))
    assert plan["predicted"] == cpu()[0]["predicted"] and "the built-in traffic stays" in warnings
    assert "give it as --traffic-mix" in refusal(
        "generate", "--rules", FIXTURES, "--budget-cpu", "1", "--traffic", "log"
    )


def test_the_mix_that_init_counted_outlasts_the_log():
    settings, _ = init(FIXTURES, [Stretch(0.2, each_minute=flows_of(30))])
    from_the_log = run_json("generate", "--no-verify", "--traffic-mix", "log")["predicted"]
    Path("log").unlink()
    assert (
        settings["traffic-mix"] == "snortopt-stats.log"
        and run_json("generate", "--no-verify")["predicted"] == from_the_log
    )


@pytest.mark.parametrize(
    ("config", "in_use", "line"),
    [("flow: {memcap: 1gb}", 0, "2600mb"), ("flow: {memcap: 64mb}", 512 << 20, "1300mb"), ("stream: {}", 0, "320mb")],
)
def test_a_memcaps_value_follows_from_the_config_and_the_counters(config, in_use, line):
    counters = {"flow.memcap": PACKETS // 5, "flow.memuse": in_use}
    _, said = init(
        FIXTURES, [Stretch(0, each_minute=counters)], "--config", write("s.yaml", f"%YAML 1.1\n---\n{config}")
    )
    assert said.startswith("First") and f"flow.memcap: {line} " in said


def test_the_line_for_a_memcap_cures_the_real_engine(suricata):
    connections = [tcp_conversation(80, [b"x" * 30_000], 40000 + n)[:-3] for n in range(100)]
    capture = write_pcap("in.pcap", [frame for frames in connections for frame in frames])
    config = write("sensor.yaml", STOCK_CONFIG.read_text() + "\nstream.reassembly.memcap: 2mb\n")
    suricata_run("full", "-r", capture, "-S", "/dev/null", config=config)
    said = run("init", "--rules", FIXTURES, "--config", config, "--stats", "full").stdout
    write(config, config.read_text() + re.search(r"stream.reassembly.memcap: \d+mb", said)[0] + "\n")
    suricata_run("raised", "-r", capture, "-S", "/dev/null", config=config)
    assert "limit was hit" not in run("init", "--force", "--rules", FIXTURES, "--stats", "raised").stdout


@pytest.mark.parametrize(
    ("config", "text", "counter", "line"),
    [
        ("snort.conf", "preprocessor stream5_global: track_tcp yes, max_tcp 1000", "TCP Prunes", "max_tcp 2100"),
        ("snort.lua", "stream = { max_flows = 1000 }\nips = { }", "excess_prunes", "stream.max_flows = 2100"),
    ],
)
def test_snorts_limits_have_lines_too(config, text, counter, line, monkeypatch):
    monkeypatch.setenv("PATH", "")
    buffer = (
        'uricontent:"a"; metadata:policy balanced-ips drop, service http;'
        if config == "snort.conf"
        else 'http_uri; content:"a",nocase; service:http;'
    )
    write("rules/a.rules", f"alert tcp any any -> any 80 ({buffer} sid:1;)\n")
    write("summary", f"Packet I/O Totals:\n Analyzed: 3000\n Dropped: 0\n{counter}: 2\n")
    assert line in run("init", "--rules", "rules", "--config", write(config, text), "--stats", "summary").stdout


def test_counters_that_show_a_passive_sensor_are_written_down():
    settings, _ = init(FIXTURES, [Stretch(0.2)])
    assert settings["inline"] is False
