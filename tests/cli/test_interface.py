"""The public API, the command line's conveniences, and the shape of the package."""

import ast
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import FIXTURES, ROOT, run, run_json

import snortopt
from snortopt.cli.main import cli

LAYERS = [
    *(
        "data",
        "core",
        "rules",
        "attacks",
        "game",
        "cost",
        "counters",
        "planning",
        "results",
        "deployment",
        "targets",
        "options",
    ),
    *("inputs", "engine", "pipeline", "workflows", "render", "api", "cli", "__main__"),
]


def test_the_api_does_what_the_commands_do():
    options = snortopt.Options(rules=FIXTURES, budget_cpu=0.7)
    assert snortopt.generate(options).predicted.cpu <= 0.7 and not os.listdir()
    assert snortopt.generate(options, "out").to_dict() == run_json(
        "generate", "--rules", FIXTURES, "--budget-cpu", "0.7", "-o", "out"
    )
    assert snortopt.rank(options).to_dict() == run_json("rank", "--rules", FIXTURES)
    assert snortopt.diff(options, "out/suricata.yaml").same
    assert all(getattr(snortopt, name) for name in snortopt.__all__)
    with pytest.raises(snortopt.SnortoptError, match="--budget-cpu"):
        snortopt.Options(rules=FIXTURES, budget_cpu=70)


@pytest.mark.parametrize("command", [[], *([name] for name in cli.commands)])
def test_every_help_has_an_example(command):
    text = run(*command, "--help").stdout
    assert f"snortopt {''.join(command)}" in text.partition("Example:")[2]
    assert max(map(len, text.splitlines())) <= 80


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "snortopt", "generate", "--help"],
        capture_output=True,
        text=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and not imported & {"numpy", "yaml", "jinja2", "rich", "highspy"}


def test_debug_traces_the_search_and_changes_no_result():
    budget = ("--budget-cpu", "0.7", "--budget-of", "engine")
    ask = ("generate", "--rules", FIXTURES, *budget, "--bypass", "auto", "--json")
    traced, plain = run(*ask, "--debug"), run(*ask)
    assert traced.stdout == plain.stdout and "debug:" not in plain.stderr
    for expected in ("skipping nothing: ", "skipping flows past 1mb", "solver: Optimal", "reading took"):
        assert expected in traced.stderr


def test_version_and_completion():
    assert run("--version").stdout == f"snortopt {snortopt.__version__}\n"
    words = {
        "_SNORTOPT_COMPLETE": "bash_complete",
        "COMP_WORDS": "snortopt generate --target snort",
        "COMP_CWORD": "3",
    }
    done = subprocess.run([sys.executable, "-m", "snortopt"], env=os.environ | words, capture_output=True, text=True)
    assert done.stdout.split() == ["plain,snort2", "plain,snort3"]


@pytest.mark.parametrize("no_color", ["", "1"])
def test_colour_only_on_a_terminal_that_wants_it(no_color):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "snortopt", "rank", "--rules", FIXTURES]
    subprocess.run(command, stdout=terminal, env=os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}, check=True)
    assert (b"\x1b[" in os.read(screen, 4000)) == (not no_color)
    os.close(screen)
    os.close(terminal)


def test_imports_go_one_way():
    for path in (ROOT / "snortopt").rglob("*.py"):
        own = Path(path.relative_to(ROOT / "snortopt").parts[0]).stem
        for node in ast.walk(ast.parse(path.read_text())) if own != "__init__" else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("snortopt"):
                names = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                for name in set(names) - {"__version__"}:
                    assert LAYERS.index(name) <= LAYERS.index(own), f"{path} imports {name}"


def test_only_the_command_line_imports_the_root():
    for path in (ROOT / "snortopt").rglob("*.py"):
        assert path.parent.name == "cli" or not re.search(r"from snortopt import|import snortopt\b", path.read_text())
