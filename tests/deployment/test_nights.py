"""A pipeline that runs every night, on rules that change and with its own output as input."""

import json
import random
import re
import shutil
import tarfile
import tempfile
from pathlib import Path

import pytest
from support import CONFIG_NAMES, STOCK_CONFIG, refusal, rule, run, run_json, suricata_update, write

CATEGORIES = ("malware", "exploit", "scan", "games", "info", "phishing")
HEADERS = ("tcp any any -> any any", "udp any any -> any any", "tcp any any -> any 25")
CLASSES = ("trojan-activity", "misc-activity", "attempted-recon")


class Vendor:
    def __init__(self, seed):
        self.random, self.rules, self.last = random.Random(seed), {}, 2_900_000
        for _ in range(50):
            self.add()

    def add(self):
        self.last += 1
        state = self.random.choice(["", "", "", "flowbits:set,a; ", "flowbits:isset,a; "])
        options = f"{state}classtype:{self.random.choice(CLASSES)}; "
        text = rule(self.last, options, header=self.random.choice(HEADERS))
        self.rules[self.last] = [self.random.choice(CATEGORIES[:-1]), text]

    def change(self):
        removed, moved, revised = self.random.sample(sorted(self.rules), 3)
        del self.rules[removed]
        self.rules[moved][0] = self.random.choice(CATEGORIES)
        self.rules[revised][1] = re.sub(r"rev:(\d+)", lambda old: f"rev:{int(old[1]) + 1}", self.rules[revised][1])
        for _ in range(self.random.randrange(3)):
            self.add()

    def publish(self):
        shutil.rmtree("rules", ignore_errors=True)
        for name in {category for category, _ in self.rules.values()}:
            write(f"rules/emerging-{name}.rules", "".join(text for own, text in self.rules.values() if own == name))


def alerting(text):
    lines = re.findall(r"(?m)^alert .*", text)
    return {int(re.search(r"sid:(\d+)", line)[1]) for line in lines if "noalert" not in line}


def packed(folder="rules"):
    with tarfile.open("rules.tar.gz", "w:gz") as archive:
        archive.add(folder)
    return "rules.tar.gz"


def updated(folder):
    # In a new folder, or it would take the download from its cache.
    output = tempfile.mkdtemp(dir=".")
    lists = [(f"--{path.stem}-conf", path) for path in Path(folder).glob("*.conf")]
    return suricata_update(packed(), output, *(word for pair in lists for word in pair))


def loaded(target, folder):
    """By reading the output as its program would, with none of our own code."""
    text = Path(folder, CONFIG_NAMES[target]).read_text()
    if target == "suricata-update":
        return alerting(updated(folder).read_text())
    if target == "pulledpork":
        published = alerting("".join(path.read_text() for path in Path("rules").iterdir()))
        return published - set(map(int, re.findall(r"(?m)^1:(\d+)", text)))
    files = re.findall(r'(?m)^\s*(?:-|include) "?(/\S+\.rules)', text)
    return alerting("".join(Path(name).read_text() for name in files))


def sids(labels):
    return {int(label.partition(":")[2]) for label in labels}


