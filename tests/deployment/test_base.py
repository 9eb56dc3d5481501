"""--base changes the rule list of a whole config, and nothing else."""

import contextlib
import random
import re
from pathlib import Path

import pytest
import yaml
from support import FIXTURES, STOCK_CONFIG, priced, refusal, rule, run, run_json, suricata_run, write

from snortopt import SnortoptError
from snortopt.targets import find_target

BASES = {
    "block.yaml": "%YAML 1.1\n---\n# caf\udce9\ndefault-rule-path: /s\nrule-files:  # list\n"
    "    - a.rules # stays\n    - c.rules # goes\n    - theirs.rules\n\n# next\nother: 1",
    "flow.yaml": "default-rule-path: /s\nrule-files: [a.rules, # one\n  c.rules, theirs.rules]\nother: 1\n",
    "snort.conf": "# caf\udce9\nvar RULE_PATH /s\ninclude $RULE_PATH/a.rules\ninclude \\\n $RULE_PATH/c.rules\n"
    "include theirs.rules\ninclude threshold.conf",
    "list.lua": "RULE_PATH = '/s'\nips = {\n  rules = [[\n    include $RULE_PATH/a.rules\n    include /s/c.rules\n"
    "    include theirs.rules\n  ]],\n}\n-- the end",
    "joined.lua": "dir = '/s'\nips = { include = dir .. '/c.rules', "
    "rules = 'include theirs.rules\\ninclude ' .. dir .. '/d.rules' }\n",
}
OUTPUT_NAMES = {".yaml": "suricata.yaml", ".conf": "snort.conf", ".lua": "snort.lua"}


@pytest.fixture
def arguments():
    rules = {name: rule(sid) for sid, name in enumerate("abcd", 1)}
    return [*priced(rules), "--budget-cpu", "0.5", "--sensor-rules", "/s"]


def without_our_changes(text):
    text = re.sub(r"(?m)^[ ]*(#|--) snortopt: begin(?s:.*?)snortopt: end\r?\n", "", text)
    return text.replace("# ", "").rstrip()


@pytest.mark.parametrize("name", BASES)
@pytest.mark.parametrize(("newline", "mark"), [("\n", ""), ("\r\n", "\ufeff")])
def test_only_the_rule_list_changes_and_a_second_run_changes_nothing(arguments, name, newline, mark):
    original = mark + BASES[name].replace("\n", newline)
    write(name, original.encode("utf-8", "surrogateescape"))
    output = Path("out", OUTPUT_NAMES[Path(name).suffix])
    run("generate", *arguments, "--base", name, "-o", "out")
    first = output.read_bytes()
    text = first.decode("utf-8", "surrogateescape")
    if name != "flow.yaml":
        assert without_our_changes(text) == without_our_changes(original)
    assert text.count("\n") == text.count(newline) and text.startswith(mark)
    diff = run_json("diff", *arguments, "--current", output)
    assert len(diff["unknown"]) == 1 and "theirs.rules" in diff["unknown"][0]
    run("generate", *arguments, "--base", output, "-o", "out")
    assert output.read_bytes() == first
    run("generate", *arguments, "--base", output, "-o", "out", "--budget-cpu", "1")
    run("diff", *arguments, "--current", output, "--budget-cpu", "1")


@pytest.mark.parametrize(
    "text", ["other: 1", "rule-files:\nother: 1\n", "rule-files: ~\nother: 1", "rule-files: []\nother: 1\n"]
)
def test_a_config_with_no_list_gets_one(arguments, text):
    run("generate", *arguments, "--base", write("s.yaml", text), "-o", "out")
    assert yaml.safe_load(Path("out/suricata.yaml").read_text()) == {
        "other": 1,
        "rule-files": ["/s/a.rules", "/s/b.rules"],
    }


def test_the_sensors_local_rules_are_not_swapped_for_the_vendors(arguments):
    write("rules/local.rules", "# empty, as vendors ship it\n")
    run("generate", *arguments, "--base", write("snort.conf", "include /etc/mine/local.rules\n"), "-o", "out")
    assert re.findall("(?m)^include (.*)", Path("out/snort.conf").read_text()) == [
        "/etc/mine/local.rules",
        "/s/a.rules",
        "/s/b.rules",
    ]


