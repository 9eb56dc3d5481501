import gzip
import json
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from prior import neutral_prior
from support import (
    FIXTURES,
    priced,
    read_rules,
    refusal,
    rule,
    run,
    run_json,
    selected,
    write,
)

from snortopt.cost.export import costs_text
from snortopt.cost.fitting.fit import cross_validate, fit
from snortopt.cost.fitting.runs import WHOLE, BareEngine, run_of
from snortopt.cost.model import CostModel
from snortopt.cost.reading import CPU_NAMES, built_in, load_coefficients
from snortopt.cost.terms import CPU, MEMORY
from snortopt.cost.traffic import read_traffic
from snortopt.cost.volume import Connection, volume_of
from snortopt.engine.measuring.design import designed_sets
from snortopt.rules.syntax.dialect import Engine

PRIOR = built_in(Engine.SURICATA)


@pytest.mark.parametrize("engine_name", list(Engine))
def test_built_in_coefficients_are_complete_and_were_checked(engine_name):
    coefficients = built_in(engine_name)
    assert set(coefficients.prices) >= set(CPU_NAMES) and coefficients.engine is engine_name
    assert coefficients.check["runs"] >= 50 and 0 < coefficients.check["cpu_error"] < 0.15


def test_a_scan_is_paid_once():
    rules = read_rules(write("x.rules", rule(1) + rule(2))).rules
    known = replace(PRIOR, prices={"tcp.scan.connection": 5000, "tcp.rule.byte": 1})
    model = CostModel(
        known, volume_of([Connection("tcp", (1, 1), (1000, 0))] * 3 + [Connection("dns", (1, 1), (9, 9))]), rules
    )
    assert [model.of(rules[:count])[CPU] for count in range(3)] == [0, 11 * 0.75, 12 * 0.75]


def test_only_the_first_rules_of_a_scan_pay_its_ramp():
    rules = read_rules(write("x.rules", "".join(map(rule, range(1, 41))))).rules
    known = replace(PRIOR, prices={"tcp.first20.byte": 1})
    model = CostModel(known, volume_of([Connection("tcp", (1, 1), (1000, 0))]), rules)
    assert [model.of(rules[:count])[CPU] for count in (5, 20, 40)] == pytest.approx([5, 20, 20])


@pytest.mark.parametrize(
    ("header", "flow", "microseconds"),
    [
        ("tcp any any -> any any", "to_server", (1000 + 2000) / 2),
        ("tcp any any -> any any", "to_client", (100 * 1024 + 6 * 1024) / 2),
        ("tcp any $HTTP_PORTS -> any any", "to_client", 100 * 1024 / 2),
        ("tcp any any -> any 443", "to_server", 2000 / 2),
        ("udp any any -> any any", "to_server", 0),
    ],
)
def test_a_scan_pays_for_the_bytes_that_it_reaches_as_far_as_they_are_inspected(header, flow, microseconds):
    rules = read_rules(write("x.rules", rule(1, f"flow:{flow}; ", header=header))).rules
    traffic = volume_of([Connection("http", (9, 9), (1000, 5e6)), Connection("tls", (9, 9), (2000, 5e6))])
    model = CostModel(replace(PRIOR, prices={"stream.scan.byte": 1000}), traffic, rules)
    assert model.of(rules)[CPU] == pytest.approx(microseconds)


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


SLICES = {
    "http": volume_of([Connection("http", (10, 20), (800, 20_000))] * 100),
    "dns": volume_of([Connection("dns", (1, 1), (40, 120))] * 3000),
}
SLICES[WHOLE] = SLICES["http"] | SLICES["dns"]


def microseconds(costs, rules, volume):
    model, connections = CostModel(costs, volume, rules), sum(v for k, v in volume.items() if k[1] == "connections")
    return model.price(model.bare_use())[CPU] * connections, model.of(rules)[CPU] * connections


def synthetic(rule_set, truth, noise):
    """Runs priced by the cost model."""
    generator, runs = np.random.default_rng(1), []
    for rules in (rule_set.rules, *islice(designed_sets(rule_set.rules), 70)):
        times = {name: microseconds(truth, rules, volume) for name, volume in SLICES.items()}
        ratios = {name: (1 + added / bare) * generator.normal(1, noise) for name, (bare, added) in times.items()}
        runs.append(run_of(rules, ratios, CostModel(truth, SLICES[WHOLE], rules).of(rules)[MEMORY], not runs))
    return runs, BareEngine(SLICES, {name: bare for name, (bare, _) in times.items()}, 6e7)


