"""The rule files that a config names, and the lines that we add to it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located
from snortopt.core.writing import is_signed

_VARIABLE = re.compile(r"\$(?:[({](\w+)(?::([-?])([^)}]*))?[)}]|(\w+))")
UNKNOWN = "\ue000"


@dataclass(frozen=True)
class Reference:
    """A rule file that a config names, and where. UNKNOWN stands for a part that cannot be known.

    A `tenant` has an engine of its own. `list_in` is the config whose list this is, where that includes the entries.
    """

    path: str
    config: Path
    line: int
    offset: int | None = None
    tenant: str | None = None
    list_in: Path | None = None

    @property
    def base_name(self) -> str:
        return self.path.rpartition("/")[2]

    def describe(self, cause: str) -> str:
        return located(f"{self.path.replace(UNKNOWN, '<?>')}: {cause}", self.config, self.line)


@dataclass
class Listing:
    """What a config loads, and what in it could not be read. It `is_partial` if a whole list is missing.

    `computed` names each place where code that we do not run adds to the list. `unread_files` are included configs that
    are not here. A listing that `leaves_ours_out` follows no include of a file that we wrote. `statements` are a
    snort.conf's settings, or the rules written in a snort.lua. `states` is where that sets ips.states.
    """

    references: list[Reference] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    included: list[Path] = field(default_factory=list)
    is_partial: bool = False
    computed: list[str] = field(default_factory=list)
    unread_files: list[str] = field(default_factory=list)
    leaves_ours_out: bool = False
    statements: list[str] = field(default_factory=list)
    states: tuple[Path, int] | None = None

    def enter(self, path: Path, parents: tuple[Path, ...], line: int) -> bool:
        """Whether to follow an include. Refuses those past the limits."""
        self.included.append(path)
        if len(parents) > limits.INCLUDE_DEPTH or len(self.included) > limits.INCLUDED_FILES:
            cause = f"includes are past the limit of {limits.INCLUDE_DEPTH} levels or {limits.INCLUDED_FILES:,} files"
            raise SnortoptError(cause, parents[-1], line)
        if any(path.samefile(parent) for parent in parents):
            self.unknown.append(located(f"include of {path.name} makes a loop", parents[-1], line))
            return False
        return not (self.leaves_ours_out and is_signed(path))

    def not_found(self, name: str, config: Path, line: int) -> None:
        self.unread_files.append(name.replace(UNKNOWN, "<?>"))
        cause = "not found here, so any rule files that it lists are not counted"
        self.unknown.append(Reference(name, config, line).describe(cause))


@dataclass(frozen=True)
class Include:
    """A line of an include list. With no path it is only a comment: something left out."""

    name: str
    path: str | None
    reason: str


@dataclass(frozen=True)
class Edit:
    """For --base: the references to comment out, and the lines to add."""

    remove: list[Reference]
    add: list[Include]


Render = Callable[[list[Include], str], str]


def find_here(name: str, config: Path) -> Path | None:
    """A file that a config names: where it says, or else beside the config."""
    for candidate in (config.parent / name, config.parent / name.rpartition("/")[2]):
        try:
            if candidate.is_file():
                return candidate
        except (OSError, ValueError):
            continue
    return None


def expand(text: str, variables: dict[str, str]) -> str:
    """Snort's $VARIABLES, in any of their forms."""

    def value(found: re.Match[str]) -> str:
        return variables.get(found[1] or found[4], found[3] if found[2] == "-" else UNKNOWN)

    expanded = _VARIABLE.sub(value, text[:4096])
    return expanded if len(expanded) <= 4096 else UNKNOWN
