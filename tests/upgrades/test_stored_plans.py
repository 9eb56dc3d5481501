"""A plan.json of any shape opens whole."""

import json
from pathlib import Path

import pytest
from support import STORED, copy_stored, refusal, run_json, write

from snortopt.deployment.plan_file import read_plan


def holds(migrated, stored):
    if isinstance(stored, dict):
        return all(holds(migrated[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(migrated) == len(stored) and all(map(holds, migrated, stored))
    return migrated == stored


@pytest.mark.parametrize(
    "path", sorted(STORED.rglob("plan.json")), ids=lambda path: str(path.relative_to(STORED).parent)
)
def test_every_stored_value_is_kept(path):
    stored, migrated = json.loads(path.read_text()), read_plan(path).document.to_dict()
    assert (stored.pop("format"), migrated["format"]) == (1, 2) and holds(migrated, stored)
    assert migrated["options"]["split"] == stored["options"].get("split", False)


def test_a_new_plan_reads_back_as_the_document_that_wrote_it():
    copy_stored("release-2")
    plan = run_json("generate", "--rules", "rules", "--budget-cpu", "0.7", "--bypass", "256kb")
    assert read_plan(Path("snortopt-out/plan.json")).document.to_dict() == plan
    write("snortopt-out/plan.json", json.dumps(plan | {"rules": plan["rules"] | {"selected": "many"}}))
    assert "plan.json: not as snortopt writes it" in refusal("verify", "snortopt-out")


def test_a_plan_as_the_current_config_and_as_the_advice():
    plan, settings = STORED / "format-1/plan.json", ["--settings", STORED / "format-1/snortopt.yaml"]
    assert run_json("diff", *settings, "--current", plan)["before"]["rules"] == 2
    assert run_json("diff", *settings, "--current", plan, "--plan", plan)["after"]["rules"] == 2