@pytest.fixture
def truth():
    work = {
        "bare.connection": 8000,
        "bare.packet": 3000,
        "http.scan.packet": 4000,
        "file.scan.byte": 4,
        "tcp.rule.byte": 0.008,
        "dns.scan.packet": 1500,
        "datagram.first300.packet": 6,
    }
    memory = {"bare": 6e7, "rule.http": 2e4, "rule.dns": 1e4, "rule.raw-tcp": 3e4, "scan.file": 9e6}
    return replace(PRIOR, prices=work | memory)


def test_the_fit_finds_known_coefficients(varied_rules, truth):
    runs, bare = synthetic(varied_rules, truth, noise=0.02)
    fitted = fit(runs, bare, PRIOR)
    assert all(price >= 0 for price in fitted.prices.values())
    # The runs cannot tell every coefficient of a path apart, but they do tell what the path costs.
    for path in ("file", "raw-tcp", "dns", "raw-udp"):
        rules = [each for each in varied_rules.rules if each.inspection.path == path]
        found, true = (microseconds(each, rules, SLICES[WHOLE]) for each in (fitted, truth))
        assert found == pytest.approx(true, rel=0.2)
    true_model, model, prior_model = (
        CostModel(each, SLICES[WHOLE], varied_rules.rules) for each in (truth, fitted, PRIOR)
    )
    unseen = list(islice(designed_sets(varied_rules.rules, seed=1), 0, 30, 2))

    def error(candidate):
        return np.mean(
            [
                abs(candidate.of(r) - true_model.of(r)) / (true_model.price(true_model.bare_use()) + true_model.of(r))
                for r in unseen
            ],
            axis=0,
        )

    assert (error(model) < 0.03).all() and error(prior_model)[CPU] > 3 * error(model)[CPU]
    assert fitted.corrections == {} and fitted.prices["bare.tls.connection"] > 0
    assert cross_validate(runs, bare, PRIOR)["cpu_error"] < 0.03


def test_the_fit_finds_a_category_that_costs_more_than_it_looks(varied_rules, truth):
    raw = [each.category for each in varied_rules.rules if each.inspection.path == "raw-tcp"]
    culprit = max(sorted(set(raw)), key=raw.count)
    corrections = fit(*synthetic(varied_rules, replace(truth, corrections={culprit: 6}), 0.01), PRIOR).corrections
    assert max(corrections, key=corrections.get) == culprit and corrections[culprit] > 1.5


def test_refitting_the_built_in_costs_twice_gives_the_same_file(varied_rules, truth, monkeypatch):
    runs, bare = synthetic(varied_rules, truth, noise=0.02)
    monkeypatch.setattr("snortopt.cost.reading.FOLDER", Path())
    texts = []
    for _ in range(2):
        texts.append(costs_text(fit(runs, bare, neutral_prior(Engine.SURICATA, runs[0], bare))))
        write("costs-suricata.yaml", texts[-1])
    assert texts[0] == texts[1] and set(built_in(Engine.SURICATA).prices) == set(PRIOR.prices)


def test_a_costs_file_reads_back_and_warns_of_another_engine(caplog):
    path = write("costs.yaml", costs_text(PRIOR))
    assert replace(load_coefficients(path, Engine.SURICATA, []), origin="", is_own=False) == replace(PRIOR, origin="")
    assert not caplog.text
    load_coefficients(path, Engine.SNORT3, [])
    assert "measured on Suricata, but the target is Snort 3" in caplog.text


def test_unknown_traffic_gives_a_range_and_a_log_gives_a_figure():
    arguments = ["generate", "--rules", FIXTURES, "--budget-cpu", "0.7"]
    load = run_json(*arguments)["predicted"]
    assert (
        load["cpu_range"][0] < load["cpu"] < load["cpu_range"][1]
        and "depending on the traffic" in run(*arguments).stdout
    )
    # On DNS and TLS alone, what any first rule adds to each packet is most of what these few rules cost.
    mixed = run_json(*arguments[:-1], "0.9", "--traffic-mix", write("conn.log", zeek_tsv()))
    assert mixed["predicted"]["cpu_range"] is None and mixed["budget"]["connections_per_second"] is None
    least, most = mixed["predicted"]["engine_cpu_range"]
    assert least < most


