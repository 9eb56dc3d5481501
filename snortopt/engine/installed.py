"""Finds an installed engine."""

import os
import shutil
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.engine.adapters import ADAPTERS
from snortopt.engine.adapters.adapter import Adapter
from snortopt.engine.process import ask
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.requires import DEFAULT_VERSION


def find_engine(engine: Engine, program: Path | None = None) -> Adapter:
    wanted = next(adapter for adapter in ADAPTERS if adapter.engine is engine)
    on_path = (shutil.which(wanted.program_name, path=folder) for folder in os.get_exec_path())
    others = []
    for candidate in dict.fromkeys(filter(None, [str(program)] if program else on_path)):
        found = _identify(os.path.abspath(candidate))
        if found.engine is engine:
            return found
        others.append(f"{candidate} is {found.engine.label}")
    seen = f" ({others[0]})" if others else ""
    raise SnortoptError(f"{engine.label} is not on PATH{seen}; {wanted.how_to_get}, or give --engine-path")


def ask_version(program: Path | None) -> str | None:
    """Suricata's, if it is not the default. Only its rules ask for a version."""
    try:
        version = find_engine(Engine.SURICATA, program).version
    except SnortoptError:
        return None  # The rules may be Snort's. If not, looking for their engine will say so.
    return None if version == DEFAULT_VERSION else version


def _identify(program: str) -> Adapter:
    answer = ask([program, "-V"])
    for adapter in ADAPTERS:
        if found := adapter.version_mark.search(answer.stdout + answer.stderr):
            return adapter(program, found[1])
    raise SnortoptError("does not answer -V as Suricata or Snort does", program)
