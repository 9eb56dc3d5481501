import re
import subprocess
from pathlib import Path

import pytest
from support import (
    CONFIG_NAMES,
    FIXTURES,
    STOCK_CONFIG,
    priced,
    refusal,
    rule,
    run,
    run_json,
    selected,
    snapshot,
    write,
)


def names(diff, kind):
    return [change["name"] for change in diff[kind]]


@pytest.mark.parametrize("target", CONFIG_NAMES)
@pytest.mark.parametrize("split", [["--no-split"], ["--split"]])
@pytest.mark.parametrize("elsewhere", [[], ["--sensor-rules", "/sensor/rules", "--sensor-output", "/sensor/out"]])
def test_what_generate_wrote_is_the_same_until_a_category_is_removed(target, split, elsewhere):
    arguments = ["--rules", FIXTURES, "--budget-cpu", "0.7", *split, *elsewhere]
    plan = run_json("generate", *arguments, "--target", target, "-o", "out")
    name = next(
        c["name"] for c in plan["categories"] if c["name"].startswith("em") and c["rules_selected"] == c["rules"]
    )
    config = Path("out", CONFIG_NAMES[target])
    engine = ["--target", target] * (target == "pulledpork")
    assert run_json("diff", "--current", config, *arguments, *engine)["faults"] == []
    run("diff", "--current", config, "--plan", "out/plan.json")
    run("diff", "--current", "out/plan.json", *arguments)
    assert run("diff", "--current", config, *arguments, "--format", "patch").stdout == ""

    if target in ("suricata-update", "pulledpork"):
        sids = re.findall(r"sid:(\d+)", (FIXTURES / f"{name}.rules").read_text())
        write(config, config.read_text() + "".join(f"1:{sid}\n" for sid in sids))
        Path("out/enablesid.conf").unlink(missing_ok=True)
    else:
        write(config, re.sub(rf".*/{name}\.rules.*\n", "", config.read_text()))
    assert names(run_json("diff", "--current", config, *arguments, expect=1), "added") == [name]
    for output_format in ("terminal", "markdown"):
        assert name in run("diff", "--current", config, *arguments, "--format", output_format, expect=1).stdout


@pytest.fixture
def four():
    """a and b fit. b needs a setter from d, and c blocks."""
    rules = {
        "a": rule(1),
        "b": rule(2, "flowbits:isset,x; ") + rule(5),
        "c": rule(3, action="drop"),
        "d": rule(4, "flowbits:set,x; ") + rule(6),
    }
    return [*priced(rules, {"c": 5}), "--budget-cpu", "0.35"]


def test_figures_sequences_and_faults(four):
    write("suricata.yaml", "rule-files: [b.rules, c.rules, theirs.rules]")
    diff = run_json("diff", "--current", "suricata.yaml", *four, expect=1)
    assert (names(diff, "added"), names(diff, "removed")) == (["a"], ["c"])
    assert (diff["before"]["predicted"]["cpu"], diff["after"]["predicted"]["cpu"]) == pytest.approx((6 / 8, 2.5 / 8))
    assert (diff["sequences_gained"], diff["sequences_lost"]) == (["s0", "s1"], ["s2"])
    assert {fault["kind"]: fault["rules"] for fault in diff["faults"]} == {
        "over_budget": [],
        "dead_rules": ["1:2"],
        "missing_setters": ["1:4"],
        "blocking_rules_removed": ["1:3"],
    }
    assert diff["unknown"] == ["suricata.yaml:1: theirs.rules: not in --rules"]


def test_a_missing_setter_alone_is_a_difference(four):
    assert (
        "not loaded, though"
        in run("diff", "--current", write("x.yaml", "rule-files: [a.rules, b.rules]"), *four, expect=1).stdout
    )


def test_a_deployed_merged_file(four):
    write(
        "suricata.rules",
        rule(1)
        + rule(2, "flowbits:isset,x; ")
        + "# "
        + rule(5)
        + rule(4, "noalert; ")
        + rule(6, action="drop")
        + rule(99),
    )
    diff = run_json("diff", "--current", "suricata.rules", *four, expect=1)
    assert (names(diff, "changed"), names(diff, "removed")) == (["b"], ["d", "suricata"])
    assert [fault["rules"] for fault in diff["faults"]] == [["1:6"], ["1:99"]]


