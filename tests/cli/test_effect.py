"""verify --stats says only what the counters prove."""

import json
import os
import shutil
from pathlib import Path

import flows
import pytest
from counters import PACKETS, Stretch, eve, stats_log
from support import rule, run, run_json, suricata_run, write, write_pcap

WRITTEN = 1_700_000_000
# The logs begin ten minutes before the output was written.
START = WRITTEN - 599
ALL, CHOSEN = 10, 8
DROPPING, CURED = Stretch(0.3, ALL), Stretch(0, CHOSEN)
EITHER_LOG = pytest.mark.parametrize("log", [eve, stats_log])


@pytest.fixture(autouse=True)
def output():
    write("rules/a.rules", "".join(map(rule, range(1, ALL + 1))))
    generate()


def generate(*options, at=WRITTEN):
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "1,2", "-o", "out", *options)
    for path in Path("out").rglob("*") if at else ():
        os.utime(path, (at, at))


def verify(*logs):
    done = run("verify", "out", *(word for log in logs for word in ("--stats", log)), "--json", expect=None)
    result = json.loads(done.stdout)
    assert done.exit_code == (result["verdict"] != "worked") and result["ok"] == (result["verdict"] == "worked")
    return result


def verdict(*logs):
    return verify(*logs)["verdict"]


@EITHER_LOG
@pytest.mark.parametrize("after", ["restart", "reload"])
def test_the_drops_before_and_since(log, after):
    result = verify(log("log", [DROPPING, CURED._replace(after=after)], START))
    assert result["before"]["at_worst"] == pytest.approx(0.3) and result["since"]["at_worst"] == 0
    assert result["ok"] and result["rules_loaded"] == (CHOSEN if log is eve else None)