def test_a_list_in_another_file_is_refused(arguments):
    write("more.conf", "include c.rules\n")
    assert "more.conf:1: lists c.rules" in refusal(
        "generate", *arguments, "--base", write("snort.conf", "include more.conf\n")
    )
    write("more.yaml", "rule-files: [theirs.rules]\n")
    assert "more.yaml: " in refusal(
        "generate", *arguments, "--base", write("s.yaml", "rule-files: []\ninclude: more.yaml\n")
    )


def test_hand_edits_to_a_whole_config_are_not_overwritten(arguments):
    command = ["generate", *arguments, "--base", write("snort.conf", "include c.rules\n"), "-o", "out"]
    run(*command)
    run(*command)
    write("out/snort.conf", Path("out/snort.conf").read_text() + "# my edit\n")
    assert "--force" in refusal(*command)


def test_the_stock_config_passes_suricatas_test(suricata):
    plan = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "0.7", "--base", STOCK_CONFIG, "-o", "out")
    output, _ = suricata_run("logs", "-T", config="out/suricata.yaml")
    assert f"{plan['rules']['selected'] + plan['rules']['setters']} rules successfully loaded" in output
    assert run_json("verify", "out")["ok"]


@pytest.mark.parametrize(
    ("name", "target"), [("block.yaml", "suricata"), ("snort.conf", "snort2"), ("joined.lua", "snort3")]
)
def test_damaged_configs_are_read_or_refused(name, target):
    generator = random.Random(0)
    read = 0
    for _ in range(400):
        characters = list(BASES[name])
        for _ in range(generator.randint(1, 4)):
            characters[generator.randrange(len(characters))] = generator.choice(
                [*"{}[]()'\"\\$:.-\n#=*&", "", "[[", ".."]
            )
        with contextlib.suppress(SnortoptError):
            listing = find_target(target).read(write(name, ""), "".join(characters))
            assert all(reference.line >= 1 for reference in listing.references)
            read += 1
    assert read > 100


def active_includes():
    return re.findall("(?m)^include (.*)", Path("out/snort.conf").read_text())


def test_shared_object_files_with_our_names_are_not_ours(arguments):
    run("generate", *arguments, "--base", write("snort.conf", "include ../so_rules/c.rules\n"), "-o", "out")
    assert active_includes() == ["../so_rules/c.rules", "/s/a.rules", "/s/b.rules"]


def test_local_rules_inside_a_merged_file_are_loaded_beside_the_sensors_own():
    write("snort.rules", rule(1, msg="SERVER-OTHER x") + rule(1000001))
    base = write("snort.conf", "include snort.rules\ninclude /etc/local.rules\n")
    run("generate", "--rules", "snort.rules", "--budget-cpu", "1", "--base", base, "-o", "out", "--sensor-output", "/o")
    assert active_includes() == [
        "/etc/local.rules",
        *(f"/o/snortopt-rules/{n}.rules" for n in ("local", "server-other")),
    ]


def test_a_block_that_lost_its_end_is_refused(arguments):
    base = write("snort.conf", "# snortopt: begin\ninclude /s/a.rules\noutput alert_fast\n")
    assert "snort.conf:1: expected one" in refusal("generate", *arguments, "--base", base)


def test_ips_include_is_cleared_only_while_it_names_our_file(arguments):
    run("generate", *arguments, "--base", write("s.lua", "ips = { include = 'c.rules' }\n"), "-o", "out")
    first = Path("out/snort.lua").read_text()
    run("generate", *arguments, "--base", write("s.lua", first.replace("'c.rules'", "'mine.rules'")), "-o", "out")
    assert "ips.include = nil" in first and "ips.include = nil" not in Path("out/snort.lua").read_text()


def test_another_local_file_stays_beside_ours_and_its_lost_setter_is_reported(arguments):
    write("rules/local.rules", rule(1000001))
    write("costs.yaml", "categories: {a: {cpu: 1}, b: {cpu: 1}, c: {cpu: 1}, d: {cpu: 1}, local: {cpu: 0}}")
    write("rules/d.rules", rule(4, "flowbits:set,x; "))
    write("own/local.rules", rule(1000002, "flowbits:isset,x; "))
    result = run("generate", *arguments, "--base", write("snort.conf", "include own/local.rules\n"), "-o", "out")
    assert {"own/local.rules", "/s/local.rules"} <= set(active_includes())
    assert "own/local.rules: needs the setters 1:4" in result.stderr
