import json
import os
import re
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import pytest
from counters import Stretch, stats_log
from support import FIXTURES, refusal, rule, run, run_json, write


def page_of(*options):
    run("report", *options)
    return " ".join(Path("report.html").read_text().split())


def test_the_curve_agrees_with_generate(paper):
    report = run_json("report", *paper, "--budget-cpu", "0.5")
    assert not Path("report.html").exists()
    curve = {point["budget"]: point for point in report["curves"]["whole"]}
    for budget in (0.25, 0.5, 1):
        plan = run_json("generate", *paper, "--budget-cpu", budget)
        assert curve[budget]["detectability"] == plan["coverage"]["detectability"]
    assert all(a["effective"] <= b["effective"] for a, b in pairwise(report["curves"]["split"]))
    assert report["chosen"] == curve[0.5] and report["knees"]["whole"]["budget"] in (0.25, 0.5)
    assert [step["state"] for step in report["sequences"][0]["steps"]] == [
        *["detected"] * 3,
        "lost",
        "invisible",
    ]


def test_the_page_is_self_contained_and_has_every_section():
    arguments = ["report", "--rules", FIXTURES, "--budget-cpu", "0.7"]
    run(
        *arguments,
        "--current",
        write("s.yaml", "rule-files: [emerging-games.rules]"),
        "--navigator",
        "layer.json",
    )
    page = Path("report.html").read_text()
    assert not re.search(r"https?:|<script|<link|<img|url\(", page)
    for expected in (
        ">chosen<",
        ">current<",
        "Knee for split",
        "emerging-games",
        "step invisible",
        "Sequences gained",
    ):
        assert expected in page
    run(*arguments, "--navigator", "layer.json")
    assert "--force" in refusal(*arguments, "-o", write("mine.html", "mine"))


def test_the_navigator_layer_has_the_plans_rates(paper):
    write("mapping.yaml", "categories: {l1: {T1190: 0.8}, l2: {T1566: 0.5}, l3: [], l4: []}")
    write("attacks.yaml", "sequences: [{steps: [T1190, T1566, a1]}]")
    run("report", *paper, "--budget-cpu", "0.25", "--omega-basis", "reachable", "--navigator", "layer.json")
    layer = json.loads(Path("layer.json").read_text())
    assert {each["techniqueID"]: each["score"] for each in layer["techniques"]} == {"T1190": 80, "T1566": 0}
    assert run_json("rank", *paper, "--attacks", "layer.json")["sequences"][1]["ceiling"] == pytest.approx(0.8)


def test_the_page_names_its_sensor_and_the_date_of_its_rules():
    dates = ("created_at 2019_03_04, updated_at 2024_11_05", "created_at 2024_02_01")
    write("rules/emerging-malware.rules", "".join(rule(1 + n, f"metadata:{each}; ") for n, each in enumerate(dates)))
    config = write("suricata.yaml", "sensor-name: <branch>\nrule-files: [rules/emerging-malware.rules]\n")
    page = page_of("--rules", "rules", "--budget-cpu", "1", "--current", config)
    assert "on &lt;branch&gt;</h1>" in page and str(config.resolve()) in page and "<time>2024-11-05</time>" in page


def test_rules_without_dates_go_by_their_files():
    noon = datetime(2023, 5, 6, 12).timestamp()
    os.utime(write("rules/emerging-malware.rules", rule(1)), (noon, noon))
    assert "last changed on <time>2023-05-06</time>" in page_of("--rules", "rules", "--budget-cpu", "1")


def test_the_axis_covers_only_budgets_that_can_be_met():
    options = ["--rules", FIXTURES, "--budget-of", "engine"]
    page = page_of(*options, "--budget-cpu", "0.9")
    lead = re.search(r'<div class="lead">.*?</svg>', page)[0]
    ticks = [float(each) / 100 for each in re.findall(r'class="budget"[^>]*>([\d.]+)%', lead)]
    assert len(ticks) >= 3 and ticks[-1] == 1
    run("generate", *options, "--budget-cpu", ticks[0], "--bypass", "auto")


def test_a_lost_cve_comes_with_its_rules_message():
    write("rules/emerging-malware.rules", rule(1))
    write("rules/emerging-exploit.rules", rule(2, "reference:cve,2099-1234; ", msg="Teapot overflow"))
    page = page_of("--rules", "rules", "--budget-cpu", "1", "--exclude", "emerging-exploit")
    assert "<li>CVE-2099-1234 Teapot overflow</li>" in page


def test_a_step_that_has_lost_rules_is_not_coloured_as_detected(paper):
    write("mapping.yaml", "categories: {l1: {T1190: 0.9, T1566: 0.5}, l2: {T1190: 0.3}, l3: [], l4: []}")
    write("attacks.yaml", "sequences: [{steps: [T1190, T1566]}]")
    page = page_of(*paper, "--budget-cpu", "1", "--exclude", "l2")
    assert dict(re.findall(r'class="step (\w+)" title="[^"]*">(T\d+)', page)) == {
        "weakened": "T1190",
        "detected": "T1566",
    }


def test_settings_from_counters_set_the_drops_beside_the_change():
    log = stats_log("stats.log", [Stretch(0.3)], 1_700_000_000)
    said = " ".join(run("init", "--rules", FIXTURES, "--stats", log).stdout.split())
    today, then = re.search(r"About (\d+)% .* seen today.* about (\d+)% will be seen", said).groups()
    Path(log).unlink()
    drops = run_json("report")["drops"]
    assert [round(100 * drops[when]["seen"]) for when in ("before", "after")] == [int(today), int(then)]
    assert (drops["before"]["dropped_at_worst"], drops["before"]["lost_to_choice"]) == (0.3, 0)
    assert drops["after"]["lost_to_drops"] < drops["before"]["lost_to_drops"]
    assert "The drops against the change" in page_of()


@pytest.mark.parametrize("text", ["", "[]", '{"budget": "high"}', "<html>"])
def test_a_damaged_drops_file_is_refused(text):
    said = refusal("report", "--rules", FIXTURES, "--budget-cpu", "0.7", "--drops", write("drops.json", text))
    assert "drops.json" in said and not Path("report.html").exists()