CONFIGS = {
    "yaml includes and globs": {
        "suricata.yaml": "rule-files: [c.rules]\ninclude:\n  - parts/*.yaml\n",
        "parts/one.yaml": "%YAML 1.1\n---\ndefault-rule-path: /x\nrule-files:\n  - '[ab].rules'\n",
    },
    "yaml list after an include": {
        "suricata.yaml": "include: /etc/more.yaml\nrule-files: [/x/a.rules, b.rules]\n",
        "more.yaml": "rule-files: [c.rules]\n",
    },
    "conf on Windows": {
        "snort.conf": "var RULE_PATH c:\\snort\\rules\r\ninclude $RULE_PATH\\a.rules \r\n"
        "#include c.rules\r\ninclude more.conf\r\n",
        "more.conf": "var NAME b\ninclude \\\n  $(RULE_PATH)/$(NAME).rules\n",
    },
    "lua concatenation": {
        "snort.lua": "local dir = os.getenv('RULES') or '/x'\nips = { rules = 'include ' .. dir .. '/a.rules\\n' }\n"
        "--[[ ips.rules = 'include c.rules' ]]\nips['include'] = dir .. \"/b.rules\"\nos.execute('touch ran')\n"
    },
    "lua long string and nested file": {
        "snort.lua": "include 'snort_defaults.lua'\ninclude('more.lua')\nips.rules = ips.rules .. [=[\n"
        " # include c.rules\n include $RULE_PATH/b.rules ]=]\n",
        "more.lua": "function f() return { 1 } end\nips = { mode = tap, rules = [[ include a.rules\n]] }\n",
    },
    "disable with enable": {"disable.conf": "group:*.rules\n", "enable.conf": "1\ngroup:b\n"},
}


@pytest.mark.parametrize("files", CONFIGS.values(), ids=CONFIGS)
def test_reading_configs(four, files):
    for name, text in files.items():
        write(name, text)
    diff = run_json("diff", "--current", next(iter(files)), *four, "--budget-cpu", "1", expect=1)
    assert (names(diff, "added"), diff["changed"], diff["unknown"]) == (["c", "d"], [], [])
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("snort.lua", "ips = { include = os.getenv('X') }", "snort.lua:1: <?>: its name cannot be known"),
        (
            "snort.lua",
            "ips = {}\nips.rules = read()",
            "snort.lua:2: the value of part of ips.rules cannot be known",
        ),
        (
            "snort.lua",
            "if x then\n ips.include = 'a.rules' end",
            "snort.lua:2: ips.include is set in a branch",
        ),
        (
            "snort.lua",
            "ips = { include = 'a.rules',\n include = 'b.rules' }",
            "Lua keeps only this last value",
        ),
        ("snort.conf", "include /etc/gone.conf", "gone.conf: not found here"),
        ("snort.conf", "include snort.conf", "makes a loop"),
        ("suricata.yaml", "include: suricata.yaml", "makes a loop"),
        pytest.param("suricata.yaml", "include: x" + "*/" * 2000, "not found here", id="a glob of 2000 levels"),
    ],
)
def test_what_cannot_be_known_is_said(four, name, text, note):
    assert note in run_json("diff", "--current", write(name, text), *four, expect=1)["unknown"][0]


def test_unreadable_configs(four):
    assert "snort.lua:2: malformed Lua" in refusal("diff", "--current", write("snort.lua", "\nx = 'a"), *four)
    assert "not a suricata.yaml" in refusal("diff", "--current", write("notes", "hello"), *four)
    assert "needs a newer" in refusal(
        "diff", "--current", write("plan.json", '{"format": 9, "target": "snort2"}'), *four
    )


def test_shared_configs(data, suricata):
    arguments = ["--rules", data / "et-open", "--budget-cpu", "1", "--target", "suricata"]
    for config in (data / "configs/suricata.yaml", STOCK_CONFIG):
        diff = run_json("diff", "--current", config, *arguments, expect=1)
        assert diff["before"]["rules"] or "suricata.rules: a merged file" in diff["unknown"][0]
    assert run_json("diff", "--current", data / "configs/emerging.conf", *arguments, expect=1)["before"]["rules"] == 0
    included = re.findall(r"^include \$RULE_PATH/(\S+)\.rules", (data / "configs/snort.conf").read_text(), re.MULTILINE)
    on_disk = {path.stem for path in (data / "et-open").glob("*.rules") if "\nalert" in path.read_text()}
    diff = run_json("diff", "--current", data / "configs/snort.conf", *arguments, expect=1)
    assert set(names(diff, "added")) == {name for name in on_disk if not {name, f"emerging-{name}"} & set(included)}


@pytest.mark.parametrize("name", ["suricata.yaml", "snort.conf", "snort.lua"])
def test_a_patch_applies_and_makes_the_diff_empty(four, name):
    texts = {
        "suricata.yaml": "rule-files:\n- c.rules",
        "snort.conf": "include c.rules\r\n",
        "snort.lua": "ips = { include = 'c.rules' }\n",
    }
    write(name, texts[name])
    patch = run("diff", "--current", name, *four, "--format", "patch", expect=1).stdout_bytes
    subprocess.run(["git", "apply", "--whitespace=nowarn"], input=patch, check=True)
    run("diff", "--current", name, *four)


