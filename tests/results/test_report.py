import json
import re
from itertools import pairwise
from pathlib import Path

import pytest
from support import FIXTURES, refusal, run, run_json, write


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
