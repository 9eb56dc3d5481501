"""Each of the four shapes of format 1 opens whole. Never edit tests/stored; add to it."""

import json
import shutil
from pathlib import Path

import pytest
from support import CONFIG_NAMES, ROOT, refusal, run, run_json, write

from snortopt.deployment.plan_file import read_plan

STORED = ROOT / "tests/stored"
ALL = ["--rules", "rules", "--budget-cpu", "1"]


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
    shutil.copytree(STORED / "release-2/rules", "rules")
    plan = run_json("generate", *ALL[:3], "0.7", "--bypass", "256kb")
    assert read_plan(Path("snortopt-out/plan.json")).document.to_dict() == plan
    write("snortopt-out/plan.json", json.dumps(plan | {"rules": plan["rules"] | {"selected": "many"}}))
    assert "plan.json: not as snortopt writes it" in refusal("verify", "snortopt-out")


@pytest.fixture(params=["suricata", "suricata-update", "snort3"])
def target(request):
    shutil.copytree(STORED / "release-4" / request.param, "out")
    shutil.copytree(STORED / "release-2/rules", "rules")
    return request.param


def test_the_last_output_of_format_1_is_what_is_deployed(target):
    selected = json.loads(Path("out/plan.json").read_text())["rules"]["selected"]
    change = run_json("diff", *ALL, "--current", Path("out", CONFIG_NAMES[target]), "-o", "out", expect=1)
    assert change["before"]["rules"] == selected and change["before"]["bypass"]["tls"]
    kept = run_json("generate", *ALL, "--min-gain", "1", "-o", "out")
    assert kept["rules"]["selected"] == selected and kept["format"] == 2 and Path("out/deployed.json").exists()


def test_it_guards_the_first_night_after_an_upgrade(target):
    gid, _, sid = (
        json.loads(Path("out/plan.json").read_text())["watched"]["critical"].split()[0].partition("-")[0].partition(":")
    )
    for path in Path("rules").iterdir():
        write(path, "".join(line for line in path.open() if f"sid:{sid};" not in line))
    assert f"critical: {gid}:{sid}" in run("generate", *ALL, "--fail-on", "critical", "-o", "out", expect=3).stderr
    write("rules/emerging-malware.rules", "")
    assert "emerging-malware has lost" in run("generate", *ALL, "-o", "out", expect=3).stderr


def test_the_settings_and_costs_of_the_last_release_of_format_1():
    shutil.copytree(STORED / "release-2/rules", "rules")
    shutil.copy(STORED / "release-4/snortopt.yaml", ".")
    arguments = ["generate", "--costs", STORED / "release-4/costs.yaml", "--no-verify"]
    then = json.loads((STORED / "release-4/suricata/plan.json").read_text())
    assert run_json(*arguments)["sids"] == then["sids"]
    # As that release predicted it. Its depth skipped more than today's, so the figure is for encrypted flows.
    encrypted = run_json(*arguments, "--bypass", "encrypted", "--budget-cpu", "1")
    assert encrypted["predicted"]["cpu"] == pytest.approx(0.793255960076)
