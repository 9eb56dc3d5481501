"""Writes an output folder over nothing but our own files, which the earlier plan.json lists."""

import os
import posixpath
import shutil
from collections.abc import Iterable
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.text import file_digest
from snortopt.core.version import WRITTEN_BY
from snortopt.core.writing import is_signed, locked, refuse_overwrite, staging_folders, write_files
from snortopt.deployment.plan_file import PLAN_FILE, StoredPlan, read_plan


def write_output(folder: Path, files: dict[str, bytes], base: Path | None, force: bool) -> None:
    with locked(folder):
        # Under the lock, any staging folder is that of a run which was killed.
        abandoned = staging_folders(folder)
        unfinished = [staging / age / PLAN_FILE for staging in abandoned for age in ("old", "new")]
        earlier = _EarlierRuns(folder, [folder / PLAN_FILE, *unfinished])
        for name in files:
            path = folder / name
            is_own_base = name in earlier.digests and base is not None and path.exists() and path.samefile(base)
            if os.path.lexists(path) and not (force or is_own_base or earlier.wrote(name)):
                raise refuse_overwrite(path)
        stale = [name for name in earlier.digests if name not in files and earlier.wrote(name)]
        # A sensor whose config names a file that is gone does not start.
        emptied = {name: _empty_file(name) for name in stale if earlier.told_to_deploy(name)}
        # These hold hard links to files here, which would be taken for the operator's.
        for staging in abandoned:
            shutil.rmtree(staging / "old", ignore_errors=True)
        write_files(folder, emptied | files, [name for name in stale if name not in emptied])
        for staging in abandoned:
            shutil.rmtree(staging, ignore_errors=True)


class _EarlierRuns:
    """What the runs with these plans wrote in a folder. `digests` has every version of each file, by its name."""

    def __init__(self, folder: Path, plans: Iterable[Path]) -> None:
        self._folder = folder
        self.digests: dict[str, set[str]] = {}
        self._instructions: list[str] = []
        for path in filter(is_signed, plans):
            try:
                self._add(read_plan(path))
            except SnortoptError as error:
                cause = f"{error.cause}; files of the earlier run are left in place"
                log.warning(located(cause, error.file, error.line))

    def _add(self, plan: StoredPlan) -> None:
        self._instructions += plan.document.deploy
        for name, digest in plan.document.outputs.items():
            if not posixpath.normpath(name).startswith(("/", "..")):
                self.digests.setdefault(name, set()).add(digest)

    def wrote(self, name: str) -> bool:
        path = self._folder / name
        return path.is_file() and (is_signed(path) or file_digest(path) in self.digests.get(name, ()))

    def told_to_deploy(self, name: str) -> bool:
        return any(f"/{name}" in line for line in self._instructions)


def _empty_file(name: str) -> bytes:
    opening = {".yaml": "%YAML 1.1\n---\n#", ".lua": "--"}.get(Path(name).suffix, "#")
    return f"{opening} {WRITTEN_BY}. It is no longer needed; remove it once no config or command names it.\n".encode()
