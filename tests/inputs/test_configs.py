"""What the sensor's config says of the target and of single rules."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import STOCK_CONFIG, refusal, rule, run, run_json, write

from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.process import scratch_space
from snortopt.inputs.job import SensorFacts
from snortopt.inputs.settings import read_sensor_settings
from snortopt.rules.syntax.dialect import Engine

GENERATE = ["generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out"]
CVE = "reference:cve,2020-1111; "
THRESHOLDS = """suppress gen_id 1, \\
  sig_id 1  # noisy
suppress gen_id 1, sig_id 3, track by_src, ip 10.0.0.1
threshold gen_id 1, sig_id 3, type limit, track by_src, count 1, seconds 60
# suppress gen_id 1, sig_id 3
"""
CONFIGS = {
    "suricata.yaml": "%YAML 1.1\n---\nthreshold-file: /etc/elsewhere/threshold.config\n",
    "snort.conf": "config checksum_mode: all\ninclude threshold.config\n",
    "snort.lua": "suppress = { { gid = 1, sid = 1 }, { gid = 1, sid = 3, track = 'by_src', ip = '10.0.0.1' } }\n",
}


@pytest.mark.parametrize(("name", "target"), list(zip(CONFIGS, ["suricata", "snort2", "snort3"], strict=True)))
def test_the_config_settles_the_target(name, target):
    write("rules/a.rules", rule(1))
    config = ["--config", write(name, CONFIGS[name])]
    assert run_json(*GENERATE, *config)["target"] == target
    assert run_json(*GENERATE, *config, "--target", "pulledpork")["engine"] == target
    assert "but the target is" in refusal(*GENERATE, *config, "--target", "snort3" if target == "snort2" else "snort2")


@pytest.mark.parametrize("name", CONFIGS)
def test_a_rule_that_is_suppressed_altogether_detects_nothing(name):
    write("rules/a.rules", rule(1, CVE) + rule(2, CVE) + rule(3, "reference:cve,2020-3333; "))
    write("etc/threshold.config", THRESHOLDS)
    result = run(*GENERATE, "--config", write(f"etc/{name}", CONFIGS[name]), "--exclude", "2", "--json")
    assert json.loads(result.stdout)["lost"]["cves"] == ["CVE-2020-1111"]
    assert "suppresses 1 rule, so that none counts: 1:1" in result.stderr
    explained = run("explain", "CVE-2020-1111", *GENERATE[1:5], "--config", f"etc/{name}", "--exclude", "2").stdout
    assert "detected at 0%" in explained


def test_a_sid_of_0_suppresses_every_rule_of_its_gid():
    write("rules/a.rules", rule(1) + rule(2))
    write("threshold.config", "suppress gen_id 1, sig_id 0\n")
    assert "suppresses 2 rules" in run(*GENERATE, "--config", write("s.yaml", "%YAML 1.1\n---\nvars: {}\n")).stderr


@pytest.mark.parametrize(
    "changes", ["", "stream.inline: yes\noutputs.1.eve-log.types.0.files.force-hash: [md5]\nmpm-algo: ac\n"]
)
def test_suricatas_own_dump_and_our_reader_agree(suricata, changes):
    config = write("suricata.yaml", STOCK_CONFIG.read_text() + changes)
    with scratch_space() as scratch:
        dumped = Launcher(find_engine(Engine.SURICATA), config, scratch).settings
    assert dumped == read_sensor_settings(SensorFacts(config=Path(config)), Engine.SURICATA)
    assert bool(dumped.objections) == bool(changes)


def test_verify_names_a_listed_file_that_the_sensor_lacks(suricata):
    write("rules/a.rules", rule(1))
    write("rules/b.rules", rule(2))
    installed = write("installed/a.rules", rule(1)).parent.absolute()
    run(*GENERATE, "--sensor-rules", installed)
    remarks = run_json("verify", "out")["remarks"]
    assert f"{installed}/b.rules" in remarks and f"{installed}/a.rules" not in remarks


def test_the_output_is_the_same_under_any_hash_seed(data):
    def plan(seed):
        rules = data / "et-open/emerging-malware.rules"
        command = [sys.executable, "-m", "snortopt", "generate", "--rules", rules, "--split", "--budget-cpu", "0.3"]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
        return Path("snortopt-out/plan.json").read_bytes()

    assert plan("1") == plan("2") == plan("3")
