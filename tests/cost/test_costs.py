import gzip
import json
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from support import (
    FIXTURES,
    priced,
    read_rules,
    refusal,
    rule,
    run,
    run_json,
    selected,
    tcp_conversation,
    write,
    write_pcap,
)

from snortopt.cost.coefficients import BARE, TERMS, built_in, load_coefficients
from snortopt.cost.export import costs_text
from snortopt.cost.fit import BareEngine, Run, count_terms, cross_validate, fit
from snortopt.cost.model import CPU, MEMORY, CostModel
from snortopt.cost.traffic import read_traffic
from snortopt.engine.capture import read_capture
from snortopt.engine.design import designed_sets
from snortopt.rules.syntax.dialect import Engine

PRIOR = built_in(Engine.SURICATA)


@pytest.mark.parametrize("engine_name", ["suricata", "snort3"])
def test_built_in_coefficients_are_complete_and_were_checked(engine_name):
    coefficients = built_in(Engine(engine_name))
    assert all(set(terms) == set(TERMS) for terms in (*coefficients.cpu.values(), coefficients.memory))
    assert coefficients.check["runs"] >= 40


def test_a_scan_is_paid_once():
    rules = read_rules(write("x.rules", rule(1) + rule(2))).rules
    known = replace(PRIOR, cpu={"tcp": {"rule.raw-tcp": 1, "scan.raw-tcp.reply.any": 10}}, corrections={})
    model = CostModel(known, {"tcp": 3, "dns": 1}, rules)
    assert [model.of(rules[:count])[CPU] for count in range(3)] == [0, 11 * 0.75, 12 * 0.75]


def test_only_the_first_rules_of_a_scan_pay_its_ramp():
    rules = read_rules(write("x.rules", "".join(map(rule, range(1, 41))))).rules
    model = CostModel(replace(PRIOR, cpu={"tcp": {"first20.raw-tcp.reply.any": 1}}), {"tcp": 1}, rules)
    assert [model.of(rules[:count])[CPU] for count in (5, 20, 40)] == pytest.approx([5, 20, 20])


@pytest.fixture(scope="module")
def varied_rules(tmp_path_factory):
    generator = np.random.default_rng(0)
    kinds = [
        ("dns", "dns.query; "),
        ("http", "http.uri; "),
        ("http", "file.data; "),
        ("tcp", ""),
        ("udp", ""),
    ]
    folder = tmp_path_factory.mktemp("varied")
    for category in range(12):
        lines = [
            f'alert {protocol} any any -> any any ({buffer}content:"{"x" * generator.integers(3, 12)}"; '
            for protocol, buffer in kinds
            for _ in range(generator.choice([0, 20, 150]))
        ]
        write(
            folder / f"c{category}.rules",
            "".join(f"{line}sid:{category * 1000 + n + 1};)\n" for n, line in enumerate(lines)),
        )
    return read_rules(folder)


def synthetic(rule_set, truth, noise):
    """Runs priced by the cost model, which shares no arithmetic with the fit."""
    generator = np.random.default_rng(1)
    models = {name: CostModel(truth, {name: 1}, rule_set.rules) for name in truth.connections}
    runs = [
        Run(
            count_terms(rules),
            {
                name: (1 + each.of(rules)[CPU] / each.bare[CPU]) * generator.normal(1, noise)
                for name, each in models.items()
            },
            models["http"].of(rules)[MEMORY],
        )
        for rules in islice(designed_sets(rule_set, lambda: PRIOR), 70)
    ]
    return runs, BareEngine({name: truth.cpu[name][BARE] for name in models}, truth.connections, 6e7, {})


@pytest.fixture
def truth():
    http = {
        BARE: 100,
        "scan.http": 20,
        "scan.file": 40,
        "rule.http": 0.05,
        "rule.raw-tcp": 0.15,
        "rule.file": 0.02,
    }
    dns = {BARE: 20, "scan.dns": 4, "scan.raw-udp.any": 6, "rule.raw-udp": 0.02}
    memory = {BARE: 6e7, "rule.http": 2e4, "rule.dns": 1e4, "rule.raw-tcp": 3e4, "scan.file": 9e6}
    return replace(
        PRIOR,
        cpu={"http": http, "dns": dns},
        memory=memory,
        connections={"http": 100, "dns": 300},
        corrections={},
    )


def test_the_fit_finds_known_coefficients(varied_rules, truth):
    runs, bare = synthetic(varied_rules, truth, noise=0.02)
    fitted = fit(runs, bare, PRIOR)
    assert all(price >= 0 for terms in fitted.cpu.values() for price in terms.values())
    # The runs cannot tell every term of a path apart, but they do tell what the path costs.
    for traffic, path in (("http", "file"), ("http", "raw-tcp"), ("dns", "dns"), ("dns", "raw-udp")):
        rules = [each for each in varied_rules.rules if each.inspection.path == path]
        found, true = (CostModel(each, {traffic: 1}, rules).of(rules)[CPU] for each in (fitted, truth))
        assert found == pytest.approx(true, rel=0.2)
    true_model, model, prior_model = (
        CostModel(each, truth.connections, varied_rules.rules) for each in (truth, fitted, PRIOR)
    )
    unseen = list(islice(designed_sets(varied_rules, lambda: PRIOR), 70, 85))

    def error(candidate):
        return np.mean(
            [abs(candidate.of(r) - true_model.of(r)) / (true_model.bare + true_model.of(r)) for r in unseen],
            axis=0,
        )

    assert (error(model) < 0.04).all() and error(prior_model)[CPU] > 3 * error(model)[CPU]
    assert fitted.corrections == {} and fitted.cpu["smb"][BARE] > 0
    assert cross_validate(runs, bare, PRIOR)["cpu_error"] < 0.03