@pytest.mark.parametrize("target", CONFIG_NAMES)
def test_ten_nights(target):
    vendor, name, before, known = Vendor(target), CONFIG_NAMES[target], set(), set()
    ask = ["--rules", "rules", "--target", target, "--budget-cpu", "0.8", "--split"]
    for night in range(10):
        vendor.publish()
        first = run_json("generate", *ask, "-o", f"first{night}")
        again = ["--current", f"deployed/{name}"] * bool(night)
        again += ["--disable-conf", f"deployed/{name}"] * (night and target in ("suricata-update", "pulledpork"))
        if night:
            change = run_json("diff", *ask, *again, expect=None)
            by_plan = run_json("diff", *ask, "--current", "deployed/plan.json", expect=None)
            assert change["before"] == by_plan["before"]
            steady = run_json("generate", *ask, *again[:2], "--min-gain", "0.2", "-o", "steady")
            if steady["objective"]["kept_current"]:
                assert steady["objective"]["gain_forgone"] < 0.2
                stays, evicted = loaded(target, "steady"), (before & vendor.rules.keys()) - loaded(target, "steady")
                assert stays & known <= before and len(evicted) <= 2 * len(stays - known)
            else:
                assert steady["sids"] == first["sids"]
        plan = run_json("generate", *ask, *again, "-o", "deployed")
        now = loaded(target, "deployed")
        assert plan["sids"] == first["sids"] and 0 < len(now) == plan["rules"]["selected"] < len(vendor.rules)
        assert now == {int(sid) for ranges in first["sids"]["chosen"].values() for sid in expanded(ranges)}
        if night:
            assert (sids(change["sids_added"]), sids(change["sids_removed"])) == (now - before, before - now)
        before, known = now, set(vendor.rules)
        vendor.change()


def expanded(ranges):
    for first, last in re.findall(r"1:(\d+)(?:-(\d+))?", ranges):
        yield from range(int(first), int(last or first) + 1)


@pytest.fixture
def vendor():
    made = Vendor(1)
    made.publish()
    return made


ALL = ["--rules", "rules", "--budget-cpu", "1"]
HALF = ["--rules", "rules", "--budget-cpu", "0.6", "--split"]


def test_a_config_its_plan_and_its_merged_file_are_one_deployment(vendor):
    run("generate", *HALF, "--target", "suricata-update", "-o", "lists")
    run("generate", *HALF, "-o", "out")
    merged = updated("lists")
    for own in vendor.rules.values():
        own[0] = "phishing" if own[0] == "malware" else own[0]
    vendor.add()
    vendor.publish()
    files = (merged, "lists/disable.conf", "out/suricata.yaml", "out/plan.json")
    first, *others = (run_json("diff", *ALL, "--current", each, expect=1)["before"] for each in files)
    assert others == [first] * 3


def test_a_removed_file_that_a_config_names_is_a_change(vendor):
    names = "".join(f"  - {path.absolute()}\n" for path in Path("rules").iterdir())
    config = write("suricata.yaml", f"%YAML 1.1\n---\nrule-files:\n{names}")
    run("diff", *ALL, "--current", config)
    Path("rules/emerging-scan.rules").unlink()
    (fault,) = run_json("diff", *ALL, "--current", config, expect=1)["faults"]
    assert fault["kind"] == "missing_file" and "emerging-scan.rules" in fault["message"]


def test_a_file_that_lost_most_of_its_rules_is_named_unless_they_moved(vendor):
    run("generate", *ALL)
    Path("rules/emerging-scan.rules").rename("rules/emerging-dos.rules")
    assert "has lost" not in run("generate", *ALL, "--strict").stderr
    plan = Path("snortopt-out/plan.json").read_text()
    write("rules/emerging-dos.rules", Path("rules/emerging-dos.rules").read_text().partition("\n")[0])
    assert "emerging-dos.rules: emerging-dos has lost" in run("generate", *ALL, expect=3).stderr
    assert Path("snortopt-out/plan.json").read_text() == plan


def test_our_own_rules_are_not_taken_for_the_download(vendor):
    run("generate", *HALF, "-o", "out")
    assert "own output" in refusal("generate", "--rules", "out", "--budget-cpu", "1")
    shutil.copytree("out/snortopt-rules", "rules/snortopt-rules")
    assert run_json("generate", *ALL)["rules"]["available"] == len(vendor.rules)
    shutil.rmtree("rules/snortopt-rules")
    run("generate", *HALF, "--target", "suricata-update", "-o", "lists")
    assert "already reduced" in refusal("generate", "--rules", updated("lists"), *HALF[2:], "-o", "lists")


