"""The real suricata-update judges the lists that we write for it."""

import random
import re
import subprocess
import tarfile
from pathlib import Path

import pytest
from support import read_rules, refusal, rule, run, run_json, selected, suricata_update, write

from snortopt.rules.reading.sid_pattern import pack, unpack
from snortopt.targets.suricata_update import SuricataUpdate

ADDED_FILES = SuricataUpdate.added_files


def left_on(rules, *options):
    """The rules that the real tool leaves on, by sid."""
    with tarfile.open("set.tar.gz", "w:gz", compresslevel=1) as archive:
        archive.add(rules, "rules")
    lines = suricata_update("set.tar.gz", "updated", *options).read_text().splitlines()
    return {int(re.search(r"sid: ?(\d+);", line)[1]): line for line in lines if line.startswith(("alert", "pass"))}


@pytest.mark.parametrize("split", [["--no-split"], ["--split"]])
def test_suricata_update_ends_with_exactly_the_planned_rules(data, suricata, split):
    arguments = ["--rules", data / "et-open", "--budget-cpu", "0.5", *split]
    plan = run_json("generate", *arguments, "--target", "suricata-update", "-o", "out")
    on = left_on(data / "et-open", "--disable-conf", "out/disable.conf", "--modify-conf", "out/modify.conf")
    parts = {(c["name"], p["name"]) for c in plan["categories"] for p in c["parts"] if p["selected"]}
    left_out = {label for category in plan["categories"] for label in category["left_out"]}
    planned = [
        each
        for each in read_rules(data / "et-open").rules
        if ((each.category, each.inspection.path) in parts if split == ["--split"] else each.category in selected(plan))
        and each.label not in left_out
    ]
    assert {sid for sid, line in on.items() if "noalert" not in line} == {
        each.id[1] for each in planned if not each.silent
    }
    companion = {each.id[1] for each in read_rules("out/snortopt-rules/snortopt-setters.rules").rules}
    assert not companion & on.keys()
    assert len(on) + len(companion) == plan["rules"]["selected"] + plan["rules"]["setters"]


def test_setters_that_suricata_update_misses_are_provided(suricata):
    write(
        "rules/a.rules",
        rule(1, "flowbits:isset,p|q; ") + rule(2, "flowbits:isset,r; xbits:isset,s,track ip_src; "),
    )
    setters = [
        "flowbits:set,p; ",
        "flowbits:set,q; flowbits:noalert; ",
        "flowbits:set,r; ",
        "xbits:set,s,track ip_src; ",
        "",
    ]
    write(
        "rules/b.rules",
        "".join(rule(sid, each) for sid, each in enumerate(setters, 11)) + "# " + rule(16, setters[2]),
    )
    plan = run_json(
        "generate",
        "--rules",
        "rules",
        "--budget-cpu",
        "1",
        "--exclude",
        "b",
        "--target",
        "suricata-update",
        "-o",
        "out",
    )
    on = left_on("rules", "--disable-conf", "out/disable.conf")
    assert {sid: "noalert" in line for sid, line in on.items()} == {
        1: False,
        2: False,
        12: True,
        13: True,
        16: True,
    }
    assert [each.id[1] for each in read_rules("out/snortopt-rules/snortopt-setters.rules").rules] == [11, 14]
    assert plan["rules"]["setters"] == 5 and run_json("verify", "out")["rules_loaded"] == 7


def test_diff_reads_the_shared_lists_as_suricata_update_does(data, suricata):
    lists = ["--disable-conf", data / "configs/disable.conf", "--enable-conf", data / "configs/enable.conf"]
    left_on(data / "et-open", *lists)
    arguments = ["--rules", data / "et-open", "--budget-cpu", "1", "--target", "suricata-update"]
    ours, theirs = (
        run_json("diff", "--current", each, *arguments, expect=1) for each in (lists[1], "updated/suricata.rules")
    )
    assert ours["before"]["coverage"] == theirs["before"]["coverage"]
    assert ours["before"]["predicted"] == theirs["before"]["predicted"]


def test_a_rule_of_a_deleted_file_is_never_planned(suricata):
    write("rules/emerging-scan.rules", rule(1))
    write("rules/emerging-deleted.rules", "# " + rule(2))
    lists = ["--target", "suricata-update", "--enable-conf", write("on.conf", "2\n")]
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "1", *lists, "-o", "out"]
    assert "does not read emerging-deleted.rules, so these stay off: 1:2" in run(*arguments).stderr
    assert run_json(*arguments)["rules"]["selected"] == len(left_on("rules", "--enable-conf", "on.conf")) == 1


