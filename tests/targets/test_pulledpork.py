"""PulledPork's lists. What is expected here is what PulledPork 0.8.0 does with the same files."""

import re
from pathlib import Path

import pytest
from support import read_rules, rule, run, run_json, sids, write

from snortopt.rules.reading.pulledpork_lists import read_list
from snortopt.rules.syntax.dialect import Engine

GENERATE = ["generate", "--rules", "rules", "--budget-cpu", "1", "--target", "pulledpork", "-o", "out"]


def snort2(sid, options="", **settings):
    return rule(sid, f"fast_pattern:only; {options}", **settings)


def listed(name):
    ours = Path("out", name).read_text().partition("your own entries go below")[0]
    return [int(sid) for sid in re.findall(r"(?m)^(?:1:)?(\d+)(?: |$)", ours)]


@pytest.fixture
def vendor():
    cites = "reference:cve,200{0}-0001; reference:bugtraq,70{0}; reference:url,example.org/MS0{0}-008; "
    write("rules/file-pdf.rules", "".join(snort2(n, cites.format(n), msg=f"n{n}") for n in (1, 2, 3)))
    write("rules/policy-other.rules", snort2(4) + "# " + snort2(5))
    write("rules/policy-spam.rules", snort2(6))


@pytest.mark.parametrize(
    ("line", "off"),
    [
        ("policy-other", [4]),
        ("policy", [4, 6]),
        ("VRT-policy-spam,1:1", [1, 6]),
        ("ms01-008,pcre:N3", [1, 3]),
        (r"MS0\d-008", []),
        (r"MS02-\d+,bugtraq:703", [2, 3]),
        (r"cve:200[12]-\d+#why", [1, 2]),
        ("1:2-1:4", [2, 3, 4]),
        ("1:2-3:4", [2]),
        ("pcre:bugtraq:701", [1, 2, 3]),
        ("ET-policy-other", []),
        ("1:99", []),
        ("3", []),
        ("1:99, 1:2", []),
    ],
)
def test_each_form_of_entry(vendor, line, off):
    result = run(*GENERATE, "--disable-conf", write("disablesid.conf", f"# mine\n{line}\n"))
    assert listed("disablesid.conf") == off
    assert Path("out/disablesid.conf").read_text().endswith(f"{line}\n")
    assert bool(re.search(r"disablesid.conf:2: .* matches no rule", result.stderr)) == (not off)


def test_an_entry_is_spelt_out_or_stays_in_force_and_both_apply_the_next_night(vendor):
    run(*GENERATE, "--disable-conf", write("disablesid.conf", "policy-spam\n1:1,1:7\n"))
    live = [line for line in Path("out/disablesid.conf").read_text().splitlines() if line and line[0] != "#"]
    assert live == ["1:1", "1:6", "1:1,1:7"]
    write("rules/policy-spam.rules", snort2(6) + snort2(8))
    write("rules/new.rules", snort2(7) + snort2(9))
    run(*GENERATE, "--disable-conf", "out/disablesid.conf")
    assert sorted(listed("disablesid.conf")) == [1, 6, 7, 8]


@pytest.mark.parametrize("names", [("off", "on"), ("disablesid.conf", "enablesid.conf")])
def test_disable_wins(vendor, names):
    lists = ["--disable-conf", write(names[0], "file-pdf,1:6\n1:4"), "--enable-conf", write(names[1], "1:1-1:5,1:6")]
    assert "in both lists" in run(*GENERATE, *lists).stderr
    assert listed("enablesid.conf") == [5]
    assert run_json("diff", "--current", "out/disablesid.conf", "--plan", "out/plan.json")["same"]
    write("out/disablesid.conf", Path("out/disablesid.conf").read_text() + "1:5\n")
    assert not run_json("diff", "--current", "out/disablesid.conf", "--plan", "out/plan.json", expect=1)["same"]


def test_setters_are_put_out_of_its_reach():
    write("rules/a.rules", snort2(1, "flowbits:isset,x|y; "))
    setters = [snort2(2, "flowbits:set,x; "), "# " + snort2(3, "flowbits:set, x; "), snort2(4, "flowbits:set,z; ")]
    write("rules/b.rules", "".join(setters) + snort2(5, "flowbits:set,y; gid:3; "))
    result = run(*GENERATE, "--exclude", "b")
    assert listed("modifysid.conf") == [2, 3] and "modifysid=" in result.stdout
    assert sids(read_rules("out/snortopt-rules/snortopt-setters.rules", engine="snort2").rules) == [2]
    assert re.search("back on as written.*: 3:5", result.stderr)


def test_a_rule_that_a_policy_turns_on_is_turned_off_again():
    tag = "metadata:policy balanced-ips drop; "
    write("rules/a.rules", snort2(1, tag))
    write("rules/b.rules", "# " + snort2(2, tag) + "# " + snort2(3, tag))
    run(*GENERATE, "--policy", "balanced", "--exclude", "b", "--disable-conf", write("disablesid.conf", "1:3"))
    assert listed("disablesid.conf") == [2, 3]


def test_what_it_does_not_read_is_not_planned():
    write("rules/a.rules", snort2(1) + snort2(2, action="reject") + snort2(3, "\\\n "))
    write("rules/experimental.rules", snort2(4))
    warnings = run(*GENERATE).stderr
    assert listed("enablesid.conf") == [1]
    assert all(f"these stay off: 1:{sid}" in warnings for sid in (2, 3, 4))


def test_it_feeds_suricata():
    write("rules/a.rules", rule(1, "http.uri; "))
    plan = run_json(*GENERATE)
    assert plan["engine"] == "suricata" and "rule-files" in run(*GENERATE).stdout


@pytest.mark.parametrize(
    ("engine", "entry", "off"),
    [
        ("snort3", "pcre:sid:1", {1}),
        ("snort3", "pcre:sid:1;", set()),
        ("snort3", "pcre:TEXT1.", set()),
        ("snort2", "pcre:TEXT1", {1, 12}),
        ("snort2", "0:12", {12}),
        ("snort3", "0:12", set()),
    ],
)
def test_each_version_reads_an_entry_as_its_source_does(engine, entry, off):
    rules = read_rules(write("x.rules", rule(1) + rule(12) + rule(3)), engine=engine).rules
    listed = read_list(write("disablesid.conf", entry), Engine(engine), True)
    assert {each.id[1] for each in rules if listed.matches(each)} == off
