"""Bad input is refused in one line, and ordinary input is read however it was saved."""

from pathlib import Path

import pytest
from support import FIXTURES, refusal, run, run_json, selected, write

from snortopt.core import limits
from snortopt.core.values import parse_size

GENERATE = ["generate", "--rules", FIXTURES]


@pytest.mark.parametrize("budget", ["0", "-1", "70", "nan", "inf", "", "1,000"])
def test_bad_budgets(budget):
    assert "--budget-cpu" in refusal(*GENERATE, "--budget-cpu", budget)
    assert not Path("snortopt-out").exists()


@pytest.mark.parametrize("budget", ["0,7", "70%", "70 %", ".7"])
def test_budgets_as_people_type_them(budget):
    assert run_json(*GENERATE, "--budget-cpu", budget)["budget"]["cpu"] == 0.7


def test_sizes():
    assert [parse_size(text) for text in ("512MiB", "2G", "1,5 GB", "100")] == [
        2**29,
        2**31,
        1_500_000_000,
        100,
    ]


def test_missing_and_empty_paths():
    write("empty/README", "")
    write("off/x.rules", "# nothing\n")
    for path, cause in (("gone", "no such file"), ("empty", "no .rules files"), ("off", "no enabled rules")):
        assert f"{path}: {cause}" in refusal("generate", "--rules", path, "--budget-cpu", "1")
    for option in ("--attacks", "--mapping", "--costs", "--traffic", "--base", "--current", "--settings"):
        assert "gone: no such file" in refusal(*GENERATE, "--budget-cpu", "1", option, "gone")
    assert "--budget-cpu is required" in refusal(*GENERATE)
    assert "--rules is required" in refusal("rank")


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [
        ("--mapping", "categories:\n  a: [x\n", "f.yaml:3: malformed YAML"),
        ("--mapping", "categories:\n\ta: [x]\n", "tabs"),
        ("--mapping", "catagories: {}", "f.yaml:1: unknown key 'catagories'; did you mean categories?"),
        (
            "--mapping",
            "categories:\n  local: [x]\n  local: [y]\n",
            "f.yaml:3: key 'local' is repeated (first on line 2)",
        ),
        ("--mapping", "categories: {local: {x: 1.5}}", "at most 1"),
        ("--mapping", "categories: {local: {x: 0,7}}", "a comma separates items"),
        ("--mapping", "format: 3\ncategories: {local: [x]}", "needs a newer snortopt"),
        ("--mapping", "categories: {}\n---\ncategories: {}", "f.yaml:3: a second YAML document"),
        ("--mapping", "[" * 100 + "]" * 100, "nested deeper than the limit"),
        ("--mapping", ALIAS_BOMB, "aliases expanded"),
        ("--mapping", "categories:\n  local:\n    x:\xa00.5", "f.yaml:3: local: a no-break space"),
        ("--mapping", "trust:\n  local:\xa0 0.5", "f.yaml:2: trust: a no-break space"),
        ("--attacks", "sequences:\n  - name:\xa0 a\n    steps: [x]", "f.yaml:2: a no-break space"),
        ("--mapping", "a: &a [*a]", "no finished anchor"),
        ("--attacks", "sequences:\n  - {steps: []}", "f.yaml:2: steps: a sequence needs at least one step"),
        ("--attacks", "sequences: [{weight: -1, steps: [x]}]", "weight: -1 must be at least 0"),
        ("--attacks", "sequences: [{weight: 0, steps: [x]}]", "every sequence has weight 0"),
        ("--attacks", "sequences: [{name: a, steps: [x]}, {name: a, steps: [y]}]", "used twice"),
        ("--attacks", "graphs: [{edges: [[a, b]], and: [c]}]", "no edge touches 'c'"),
        ("--costs", "categories: {local: {cpu: .nan}}", "not a number"),
        ("--costs", "categories: {local: {cpus: 1}}", "did you mean cpu?"),
        ("--settings", "budget-cpuu: 1", "did you mean budget-cpu"),
        ("--settings", "\nomega: 60", "f.yaml:2: omega: 60 is not a share"),
        ("--traffic", "hello", "f.yaml:1: not a Zeek conn.log"),
    ],
    ids=lambda value: value[:30],
)
def test_malformed_files(option, text, cause):
    assert cause in refusal(*GENERATE, "--budget-cpu", "1", option, write("f.yaml", text))


def test_file_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "RULE_FILE_BYTES", 10)
    assert "larger than the limit" in refusal("rank", "--rules", FIXTURES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_people_save_them(paper, encoding):
    clean = run_json("rank", *paper)
    for name in ("attacks.yaml", "mapping.yaml", "costs.yaml"):
        text = "# café € 5\n" + Path(name).read_text().replace("1.0", "100%")
        write(name, text.replace("\n", "\r\n").rstrip().encode(encoding))
    assert run_json("rank", *paper) == clean


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["São Paulo", "½ ± €", "Größe"])
def test_a_name_keeps_its_letters_in_a_short_file(encoding, name):
    attacks = write("attacks.yaml", f"sequences: [{{name: {name}, steps: [T1190]}}]".encode(encoding))
    assert run_json("rank", "--rules", FIXTURES, "--attacks", attacks)["sequences"][0]["name"] == name


def test_flags_beat_variables_which_beat_the_settings_file(paper):
    settings = "rules: [../rules]\nbudget_cpu: 25%\nattacks: ../attacks.yaml\nmapping: ../mapping.yaml\n"
    write("site/snortopt.yaml", settings + "costs: ../costs.yaml\noutput: out\nsplit: true\npcap: x.pcap\n")
    arguments = ["generate", "--settings", "site/snortopt.yaml"]
    variables = {"SNORTOPT_BUDGET_CPU": "0.5"}
    assert len(selected(run_json(*arguments))) == 1
    assert len(selected(run_json(*arguments, env=variables))) == 2
    plan = run_json(*arguments, "--budget-cpu", "0.75", "--no-split", env=variables)
    assert len(selected(plan)) == 3 and plan["options"]["split"] is False
    assert Path("site/out/plan.json").exists()
    write("snortopt.yaml", "rules: rules\n")
    assert len(run_json("rank")["categories"]) == 4


def test_slips_that_would_change_the_answer_are_pointed_out():
    write("attacks.yaml", "sequences: [{steps: [T1O41, T1071.1, T9999]}]")
    warnings = run("rank", "--rules", FIXTURES, "--attacks", "attacks.yaml", env={"SNORTOPT_OMEGAA": "1"}).stderr
    assert "blind spots: 'T1O41', 'T1071.1'\n" in warnings and "every power index is 0" in warnings
    assert "did you mean SNORTOPT_OMEGA" in warnings
    assert "SNORTOPT_OMEGA is set" in run("rank", "--rules", FIXTURES, env={"SNORTOPT_OMEGA": "x"}, expect=2).stderr


def test_a_flag_overrides_the_opposite_pin_in_the_settings(paper):
    write("snortopt.yaml", "keep: [l1, l4]")
    assert selected(run_json("generate", *paper, "--budget-cpu", "0.5", "--exclude", "l1")) == {"l2", "l4"}