def test_datasets_count_as_memory():
    line = "alert dns any any -> any any (dns.query; dataset:isset,bad,type string,load bad.lst; sid:{};)\n"
    write("rules/a.rules", line.format(1))
    write("rules/b.rules", line.format(2))
    sizes = []
    for entries in (1, 100_001):
        write("rules/bad.lst", "ZXhhbXBsZQ==\n" * entries)
        sizes.append(run_json("generate", "--rules", "rules", "--budget-cpu", "1")["predicted"]["memory_bytes"])
    assert sizes[1] - sizes[0] == pytest.approx(100_000 * (PRIOR.prices["entry.dataset"] + 13 * 0.75), rel=1e-3)
    assert not selected(
        run_json("generate", "--rules", "rules", "--budget-cpu", "1", "--budget-memory", sizes[0] + 10**6)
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
    assert read_traffic([path], 95).connections == {"dns": 100, "tls": 40}
    assert [read_traffic([path], percentile).rate for percentile in (50, 95)] == [1, 5]


def test_shared_traffic_logs(data, caplog):
    for name in ("conn-test9.log", "conn-test10.log"):
        lines = [line for line in (data / "logs" / name).read_text().splitlines() if not line.lstrip().startswith("#")]
        assert sum(read_traffic([data / "logs" / name], 95).connections.values()) == len(lines)
    assert sum(read_traffic([data / "logs/eve-slips.json"], 95).connections.values()) == 3512
    assert "skipped" not in caplog.text


def conn_log(rows):
    header = "#fields\tts\tid.resp_p\tproto\tservice\tduration\torig_bytes\tresp_bytes\n"
    return write(
        "conn.log", header + "".join(f"{ts}\t80\ttcp\thttp\t{seconds}\t500\t{size}\n" for ts, seconds, size in rows)
    )


def test_a_few_long_connections_do_not_dilute_the_rate():
    day_long = [(100_000 - 1800 * n, 1800 * n + 50, 1e9) for n in range(1, 49)]
    traffic = read_traffic([conn_log([(100_000 + n // 20, 1, 5000) for n in range(2000)] + day_long)], 50)
    assert traffic.rate == 20 and traffic.volume["http", "reply.bytes"] < 48e9 / 100


def test_a_mean_is_called_a_mean():
    log = conn_log([(100 * n, 1, 5000) for n in range(10)])
    assert (
        "(the log's mean"
        in run_json("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--traffic", log)["budget"]["meaning"]
    )


def test_a_logs_bytes_are_priced_and_give_the_throughput():
    loads = {}
    for size in (5000, 12_500_000):
        log = conn_log([(n / 10, 1, size) for n in range(1000)])
        loads[size] = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--traffic", log, "--cores", "8")[
            "predicted"
        ]
    assert loads[12_500_000]["cpu"] > 50 * loads[5000]["cpu"]
    # Ten connections a second of 100 Mbit each, with their headers.
    assert loads[12_500_000]["megabits_per_second"] * loads[12_500_000]["cpu"] == pytest.approx(1058, rel=0.01)


def test_costs_of_format_1_price_a_midstream_connection_by_its_port_as_they_did():
    header = "#fields\tts\tid.resp_p\tproto\thistory\torig_bytes\n"
    log = write("conn.log", header + "".join(f"{n}\t443\ttcp\t{['ShAD', 'Dd'][n % 2]}\t9\n" for n in range(100)))
    assert read_traffic([log], 95).connections == {"tls": 50, "midstream": 50}
    write("costs.yaml", "connections: {tls: 1}\ncpu: {tls: {bare: 1000}}")
    plan = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--traffic", log, "--costs", "costs.yaml")
    assert plan["predicted"]["cpu"] == pytest.approx(0.001)


def test_the_least_budget_that_an_error_names_can_be_met_despite_a_reserve():
    arguments = ["generate", "--rules", FIXTURES, "--target", "snort2", "--keep", "emerging-malware", "--budget-cpu"]
    least = float(refusal(*arguments, "0.01").partition("), is ")[2].partition(";")[0])
    assert run_json(*arguments, least)["predicted"]["cpu"] < least
    assert "cannot be met" in refusal(*arguments, least - 0.002)
