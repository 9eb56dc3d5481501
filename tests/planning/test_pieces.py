"""--split divides a part by cost and by worth, and --events lets event rules compete."""

import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import refusal, rule, run, run_json, selected, snapshot, write, written_rules

from snortopt import Options, generate, rank
from snortopt.cost.model import Costs
from snortopt.inputs.job import unpack
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import build_problem
from snortopt.planning.knapsack import Knapsack
from snortopt.planning.plan import Request, choose
from snortopt.planning.program import Program
from snortopt.planning.solve import GAP, MOST_FOR_PROOF, maximise

SPLIT = ["--rules", "rules", "--split", "--costs", "costs.yaml"]
EXPLOITED = "reference:cve,2021-44228; "


def costs(terms):
    write("costs.yaml", json.dumps({"connections": {"tcp": 1}, "cpu": {"tcp": terms}}))


@pytest.fixture
def one_good_rule():
    write("rules/emerging-exploit.rules", "".join(rule(sid, EXPLOITED * (sid == 7)) for sid in range(1, 21)))
    costs({"rule.raw-tcp": 1})
    return [*SPLIT, "--budget-cpu", "0.3"]


def test_a_proven_rule_is_not_dropped_with_its_part(one_good_rule):
    (category,) = run_json("generate", *one_good_rule, "-o", "out")["categories"]
    assert list(written_rules("out")) == [7] and len(category["left_out"]) == 19
    assert [(part["name"], part["selected"], part["rules_selected"]) for part in category["parts"]] == [
        ("raw-tcp", True, 1)
    ]
    assert [path.name for path in Path("out/snortopt-rules").iterdir()] == ["emerging-exploit.part.rules"]


def test_a_stored_plan_knows_which_rules_of_a_part_it_held(one_good_rule):
    run("generate", *one_good_rule, "-o", "out")
    run("diff", "--current", "out/suricata.yaml", "--plan", "out/plan.json")
    run("diff", "--current", "out/plan.json", *one_good_rule)
    assert (
        run_json("diff", "--current", "out/plan.json", *one_good_rule, "--budget-cpu", "1", expect=1)["before"]["rules"]
        == 1
    )


def test_a_config_without_its_partial_copy_is_not_taken_for_the_whole_category(one_good_rule):
    run("generate", *one_good_rule, "--sensor-output", "/sensor", "-o", "out")
    alone = write("suricata.yaml", Path("out/suricata.yaml").read_text())
    diff = run_json("diff", "--current", alone, *one_good_rule, "--budget-cpu", "1", expect=1)
    assert not diff["before_is_known"] and "does not say which rules" in diff["unknown"][0]


def dns(sid, options=""):
    return f'alert dns any any -> any any (msg:"m"; dns.query; content:"example"; {options}sid:{sid};)\n'


def test_a_rule_with_a_costly_setter_goes_alone():
    write("rules/a.rules", dns(1) + dns(2, "xbits:isset,x,track ip_src; ") + dns(3))
    write("rules/b.rules", rule(4, "xbits:set,x,track ip_src; noalert; "))
    costs({"rule.dns": 1, "rule.raw-tcp": 100})
    run("generate", *SPLIT, "--budget-cpu", "0.5", "-o", "out")
    assert list(written_rules("out")) == [1, 3]


def test_a_setter_that_is_paid_for_anyway_alerts_too():
    write("rules/a.rules", rule(1, f"flowbits:isset,x; {EXPLOITED}"))
    write("rules/b.rules", "".join(rule(sid, "flowbits:set,x; " * (sid == 2)) for sid in range(2, 11)))
    costs({"rule.raw-tcp": 1})
    assert run_json("generate", *SPLIT, "--budget-cpu", "0.2", "-o", "out")["rules"]["setters"] == 0
    assert list(written_rules("out")) == [1, 2]


@pytest.fixture
def events():
    event = 'tcp any any -> any any (msg:"SURICATA STREAM odd"; stream-event:pkt_invalid_ack; sid:{};)\n'
    write("rules/stream-events.rules", "alert " + event.format(1) + "pass " + event.format(2))
    write("rules/local.rules", "alert " + event.format(1000001))
    write("rules/emerging-exploit.rules", rule(3, EXPLOITED))
    write("costs.yaml", "categories: {stream-events: {cpu: 6}, local: {cpu: 0}, emerging-exploit: {cpu: 4}}")
    return ["--rules", "rules", "--target", "suricata", "--costs", "costs.yaml", "--budget-cpu"]


