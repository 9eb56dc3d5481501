"""Stored settings, attacks and mappings keep their meaning."""

import json
import shutil
from pathlib import Path

import pytest
from support import STORED, copy_stored, run_json


def test_files_written_by_hand_give_the_figures_worked_out_by_hand():
    plan = run_json("generate", "--settings", STORED / "format-1/snortopt.yaml", "-o", "out")
    assert [each["rules_selected"] for each in plan["categories"]] == [1, 1]
    assert plan["predicted"]["cpu"] == pytest.approx((1 + 4) / (1 + 4 + 2 + 1 + 2))
    assert plan["predicted"]["memory_bytes"] == 1000 + 100 + 10 * 5 + 1024
    assert [each["ceiling"] for each in plan["sequences"]] == pytest.approx([2.5 / 4, 0.75, 1, 0.5])


def test_the_settings_of_init_with_attacks_and_a_mapping():
    shutil.copytree(STORED / "release-2", ".", dirs_exist_ok=True)
    files = ["--attacks", "attacks.yaml", "--mapping", "mapping.yaml", "--costs", "costs.yaml"]
    plan = run_json("generate", *files, "--no-verify")
    assert (plan["budget"]["cpu"], plan["options"]["split"], plan["options"]["events"]) == (0.7, True, "choose")
    assert plan["sequences"][0]["weight"] > 0.7 and len(plan["sequences"]) == 2


def test_settings_with_a_bypass_still_verify_and_skip(suricata):
    copy_stored("release-3")
    shutil.copy(STORED / "release-3/snortopt.yaml", ".")
    plan = run_json("generate", "--costs", "costs.yaml")
    assert plan["loaded_by"] and plan["options"]["bypass"] == "auto" and plan["bypass"]["tls"]


def test_settings_and_costs_repeat_the_choice_that_they_made():
    copy_stored("release-4")
    shutil.copy(STORED / "release-4/snortopt.yaml", ".")
    then = json.loads(Path("suricata/plan.json").read_text())
    assert run_json("generate", "--costs", "costs.yaml", "--no-verify")["sids"] == then["sids"]
