"""Engines that hang, crash, or would outlive us. A script stands in for each."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support import eventually, rule, run, run_json, write

from snortopt.engine import supervision


def engine_that(does):
    """It answers questions as Suricata does, and then does this in place of loading the rules."""
    script = f'#!/bin/sh\ncase " $* " in *" -T "*) {does};; *) exec suricata "$@";; esac\n'
    write("rules/a.rules", rule(1))
    run("generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out")
    path = write("engine", script).absolute()
    path.chmod(0o755)
    return ["verify", "out", "--engine-path", path]


def running(word):
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if word.encode() in path.read_bytes():
                return True
    return False


@pytest.mark.parametrize(
    ("does", "said"),
    [
        ("kill -SEGV $$", "was killed by SIGSEGV"),
        ("kill -KILL $$", "was killed by SIGKILL, as happens when memory runs out"),
    ],
)
def test_the_way_in_which_an_engine_ended_is_reported(suricata, does, said):
    assert said in run_json(*engine_that(does), expect=1)["failures"][0]


@pytest.mark.parametrize(
    ("does", "limit", "said"),
    [
        ("kill -STOP $$", "IDLE_SECONDS", "did nothing for 0.5 seconds"),
        ("while :; do :; done", "BUSY_SECONDS", "had not finished after 0.5 seconds"),
    ],
)
def test_an_engine_that_would_never_end_is_stopped(suricata, monkeypatch, does, limit, said):
    arguments = engine_that(does)
    monkeypatch.setattr(supervision, "_CHECK_SECONDS", 0.1)
    monkeypatch.setattr(supervision, limit, 0.5)
    assert said in run_json(*arguments, expect=1)["failures"][0]


def test_no_engine_or_child_of_one_outlives_us(suricata):
    mark = str(write("followed", "").absolute())
    ours = subprocess.Popen([sys.executable, "-m", "snortopt", *engine_that(f"tail -f {mark} & wait")])
    assert eventually(lambda: running(mark))
    ours.kill()
    ours.wait()
    assert eventually(lambda: not running(mark))
