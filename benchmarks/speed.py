"""generate beside suricata-update, and on ten times the rules.

python benchmarks/speed.py
"""

import compileall
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import ET_OPEN, print_machine, table, update_command

import snortopt

SNORTOPT = str(Path(sys.executable).with_name("snortopt"))
ROUNDS = 11


def run(*command: object) -> tuple[float, float]:
    """Wall seconds and peak MB, in a new folder so that nothing is cached."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise SystemExit(f"failed: {command}")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def compare(commands: dict[str, list[object]], rounds: int) -> None:
    """Commands take turns, and each is compared with the first of its own round."""
    results = [[run(*command) for command in commands.values()] for _ in range(rounds)]
    rows = []
    for index, name in enumerate(commands):
        seconds, memory = (statistics.median(each[index][what] for each in results) for what in (0, 1))
        ratios = [statistics.median(each[index][what] / each[0][what] for each in results) for what in (0, 1)]
        rows.append([name, f"{seconds:.2f}", f"{memory:.0f}", *(f"{ratio:.2f}" for ratio in ratios)])
    table(["Command", "Seconds", "Peak MB", "Time ratio", "Memory ratio"], rows)


def ten_times(folder: Path) -> Path:
    """Each file grows tenfold. Every copy has its own sids and flowbits."""
    folder.mkdir()
    for path in ET_OPEN.glob("*.rules"):
        with (folder / path.name).open("w") as file:
            for copy in range(10):
                text = re.sub(r"sid: ?(\d+);", rf"sid:{copy + 1}\1;", path.read_text())
                file.write(re.sub(r"(bits: ?\w+, ?)", rf"\1c{copy}.", text))
    return folder


def on_this_python(script: str, scratch: Path) -> list[object]:
    """Builds of Python differ in speed by a third or more, so the peer runs on ours too."""
    interpreter = Path(script).read_text().splitlines()[0].removeprefix("#!").split()
    locate = "import suricata.update as package; print(package.__path__[0])"
    package = Path(subprocess.check_output([*interpreter, "-c", locate], text=True).strip()).parent
    shutil.copytree(package, scratch / "peer" / package.name)
    compileall.compile_dir(scratch / "peer", quiet=1)
    return ["env", f"PYTHONPATH={scratch / 'peer'}", sys.executable]


def main(scratch: Path) -> None:
    # Installing does this, and both tools are timed as installed.
    compileall.compile_dir(Path(snortopt.__file__).parent, quiet=1)
    update = update_command(scratch)
    generate = [SNORTOPT, "generate", "--budget-cpu", "0.7", "--rules"]
    compare(
        {
            "suricata-update, on this Python": [*on_this_python(update[0], scratch), *update],
            "suricata-update, as installed": update,
            "generate": [*generate, ET_OPEN],
            "generate --no-split": [*generate, ET_OPEN, "--no-split"],
            "generate --bypass auto": [*generate, ET_OPEN, "--bypass", "auto"],
            "report": [SNORTOPT, "report", *generate[2:], ET_OPEN],
            "--help": [SNORTOPT, "--help"],
        },
        ROUNDS,
    )
    compare({"ET Open": [*generate, ET_OPEN], "ten times ET Open": [*generate, ten_times(scratch / "ten")]}, 3)


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
