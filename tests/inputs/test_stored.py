"""Files stored with a release keep opening. Never edit tests/stored; add to it."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT, run, run_json, write

import snortopt

STORED = ROOT / "tests/stored/format-1"
SETTINGS = ["--settings", STORED / "snortopt.yaml"]
SECOND = ROOT / "tests/stored/release-2"


def test_settings_attacks_mapping_and_costs():
    plan = run_json("generate", *SETTINGS, "-o", "out")
    assert [each["rules_selected"] for each in plan["categories"]] == [1, 1]
    assert plan["predicted"]["cpu"] == pytest.approx((1 + 4) / (1 + 4 + 2 + 1 + 2))
    assert plan["predicted"]["memory_bytes"] == 1000 + 100 + 10 * 5 + 1024
    assert [each["ceiling"] for each in plan["sequences"]] == pytest.approx([2.5 / 4, 0.75, 1, 0.5])


def test_a_plan_as_the_current_config_and_as_the_advice():
    plan = STORED / "plan.json"
    assert run_json("diff", *SETTINGS, "--current", plan)["before"]["rules"] == 2
    assert run_json("diff", *SETTINGS, "--current", plan, "--plan", plan)["after"]["rules"] == 2


@pytest.fixture
def second_release():
    shutil.copytree(SECOND, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("case", json.loads((SECOND / "predictions.json").read_text()))
def test_costs_of_both_formats_predict_what_the_second_release_did(second_release, case):
    options = snortopt.Options(rules="rules", budget_cpu=1, **case["options"])
    plan = snortopt.generate(options).to_dict()
    assert plan["rules"]["selected"] == case["rules"]
    if corrected := plan["predicted"]["cpu_range"]:
        # That release forgot a category's correction in the range, though not in the figure that it surrounds.
        write("costs.yaml", Path("costs.yaml").read_text().replace("emerging-scan: 2.5", ""))
        plan["predicted"]["cpu_range"] = snortopt.generate(options).predicted.cpu_range
        assert (corrected[0] < plan["predicted"]["cpu_range"][0]) == ("emerging-scan" in options.exclude)
    for name, figure in case["predicted"].items():
        assert plan["predicted"][name] == (figure and pytest.approx(figure, rel=1e-9)), name


def test_the_settings_attacks_and_mapping_of_the_second_release(second_release):
    files = ["--attacks", "attacks.yaml", "--mapping", "mapping.yaml", "--costs", "costs.yaml"]
    plan = run_json("generate", *files, "--no-verify")
    assert (plan["budget"]["cpu"], plan["options"]["split"], plan["options"]["events"]) == (0.7, True, "choose")
    assert plan["sequences"][0]["weight"] > 0.7 and len(plan["sequences"]) == 2


@pytest.mark.parametrize(("folder", "config"), [("suricata", "suricata.yaml"), ("suricata-update", "disable.conf")])
def test_the_output_of_the_second_release_holds_its_plan_and_loads(suricata, second_release, folder, config):
    for current in (config, "plan.json"):
        compared = ["--current", f"{folder}/{current}", "--plan", f"{folder}/plan.json", "--costs", "costs.yaml"]
        diff = run_json("diff", *compared, "--rules", "rules")
        assert (diff["before"]["rules"], diff["lost"]["rules"]) == (23, 0)
    assert "loaded 24 rules" in run("verify", folder, "--rules", "rules").stdout
