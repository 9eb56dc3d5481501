"""Our output on Suricata 8, with its own stock config."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from support import FIXTURES, rule, run, run_json, tcp_conversation, write, write_pcap

from snortopt.engine.loading import load_output
from snortopt.options import Options
from snortopt.workflows.preparing import fill_engine_version


def test_the_fixtures_load(suricata8):
    plan = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "0.7", "--split", "-o", "out")
    result = run_json("verify", "out", "--engine-path", suricata8)
    assert result["engine"].startswith("Suricata 8")
    assert result["rules_loaded"] == plan["rules"]["selected"] + plan["rules"]["setters"]


def test_a_replay_keeps_and_loses_the_right_alerts(suricata8):
    write("rules/a.rules", rule(1, "flowbits:isset,x; "))
    write("rules/b.rules", rule(2, "flowbits:set,x; "))
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "b", "-o", "out")
    capture = write_pcap("a.pcap", tcp_conversation(4000, [b"text2", b"text1"]))
    result = run("verify", "out", "--engine-path", suricata8, "--pcap", capture, "--json", expect=None)
    assert json.loads(result.stdout)["replay"]["alerts"] == [
        {"name": "a", "kept": 1, "lost": 0, "new": 0},
        {"name": "b", "kept": 0, "lost": 1, "new": 0},
    ]


def test_rejected_rules_are_named(suricata8):
    write("rules/a.rules", rule(1) + rule(2, "no_such; ") + rule(3, header="modbus any any -> any any"))
    run("generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out")
    loading = load_output(Path("out"), None, suricata8)
    assert ([each.id[1] for each in loading.rejected], loading.failures, loading.loaded) == ([2, 3], [], 1)


@pytest.mark.parametrize("target", ["suricata", "suricata-update"])
def test_the_installed_version_decides_what_is_required(suricata8, target):
    later = [rule(sid, "requires: version >= 8; ") for sid in (3, 4)]
    write("rules/a.rules", "".join([rule(1), rule(2, "requires: version < 8; "), *later]))
    # Copies hold only the rules for the planned version, so only the vendor's own files can load others.
    in_place = ["--sensor-rules", Path("rules").absolute()] if target == "suricata" else []
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--target", target, *in_place, "-o", "out")
    result = run_json("verify", "out", "--engine-path", suricata8)
    remarks = " ".join(result["remarks"])
    assert (result["rules_planned"], result["rules_loaded"]) == (2, 3)
    assert "a.rules:2: sid 2: " in remarks and "also loads 1:3, 1:4" in remarks


def test_options_take_the_installed_version_unless_one_is_given(suricata8):
    verifying = Options(rules=("r",), verify=True, engine_path=suricata8)
    assert fill_engine_version(verifying).engine_version.startswith("8.")
    assert fill_engine_version(replace(verifying, engine_version="7")).engine_version == "7"
