"""--budget-of current: today's load is the budget, and it stays the same from night to night."""

import shutil
from pathlib import Path

import pytest
from support import CONFIG_NAMES, FIXTURES, refusal, rule, run, run_json, write

ASK = ["--rules", "rules", "--split", "--budget-of", "current", "--budget-cpu"]
TODAY = ["emerging-malware", "emerging-games", "emerging-policy", "emerging-scan"]


@pytest.fixture(autouse=True)
def a_sensor():
    shutil.copytree(FIXTURES, "rules")
    write("etc/suricata.yaml", "%YAML 1.1\n---\nrule-files:\n" + "".join(f"  - {name}.rules\n" for name in TODAY))


def first_night(budget="0.95", *more):
    return run_json("generate", *ASK, budget, "--current", "etc/suricata.yaml", *more)


def choice(plan):
    return plan["categories"], plan["options"]["budget_reference"]


def test_a_budget_of_one_is_the_load_of_the_current_config_and_detects_more():
    plan = first_night("1")
    before = run_json("diff", "--rules", "rules", "--budget-cpu", "1", "--current", "etc/suricata.yaml", expect=1)
    today = before["before"]["predicted"]["engine_cpu_ratio"]
    assert plan["budget"]["share_of_engine"] == pytest.approx(today, abs=1e-3) and today < 0.99
    assert plan["predicted"]["engine_cpu_ratio"] == pytest.approx(plan["predicted"]["cpu"] * today, abs=1e-3)
    assert plan["predicted"]["cpu"] <= 1
    assert plan["coverage"]["detectability"] > before["before"]["coverage"]["detectability"]
    asked = run_json("diff", *ASK, "1", "--current", "etc/suricata.yaml", expect=1)
    assert asked["before"]["predicted"]["cpu"] == pytest.approx(1, abs=1e-3)
    assert "over_budget" not in [each["kind"] for each in asked["faults"]]


@pytest.mark.parametrize(
    ("more", "deployed"),
    [
        ([], "plan.json"),
        ([], "suricata.yaml"),
        (["--base", "etc/suricata.yaml"], "suricata.yaml"),
        *((["--target", name], CONFIG_NAMES[name]) for name in ("suricata-update", "pulledpork")),
    ],
)
def test_our_own_output_as_the_current_config_shrinks_nothing(more, deployed):
    first = first_night("0.95", *more, "-o", "night0")
    for night in (1, 2):
        again = ["--current", f"night{night - 1}/{deployed}", "-o", f"night{night}"]
        assert choice(run_json("generate", *ASK, "0.95", *more, *again)) == choice(first)


def test_the_record_is_found_through_an_include():
    first = first_night()
    included = Path("etc/suricata.yaml").read_text() + f"include: {Path('snortopt-out/suricata.yaml').absolute()}\n"
    write("etc/suricata.yaml", included)
    assert choice(first_night("0.95", "-o", "next")) == choice(first)
    run("diff", *ASK, "0.95", "--current", "etc/suricata.yaml")


def test_a_merged_file_takes_the_record_of_the_output_folder():
    first = first_night()
    write("suricata.rules", Path("rules/emerging-games.rules").read_text())
    assert choice(run_json("generate", *ASK, "0.95", "--current", "suricata.rules")) == choice(first)


def test_a_growing_rule_set_does_not_raise_the_budget():
    first = first_night()
    write("rules/emerging-new.rules", "".join(rule(8_000_000 + n, msg="ET NEW x") for n in range(300)))
    second = run_json("generate", *ASK, "0.95", "--current", "snortopt-out/plan.json")
    assert second["options"]["budget_reference"] == first["options"]["budget_reference"]
    assert second["budget"]["share_of_engine"] < first["budget"]["share_of_engine"]


def test_a_load_that_cannot_be_told_is_an_error():
    assert "needs --current" in refusal("generate", *ASK, "1")
    write("etc/suricata.yaml", "%YAML 1.1\n---\nrule-files: [suricata.rules]\n")
    assert "cannot tell which" in refusal("generate", *ASK, "1", "--current", "etc/suricata.yaml")
    assert "cannot go with --budget-of" in refusal("generate", *ASK, "1", "--cores", "2", "--connections-per-second", 9)


def test_init_writes_settings_that_generate_and_report_follow(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "needs --current" in refusal("init", "--budget-of", "current")
    run("init", "--budget-of", "current", "--current", "etc/suricata.yaml")
    assert "of today's CPU" in run("generate").stdout
    assert run_json("report")["budget"]["cpu"] == 1


def test_a_config_that_lists_a_managers_file_takes_it_too_and_so_does_the_report():
    first = first_night("0.95", "--target", "suricata-update", "-o", "lists")
    write("etc/suricata.rules", Path("rules/emerging-games.rules").read_text())
    write("etc/suricata.yaml", "%YAML 1.1\n---\nrule-files: [suricata.rules]\n")
    assert choice(first_night("0.95", "--target", "suricata-update", "-o", "lists")) == choice(first)
    write("snortopt.yaml", "output: lists\n")
    assert run_json("report", *ASK, "0.95", "--current", "etc/suricata.rules")["budget"] == first["budget"]
