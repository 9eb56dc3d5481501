"""snort.conf: its includes, with variables expanded, through nested files."""

import re
from collections.abc import Iterator
from pathlib import Path

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located
from snortopt.core.text import one_line, read_text, too_long
from snortopt.rules.syntax.dialect import ANY_ACTION
from snortopt.targets import editing
from snortopt.targets.base import UNKNOWN, Edit, IncludeTarget, Listing, Reference, Render, find_here

_VARIABLE = re.compile(r"\$(?:[({](\w+)(?::([-?])([^)}]*))?[)}]|(\w+))")
_SETTING = re.compile(r"(?:ip|port)?var\s+(\w+)\s+(.*)", re.IGNORECASE)
_INCLUDE = re.compile(r"include\s+(.+)", re.IGNORECASE)
_INLINE_RULE = re.compile(rf"(?:{ANY_ACTION})\s[^(]*+\(.*sid\s*:", re.IGNORECASE)
# These never list rule files, so their absence is not worth a word.
_RULELESS = {"classification.config", "reference.config", "threshold.conf", "file_magic.conf"}


def expand(text: str, variables: dict[str, str]) -> str:
    def value(found: re.Match[str]) -> str:
        return variables.get(found[1] or found[4], found[3] if found[2] == "-" else UNKNOWN)

    expanded = _VARIABLE.sub(value, text[:4096])
    return expanded if len(expanded) <= 4096 else UNKNOWN


def statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement with its first line, continuations joined and comments gone."""
    pieces: list[str] = []
    first = 0
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.strip()
        if line.startswith(("#", ";")):
            continue
        first = first if pieces else number
        pieces.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            if statement := "".join(pieces):
                yield first, statement
            pieces = []


def _value(written: str) -> str:
    """Snort takes the rest of the line; a comment after a file's name is forgiven here."""
    return re.sub(r'(?<=[\w"])\s+#(?!.*\.rules$).*', "", written).strip().strip('"').replace("\\", "/")


def _follow(path: Path, text: str, parents: tuple[Path, ...], variables: dict[str, str], listing: Listing) -> None:
    for line, statement in statements(text):
        if len(statement) > limits.LINE_CHARACTERS:
            raise SnortoptError(too_long(limits.LINE_CHARACTERS), path, line)
        if setting := _SETTING.match(statement):
            variables[setting[1]] = expand(_value(setting[2]), variables)
        elif include := _INCLUDE.match(statement):
            name = expand(_value(include[1]), variables)
            if name.lower().endswith(".rules"):
                listing.references.append(Reference(name, path, line))
            elif nested := find_here(name, path):
                if listing.enter(nested, (*parents, path), line):
                    _follow(nested, read_text(nested), (*parents, path), variables, listing)
            elif name.rpartition("/")[2] not in _RULELESS:
                listing.not_found(name, path, line)
        elif _INLINE_RULE.match(statement):
            listing.unknown.append(located("a rule written in the config itself is not counted", path, line))


def _read(path: Path, text: str) -> Listing:
    listing = Listing()
    _follow(path, text, (), {}, listing)
    return listing


def _spell(path: str) -> str | None:
    return path if one_line(path) == path == path.strip() and "$" not in path and path[-1] != "\\" else None


def _rewrite(path: Path, text: str, edit: Edit, render: Render) -> str:
    starts = editing.line_offsets(text)

    def lines_of(first: int) -> range:
        last = first
        while last + 2 < len(starts) and text[starts[last] : starts[last + 1]].rstrip().endswith("\\"):
            last += 1
        return range(first, last + 1)

    own = [reference.line for reference in _read(path, text).references if reference.config == path]
    place = starts[lines_of(own[-1])[-1] + 1] if own else len(text)
    removed = [starts[line] for reference in edit.remove for line in lines_of(reference.line)]
    return editing.apply(text, removed, render(edit.add, ""), place)


def _instructions(path: str) -> list[str]:
    return ["In the sensor's snort.conf, replace the includes of these rule files with:", f"include {path}"]


TARGET = IncludeTarget("snort.conf", _spell, _read, _rewrite, _instructions)