def test_the_operators_entries_outlive_the_lists_that_we_write(vendor):
    write("off.conf", "# ours\nre:text29001\\d\\d\n2900001\ngroup:emerging-p2p.rules\n")
    write("on.conf", "re:classtype\n2900999\n")
    ask = [*HALF, "--target", "suricata-update"]
    first = run_json("generate", *ask, "--disable-conf", "off.conf", "--enable-conf", "on.conf", "-o", "out")
    assert len(loaded("suricata-update", "out")) == first["rules"]["selected"] < 50
    before = {path.name: path.read_text().partition("your own")[2] for path in Path("out").glob("*.conf")}
    again = run_json(
        "generate", *ask, "--disable-conf", "out/disable.conf", "--enable-conf", "out/enable.conf", "-o", "out"
    )
    assert again["sids"] == first["sids"]
    assert before == {path.name: path.read_text().partition("your own")[2] for path in Path("out").glob("*.conf")}
    write("rules/emerging-p2p.rules", rule(2900500))
    write("rules/emerging-new.rules", rule(2900150) + rule(2900998) + "#" + rule(2900999))
    assert {sid for sid in loaded("suricata-update", "out") if sid > 2900100} == {2900998, 2900999}


def test_a_list_of_an_earlier_release_is_not_taken_for_the_operators(vendor):
    old = write("disable.conf", "# Written by snortopt 0.2.0. Edits are lost when this runs again:\n1:2900001\n")
    assert "disable.conf: is a list that snortopt wrote" in refusal("generate", *ALL, "--disable-conf", old)


def test_the_manager_loads_the_plan_where_it_reads_a_line_otherwise():
    newer = "#" + rule(1).replace("rev:1", "rev:2")
    write(
        "rules/a.rules", newer + rule(1) + "#" + rule(2) + rule(2) + rule(3) + "#" + rule(3) + "  " + rule(4) + rule(5)
    )
    write("rules/b.rules", "\ufeff" + rule(6) + rule(7))
    result = run("generate", *ALL, "--target", "suricata-update", "-o", "out", "--json")
    assert loaded("suricata-update", "out") == {3, 5, 7} and json.loads(result.stdout)["rules"]["selected"] == 3
    assert "1:1, 1:2" in result.stderr and "1:6" in result.stderr


@pytest.mark.parametrize("target", ["suricata", "suricata-update"])
@pytest.mark.parametrize("off", ["#", ""])
def test_a_setter_that_is_off_stays_off_if_it_could_mute_a_rule(target, off):
    direct = off + rule(1, "flowbits:set,a; ") + rule(2, "flowbits:isnotset,a; ") + rule(3, "flowbits:isset,a; ")
    through = off + rule(4, "flowbits:set,b; ") + rule(5, "flowbits:isset,b; flowbits:set,a; ")
    harmless = off + rule(6, "flowbits:set,c; ") + rule(7, "flowbits:isset,c; ")
    write("rules/x.rules", direct + through + harmless)
    plan = run_json("generate", *ALL, "--target", target, "--disable-conf", write("off.conf", "1\n4\n6\n"), "-o", "out")
    assert plan["sids"]["setters"] == {"x": "1:6"}
    if target == "suricata-update":
        assert set(re.findall(r"(?m)^alert.*sid:(\d+)", updated("out").read_text())) == set("23567")


@pytest.fixture
def sensor(suricata, monkeypatch):
    """An installation under a prefix of its own. Gives a function that writes the end of its config."""
    write("prefix/bin/suricata", f'#!/bin/sh\nexec {shutil.which("suricata")} "$@"\n').chmod(0o755)
    monkeypatch.setenv("PATH", str(Path("prefix/bin").absolute()), prepend=":")
    stock = STOCK_CONFIG.read_text().partition("\ndefault-rule-path")[0]
    return lambda end: write(
        "prefix/etc/suricata/suricata.yaml", f"{stock}\ndefault-rule-path: {Path('rules').absolute()}\n{end}\n"
    )


@pytest.mark.parametrize("by_name", [False, True])
def test_settings_from_init_pick_up_a_new_category(vendor, sensor, by_name):
    sensor(f"rule-files: {json.dumps([path.name for path in Path('rules').iterdir()] if by_name else ['*.rules'])}")
    run("init")
    write("rules/emerging-new.rules", rule(1))
    assert run_json("generate", "--no-verify")["rules"]["available"] == len(vendor.rules) + 1


