"""What 4073b47 stored opens, and a sensor that runs its bypass upgrades safely. Never edit tests/stored; add to it."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT, run, run_json, snapshot

import snortopt
from snortopt.core.skipping import KB

STORED = ROOT / "tests/stored/release-3"
OLD_SETTINGS = ("stream.bypass", "stream.reassembly.depth", "encryption-handling", "skip QUIC once")
# Each output folder, the file that is deployed from it, and the options that made it.
OUTPUTS = [
    ("suricata", "suricata.yaml", []),
    ("suricata-update", "disable.conf", ["--target", "suricata-update"]),
    ("snort3", "snort.lua", ["--target", "snort3"]),
    ("base", "suricata.yaml", ["--base", "base/suricata.yaml"]),
]


@pytest.fixture(autouse=True)
def third_release():
    shutil.copytree(STORED, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("snortopt.yaml"))
    shutil.copytree(ROOT / "tests/stored/release-2/rules", "rules")


@pytest.mark.parametrize("case", json.loads((STORED / "predictions.json").read_text()))
def test_measured_costs_of_format_3_predict_what_they_did(case):
    options = {"split": False, "events": "keep"} | case["options"]
    plan = snortopt.generate(snortopt.Options(rules="rules", costs="costs.yaml", **options)).to_dict()
    assert plan["rules"]["selected"] == case["rules"]
    for name, figure in case["predicted"].items():
        assert plan["predicted"][name] == (figure and pytest.approx(figure, rel=1e-9)), name


def test_the_settings_of_init_with_those_costs(suricata):
    shutil.copy(STORED / "snortopt.yaml", ".")
    plan = run_json("generate", "--costs", "costs.yaml")
    assert plan["loaded_by"] and plan["options"]["bypass"] == "auto" and plan["bypass"]["tls"]


@pytest.mark.parametrize(("folder", "config", "options"), OUTPUTS)
def test_diff_reads_the_old_bypass_as_the_current_state(folder, config, options):
    for current in (config, "plan.json"):
        arguments = ["--rules", "rules", "--budget-cpu", "1", *options, "--current", Path(folder, current)]
        before = run_json("diff", *arguments, "--bypass", "encrypted", expect=1)["before"]
        assert before["bypass"]["depth_bytes"] == 256 * KB and before["bypass"]["tls"]


@pytest.mark.parametrize("bypass", ["off", "encrypted"])
@pytest.mark.parametrize(("folder", "config", "options"), OUTPUTS)
def test_generate_removes_the_old_settings_and_no_file_that_a_sensor_includes(folder, config, options, bypass):
    run("generate", "--rules", "rules", "--budget-cpu", "1", *options, "--bypass", bypass, "-o", folder)
    files = {str(name): text.decode() for name, text in snapshot(folder).items() if name.name != "plan.json"}
    assert not any(old in text for text in files.values() for old in (*OLD_SETTINGS, "_depth"))
    if folder == "suricata-update":
        assert {"snortopt-bypass.yaml", "snortopt-rules/snortopt-bypass.rules"} <= files.keys()
