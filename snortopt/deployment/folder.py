"""Writes an output folder over nothing but our own files, which the earlier plan.json lists."""

import os
import posixpath
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.text import file_digest
from snortopt.core.version import WRITTEN_BY
from snortopt.core.writing import is_signed, refuse_overwrite, write_files
from snortopt.deployment.plan_file import PLAN_FILE, read_plan


def write_output(folder: Path, files: dict[str, bytes], base: Path | None, force: bool) -> None:
    earlier, instructions = _earlier_run(folder)

    def is_ours(name: str) -> bool:
        path = folder / name
        return path.is_file() and (is_signed(path) or file_digest(path) == earlier.get(name))

    for name in files:
        path = folder / name
        is_own_base = name in earlier and base is not None and path.exists() and path.samefile(base)
        if os.path.lexists(path) and not (force or is_own_base or is_ours(name)):
            raise refuse_overwrite(path)
    stale = [name for name in earlier if name not in files and is_ours(name)]
    # A sensor whose config names a file that is gone does not start.
    emptied = {name: _empty_file(name) for name in stale if any(f"/{name}" in line for line in instructions)}
    write_files(folder, emptied | files, [name for name in stale if name not in emptied])


def _earlier_run(folder: Path) -> tuple[dict[str, str], list[str]]:
    """The digest of each file that the last run wrote, and the lines that it told the operator to deploy."""
    if not is_signed(folder / PLAN_FILE):
        return {}, []
    try:
        plan = read_plan(folder / PLAN_FILE)
        listed = plan.digests("outputs")
        instructions = [line.scalar or "" for line in plan.document.get("deploy").items()]
    except SnortoptError as error:
        log.warning(located(f"{error.cause}; files of the earlier run are left in place", error.file, error.line))
        return {}, []
    inside = {name: value for name, value in listed.items() if not posixpath.normpath(name).startswith(("/", ".."))}
    return inside, instructions


def _empty_file(name: str) -> bytes:
    opening = {".yaml": "%YAML 1.1\n---\n#", ".lua": "--"}.get(Path(name).suffix, "#")
    return f"{opening} {WRITTEN_BY}. It is no longer needed; remove it once no config or command names it.\n".encode()
