"""The output folder under runs that overlap or are killed, and with the operator's owners and links."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import eventually, rule, run, snapshot, write

from snortopt.core.writing import locked

GENERATE = ["generate", "--rules", "rules", "--budget-cpu", "1", "--exclude", "1", "-o", "out"]
KILLED_AT_A_RENAME = """
import os, sys
from snortopt.cli.main import main
left = int(sys.argv.pop(1))
def count(event, arguments):
    global left
    left -= event == "os.rename" and "/out/" in os.path.abspath(arguments[1])
    if left < 0:
        os._exit(9)
sys.addaudithook(count)
main()
"""


@pytest.fixture(autouse=True)
def rules():
    write("rules/a.rules", rule(1) + rule(2) + rule(3, "dataset:isset,bad,type string,load bad.lst; "))
    write("rules/bad.lst", "Zm9v\n")


@pytest.mark.parametrize("renames", range(4))
def test_a_run_that_is_killed_at_any_point_never_blocks_the_next(renames):
    run(*GENERATE)
    write("rules/bad.lst", "YmFy\n")
    write("rules/new.rules", rule(77))
    killed = subprocess.run([sys.executable, "-c", KILLED_AT_A_RENAME, str(renames), *GENERATE], capture_output=True)
    assert killed.returncode == 9
    write("rules/bad.lst", "YmF6\n")
    assert "link" not in run(*GENERATE).stderr
    after = snapshot("out")
    run(*GENERATE[:-1], "fresh")
    assert after.keys() == snapshot("fresh").keys() and after[Path("snortopt-rules/bad.lst")] == b"YmF6\n"


def test_a_second_run_waits_for_the_first():
    with locked(Path("out")):
        second = subprocess.Popen([sys.executable, "-m", "snortopt", *GENERATE], stderr=subprocess.PIPE, text=True)
        assert any("another run is writing here" in line for line in second.stderr)
        assert eventually(lambda: re.search(rf"-> FLOCK .* {second.pid} ", Path("/proc/locks").read_text()))
        assert not snapshot("out")
    assert second.wait() == 0 and Path("out/plan.json").exists()
    second.stderr.close()


@pytest.mark.skipif(os.getuid() != 0, reason="only root can give a file away")
def test_a_replaced_file_keeps_its_owner_group_and_mode():
    run(*GENERATE)
    os.chown("out/suricata.yaml", 1234, 5678)
    os.chmod("out/suricata.yaml", 0o640)
    run(*GENERATE, "--exclude", "2")
    after = os.stat("out/suricata.yaml")
    assert (after.st_uid, after.st_gid, after.st_mode & 0o777) == (1234, 5678, 0o640)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_not_cut_in_silence(link):
    run(*GENERATE)
    link(Path("out/suricata.yaml").rename("deployed.yaml").absolute(), "out/suricata.yaml")
    assert "link" in run(*GENERATE, "--exclude", "2").stderr


def test_a_folder_of_the_operators_is_never_taken_for_staging():
    mine = [write(f"out/.snortopt-{name}/notes.txt", "mine") for name in ("backup", "20260101")]
    run(*GENERATE)
    assert all(path.exists() for path in mine)
