"""verify --stats: did the change work?"""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

import flows
import pytest
from support import rule, run, run_json, suricata_run, write, write_pcap

WRITTEN = 1_800_000_000
ALL, CHOSEN = 10, 8


@pytest.fixture(autouse=True)
def output():
    write("rules/a.rules", "".join(map(rule, range(1, ALL + 1))))
    generate()


def generate(*options):
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "1,2", "-o", "out", *options)
    os.utime("out/plan.json", (WRITTEN, WRITTEN))


def records(stretches, start):
    """Each stretch is ten minutes with so many rules and this share of drops, after a restart or a reload."""
    time, uptime, decoded, dropped = start, 0, 0, 0
    for rules, share, restarts in stretches:
        reloaded = time
        if restarts:
            uptime = decoded = dropped = 0
        for _ in range(10):
            time, uptime = time + 60, uptime + 60
            decoded, dropped = decoded + int(10_000 * (1 - share)), dropped + int(10_000 * share)
            yield datetime.fromtimestamp(time, UTC), uptime, decoded, dropped, rules, reloaded


def eve(*stretches, start=WRITTEN - 600):
    lines = []
    for time, uptime, decoded, dropped, rules, reloaded in records(stretches, start):
        stats = {"uptime": uptime, "decoder": {"pkts": decoded}, "capture": {"kernel_drops": dropped}}
        stats["detect"] = {"engines": [{"id": 0, "last_reload": str(reloaded), "rules_loaded": rules}]}
        lines.append(json.dumps({"timestamp": time.isoformat(), "event_type": "stats", "stats": stats}))
    return ["verify", "out", "--stats", write("eve.json", "\n".join(lines))]


def stats_log(*stretches, start=WRITTEN - 600):
    text = ""
    for time, uptime, decoded, dropped, *_ in records(stretches, start):
        text += f"Date: {time.astimezone():%m/%d/%Y -- %H:%M:%S} (uptime: 0d, 00h {uptime // 60}m 00s)\n"
        text += f"capture.kernel_drops | Total | {dropped}\ndecoder.pkts | Total | {decoded}\n"
    return ["verify", "out", "--stats", write("stats.log", text)]


@pytest.mark.parametrize("log", [eve, stats_log])
@pytest.mark.parametrize("restarts", [True, False])
def test_the_drops_before_and_since(log, restarts):
    result = run_json(*log((ALL, 0.3, True), (CHOSEN, 0, restarts), start=WRITTEN - 601))
    assert result["before"]["at_worst"] == pytest.approx(0.3) and result["since"]["at_worst"] == 0
    assert result["ok"] and result["rules_loaded"] == (CHOSEN if log is eve else None)


@pytest.mark.parametrize("log", [eve, stats_log])
def test_a_folder_that_was_copied_after_the_log_ends(log):
    assert run_json(*log((ALL, 0.3, True), (CHOSEN, 0, True), start=WRITTEN - 9000))["since"]["periods"] == 10
    assert not run_json(*log((ALL, 0, True), start=WRITTEN - 9000), expect=1)["in_effect"]


def test_a_sensor_that_still_drops_gets_the_next_budget():
    ratio = json.loads(Path("out/plan.json").read_text())["predicted"]["engine_cpu_ratio"]
    arguments = eve((ALL, 0.3, True), (CHOSEN, 0.2, True))
    result = run_json(*arguments, expect=1)
    assert result["in_effect"] and ratio * 0.72 - 0.05 < result["next_budget"] <= ratio * 0.72
    assert f"--budget-cpu {result['next_budget']:g} --budget-of engine" in run(*arguments, expect=1).stdout


def test_the_old_rules_are_still_loaded():
    result = run_json(*eve((ALL, 0, True), (ALL, 0, True)), expect=1)
    assert not result["in_effect"] and "10 rules loaded, where this output has 8" in result["failures"][0]


def test_the_real_engines_counters_show_its_rules_and_what_it_skips(suricata):
    generate("--bypass", "encrypted")
    include = ["--include", Path("out/suricata.yaml").absolute()]
    long, short = flows.tls_download(flows.noise(200_000)), flows.modbus_write_after(2600)
    suricata_run("skips", *include, "-r", write_pcap("long.pcap", long))
    result = run_json("verify", "out", "--stats", "skips/eve.json")
    assert result["rules_loaded"] == result["rules_planned"] > CHOSEN and result["packets_skipped"] > 0
    assert "not of a capture that reports drops" in result["remarks"][0]
    suricata_run("does-not", *include, "-r", write_pcap("short.pcap", short))
    assert "skipped no packet" in run_json("verify", "out", "--stats", "does-not/eve.json", expect=1)["failures"][0]


def test_a_manager_that_still_gives_nearly_all_rules():
    generate("--target", "suricata-update", "--exclude", "3-6")
    assert not run_json(*eve((ALL, 0, True), (ALL - 1, 0, True)), expect=1)["in_effect"]
    run(*eve((ALL + 300, 0.3, True), (304, 0, True)))


def test_an_engine_that_has_not_reloaded_runs_the_old_rules_whatever_their_number():
    assert (
        "has not loaded its rules since"
        in run_json(*eve((CHOSEN, 0, True), start=WRITTEN - 300), expect=1)["failures"][0]
    )


def test_snorts_summary_has_no_time_and_says_so():
    runs = "".join(f"Packet I/O Totals:\n Analyzed: 750\n Dropped: {dropped}\n" for dropped in (250, 0))
    result = run_json("verify", "out", "--stats", write("summary", runs))
    assert (result["before"]["overall"], result["since"]["overall"]) == (0.25, 0) and "no times" in result["remarks"][0]
