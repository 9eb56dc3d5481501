"""Writes an output folder over nothing but our own files, which the earlier plan.json lists."""

import os
import posixpath
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.text import file_digest
from snortopt.core.writing import is_signed, refuse_overwrite, write_files
from snortopt.deployment.plan_file import PLAN_FILE, read_plan


def write_output(folder: Path, files: dict[str, bytes], base: Path | None, force: bool) -> None:
    earlier = _earlier_outputs(folder)

    def is_ours(name: str) -> bool:
        path = folder / name
        return path.is_file() and (is_signed(path) or file_digest(path) == earlier.get(name))

    for name in files:
        path = folder / name
        is_own_base = name in earlier and base is not None and path.exists() and path.samefile(base)
        if os.path.lexists(path) and not (force or is_own_base or is_ours(name)):
            raise refuse_overwrite(path)
    write_files(folder, files, [name for name in earlier if name not in files and is_ours(name)])


def _earlier_outputs(folder: Path) -> dict[str, str]:
    if not is_signed(folder / PLAN_FILE):
        return {}
    try:
        listed = read_plan(folder / PLAN_FILE).digests("outputs")
    except SnortoptError as error:
        log.warning(located(f"{error.cause}; files of the earlier run are left in place", error.file, error.line))
        return {}
    return {name: value for name, value in listed.items() if not posixpath.normpath(name).startswith(("/", ".."))}
