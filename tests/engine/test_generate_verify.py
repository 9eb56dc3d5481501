"""generate --verify and --pcap: the engine has its say before anything is replaced."""

import json
from pathlib import Path

import pytest
from made_up_timings import BARE_BYTES, RULE_BYTES, made_up_reading
from support import FIXTURES, priced, refusal, rule, run, run_json, snapshot, write

from snortopt.engine.measuring.rig import Rig


@pytest.fixture
def two_bad():
    rules = {
        "a": rule(1) + rule(2, "no_such_keyword; ") + rule(3, header="tcp $NOWHERE any -> any any") + rule(4),
        "b": rule(5) + rule(6),
    }
    return [*priced(rules), "--budget-cpu", "1", "-o", "out"]


@pytest.mark.parametrize("engine", ["suricata", "snort3"], indirect=True)
def test_rejected_rules_are_named_and_left_out(engine, two_bad):
    arguments = [*two_bad, "--target", engine, "--verify"]
    result = run("generate", *arguments)
    plan = json.loads(Path("out/plan.json").read_text())
    assert [each["id"] for each in plan["rejected"]] == ["1:2", "1:3"] and plan["lost"]["rules"] == 2
    assert "no_such_keyword" in result.stderr and "NOWHERE" in result.stderr and "loads it without 1:2" in result.stdout
    assert run_json("verify", "out")["rules_loaded"] == 4
    config = next(Path("out").glob("s*.*"))
    run("diff", "--current", config, "--plan", "out/plan.json")
    run("diff", "--current", config, *arguments)


def test_a_rule_manager_is_told_to_turn_them_off(suricata, two_bad):
    run("generate", *two_bad, "--target", "suricata-update", "--verify")
    diff = run_json("diff", "--current", "out/disable.conf", *two_bad, expect=1)
    assert [(each["name"], each["rules_before"]) for each in diff["changed"]] == [("a", 2)]


def test_the_room_that_they_leave_is_used_and_a_bad_setter_does_not_come_back(suricata):
    rules = {"a": rule(1, "flowbits:isset,x; ") + rule(2, "flowbits:set,x; no_such_keyword; ") + rule(3), "b": rule(4)}
    plan = run_json("generate", *priced(rules), "--budget-cpu", "0.5", "--verify")
    assert (plan["rules"]["selected"], plan["rules"]["setters"], plan["rules"]["without_setter"]) == (2, 0, ["1:1"])


@pytest.mark.parametrize("fault", ["strict", "many", "config"])
def test_a_failure_exits_1_and_leaves_the_old_output(suricata, two_bad, fault):
    run("generate", *two_bad)
    before = snapshot("out")
    options = {"strict": ["--strict"], "config": ["--config", write("bad.yaml", "%YAML 1.1\n---\nvars: [")]}.get(
        fault, []
    )
    new = "".join(rule(sid, "no_such_keyword; " * (fault == "many")) for sid in range(10, 40))
    write("rules/b.rules", rule(5) + rule(6) + new)
    assert "nothing was changed" in run("generate", *two_bad, "--verify", *options, expect=1).stderr
    assert snapshot("out") == before


def test_a_replay_finds_a_set_that_fits_and_costs_that_repeat_the_choice(data, suricata, monkeypatch):
    monkeypatch.setattr(Rig, "read", made_up_reading)
    rules = [
        each for name in ("scan", "netbios", "activex") for each in ("--rules", data / f"et-open/emerging-{name}.rules")
    ]
    arguments = ["generate", *rules, "--budget-cpu", "1", "--connections-per-second", "1", "--split", "-o", "out"]
    replay = ["--pcap", data / "pcaps/zeek-smb2.pcap"]
    budget = BARE_BYTES + 400 * RULE_BYTES
    arguments += ["--budget-memory", budget]
    result = run(*arguments, *replay)
    plan = json.loads(Path("out/plan.json").read_text())
    assert 0.85 * budget < plan["measured"]["memory_bytes"] <= budget and "Round 1" in result.stderr
    assert 0 < plan["rules"]["selected"] <= 400 < plan["rules"]["available"]
    before = snapshot("out")
    run(*arguments, "--costs", "out/costs.yaml")
    assert {name for name, content in snapshot("out").items() if before.pop(name) != content} | set(before) == {
        Path("plan.json")
    }


def test_a_real_replay_of_all_rules_fits_a_whole_budget(data, suricata):
    plan = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--pcap", data / "pcaps/zeek-smb2.pcap")
    assert plan["rules"]["selected"] == plan["rules"]["available"] and plan["measured"]["rounds"] == 1
    assert Path("snortopt-out/costs.yaml").exists()


def test_it_says_so_when_no_set_was_measured_to_fit(data, suricata):
    arguments = [
        "generate",
        "--rules",
        FIXTURES,
        "--budget-cpu",
        "0.7",
        "--pcap",
        data / "pcaps/zeek-smb2.pcap",
        "-o",
        "out",
    ]
    assert "no set was measured to fit" in run(*arguments, "--time-limit", "0.001", expect=2).stderr
    assert not Path("out").exists()


def test_a_capture_in_the_settings_is_not_for_generate(monkeypatch):
    write("snortopt.yaml", "pcap: absent.pcap\n")
    monkeypatch.setenv("SNORTOPT_PCAP", "absent.pcap")
    assert run_json("generate", "--rules", FIXTURES, "--budget-cpu", "0.7")["measured"] is None
    assert "absent.pcap" in refusal("calibrate", "--rules", FIXTURES)
