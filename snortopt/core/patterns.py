"""The files that a wildcard or a folder stands for."""

import glob
import os
from pathlib import Path

from snortopt.core import limits


def files_matching(pattern: str, folder: Path = Path()) -> list[Path]:
    # glob recurses once for each level of a pattern.
    if "\0" in pattern or pattern.count("/") > limits.NESTING_DEPTH:
        return []
    return [folder / name for name in sorted(glob.glob(pattern, root_dir=folder)) if os.path.isfile(folder / name)]


def named_files(path: Path) -> list[Path]:
    """The path itself, unless it does not exist and is a pattern that matches."""
    return [path] if os.path.lexists(path) else files_matching(str(path)) or [path]


def files_in(folder: Path) -> list[Path]:
    """Subfolders too, but nothing that is hidden."""
    shown = (path for path in folder.rglob("*") if not any(part[0] == "." for part in path.relative_to(folder).parts))
    return sorted(filter(Path.is_file, shown))