def test_min_gain_keeps_the_current_selection_while_it_fits():
    arguments = ["generate", *priced({"a": rule(1), "b": rule(2)}), "-o", "out", "--budget-cpu", "0.5"]
    run(*arguments)
    write("attacks.yaml", "sequences: [{weight: 49, steps: [a0]}, {weight: 51, steps: [a1]}]")
    kept = run_json(*arguments, "--min-gain", "0.05")
    assert selected(kept) == {"a"} and kept["objective"]["gain_forgone"] == pytest.approx(0.02)
    run("diff", *arguments[1:], "--current", "out/suricata.yaml", "--min-gain", "0.05")
    before = snapshot("out")
    current = ["--current", "out/suricata.yaml", "-o", "next"]
    assert selected(run_json(*arguments, *current, "--min-gain", "0.01")) == {"b"}
    write("costs.yaml", "categories: {a: {cpu: 3}, b: {cpu: 1}}")
    assert selected(run_json(*arguments, *current, "--min-gain", "0.05")) == {"b"}
    assert snapshot("out") == before


def test_a_copy_of_an_older_rule_is_a_change():
    text = rule(1, "requires:version >= 8; ", msg="ET SCAN x")
    arguments = ["--rules", write("suricata.rules", text), "--budget-cpu", "1", "--engine-version", "8"]
    run("generate", *arguments, "-o", "out")
    run("diff", *arguments, "--current", "out/suricata.yaml")
    write("suricata.rules", text.replace("text1", "newer"))
    (change,) = run_json("diff", *arguments, "--current", "out/suricata.yaml", expect=1)["changed"]
    assert (change["name"], change["rules_updated"]) == ("emerging-scan", 1)
    assert run_json("diff", *arguments, "--current", "out/plan.json", expect=1)["changed"] == [change]


@pytest.mark.parametrize(
    ("name", "text", "faults"),
    [
        ("s.yaml", "rule-files: [a.rules, a.rules]", ["duplicate_rules"]),
        ("s.yaml", "rule-files: [a.rules, suricata.rules]", []),
        ("deployed.rules", rule(1, action="drop"), ["blocking_rules_removed"]),
    ],
)
def test_the_same_categories_can_still_differ(name, text, faults):
    diff = run_json("diff", *priced({"a": rule(1)}), "--budget-cpu", "1", "--current", write(name, text), expect=1)
    assert [fault["kind"] for fault in diff["faults"]] == faults and not diff["sids_added"] + diff["sids_removed"]


def test_a_steady_selection_gives_steady_files():
    outputs = []
    for _ in range(3):
        run("generate", "--rules", FIXTURES, "--budget-cpu", "0.7", "--min-gain", "0.02", "-o", "out")
        outputs.append(snapshot("out"))
    assert outputs[0] == outputs[1] == outputs[2]


def test_a_plan_is_compared_by_the_rules_that_it_held(four):
    run("generate", *four, "-o", "out")
    diff = run_json(
        "diff",
        *four,
        "--current",
        "out/plan.json",
        "--disable-conf",
        write("off", "5"),
        "--budget-cpu",
        "0.35",
        expect=1,
    )
    assert [(each["name"], each["rules_before"], each["rules_after"]) for each in diff["changed"]] == [("b", 2, 1)]
    write("rules/a.rules", rule(1) + rule(7))
    assert run_json("diff", *four, "--current", "out/plan.json", expect=1)["sids_added"] == ["1:7"]


def test_a_copy_of_a_withdrawn_rule_is_a_change():
    arguments = [
        "--rules",
        write("snort.rules", rule(1, msg="ET SCAN a") + rule(2, msg="ET SCAN b")),
        "--budget-cpu",
        "1",
    ]
    run("generate", *arguments, "-o", "out")
    write("snort.rules", rule(1, msg="ET SCAN a"))
    assert run_json("diff", *arguments, "--current", "out/suricata.yaml", expect=1)["faults"][0]["rules"] == ["1:2"]


@pytest.mark.parametrize("name", ["suricata.yaml", "deployed.rules", "plan.json"])
def test_a_current_file_that_a_failed_copy_left_empty_is_named(name):
    arguments = ["diff", "--rules", FIXTURES, "--budget-cpu", "1", "--current", write(name, "")]
    assert f"{name}: the file is empty" in run(*arguments, expect=2 if name == "plan.json" else 1).stderr
