"""A chosen rule keeps working, and what must stay does stay."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import priced, read_rules, refusal, rule, run, run_json, selected, sids

from snortopt import Options
from snortopt.inputs.job import unpack
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import build_problem
from snortopt.rules.setters import Setters

SETTERS = Path("out/snortopt-rules/snortopt-setters.rules")


def bits(sid, *options, **settings):
    return rule(sid, "".join(f"{each if ':' in each else 'flowbits:' + each}; " for each in options), **settings)


def setters_for(wanted, others, *options):
    arguments = priced({"wanted": wanted, "others": others}, {"others": 100})
    result = run("generate", *arguments, "--budget-cpu", "0.95", "-o", "out", *options)
    return (read_rules(SETTERS, engine="snort3").rules if SETTERS.exists() else ()), result.stderr


@pytest.mark.parametrize(
    ("test", "target", "expected"),
    [
        ("isset,a", "suricata", [11, 15]),
        ("isnotset, a", "suricata", [11, 15]),
        ("isset,a|b", "suricata", [11, 12, 15]),
        ("isset,a&b", "snort3", [11, 12, 15]),
        ("isset,a&b", "suricata", []),
        ("isset,c", "suricata", [12, 13]),
        ("xbits:isset,a,track ip_src", "suricata", [14]),
        ("hostbits:isset,a", "suricata", [14]),
        ("isset,any,family", "snort2", [16]),
        ("flowint:n,>,2", "suricata", [17]),
    ],
)
def test_setters_come_along(test, target, expected):
    others = [
        bits(11, "set,a"),
        bits(12, "set,b"),
        bits(13, "isset,b", "set,c"),
        bits(14, "xbits:set, a, track ip_src"),
        bits(15, "unset,a"),
        bits(16, "set,d,family"),
        bits(17, "flowint:n,+,1"),
    ]
    found, _ = setters_for(bits(1, test), "".join(others), "--target", target)
    assert sids(found) == expected


def test_setters_are_silenced_never_block_and_are_paid_for():
    others = bits(11, "set,a", "tag:session,5,packets", action="drop", msg=r"a\; b") + rule(12) + rule(13) + rule(14)
    (setter,), _ = setters_for(bits(1, "isset,a"), others)
    assert setter.silent and setter.action == "alert" and "tag:" not in setter.text and r'msg:"a\; b"' in setter.text
    arguments = [
        "--rules",
        "rules",
        "--mapping",
        "mapping.yaml",
        "--attacks",
        "attacks.yaml",
        "--costs",
        "costs.yaml",
        "--no-split",
    ]
    assert run_json("generate", *arguments, "--budget-cpu", "0.3")["predicted"]["cpu"] == pytest.approx(26 / 101)
    assert not selected(run_json("generate", *arguments, "--budget-cpu", "0.25"))


def test_a_commented_setter_is_a_last_resort_and_a_missing_one_is_reported():
    wanted = bits(1, "isset,a") + bits(2, "isset,b") + bits(3, "isset,nowhere")
    found, _ = setters_for(
        wanted, bits(11, "set,a") + "# " + bits(12, "set,a") + "# " + bits(13, "set,b") + rule(14) + rule(15)
    )
    assert sids(found) == [11, 13]
    assert json.loads(Path("out/plan.json").read_text())["rules"]["without_setter"] == ["1:3"]


def test_a_chosen_setter_is_not_written_twice_and_an_excluded_one_is_reported():
    wanted, others = bits(1, "isset,a"), bits(11, "set,a") + rule(12)
    assert not setters_for(wanted, others, "--budget-cpu", "1")[0]
    found, warnings = setters_for(wanted, others, "--exclude", "others")
    assert sids(found) == [11] and "--exclude covers 1 needed setter in others" in warnings


def test_costs_by_part_equal_costs_by_rule(data):
    options = Options(rules=[data / "et-open"], split=True)
    problem = build_problem(read_inputs(unpack(options)))
    for density in (0.05, 0.3, 0.8):
        chosen = np.random.default_rng(0).random(len(problem.pieces)) < density
        rules = problem.rules_of(chosen)
        by_rule = problem.outcome_of(rules, [*rules, *Setters(problem.rule_set).needed_by(rules)])
        assert problem.outcome(chosen).price == pytest.approx(by_rule.price)
        assert problem.outcome(chosen).detectability == pytest.approx(by_rule.detectability)
        assert problem.costs.shares(chosen).sum(axis=0) == pytest.approx(by_rule.price)


@pytest.fixture
def protected():
    rules = {
        "big": rule(1),
        "mixed": rule(2) + rule(3, action="pass"),
        "local": rule(4),
        "http-events": rule(5, msg="SURICATA HTTP odd"),
    }
    return [*priced(rules, {"big": 100, "mixed": 2}), "--events", "keep", "-o", "out"]


def test_local_pass_and_event_rules_are_kept(protected):
    plan = run_json("generate", *protected, "--budget-cpu", "0.03", "--exclude", "*")
    assert {each["name"]: each["rules_selected"] for each in plan["categories"]} == {
        "big": 0,
        "mixed": 1,
        "local": 1,
        "http-events": 1,
    }
    assert sids(read_rules("out/snortopt-rules").rules) == [3, 5]
    assert "the least, for the rules that must be kept (http-events, local, mixed), is 0.029" in refusal(
        "generate", *protected, "--budget-cpu", "0.02"
    )


def test_they_go_when_excluded_by_name(protected):
    names = ["--exclude", "local.rules", "--exclude", "*-events", "--exclude", "mixed"]
    assert selected(run_json("generate", *protected, "--budget-cpu", "1", *names)) == {"big"}


def test_keep_and_exclude():
    arguments = [
        "generate",
        *priced({"alpha": rule(1), "beta": rule(2), "gamma": rule(3)}),
        "--budget-cpu",
        "0.4",
    ]
    assert selected(run_json(*arguments, "--keep", "g*")) == {"gamma"}
    assert selected(run_json(*arguments, "--exclude", "*a", "--keep", "beta")) == {"beta"}
    assert "did you mean gamma" in refusal(*arguments, "--keep", "gama")
    assert "both --keep and --exclude" in refusal(*arguments, "--keep", "beta", "--exclude", "beta")


def test_split_keeps_the_cheap_part_and_its_setters():
    cheap = 'alert dns any any -> any any (dns.query; content:"example"; flowbits:isset,a; sid:1;)\n'
    setter = 'alert tls any any -> any any (tls.sni; content:"example"; flowbits:set,a; sid:2;)\n'
    raw = "".join(f'alert udp any any -> any any (content:"x"; sid:{sid};)\n' for sid in range(3, 300))
    Path("emerging-malware.rules").write_text(cheap + setter + raw)
    arguments = ["generate", "--rules", "emerging-malware.rules", "--budget-cpu", "0.3", "-o", "out"]
    assert "Add --split" in run(*arguments, "--no-split").stdout
    summary = run(*arguments, "--split", "--exclude", "emerging-malware:tls", "--verbose").stdout
    assert "emerging-malware (without tls, raw-udp)" in " ".join(summary.split())
    assert Path("out/snortopt-rules/emerging-malware.dns.rules").read_text().endswith(cheap)
    assert sids(read_rules(SETTERS).rules) == [2]


def test_own_rules_that_exceed_the_budget_stay_with_a_warning_unless_named_local():
    arguments = ["generate", *priced({"custom": rule(1, action="drop"), "other": rule(2)}), "--budget-cpu", "0.3"]
    assert "the budget is exceeded" in run(*arguments).stderr and selected(run_json(*arguments)) == {"custom"}
    priced({"custom": rule(1), "other": rule(2), "local": rule(3)})
    assert "cannot be met" in refusal(*arguments)
