"""snort.conf: its includes, with variables expanded, through nested files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from snortopt.core import limits
from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError, located
from snortopt.core.networks import parse_group
from snortopt.core.skipping import Skipping
from snortopt.core.text import one_line, read_text, too_long
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Edit, Listing, Reference, Render, expand, find_here
from snortopt.deployment.configs.protocols import Off
from snortopt.deployment.target import Marks
from snortopt.rules.syntax.dialect import ANY_ACTION
from snortopt.targets.snort2 import settings

_SETTING = re.compile(r"(?:ip|port)?var\s+(\w+)\s+(.*)", re.IGNORECASE)
_INCLUDE = re.compile(r"include\s+(.+)", re.IGNORECASE)
_PREPROCESSOR = re.compile(r"preprocessor\s+(\w+)", re.IGNORECASE)
_INLINE_RULE = re.compile(rf"(?:{ANY_ACTION})\s[^(]*+\(.*sid\s*:", re.IGNORECASE)
# The keywords that need each preprocessor.
_KEYWORDS = {
    "http_inspect": ("http_encode",),
    "dcerpc2": ("dce",),
    "ssl": ("ssl",),
    "sip": ("sip",),
    "gtp": ("gtp",),
    "modbus": ("modbus",),
    "dnp3": ("dnp3",),
    "cip": ("cip", "enip"),
    "s7commplus": ("s7commplus",),
    "sensitive_data": ("sd_pattern",),
}
# These never list rule files, so their absence is not worth a word.
_RULELESS = {"classification.config", "reference.config", "threshold.conf", "file_magic.conf"}


class Snort2Config(IncludeTarget):
    """Reads and writes the includes of a snort.conf."""

    name, file_name = "snort2", "snort.conf"
    marks = Marks(
        content=r"^[ \t]*(?:(?:ip|port)?var +\w+ |preprocessor )|^[ \t#]*include +[^\s]+\.(?:rules|conf)", rank=3
    )
    unknown_config = settings.UNKNOWN_CONFIG
    comment = "#"

    def spell(self, path: str) -> str | None:
        return path if one_line(path) == path == path.strip() and "$" not in path and path[-1] != "\\" else None

    def read(self, path: Path, text: str) -> Listing:
        listing = Listing()
        _follow(path, text, (), {}, listing)
        return listing

    def switched_off(self, path: Path, text: str) -> list[Off]:
        """A config with no preprocessor at all is only part of one, and a missing include may hold any."""
        listing = self.read(path, text)
        names = {found[1].lower() for found in map(_PREPROCESSOR.match, listing.statements) if found}
        if not names or listing.unread_files:
            return []
        return [
            Off(f"there is no preprocessor {name}", path, keywords=keywords)
            for name, keywords in _KEYWORDS.items()
            if name not in names
        ]

    def read_settings(self, path: Path, text: str, listing: Listing) -> EngineSettings:
        variables: dict[str, str] = {}
        _follow(path, text, (), variables, listing)
        home_net = parse_group("$HOME_NET", lambda name: variables.get(name, ""))
        return replace(settings.engine_settings(listing), home_net=home_net)

    def skipping_lines(self, bypass: Skipping, own: EngineSettings) -> list[str]:
        return settings.skipping_lines(bypass, own)

    def bypass_in(self, text: str) -> Skipping:
        return settings.bypass_in(text)

    def rewrite(self, path: Path, text: str, edit: Edit, render: Render) -> str:
        starts = editing.line_offsets(text)

        lines = {first: range(first, last + 1) for first, last, _ in _statements(text)}
        own = [reference.line for reference in self.read(path, text).references if reference.config == path]
        place = starts[min(lines[own[-1]].stop, len(starts) - 1)] if own else len(text)
        removed = [
            starts[line] for reference in edit.remove for line in lines[reference.line] if line < len(starts) - 1
        ]
        return editing.apply(text, removed, render(edit.add, ""), place)

    def include_line(self, path: str) -> str:
        return f"include {path}"

    def instructions(self, path: str, restart: str) -> list[str]:
        return ["In the sensor's snort.conf, replace the includes of these rule files with:", self.include_line(path)]


def _statements(text: str) -> Iterator[tuple[int, int, str]]:
    """Each statement with its first and last line, continuations joined and comments gone."""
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
                yield first, number, statement
            pieces = []


def _value(written: str) -> str:
    """Snort takes the rest of the line; a comment after a file's name is forgiven here."""
    return re.sub(r'(?<=[\w"])\s+#(?!.*\.rules$).*', "", written).strip().strip('"').replace("\\", "/")


def _follow(path: Path, text: str, parents: tuple[Path, ...], variables: dict[str, str], listing: Listing) -> None:
    for line, _, statement in _statements(text):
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
        elif statement.lower().startswith(("preprocessor", "dynamicpreprocessor", "config", "suppress")):
            listing.statements.append(statement)
        elif _INLINE_RULE.match(statement):
            listing.unknown.append(located("a rule written in the config itself is not counted", path, line))


TARGET = Snort2Config()
