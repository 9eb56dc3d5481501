"""An output folder loads, and tells what it loads, with the download gone."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from support import CONFIG_NAMES, rule, run, run_json, suricata_run, tcp_conversation, write, write_pcap

ALL = ["--rules", "rules", "--budget-cpu", "1"]


def git(*arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)


def listed(folder):
    return [Path(name) for name in yaml.safe_load(Path(folder, "suricata.yaml").read_text())["rule-files"]]


def test_the_list_names_copies_and_only_the_operators_own_files_in_place():
    write("rules/emerging-scan.rules", rule(1))
    own = [write("rules/local.rules", rule(2)).absolute(), write("rules/office.rules", rule(1_000_001)).absolute()]
    run("generate", *ALL, "-o", "out")
    assert listed("out") == [Path("out/snortopt-rules/emerging-scan.rules").absolute(), *own]
    run("generate", *ALL, "-o", "out", "--sensor-rules", "/sensor")
    assert listed("out")[0] == Path("/sensor/emerging-scan.rules")


def test_a_night_that_git_reverts_loads_as_it_did_with_the_download_gone(suricata):
    def night(rules, name):
        write("rules/emerging-malware.rules", rules)
        run("generate", *ALL, "-o", "out")
        git("add", "out")
        git("commit", "-m", name)

    git("init")
    write("rules/names.lst", "ZXZpbA==\n")
    from_a_list = "alert dns any any -> any any (dns.query; dataset:isset,names,type string,load names.lst; sid:5;)\n"
    night(rule(1) + rule(2) + from_a_list, "first")
    write("rules/emerging-scan.rules", rule(4))
    night(rule(1).replace("text1", "other") + rule(3), "second")
    git("revert", "--no-edit", "HEAD")
    shutil.rmtree("rules")
    capture = write_pcap("in.pcap", tcp_conversation(4444, [b"text1 text2 text3 text4"]))
    said, alerts = suricata_run("logs", "--include", Path("out/suricata.yaml").absolute(), "-r", capture)
    assert {sid for sid, _ in alerts} == {1, 2} and "3 rules successfully loaded" in said
    shutil.move("out", "elsewhere")
    assert run_json("verify", "elsewhere")["rules_loaded"] == 3


@pytest.mark.parametrize("target", CONFIG_NAMES)
def test_the_folder_tells_each_rules_revision_and_action_and_whether_it_could_fire(target):
    texts = [rule(1).replace("rev:1", "rev:7"), rule(2, action="drop"), rule(3, "flowbits:isset,nowhere; ")]
    write("rules/emerging-scan.rules", "".join([*texts, rule(4, "flowbits:isset,a; "), rule(5, "flowbits:set,a; ")]))
    run("generate", *ALL, "--target", target, "--exclude", "5", "-o", "out")
    record = json.loads(Path("out/deployed.json").read_text())["rules"]
    assert [(each["id"][1], each["revision"], each["action"], each["alerts"], each["blocks"]) for each in record] == [
        (1, 7, "alert", True, False),
        (2, 1, "drop", True, True),
        (3, 1, "alert", False, False),
        (4, 1, "alert", True, False),
        (5, 1, "alert", False, False),
    ]
    write("rules/emerging-scan.rules", "".join(rule(sid) for sid in (1, 3, 4, 9)))
    for current in ("plan.json", CONFIG_NAMES[target]):
        change = run_json("diff", *ALL, "--current", f"out/{current}", expect=1)
        assert change["before"]["rules"] == 4 and [each["id"] for each in change["lost"]["blocking"]] == ["1:2"]
        assert sorted(each["id"] for each in change["rules_revised"]) == ["1:1", "1:3", "1:4"]


def test_a_copy_that_was_edited_on_the_sensor_is_read_as_it_stands():
    write("rules/emerging-scan.rules", rule(1) + rule(2))
    run("generate", *ALL, "-o", "out")
    copy = Path("out/snortopt-rules/emerging-scan.rules")
    write(copy, re.sub(".*sid:2;.*\n", "", copy.read_text()))
    assert run_json("diff", *ALL, "--current", "out/suricata.yaml", expect=1)["sids_added"] == ["1:2"]


def test_a_plan_that_was_copied_alone_still_guards_and_says_what_it_cannot_tell():
    write("rules/emerging-scan.rules", rule(1, "metadata:signature_severity Critical; ") + rule(2) + rule(3))
    run("generate", *ALL, "-o", "out")
    write("rules/emerging-scan.rules", rule(2) + rule(3))
    change = run_json("diff", *ALL, "--current", shutil.copy("out/plan.json", "."), "--fail-on", "critical", expect=3)
    assert change["tripped"] == [{"kind": "critical", "names": ["1:1"]}] and "deployed.json" in change["unknown"][0]


def test_a_rule_with_bytes_that_are_not_utf8_is_recorded_and_read_back():
    write("rules/emerging-scan.rules", rule(1, msg="Größe").encode("cp1252") + rule(2, msg="Größe").encode())
    run("generate", *ALL, "--target", "snort2", "-o", "out")
    record = json.loads(Path("out/deployed.json").read_bytes())["rules"]
    assert [each["message"] for each in record] == ["Gr\udcf6\udcdfe", "Größe"]
    assert not run_json("diff", *ALL, "--target", "snort2", "--current", "out/plan.json")["unknown"]