@pytest.mark.parametrize(
    ("since", "said"),
    [
        (CURED, "It worked."),
        (DROPPING, "It is not in effect."),
        (Stretch(0.3, CHOSEN), "It is in effect, but more must be done."),
        (CURED._replace(packets=PACKETS // 10), "It is too early to tell."),
    ],
)
def test_the_four_answers(since, said):
    done = run("verify", "out", "--stats", eve("log", [DROPPING, since], START), expect=int(since != CURED))
    assert done.stdout.splitlines()[-1] == said


@EITHER_LOG
def test_a_restart_before_the_outputs_date_does_not_count(log):
    assert verdict(log("log", [DROPPING, CURED], WRITTEN - 9000)) == "too-early"
    result = verify(log("log", [DROPPING, CURED._replace(minutes=60)], WRITTEN - 900))
    assert not result["in_effect"] if log is eve else result["before"]["periods"] > 10


@EITHER_LOG
def test_only_the_last_run_is_judged(log):
    hitting_a_memcap = CURED._replace(each_minute={"tcp.segment_memcap_drop": 60_000})
    assert verdict(log("log", [DROPPING, hitting_a_memcap, CURED], START)) == "worked"
    rolled_back = verify(log("log", [DROPPING, CURED._replace(minutes=300), DROPPING], START))
    assert not rolled_back["ok"] and (log is eve or rolled_back["since"]["overall"] == pytest.approx(0.3))
    assert "include line" in " ".join(rolled_back["failures"] + rolled_back["remarks"])


def test_an_engine_that_has_not_reloaded_runs_the_old_rules_whatever_their_number():
    assert "has not loaded its rules since" in verify(eve("log", [CURED], WRITTEN - 300))["failures"][0]
    assert "10 rules loaded, where this output has 8" in verify(eve("log", [DROPPING] * 2, START))["failures"][0]


@pytest.mark.parametrize("dropped", [0, 0.3])
def test_a_log_that_shows_no_reload_and_no_change_proves_nothing(dropped):
    result = verify(stats_log("log", [Stretch(dropped, minutes=30)], START))
    assert (result["verdict"], result["in_effect"], result["next_budget"]) == ("too-early", False, None)


def test_an_output_that_does_not_change_keeps_its_date():
    log = eve("log", [DROPPING, CURED], START)
    generate(at=None)
    assert verdict(log) == "worked" and Path("out/plan.json").stat().st_mtime == WRITTEN
    # Only what the plan was made from changes here.
    write("rules/a.rules", Path("rules/a.rules").read_text().replace("text1", "revised", 1))
    generate(at=None)
    assert verdict(log) == "worked" and Path("out/plan.json").stat().st_mtime > WRITTEN
    generate("--exclude", "3", at=None)
    assert verdict(log) == "too-early"


@EITHER_LOG
def test_totals_from_before_a_rotation_are_not_since(log):
    stretches = [DROPPING._replace(minutes=300), CURED._replace(after="reload", minutes=100)]
    result = verify(log("log", stretches, WRITTEN - 300 * 60 + 1, keep=slice(350, None)))
    assert result["ok"] and result["since"]["overall"] == 0 < result["before"]["overall"]


@pytest.mark.parametrize("hours_east", [-8, 0, 5.5, 9])
def test_an_engine_in_another_zone(hours_east):
    assert verdict(stats_log("log", [DROPPING, CURED], START, hours_east=hours_east)) == "worked"
    assert verdict(stats_log("log", [CURED, DROPPING], START, hours_east=hours_east)) == "more-to-do"
    assert verdict(stats_log("log", [DROPPING, CURED], WRITTEN - 7200, hours_east=hours_east)) == "too-early"


@pytest.mark.parametrize("since", [CURED, DROPPING._replace(dropped=0), Stretch(0.3, CHOSEN)])
def test_the_same_counters_in_several_files_count_once(since):
    stretches = [DROPPING, since]
    alone = verify(eve("alone.json", stretches, START))
    eve("logs/eve.json.1", stretches, START, keep=slice(4, 15))
    eve("logs/eve.json", stretches, START, keep=slice(15, None))
    os.utime(stats_log("logs/stats.log", stretches, START, hours_east=3))
    shutil.copy("logs/stats.log", write("logs/copy/stats.log", ""))
    write("logs/fast.log", "no counters here\n")
    assert verify("logs") == alone | {"log": "logs/eve.json"}


@EITHER_LOG
@pytest.mark.parametrize("names", [("lan/log", "wan/log"), ("eth0.log", "eth1.log")])
def test_each_engine_is_judged_by_itself(log, names):
    logs = log(names[0], [DROPPING, CURED], START + 10), log(names[1], [DROPPING, Stretch(0.3, CHOSEN)], START)
    result = verify(*logs)
    assert (result["verdict"], result["log"]) == ("more-to-do", names[1])
    assert [each["verdict"] for each in result["other_engines"]] == ["worked"]
    assert "It worked" not in run("verify", "out", "--stats", logs[0], "--stats", logs[1], expect=1).stdout


def test_engines_with_the_same_packets_but_other_rules_and_hosts_in_one_file_are_told_apart():
    logs = [eve(name, [DROPPING, Stretch(0, rules)], START, host=name) for name, rules in (("a", CHOSEN), ("b", ALL))]
    assert verdict(*logs) == "not-in-effect"
    lines = zip(*(log.read_text().splitlines(keepends=True) for log in logs), strict=True)
    assert verify(write("central.json", "".join(map("".join, lines))))["log"] == "b in central.json"


def test_the_next_budget_sees_more_and_is_one_that_generate_can_meet():
    result = verify(eve("log", [DROPPING, Stretch(0.2, CHOSEN)], START))
    before = json.loads(Path("out/plan.json").read_text())["predicted"]["engine_cpu_ratio"]
    plan = run_json("generate", "--rules", "rules", "--exclude", "1,2", *result["next_flags"])
    assert plan["predicted"]["engine_cpu_ratio"] <= result["next_budget"] < 0.85 * before


def test_drops_that_cost_less_than_ending_them_are_no_failure_unless_the_sensor_is_inline():
    # These rules scan all payload, so to save any CPU most of them have to go.
    write(
        "rules/a.rules", "".join(f'alert ip any any -> any any (content:"{sid}"; sid:{sid};)\n' for sid in range(1, 11))
    )
    log = eve("log", [DROPPING, Stretch(0.04, CHOSEN)], START)
    generate("--bypass", "off")
    assert verdict(log) == "worked"
    generate("--bypass", "off", "--inline")
    assert verdict(log) == "more-to-do"
    # Where the operator has not refused it, a bypass ends the drops for less.
    generate()
    assert verify(log)["next_flags"][-2:] == ["--bypass", "auto"]


def test_drops_are_not_excused_when_the_rules_are_gone():
    shutil.rmtree("rules")
    result = verify(eve("log", [DROPPING, Stretch(0.2, CHOSEN)], START))
    assert result["verdict"] == "more-to-do" and "give --rules" in result["failures"][-1]


@pytest.mark.parametrize(("lost", "expected"), [(60_000, "more-to-do"), (6, "worked")])
def test_a_memcap_fails_it_if_it_loses_enough_to_matter(lost, expected):
    counters = {"tcp.segment_memcap_drop": lost, "tcp.reassembly_memuse": 100 << 20}
    result = verify(stats_log("log", [DROPPING, CURED._replace(each_minute=counters)], START))
    assert result["verdict"] == expected
    assert result["limits"][0]["line"] == f"stream.reassembly.memcap: {230 if lost > 6 else 210}mb"


def test_the_real_engines_counters_show_its_rules_and_what_it_skips(suricata):
    generate("--bypass", "encrypted")
    include = ["--include", Path("out/suricata.yaml").absolute()]
    long, short = flows.tls_download(flows.noise(200_000)), flows.modbus_write_after(2600)
    suricata_run("skips", *include, "-r", write_pcap("long.pcap", long))
    result = verify("skips")
    assert result["rules_loaded"] == result["rules_planned"] > CHOSEN and result["packets_skipped"] > 0
    assert result["in_effect"] and not result["other_engines"]
    assert "not of a capture that reports drops" in result["failures"][0]
    suricata_run("does-not", *include, "-r", write_pcap("short.pcap", short))
    result = verify("does-not")
    assert result["in_effect"] and result["packets_skipped"] == 0


def test_a_manager_that_still_gives_nearly_all_rules():
    generate("--target", "suricata-update", "--exclude", "3-6")
    planned = json.loads(Path("out/plan.json").read_text())["rules"]["selected"]
    assert verdict(eve("log", [Stretch(0, planned + 6), Stretch(0, planned + 5)], START)) == "not-in-effect"
    assert verdict(eve("log", [Stretch(0.3, planned + 306), Stretch(0, planned + 300)], START)) == "worked"


def test_snorts_summary_has_no_time_so_only_fewer_drops_prove_anything():
    def summaries(*dropped):
        return write("summary", "".join(f"Packet I/O Totals:\n Analyzed: 750\n Dropped: {each}\n" for each in dropped))

    result = verify(summaries(250, 0))
    assert (result["before"]["overall"], result["since"]["overall"], result["ok"]) == (0.25, 0, True)
    assert verdict(summaries(0)) == verdict(summaries(250, 250)) == "too-early"
