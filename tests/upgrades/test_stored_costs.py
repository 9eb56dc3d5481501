"""Costs of each format predict what they did when they were measured."""

import json
import shutil
from pathlib import Path

import pytest
from support import STORED, copy_stored, run_json, write

import snortopt


def predictions_of(release):
    return json.loads((STORED / release / "predictions.json").read_text())


def assert_as_predicted(plan, case):
    assert plan["rules"]["selected"] == case["rules"]
    for name, figure in case["predicted"].items():
        assert plan["predicted"][name] == (figure and pytest.approx(figure, rel=1e-9)), name


@pytest.mark.parametrize("case", predictions_of("release-2"))
def test_formats_1_and_2(case):
    copy_stored("release-2")
    options = snortopt.Options(rules="rules", budget_cpu=1, **case["options"])
    plan = snortopt.generate(options).to_dict()
    if corrected := plan["predicted"]["cpu_range"]:
        # The stored range lacks a category's correction, though the figure that it surrounds has it.
        write("costs.yaml", Path("costs.yaml").read_text().replace("emerging-scan: 2.5", ""))
        plan["predicted"]["cpu_range"] = snortopt.generate(options).predicted.cpu_range
        assert (corrected[0] < plan["predicted"]["cpu_range"][0]) == ("emerging-scan" in options.exclude)
    assert_as_predicted(plan, case)


@pytest.mark.parametrize("case", predictions_of("release-3"))
def test_format_3(case):
    copy_stored("release-3")
    options = snortopt.Options(
        rules="rules", costs="costs.yaml", **{"split": False, "events": "keep"} | case["options"]
    )
    assert_as_predicted(snortopt.generate(options).to_dict(), case)


def test_format_4():
    copy_stored("release-4")
    shutil.copy(STORED / "release-4/snortopt.yaml", ".")
    # The depth of that release skipped more than today's, so the figure is for encrypted flows.
    plan = run_json("generate", "--costs", "costs.yaml", "--no-verify", "--bypass", "encrypted", "--budget-cpu", "1")
    assert plan["predicted"]["cpu"] == pytest.approx(0.793255960076)