@pytest.mark.parametrize("seed", range(20))
def test_packed_sids_match_themselves_only_and_read_back(seed):
    generator = random.Random(seed)
    wanted = {generator.randint(1, 10 ** generator.randint(1, 3)) for _ in range(generator.randint(1, 400))}
    pattern = pack(wanted)
    search = re.compile(pattern).search
    assert {sid for sid in range(1100) if search(f"(msg:1; sid: {sid};)")} == wanted == unpack(pattern)
    assert unpack(pattern.replace("sid", "s.d")) is unpack(pattern.replace("*;", "*;|x")) is None


def test_many_sids_take_one_line_that_everything_reads(suricata):
    odd = rule(70, "gid:7; ") + rule(71).replace("sid:71", "sid:071") + rule(72).replace("sid:", "\\\n sid: ")
    write("rules/a.rules", "".join(rule(sid, msg="gone") for sid in range(1, 60)) + odd.replace('"m"', '"gone"'))
    write("rules/a.rules", Path("rules/a.rules").read_text() + rule(70) + rule(100, r'pcre:"/\; sid:5\;/"; '))
    arguments = ["--rules", "rules", "--budget-cpu", "1", "--target", "suricata-update"]
    run("generate", *arguments, "--exclude", "re:gone", "-o", "out")
    lines = [line for line in Path("out/disable.conf").read_text().splitlines() if line and line[0] != "#"]
    assert lines[0].startswith("re:") and lines[1:] == ["1:71", "7:70"]
    assert sorted(left_on("rules", "--disable-conf", "out/disable.conf")) == [70, 100]
    assert run_json("diff", "--current", "out/disable.conf", "--plan", "out/plan.json")["same"]
    assert run_json("generate", *arguments, "--disable-conf", "out/disable.conf", "-o", "b")["rules"]["selected"] == 64


def test_an_action_that_it_does_not_read_is_not_planned(suricata):
    write("rules/a.rules", rule(1, "flowbits:isset,a; ") + rule(2, "flowbits:set,a; ", action="rejectboth"))
    result = run("generate", "--rules", "rules", "--budget-cpu", "1", "--target", "suricata-update", "-o", "out")
    assert "a.rules:2: suricata-update does not read the action rejectboth" in result.stderr
    assert list(left_on("rules")) == [1]
    assert [each.id[1] for each in read_rules("out/snortopt-rules/snortopt-setters.rules").rules] == [2]


def test_lines_that_match_nothing_or_everything_are_named():
    write("rules/a.rules", rule(1) + "# " + rule(2))
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "1", "--disable-conf", "off.conf", "-o", "out"]
    write("off.conf", "2\n3\nre:absent\nmetadata:tag x\n")
    assert sorted(re.findall(r"off.conf:(\d): .* matches no rule", run(*arguments).stderr)) == ["2", "3", "4"]
    write("off.conf", "re:\n")
    assert "off.conf: turns off every rule" in refusal(*arguments)


def test_the_engines_own_rules_are_planned_as_the_manager_adds_them(suricata, monkeypatch):
    monkeypatch.setattr(SuricataUpdate, "added_files", ADDED_FILES)
    write("rules/emerging-scan.rules", rule(2_900_001))
    plan = run_json("generate", "--rules", "rules", "--target", "suricata-update", "--budget-cpu", "0.5", "-o", "out")
    write("update.yaml", f"sources: [{Path('rules/emerging-scan.rules').absolute().as_uri()}]\n")
    options = ["-c", "update.yaml", "-D", "data", "--no-test", "--no-reload", "--suricata-conf", "absent"]
    subprocess.run(["suricata-update", *options, "--disable-conf", "out/disable.conf"], check=True, capture_output=True)
    installed = re.findall(r"(?m)^alert ", Path("data/rules/suricata.rules").read_text())
    assert 1 < len(installed) == plan["rules"]["selected"] + plan["rules"]["setters"] < plan["rules"]["available"]
    monkeypatch.setenv("PATH", "")
    said = run("generate", "--rules", "rules", "--target", "suricata-update", "--budget-cpu", "1", "-o", "other").stderr
    assert "Give the sensor's *-events.rules to --rules" in said