def test_the_fit_finds_a_category_that_costs_more_than_it_looks(varied_rules, truth):
    raw = [each.category for each in varied_rules.rules if each.inspection.path == "raw-tcp"]
    culprit = max(sorted(set(raw)), key=raw.count)
    corrections = fit(*synthetic(varied_rules, replace(truth, corrections={culprit: 4}), 0.01), PRIOR).corrections
    assert max(corrections, key=corrections.get) == culprit and corrections[culprit] > 1.5


def test_a_costs_file_reads_back_and_warns_of_another_engine(caplog):
    path = write("costs.yaml", costs_text(PRIOR))
    assert replace(load_coefficients(path, Engine.SURICATA, []), origin="", is_own=False) == replace(PRIOR, origin="")
    assert not caplog.text
    load_coefficients(path, Engine.SNORT3, [])
    assert "measured on Suricata, but the target is Snort 3" in caplog.text


def test_unmeasured_coefficients_are_declared():
    assert (
        "not measured for Snort 2"
        in run("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--target", "snort2").stdout
    )


@pytest.fixture
def two():
    return ["generate", *priced({"a": rule(1), "b": rule(2)})]


def test_a_described_sensor_makes_the_budget_a_share_of_its_cores(two):
    write("costs.yaml", "bare: {cpu: 100}\ncategories: {a: {cpu: 200}, b: {cpu: 300}}")
    sensor = [*two, "--connections-per-second", "2000", "--cores", "2"]
    plan = run_json(*sensor, "--budget-cpu", "0.5")
    assert selected(plan) == {"a"} and plan["predicted"]["cpu"] == pytest.approx(0.3)
    assert plan["predicted"]["engine_cpu_ratio"] == pytest.approx(0.5)
    assert "50% of 2 cores at 2,000 connections a second" in plan["budget"]["meaning"]
    assert "the least, for the engine with no rules, is 0.1" in refusal(*sensor, "--budget-cpu", "0.05")
    assert "--cores needs" in refusal(*two, "--budget-cpu", "1", "--cores", "2")


def test_memory_is_a_second_constraint(two):
    write(
        "costs.yaml",
        "bare: {memory: 50MiB}\ncategories: {a: {cpu: 1, memory: 1G}, b: {cpu: 1, memory: 100MiB}}",
    )
    arguments = [*two, "--budget-cpu", "1", "--budget-memory"]
    assert selected(run_json(*arguments, "200MiB")) == {"b"}
    assert "live reload" in run(*arguments, "200MiB").stderr and not run(*arguments, "250MiB").stderr
    assert "is 50 MiB" in refusal(*arguments, "10MiB")


CONNECTIONS = [(second, 53, "udp", "dns") for second in range(100)] + [(n % 10, 443, "tcp", "ssl") for n in range(40)]


def zeek_tsv():
    rows = "".join(f"{ts}.5\t{port}\t{proto}\t{service}\t10\n" for ts, port, proto, service in CONNECTIONS)
    return "#separator \\x09\n#fields\tts\tid.resp_p\tproto\tservice\torig_bytes\n" + rows


def zeek_json():
    keys = ("ts", "id.resp_p", "proto", "service")
    return "".join(json.dumps(dict(zip(keys, each, strict=True))) + "\n" for each in CONNECTIONS)


def eve():
    return "".join(
        json.dumps(
            {
                "event_type": "flow",
                "proto": proto.upper(),
                "dest_port": port,
                "app_proto": service.replace("ssl", "tls"),
                "flow": {"start": f"2026-01-01T00:{ts // 60:02}:{ts % 60:02}.000000+0000"},
            }
        )
        + '\n{"event_type": "dns"}\n'
        for ts, port, proto, service in CONNECTIONS
    )


@pytest.mark.parametrize("log", [zeek_tsv, zeek_json, eve])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_traffic_logs(log, pack):
    path = write("log", pack(log().encode()))
    assert read_traffic(path, 95).connections == {"dns": 100, "tls": 40}
    assert [read_traffic(path, percentile).rate for percentile in (50, 95)] == [1, 5]


def test_shared_traffic_logs(data, caplog):
    for name in ("conn-test9.log", "conn-test10.log"):
        lines = [line for line in (data / "logs" / name).read_text().splitlines() if not line.lstrip().startswith("#")]
        assert sum(read_traffic(data / "logs" / name, 95).connections.values()) == len(lines)
    assert sum(read_traffic(data / "logs/eve-slips.json", 95).connections.values()) == 3512
    assert "skipped" not in caplog.text


def test_captures_are_sorted_into_classes_whatever_their_link_type(caplog):
    frames = (
        tcp_conversation(8000, [b"GET / HTTP/1.1\r\n\r\n"])
        + tcp_conversation(22, [b"SSH-2.0"])
        + tcp_conversation(80, [])
    )
    assert read_capture([write_pcap("a", frames)]).connections == {"http": 1, "tcp": 2}
    assert read_capture([write_pcap("b", [each[14:] for each in frames], link=101)]).connections == {
        "http": 1,
        "tcp": 2,
    }
    assert read_capture([write("c", Path("a").read_bytes()[:400])]).connections
    assert "cut short" in caplog.text
    assert "not a pcap" in refusal("calibrate", "--rules", FIXTURES, "--pcap", write("d", "text"))
