"""--keep and --exclude on single rules."""

import re
from pathlib import Path

import pytest
from support import priced, read_rules, refusal, rule, run, run_json, sids, suricata_run, write, written_rules


@pytest.fixture
def generate():
    costly = [
        rule(11, "reference:cve,2021-44228; "),
        rule(12, "flowbits:isset,x; ", msg="njRAT beacon"),
        rule(13, "flowbits:set,x; "),
        rule(14, "gid:7; "),
        "# " + rule(15),
    ]
    rules = {"a": rule(1) + rule(2, "reference:cve,2021-44228; "), "b": "".join(costly), "local": rule(1000001)}
    return ["generate", *priced(rules, {"a": 2, "b": 8, "local": 0}), "-o", "out", "--budget-cpu"]


@pytest.mark.parametrize("split", [["--no-split"], ["--split"]])
@pytest.mark.parametrize(
    ("pin", "sid"), [("11", 11), ("1:11", 11), ("7:14", 14), ("cve-2021-44228", 11), ("re:TEXT11", 11)]
)
def test_a_pin_keeps_exactly_its_rules(generate, split, pin, sid):
    plan = run_json(*generate, "0.4", "--keep", pin, *split)
    assert sorted(written_rules("out")) == [1, 2, sid, 1000001] and plan["predicted"]["cpu"] == pytest.approx(0.4)
    run("diff", "--current", "out/suricata.yaml", "--plan", "out/plan.json")
    run("diff", "--current", "out/plan.json", *generate[1:], "0.4", "--keep", pin, *split)


def test_a_kept_rule_brings_its_setter_and_is_paid_for(generate):
    assert run_json(*generate, "0.4", "--keep", "re:njrat")["predicted"]["cpu"] == pytest.approx(0.4)
    assert sorted(written_rules("out")) == [12, 1000001]
    assert sids(read_rules("out/snortopt-rules/snortopt-setters.rules").rules) == [13]
    assert "(--keep re:njrat, local), is 0.4" in refusal(*generate, "0.3", "--keep", "re:njrat")


def test_the_more_exact_pin_wins(generate):
    run(*generate, "1", "--keep", "b", "--exclude", "CVE-2021-44228", "--keep", "2")
    assert sorted(written_rules("out")) == [1, 2, 12, 13, 14, 1000001]
    assert "rule 1:2 matches both" in refusal(*generate, "1", "--keep", "2", "--exclude", "1:2")


def test_a_broad_pattern_spares_protected_rules_and_a_sid_does_not(generate):
    assert "1:1000001" in run(*generate, "1", "--exclude", "re:text1").stderr
    assert sorted(written_rules("out")) == [2, 1000001]
    run(*generate, "1", "--exclude", "1000001", "--exclude", "15")
    assert 1000001 not in written_rules("out")


@pytest.mark.parametrize(
    ("pin", "advice"),
    [
        ("1000002", "did you mean 1000001"),
        ("CVE-2021-44229", "did you mean CVE-2021-44228"),
        ("re:njrt", "did you mean re:njrat"),
        ("njrat", "write 're:njrat'"),
        ("15", "list them in --enable-conf"),
        ("re:(", "not a regular expression"),
        ("re:", "has no pattern"),
    ],
)
def test_a_pin_that_matches_nothing(generate, pin, advice):
    assert advice in refusal(*generate, "1", "--keep", pin) and not Path("out").exists()


def test_pinned_rules_of_et_open_load_in_suricata(data, suricata):
    pins = ["--keep", "CVE-2021-44228", "--keep", "re:njrat", "--keep", "2024297"]
    plan = run_json("generate", "--rules", data / "et-open", "--budget-cpu", "0.6", *pins, "-o", "out")
    text = "".join(path.read_text() for path in (data / "et-open").glob("*.rules"))
    wanted = re.findall(r"(?im)^alert .*(?:cve,2021-44228|njrat|sid:2024297;).*", text)
    assert len(wanted) > 120 and set(wanted) <= set(written_rules("out").values())
    output, _ = suricata_run("logs", "-T", "--include", Path("out/suricata.yaml").absolute())
    assert f"{plan['rules']['selected'] + plan['rules']['setters']} rules successfully loaded, 0 rules failed" in output


@pytest.mark.parametrize(
    ("pasted", "kept"),
    [
        ("11,1:13, 21", {11, 13, 21}),
        ("11 13\n21", {11, 13, 21}),
        ("11, 12 13 # noisy", {11, 12, 13}),
        ("group:b.rules 11", {11, 21, 22}),
        ("1:12:7", {12}),
        ("[1:12:1]", {12}),
        ("1:12-1:21", {12, 13, 21}),
        ("12-13,re:text2{1,2}2", {12, 13, 22}),
        ("group:b.rules", {21, 22}),
        ("group:b,sid:11;", {11, 21, 22}),
        ("cve:2020-11111", {13}),
    ],
)
def test_pins_are_taken_as_they_are_pasted(pasted, kept):
    write("rules/a.rules", rule(11) + rule(12) + rule(13, "reference:cve,2020-11111; "))
    write("rules/b.rules", rule(21) + rule(22))
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "[ab]", "--keep", pasted, "-o", "out")
    assert set(written_rules("out")) == kept


def test_a_range_spares_a_pass_rule():
    write("rules/a.rules", rule(1) + rule(2, action="pass") + rule(9))
    assert "1:2" in run("generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "1-5", "-o", "out").stderr
    assert set(written_rules("out")) == {2, 9}
