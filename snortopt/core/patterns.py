"""The files that a wildcard in a config stands for."""

import glob
import os
from pathlib import Path

from snortopt.core import limits


def files_matching(pattern: str, folder: Path = Path()) -> list[Path]:
    # glob recurses once for each level of a pattern.
    if "\0" in pattern or pattern.count("/") > limits.NESTING_DEPTH:
        return []
    return [folder / name for name in sorted(glob.glob(pattern, root_dir=folder)) if os.path.isfile(folder / name)]
