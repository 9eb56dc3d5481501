"""Files stored with a release keep opening. Never edit tests/stored; add to it."""

import pytest
from support import ROOT, run_json

STORED = ROOT / "tests/stored/format-1"
SETTINGS = ["--settings", STORED / "snortopt.yaml"]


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
