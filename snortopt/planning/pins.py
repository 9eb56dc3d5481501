"""--keep and --exclude, and what is kept unless it is excluded by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from snortopt.core.errors import SnortoptError, suggestion
from snortopt.game.detectability import Flags
from snortopt.rules.categories import file_category
from snortopt.rules.libraries import ALWAYS, WHOLE, Library


@dataclass(frozen=True)
class Pins:
    kept: Flags
    excluded: Flags


def resolve_pins(
    libraries: Sequence[Library], categories: Sequence[str], keep: Sequence[str], exclude: Sequence[str]
) -> Pins:
    """The more exact name wins: a part over its category, and a category over a glob."""
    keeping = _exactness(libraries, categories, keep, "--keep")
    excluding = _exactness(libraries, categories, exclude, "--exclude")
    for library, kept, excluded in zip(libraries, keeping, excluding, strict=True):
        if kept == excluded != 0:
            raise SnortoptError(
                f"{library.category} matches both --keep and --exclude, and neither names it more exactly"
            )
    out = np.array(excluding) > np.array(keeping)
    protected = np.array([library.protected for library in libraries])
    return Pins((protected | (np.array(keeping) > 0)) & ~out, out)


def _exactness(
    libraries: Sequence[Library], categories: Sequence[str], patterns: Sequence[str], option: str
) -> list[int]:
    exactness = [0] * len(libraries)
    for written in patterns:
        pattern = file_category(written).lower()
        matches = {index: rank for index, library in enumerate(libraries) if (rank := _match(library, pattern))}
        if not matches and not any(_matches(name, pattern) for name in categories):
            names = {*categories, *(library.name for library in libraries if ":" in pattern)}
            is_unsplit_part = ":" in pattern and all(library.part in (WHOLE, ALWAYS) for library in libraries)
            hint = "; parts need --split" if is_unsplit_part else suggestion(pattern.strip("*"), names)
            raise SnortoptError(f"{option} {written!r} matches no category{hint}")
        # A broad glob is not a decision to lose local, pass or event rules.
        is_broad = option == "--exclude" and not all(libraries[index].protected for index in matches)
        for index, rank in matches.items():
            if not (is_broad and rank == 1 and libraries[index].protected):
                exactness[index] = max(exactness[index], rank)
    return exactness


def _match(library: Library, pattern: str) -> int:
    if pattern == library.category.lower():
        return 2
    if pattern == library.name.lower():
        return 3
    return int(_matches(library.category, pattern) or (":" in pattern and _matches(library.name, pattern)))


def _matches(name: str, pattern: str) -> bool:
    return name.lower() == pattern or fnmatchcase(name.lower(), pattern)