def test_event_rules_can_be_kept_and_the_summary_says_what_that_costs(events):
    summary = run("generate", *events, "0.7", "--events", "keep", "-o", "out").stdout
    assert sorted(written_rules("out")) == [1, 2, 1000001]
    assert "\nBetter     Add --events choose" in summary and "take 60% CPU" in summary
    assert "--events choose" in refusal("generate", *events, "0.5", "--events", "keep")


def test_by_default_they_compete_but_pass_and_local_rules_stay(events):
    run("generate", *events, "0.7", "-o", "out")
    assert sorted(written_rules("out")) == [2, 3, 1000001]
    run("diff", "--current", "out/suricata.yaml", "--plan", "out/plan.json")
    assert "stream-events" in selected(run_json("generate", *events, "1", "--events", "choose"))


@pytest.mark.parametrize("seed", range(3))
def test_a_large_knapsack_is_as_near_the_optimum_as_it_says(seed):
    generator, size, capacity = np.random.default_rng(seed), 2 * MOST_FOR_PROOF, 900
    weights, values = generator.integers(1, 30, size), generator.lognormal(0, 2, size)
    best = np.zeros(capacity + 1)
    for weight, value in zip(weights, values, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    prices = Costs(np.c_[weights, 0.0 * weights], np.zeros((0, size), bool), np.zeros((0, 2)), np.zeros((0, size)))
    nothing = np.zeros(size, bool)
    chosen, gap = maximise(Knapsack(prices, np.array([capacity, np.inf]), nothing, nothing), [values])
    assert weights @ chosen <= capacity and best[-1] - 1e-6 <= values @ chosen + gap
    assert gap <= GAP * best[-1]


@pytest.mark.parametrize(("cpu", "memory"), [(0.5, None), (1, 62 << 20), (0.6, 66 << 20)])
def test_a_real_rule_set_is_solved_to_within_the_gap(data, cpu, memory):
    options = Options(rules=data / "snort3-community", split=True)
    plan = choose(build_problem(read_inputs(unpack(options))), Request(cpu, memory))
    knapsack, goal = plan.knapsack, plan.problem.indices["shapley"]
    proven = goal @ Program(knapsack, None, 5000, 2e-4).maximise(goal, knapsack.pinned_in)[0]
    assert len(goal) > MOST_FOR_PROOF and knapsack.fits(plan.chosen) and not plan.chosen.all()
    assert (1 - GAP) * proven <= plan.value and proven <= plan.value + plan.gap + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_many_unlike_values_reach_the_optimum_and_then_the_next_goal(seed):
    generator, size, capacity = np.random.default_rng(seed), 60, 300
    weights, values = generator.integers(1, 30, size), generator.lognormal(0, 1, size) * (np.arange(size) < 40)
    second, best = generator.random(size) / 1e9, np.zeros(capacity + 1)
    for weight, value in zip(weights, values + second, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    prices = Costs(np.c_[weights, 0.0 * weights], np.zeros((0, size), bool), np.zeros((0, 2)), np.zeros((0, size)))
    nothing = np.zeros(size, bool)
    chosen, gap = maximise(Knapsack(prices, np.array([capacity, np.inf]), nothing, nothing), [values, second])
    assert (
        weights @ chosen <= capacity and gap == 0 and (values + second) @ chosen == pytest.approx(best[-1], abs=1e-12)
    )


def test_the_plain_command_splits_everywhere_and_rank_only_when_asked():
    on_a_uri = 'alert http any any -> any any (msg:"m"; http.uri; content:"/a"; sid:1;)\n'
    write("rules/emerging-malware.rules", on_a_uri + "".join(map(rule, range(2, 400))))
    options = Options(rules="rules", budget_cpu=0.7)
    plain = run_json("generate", "--rules", "rules", "--budget-cpu", "0.7")
    assert 0 < plain["rules"]["selected"] == generate(options).rules.selected < 399
    assert not generate(replace(options, split=False)).rules.selected
    assert not rank(options).categories[0].parts and not run_json("rank", "--rules", "rules")["categories"][0]["parts"]
    assert len(rank(replace(options, split=True)).categories[0].parts) == 2


def test_the_command_in_the_header_gives_the_same_output_again(events):
    run("generate", *events, "0.7", "--no-split", "--events", "keep")
    before = snapshot("snortopt-out")
    command = re.search("# snortopt (.*)", Path("snortopt-out/suricata.yaml").read_text())[1]
    run(*shlex.split(command))
    assert snapshot("snortopt-out") == before
