"""Output folders that release 1.0.0 wrote keep working. Never edit tests/stored; add to it."""

import shutil
from pathlib import Path

import pytest
from support import CONFIG_NAMES, ROOT, run, run_json, snapshot

STORED = ROOT / "tests/stored/format-1-output"


@pytest.fixture(params=CONFIG_NAMES)
def target(request):
    shutil.copytree(STORED / "rules", "rules")
    shutil.copytree(STORED / request.param, "out")
    return request.param


def test_diff_finds_that_the_files_hold_their_plan(target):
    for current in (CONFIG_NAMES[target], "plan.json"):
        diff = run_json("diff", "--current", Path("out", current), "--plan", "out/plan.json", "--rules", "rules")
        assert (diff["before"]["rules"], diff["lost"]["rules"]) == (3, 0)


def test_generate_keeps_its_choice_or_replaces_its_files(target):
    arguments = ["generate", "--rules", "rules", "--target", target, "--split", "--budget-cpu", "1", "-o", "out"]
    kept = run_json(*arguments, "--min-gain", "1")
    assert kept["objective"]["kept_current"] and kept["rules"]["selected"] == 3
    plan = run_json(*arguments)
    in_use = {str(name) for name, text in snapshot("out").items() if b"It is no longer needed" not in text}
    assert in_use == {"plan.json", *plan["outputs"]} and plan["rules"]["selected"] == 6


@pytest.mark.parametrize("target", ["suricata", "suricata-update"], indirect=True)
def test_verify_loads_it(suricata, target):
    assert run_json("verify", "out", "--rules", "rules")["rules_loaded"] == 4
    run("explain", "emerging-malware:raw-udp", "--rules", "rules", "--split", "--budget-cpu", "0.5")
