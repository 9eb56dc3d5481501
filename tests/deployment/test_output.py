import csv
import errno
import hashlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import CONFIG_NAMES, FIXTURES, priced, refusal, rule, run, run_json, snapshot, write

GENERATE = ["generate", "--rules", FIXTURES, "-o", "out", "--budget-cpu"]
# A chosen rule then needs a setter of a category that is left out, whatever the built-in costs.
WITH_A_SETTER = ["--keep", "emerging-exploit", "--exclude", "emerging-policy"]
COMMAND = [sys.executable, "-m", "snortopt"]


def test_the_main_job():
    summary = run(*GENERATE, "0.7", *WITH_A_SETTER).stdout
    assert len(summary.splitlines()) <= 30 and max(map(len, summary.splitlines()[:-1])) <= 80 and "\x1b" not in summary
    assert summary.endswith(f"include: {Path('out/suricata.yaml').absolute()}\n")
    plan = run_json(*GENERATE, "0.7", *WITH_A_SETTER)
    text = Path("out/suricata.yaml").read_text()
    listed = {Path(path).name.partition(".")[0] for path in yaml.safe_load(text)["rule-files"]}
    assert text.startswith("%YAML 1.1\n---\n") and "snortopt-setters" in listed
    for category in plan["categories"]:
        assert (category["name"] in listed) == category["selected"] and category["reason"] in text
    assert 0.5 < plan["predicted"]["cpu"] <= 0.7
    local = FIXTURES / "local.rules"
    assert plan["inputs"][str(local)] == hashlib.sha256(local.read_bytes()).hexdigest()


def test_the_same_input_gives_the_same_bytes():
    for seed in "12":
        arguments = [*map(str, GENERATE), "0.6", "--split", "-o", seed, "--sensor-output", "/etc/ids"]
        subprocess.run(
            [*COMMAND, *arguments], env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True
        )
    assert snapshot("1") == snapshot("2") != {}


def test_only_our_own_files_are_replaced_or_removed():
    write("out/suricata.yaml", "mine")
    write("out/notes.txt", "mine")
    assert "not written by snortopt" in refusal(*GENERATE, "0.7")
    assert len(snapshot("out")) == 2
    assert any(".raw-" in name or ".part" in name for name in run_json(*GENERATE, "0.7", "--force")["outputs"])
    run(*GENERATE, "1", "--target", "snort2")
    outputs = json.loads(Path("out/plan.json").read_text())["outputs"]
    assert set(map(str, snapshot("out"))) == {"notes.txt", "plan.json", "suricata.yaml", *outputs}
    # A sensor may still include it.
    assert yaml.safe_load(Path("out/suricata.yaml").read_text()) is None


@pytest.mark.parametrize(("step", "problem"), [("fsync", errno.ENOSPC), ("replace", errno.EIO), ("fsync", None)])
def test_a_failure_midway_leaves_the_earlier_output_whole(step, problem, monkeypatch):
    run(*GENERATE, "0.7", *WITH_A_SETTER)
    before, real, calls = snapshot("out"), getattr(os, step), []

    def fail_second_call(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise OSError(problem, os.strerror(problem)) if problem else KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(os, step, fail_second_call)
    result = run(*GENERATE, "0.5", "--split", expect=2 if problem else 130)
    assert snapshot("out") == before and sorted(os.listdir("out")) == [
        "deployed.json",
        "plan.json",
        "snortopt-rules",
        "suricata.yaml",
    ]
    assert ("nothing was changed" if problem else "interrupted") in result.stderr


def test_ctrl_c_during_the_swap_waits_for_it(monkeypatch):
    run(*GENERATE, "0.5", "--split")
    wanted, real = snapshot("out"), os.replace
    run(*GENERATE, "1")
    monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), real(*paths)))
    run(*GENERATE, "0.5", "--split", expect=130)
    assert snapshot("out") == wanted


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *map(str, GENERATE), "1"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"") and Path("out/plan.json").exists()


AWKWARD = [
    'it\'s "x"',
    "a]]b]=]",
    "a #b",
    "a: b",
    "$HOME",
    "two\nlines",
    "=SUM(1)",
    "é ü",
    "[a]*",
    "<script>`|",
]


@pytest.fixture
def awkward():
    for sid, name in enumerate(AWKWARD, 1):
        write(f"my rules/{name}.rules", rule(sid))
    return ["--rules", "my rules", "--budget-cpu", "1"]


def test_awkward_names_load_in_the_real_engine(awkward, engine):
    run("generate", *awkward, "--target", engine, "-o", "my 'out' ]]")
    assert run_json("verify", "my 'out' ]]")["rules_loaded"] == len(AWKWARD)


@pytest.mark.parametrize("target", CONFIG_NAMES)
@pytest.mark.parametrize("pins", [[], ["--exclude", "*"]])
def test_awkward_names_read_back(awkward, target, pins):
    run("generate", *awkward, *pins, "--target", target, "-o", "out")
    assert run_json("diff", *awkward, *pins, "--current", f"out/{CONFIG_NAMES[target]}")["unknown"] == []
    run("diff", *awkward, *pins, "--current", "out/plan.json")


def test_awkward_names_stay_text_in_csv_markdown_and_html(awkward):
    names = [row[0] for row in csv.reader(run("rank", *awkward[:2], "--csv").stdout.splitlines())]
    assert {"'=SUM(1)", "two\\nlines", 'it\'s "x"'} <= set(names)
    current = write("suricata.yaml", "rule-files: []")
    assert (
        "| `` <script>`\\| `` |" in run("diff", *awkward, "--current", current, "--format", "markdown", expect=1).stdout
    )
    run("report", *awkward, "--current", current)
    assert "<script>" not in Path("report.html").read_text() and "&lt;script&gt;" in Path("report.html").read_text()


def test_a_path_that_the_engine_cannot_hold_is_refused(awkward):
    assert "cannot hold the path" in refusal("generate", *awkward, "--target", "snort2", "-o", "a$b")
    assert "can hold the path" in refusal("generate", *awkward, "-o", "a\nb")


def test_sensor_paths():
    run(*GENERATE, "0.7", *WITH_A_SETTER, "--sensor-rules", "/etc/rules/", "--sensor-output", "/etc/chosen")
    folders = {str(Path(path).parent) for path in yaml.safe_load(Path("out/suricata.yaml").read_text())["rule-files"]}
    assert folders == {"/etc/rules", "/etc/chosen/snortopt-rules"}


def test_own_templates():
    arguments = ["generate", *priced({"a": rule(1)}), "--budget-cpu", "1", "--templates", "mine", "-o", "out"]
    write("mine/suricata.yaml.j2", "{% for each in includes %}[{{ each.name }}]{% endfor %}")
    for _ in range(2):
        run(*arguments)
    assert Path("out/suricata.yaml").read_text() == "[a]"
    for text in ("\n{% if %}", "\n{{ nothing.here }}"):
        write("mine/suricata.yaml.j2", text)
        assert "mine/suricata.yaml.j2:2: " in refusal(*arguments)