def test_init_on_a_sensor_that_runs_our_output_finds_the_whole_set(vendor, sensor):
    run("generate", *HALF, "-o", "out")
    sensor(f"include: {Path('out/suricata.yaml').absolute()}")
    assert "already reduced" in " ".join(run("init").stdout.split())
    assert run_json("generate", "--no-verify")["rules"]["available"] == len(vendor.rules)
    Path("out/plan.json").unlink()
    assert "already reduced" in refusal("init", "--force")


@pytest.mark.parametrize(
    ("kept", "off"),
    [
        (rule(1, "dns.query; dataset:isnotset,s,type string; "), "dns.query; dataset:set,s,type string; "),
        (rule(1, "flowbits:isset,a; ", "pass"), "flowbits:set,a; "),
        (rule(1, "flowint:n,<,2; flowbits:isset,a; ") + rule(2, "flowint:n,+,1; "), "flowbits:set,a; flowint:n,+,5; "),
    ],
)
def test_other_state_that_could_mute_a_rule(kept, off):
    write("rules/x.rules", kept + "#" + rule(9, off))
    assert run_json("generate", *ALL)["rules"]["setters"] == 0


def test_our_list_is_known_under_a_banner_and_an_edit_of_our_part_is_not_lost(vendor):
    ask = ["generate", *HALF, "--target", "suricata-update"]
    first, ours = run_json(*ask, "-o", "out"), Path("out/disable.conf").read_text()
    assert run_json(*ask, "--disable-conf", write("a.conf", "#\n#\n# Managed\n#\n" + ours))["sids"] == first["sids"]
    assert "put your own below it" in refusal(*ask, "--disable-conf", write("b.conf", "2900001\n" + ours))


def test_lines_that_only_the_engine_reads_are_not_planned_for_the_manager():
    write("rules/a.rules", "# see C:\\rules\\\n" + rule(1) + rule(2).replace("sid", "SID") + rule(3))
    plan = run_json("generate", *ALL, "--target", "suricata-update", "-o", "out")
    assert loaded("suricata-update", "out") == {3} and plan["sids"]["chosen"] == {"a": "1:3"}


def test_a_cut_download_is_found_through_the_sensors_include(vendor):
    run("generate", *ALL, "-o", "out")
    config = write("suricata.yaml", f"%YAML 1.1\n---\ninclude: {Path('out/suricata.yaml').absolute()}\n")
    write("rules/emerging-scan.rules", "# licence\n")
    assert "has lost" in run("generate", *ALL, "--min-gain", "0.1", "--current", config, "-o", "new", expect=3).stderr


@pytest.mark.parametrize("message", ["ET SCAN b", "A feed"])
def test_a_rule_of_a_merged_file_that_the_new_list_would_not_load_is_lost(message):
    kept = rule(1, msg="ET SCAN a")
    write("rules/emerging-scan.rules", kept)
    merged = write("suricata.rules", kept + rule(2, msg=message))
    assert run_json("diff", *ALL, "--current", merged, expect=1)["sids_removed"] == ["1:2"]


def test_init_keeps_what_a_sensor_without_drops_already_runs(vendor, sensor):
    first = run_json(
        "generate", *HALF, "--exclude", "emerging-games", "--final-step-weight", "2", "--strict", "-o", "out"
    )
    sensor(f"include: {Path('out/suricata.yaml').absolute()}")
    run("init", "--stats", write("stats.log", "capture.kernel_packets | Total | 9\ndecoder.pkts | Total | 9\n"))
    again = run_json("generate", "--no-verify")
    assert again["budget"]["cpu"] == pytest.approx(first["predicted"]["engine_cpu_ratio"], abs=0.01)
    assert [again["options"][name] for name in ("exclude", "final_step_weight", "strict")] == [
        ["emerging-games"],
        2,
        True,
    ]
