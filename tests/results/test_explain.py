import shlex

import pytest
from support import refusal, rule, run, run_json, write, written_rules


@pytest.fixture
def arguments():
    calls_home = rule(1, "reference:cve,2017-0144; classtype:trojan-activity; priority:1; ", msg="Worm Domain Lookup")
    write(
        "rules/a.rules",
        calls_home + rule(2, msg="Cobalt_Strike beacon") + rule(3, "metadata:mitre_technique_id T1100; "),
    )
    write("rules/b.rules", rule(11, msg="ETERNALBLUE Exploit") + rule(12, msg="CobaltStrike stager") + rule(13))
    write("costs.yaml", "categories: {a: {cpu: 1}, b: {cpu: 9}}")
    return ["--rules", "rules", "--costs", "costs.yaml", "--budget-cpu", "0.5", "--no-split"]


@pytest.mark.parametrize(
    ("name", "states"),
    [("cobalt strike", {"1:2": "in", "1:12": "out"}), ("CVE-2017-0144", {"1:1": "in", "1:11": "out"})],
)
def test_it_shows_the_rules_and_ends_with_a_flag_that_keeps_them(arguments, name, states):
    found = run_json("explain", name, *arguments)
    assert {each["id"]: each["state"] for each in found["rules"]} == states and found["keep"]["cpu"] == pytest.approx(
        0.3
    )
    flags, _, price = run("explain", name, *arguments).stdout.splitlines()[-1].partition(" adds ")
    run("generate", *arguments, *shlex.split(flags), "-o", "out")
    assert {f"1:{sid}" for sid in written_rules("out")} >= states.keys() and price.startswith("1 rule for 30% CPU")


def test_malware_that_calls_home_is_not_the_exploit(arguments):
    found = run_json("explain", "CVE-2017-0144", *arguments)
    rates = {each["id"]: each["rate"] for each in found["rules"]}
    assert rates["1:1"] < 0.15 < 0.6 < rates["1:11"] and "only what follows an exploit" in found["verdict"]


def test_what_cannot_fit_says_its_budget(arguments):
    assert "needs --budget-cpu 0.9 " in run_json("explain", "b", *arguments)["keep"]["description"]
    assert "in no rule" in refusal("explain", "nothing here", *arguments)


@pytest.mark.parametrize("name", ["T1505.003", "t1100", "web shell"])
def test_techniques_have_names_and_revoked_ids_count_as_their_successors(arguments, name):
    found = run_json("explain", name, *arguments)
    assert found["verdict"].startswith("T1505.003 Web Shell is detected") and found["rules"][0]["id"] == "1:3"


def test_a_mapping_may_hold_a_revoked_id_beside_its_successor(arguments):
    mapping = write("m.yaml", "categories: {b: {T1100: 0.5, T1505.003: 0.3}, a: []}")
    assert "with all of them, at 50%" in run_json("explain", "T1505.003", *arguments, "--mapping", mapping)["verdict"]
