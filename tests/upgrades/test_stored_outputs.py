"""A stored output folder loads, counts as what is deployed, and is replaced safely."""

import json
import shutil
from pathlib import Path

import pytest
from support import CONFIG_NAMES, STORED, copy_stored, run, run_json, snapshot, write

from snortopt.core.skipping import KB

ALL = ["--rules", "rules", "--budget-cpu", "1"]
OLD_SETTINGS = ("stream.bypass", "stream.reassembly.depth", "encryption-handling", "skip QUIC once")
# Each output whose bypass was a setting of the engine, the file that is deployed from it, and the options that made it.
SKIPPING_BY_SETTINGS = [
    ("suricata", "suricata.yaml", []),
    ("suricata-update", "disable.conf", ["--target", "suricata-update"]),
    ("snort3", "snort.lua", ["--target", "snort3"]),
    ("base", "suricata.yaml", ["--base", "base/suricata.yaml"]),
]


@pytest.fixture(params=CONFIG_NAMES)
def target(request):
    """Its output is in the folder out, with a file for each part of a category."""
    shutil.copytree(STORED / "format-1-output/rules", "rules")
    shutil.copytree(STORED / "format-1-output" / request.param, "out")
    return request.param


@pytest.fixture(params=["suricata", "suricata-update", "snort3"])
def watched_target(request):
    """Its output is in the folder out, with a bypass and a plan that names the rules to watch."""
    copy_stored("release-4")
    Path(request.param).rename("out")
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


@pytest.mark.parametrize(("folder", "config"), [("suricata", "suricata.yaml"), ("suricata-update", "disable.conf")])
def test_an_output_priced_by_measured_costs_holds_its_plan_and_loads(suricata, folder, config):
    copy_stored("release-2")
    for current in (config, "plan.json"):
        compared = ["--current", f"{folder}/{current}", "--plan", f"{folder}/plan.json", "--costs", "costs.yaml"]
        diff = run_json("diff", *compared, "--rules", "rules")
        assert (diff["before"]["rules"], diff["lost"]["rules"]) == (23, 0)
    assert "loaded 24 rules" in run("verify", folder, "--rules", "rules").stdout


def test_it_is_what_is_deployed(watched_target):
    selected = json.loads(Path("out/plan.json").read_text())["rules"]["selected"]
    change = run_json("diff", *ALL, "--current", Path("out", CONFIG_NAMES[watched_target]), "-o", "out", expect=1)
    assert change["before"]["rules"] == selected and change["before"]["bypass"]["tls"]
    kept = run_json("generate", *ALL, "--min-gain", "1", "-o", "out")
    assert kept["rules"]["selected"] == selected and kept["format"] == 2 and Path("out/deployed.json").exists()


def test_it_guards_the_first_night_after_an_upgrade(watched_target):
    gid, _, sid = (
        json.loads(Path("out/plan.json").read_text())["watched"]["critical"].split()[0].partition("-")[0].partition(":")
    )
    for path in Path("rules").iterdir():
        write(path, "".join(line for line in path.open() if f"sid:{sid};" not in line))
    assert f"critical: {gid}:{sid}" in run("generate", *ALL, "--fail-on", "critical", "-o", "out", expect=3).stderr
    write("rules/emerging-malware.rules", "")
    assert "emerging-malware has lost" in run("generate", *ALL, "-o", "out", expect=3).stderr


@pytest.mark.parametrize(("folder", "config", "options"), SKIPPING_BY_SETTINGS)
def test_diff_reads_the_old_bypass_as_the_current_state(folder, config, options):
    copy_stored("release-3")
    for current in (config, "plan.json"):
        arguments = ["--rules", "rules", "--budget-cpu", "1", *options, "--current", Path(folder, current)]
        before = run_json("diff", *arguments, "--bypass", "encrypted", expect=1)["before"]
        assert before["bypass"]["depth_bytes"] == 256 * KB and before["bypass"]["tls"]


@pytest.mark.parametrize("bypass", ["off", "encrypted"])
@pytest.mark.parametrize(("folder", "config", "options"), SKIPPING_BY_SETTINGS)
def test_generate_removes_the_old_settings_and_no_file_that_a_sensor_includes(folder, config, options, bypass):
    copy_stored("release-3")
    run("generate", "--rules", "rules", "--budget-cpu", "1", *options, "--bypass", bypass, "-o", folder)
    files = {str(name): text.decode() for name, text in snapshot(folder).items() if name.name != "plan.json"}
    assert not any(old in text for text in files.values() for old in (*OLD_SETTINGS, "_depth"))
    if folder == "suricata-update":
        assert {"snortopt-bypass.yaml", "snortopt-rules/snortopt-bypass.rules"} <= files.keys()
