import shutil
from pathlib import Path

import pytest
import yaml
from support import FIXTURES, refusal, rule, run, run_json, write


def settings():
    return yaml.safe_load(Path("snortopt.yaml").read_text())


def test_a_bare_generate_does_the_job_after_it(suricata):
    awkward = shutil.copytree(FIXTURES, "my: #rules")
    said = run("init", "--rules", awkward, "--budget-cpu", "60%").stdout
    assert "Suricata" in said and "snortopt generate" in said
    plan = run_json("generate")
    assert plan["loaded_by"].startswith("Suricata") and plan["budget"]["cpu"] == 0.6
    assert (plan["options"]["split"], plan["options"]["events"]) == (True, "choose")
    run("diff", "--plan", "snortopt-out/plan.json", "--current", "snortopt-out/suricata.yaml")


def test_the_sensors_own_config_decides_whether_a_bypass_is_safe(monkeypatch):
    monkeypatch.setenv("PATH", "")
    write("sensor.yaml", "%YAML 1.1\n---\nstream: {inline: yes}\n")
    assert "gone.yaml" in refusal("init", "--rules", FIXTURES, "--config", "gone.yaml")
    said = run("init", "--rules", FIXTURES, "--config", "sensor.yaml").stdout
    assert "sets no depth: the sensor is inline" in said
    assert settings()["config"] == "sensor.yaml" and "sets no depth" in run("generate").stderr


def test_with_no_engine_it_does_not_verify_and_replaces_nothing(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "give a folder or archive as --rules" in refusal("init") and not Path("snortopt.yaml").exists()
    shutil.copytree(FIXTURES, "rules")
    assert "will not be verified" in run("init").stdout and run_json("generate")["loaded_by"] is None
    assert "--force" in refusal("init", "--budget-cpu", "0.5") and settings()["budget-cpu"] == 0.7
    run("init", "--budget-cpu", "0.5", "--force")
    assert settings()["budget-cpu"] == 0.5


@pytest.mark.parametrize("listed", ["[a.rules, local.rules, gone.rules]", "[]"])
def test_it_finds_the_engines_config_and_rules(monkeypatch, listed):
    prefix = Path("prefix").absolute()
    write(prefix / "bin/suricata", "#!/bin/sh\necho This is Suricata version 7.0.3 RELEASE\n").chmod(0o755)
    folder = prefix / "var/lib/suricata/rules"
    config = write(prefix / "etc/suricata/suricata.yaml", f"default-rule-path: {folder}\nrule-files: {listed}\n")
    files = [
        str(write(folder / name, rule(sid))) for sid, name in enumerate(("a.rules", "local.rules", "unused.rules"), 1)
    ]
    monkeypatch.setenv("PATH", str(prefix / "bin"))
    run("init")
    found = settings()
    assert (found["config"], found["verify"], found["target"]) == (str(config), True, "suricata")
    assert found["rules"] == (files[:2] if "a.rules" in listed else [str(folder)])
