"""The real engines judge what we write."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml
from support import (
    FIXTURES,
    eventually,
    read_rules,
    refusal,
    rule,
    run,
    run_json,
    suricata_run,
    tcp_conversation,
    write,
    write_pcap,
)

ET_CHOICES = {"1": [], "0.7": [], "0.5": ["--split"], "0.3": ["--no-split"]}


def test_et_open_loads_clean_and_chosen_rules_raise_the_same_alerts(data, suricata):
    plans = {
        budget: run_json("generate", "--rules", data / "et-open", "--budget-cpu", budget, *split, "-o", budget)
        for budget, split in ET_CHOICES.items()
    }

    def replay(budget):
        return suricata_run(
            f"logs{budget}", "--include", Path(budget, "suricata.yaml").absolute(), "-r", data / "pcaps"
        )

    with ThreadPoolExecutor(2) as pool:
        results = dict(zip(plans, pool.map(replay, plans), strict=True))
    unset = {budget: set(re.findall(r"flowbit '(.*)' is checked", output)) for budget, (output, _) in results.items()}
    all_alerts = results["1"][1]
    assert plans["1"]["rules"]["selected"] == 36_991 and len(all_alerts) > 100
    for budget, (output, alerts) in results.items():
        counts = plans[budget]["rules"]
        assert f"{counts['selected'] + counts['setters']} rules successfully loaded, 0 rules failed" in output
        assert unset[budget] <= unset["1"]
        files = yaml.safe_load(Path(budget, "suricata.yaml").read_text())["rule-files"]
        text = "".join(Path(name).read_text() for name in files if "snortopt-setters" not in name)
        chosen = set(map(int, re.findall(r"(?m)^alert .*sid: ?(\d+);", text)))
        assert alerts == [alert for alert in all_alerts if alert[0] in chosen]


@pytest.fixture
def download():
    """Fires emerging-info's setter, and then the emerging-malware rule that needs it."""
    reply = b"HTTP/1.1 200 OK\r\nContent-Length: 26\r\n\r\nThis fixture cannot be run"
    second = b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nFIXPACKED"
    request = b"GET / HTTP/1.1\r\nHost: a\r\n\r\n"
    return write_pcap("download.pcap", tcp_conversation(80, [request, reply, request, second]))


WITHOUT_INFO = [
    "generate",
    "--rules",
    FIXTURES,
    "--budget-cpu",
    "1",
    "--exclude",
    "emerging-info",
    "-o",
    "out",
]


def test_a_silenced_setter_keeps_its_dependant_firing(suricata, download):
    run(*WITHOUT_INFO)
    config = Path("out/suricata.yaml").absolute()
    categories = {each.id[1]: each.category for each in read_rules(FIXTURES).rules}
    assert [categories[sid] for sid, _ in suricata_run("with", "--include", config, "-r", download)[1]] == [
        "emerging-malware"
    ]
    write("out/snortopt-rules/snortopt-setters.rules", "")
    assert suricata_run("without", "--include", config, "-r", download)[1] == []


def test_verify_replays_beside_the_full_set(suricata, download):
    run(*WITHOUT_INFO)
    result = json.loads(run("verify", "out", "--pcap", download, "--json", expect=None).stdout)
    assert result["replay"]["alerts"] == [
        {"name": "emerging-info", "kept": 0, "lost": 1, "new": 0},
        {"name": "emerging-malware", "kept": 1, "lost": 0, "new": 0},
    ]
    assert result["replay"]["memory_bytes"]["measured"] > 10e6


def test_verify_fails_when_the_memory_budget_is_exceeded(suricata, download):
    write("costs.yaml", "bare: {memory: 1MiB}\ncategories: {local: {memory: 1}}")
    run(*WITHOUT_INFO, "--costs", "costs.yaml", "--budget-memory", "30MiB")
    assert "measured memory" in run("verify", "out", "--pcap", download, expect=1).stdout


@pytest.mark.parametrize("options", [[], ["--split", "--sensor-rules", "/sensor", "--sensor-output", "/sensor/out"]])
def test_each_engine_loads_the_fixtures(engine, options):
    plan = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "0.7", "--target", engine, *options, "-o", "out")
    assert run_json("verify", "out")["rules_loaded"] == plan["rules"]["selected"] + plan["rules"]["setters"]


