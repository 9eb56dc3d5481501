"""Finds an installed engine and knows its command lines."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import SnortoptError, os_cause
from snortopt.rules.syntax.dialect import Engine

_HOW_TO_GET = {
    Engine.SURICATA: "install the suricata package (Debian 12: apt-get install -t bookworm-backports suricata)",
    Engine.SNORT2: "build it from the sources at snort.org/downloads",
    Engine.SNORT3: "build it from the sources at snort.org/downloads",
}
_STOCK_CONFIGS = {
    Engine.SURICATA: "suricata/suricata.yaml",
    Engine.SNORT3: "snort/snort.lua",
}
_ANSWER_SECONDS = 60


@dataclass(frozen=True)
class Installed:
    engine: Engine
    program: str
    version: str

    def stock_config(self) -> Path:
        prefix = Path(os.path.realpath(self.program)).parent.parent
        name = _STOCK_CONFIGS[self.engine]
        for folder in (prefix / "etc", Path("/etc"), Path("/usr/local/etc")):
            if os.access(folder / name, os.R_OK):
                return folder / name
        raise SnortoptError(f"found no readable {Path(name).name} for {self.program}; give one with --config")


def find_engine(engine: Engine, program: Path | None = None) -> Installed:
    name = "suricata" if engine is Engine.SURICATA else "snort"
    folders = [*os.get_exec_path()]
    candidates = [str(program)] if program else [shutil.which(name, path=folder) for folder in folders]
    others = []
    for candidate in dict.fromkeys(filter(None, candidates)):
        found = _identify(os.path.abspath(candidate))
        if found.engine is engine:
            return found
        others.append(f"{candidate} is {found.engine.label}")
    seen = f" ({others[0]})" if others else ""
    raise SnortoptError(f"{engine.label} is not on PATH{seen}; {_HOW_TO_GET[engine]}, or give --engine-path")


def ask(command: list[str]) -> subprocess.CompletedProcess[str]:
    """Runs a command that loads no rules, and so answers at once."""
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_ANSWER_SECONDS,
        )
    except OSError as error:
        raise SnortoptError(os_cause(error), command[0]) from None
    except subprocess.TimeoutExpired:
        raise SnortoptError(f"gave no answer in {_ANSWER_SECONDS} s", command[0]) from None


def _identify(program: str) -> Installed:
    answer = ask([program, "-V"])
    found = re.search(r"(Suricata version|Version) (\d+(?:\.\d+)+)", answer.stdout + answer.stderr)
    if not found:
        raise SnortoptError("does not answer -V as Suricata or Snort does", program)
    if found[1] != "Version":
        return Installed(Engine.SURICATA, program, found[2])
    return Installed(Engine.SNORT2 if found[2].startswith("2") else Engine.SNORT3, program, found[2])