def test_verify_fails_on_a_rule_that_the_engine_refuses(engine):
    write("rules/x.rules", rule(1) + rule(2, "no_such_keyword; "))
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--target", engine, "-o", "out")
    assert "no_such_keyword" in " ".join(run_json("verify", "out", expect=1)["failures"])


def test_verify_notices_a_fragment_that_suricata_ignores(suricata):
    run(*WITHOUT_INFO)
    write("out/suricata.yaml", Path("out/suricata.yaml").read_text().removeprefix("%YAML 1.1\n---\n"))
    assert not run_json("verify", "out", expect=1)["ok"]


@pytest.mark.parametrize("engine", ["snort2", "snort3"], indirect=True)
@pytest.mark.parametrize("split", [["--no-split"], ["--split"]])
def test_snort_loads_its_community_set(data, engine, split):
    run("generate", "--rules", data / f"{engine}-community", "--budget-cpu", "0.7", *split, "-o", "out")
    assert run_json("verify", "out")["rules_loaded"] > 100


def test_datasets_scripts_and_hash_lists_resolve_from_a_generated_file(suricata):
    write("rules/lists/names.lst", "ZXhhbXBsZQ==\n")
    write("rules/hashes.md5", "0" * 32 + "\n")
    write("rules/check.lua", "function init(a) return {payload = 'true'} end\nfunction match(a) return 0 end\n")
    lines = [
        "alert dns any any -> any any (dns.query; dataset:isset,names,type string,load lists/names.lst; sid:1;)",
        "alert http any any -> any any (filemd5:hashes.md5; sid:2;)",
        "alert tcp any any -> any any (lua:check.lua; sid:3;)",
    ]
    write("rules/x.rules", "\n".join([*lines, "not a rule, so that the file is copied"]))
    write(
        "suricata.yaml",
        Path("/etc/suricata/suricata.yaml").read_text().replace("#allow-rules: false", "allow-rules: true"),
    )
    run("generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out")
    shutil.rmtree("rules")
    assert run_json("verify", "out", "--config", "suricata.yaml")["rules_loaded"] == 3


def test_with_no_engine_verify_says_how_to_get_one(monkeypatch):
    run(*WITHOUT_INFO)
    monkeypatch.setenv("PATH", "")
    assert "install the suricata package" in refusal("verify", "out")


def test_a_small_real_calibration(data, suricata, monkeypatch):
    monkeypatch.setattr("snortopt.engine.measuring.calibrate.MOST_RUNS", 6)
    capture = data / "pcaps/ndpi-reddit.pcap"
    result = run("calibrate", "--rules", FIXTURES, "--pcap", capture, "--time-limit", "1h", "-o", "costs.yaml")
    assert (
        "capture is short" in result.stderr
        and "no dns, http" in result.stderr
        and "left out of the fit" in result.stdout
    )
    costs = yaml.safe_load(Path("costs.yaml").read_text())
    assert (
        costs["check"]["runs"] >= 6
        and costs["traffic"]["tls"]["connections"] == 59
        and costs["work"]["bare.packet"] > 0
    )
    plan = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--costs", "costs.yaml")
    assert plan["budget"]["costs"].startswith("costs.yaml, measured on Suricata")


def engines_using(folder):
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [path] * (str(folder).encode() in path.read_bytes())
        except OSError:
            continue
    return found


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_calibration_leaves_nothing_behind(suricata, download, how):
    scratch = Path("scratch").absolute()
    scratch.mkdir()
    command = [sys.executable, "-m", "snortopt", "calibrate", "--rules", FIXTURES, "--pcap", download]
    child = subprocess.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}, stderr=subprocess.PIPE, text=True)
    assert eventually(lambda: len(engines_using(scratch)) >= 2)
    child.send_signal(how)
    assert "Traceback" not in child.communicate()[1] and child.returncode == 130
    assert not engines_using(scratch) and not os.listdir(scratch) and not Path("costs.yaml").exists()


def test_the_rule_that_fills_a_dataset_comes_along(suricata):
    write("rules/a.rules", "alert dns any any -> any any (dns.query; dataset:isset,seen; sid:1;)\n")
    write("rules/b.rules", "alert dns any any -> any any (dns.query; dataset:set,seen,type string; sid:2;)\n")
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "b", "-o", "out")
    assert run_json("verify", "out")["rules_loaded"] == 2
