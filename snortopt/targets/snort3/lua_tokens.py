"""Lua source as tokens."""

import re
from pathlib import Path
from typing import NamedTuple

from snortopt.core.errors import SnortoptError
from snortopt.core.text import line_at

_TOKEN = re.compile(
    r"""(?P<space>\s++)|(?P<long>(?:--)?\[=*+\[)|(?P<comment>--[^\n]*+|\A\#[^\n]*+)
    |(?P<string>"(?:[^"\\\n]++|\\\r?[\s\S])*+"|'(?:[^'\\\n]++|\\\r?[\s\S])*+')|(?P<unclosed>["'])
    |(?P<name>[A-Za-z_]\w*+)|(?P<number>\d(?:\w|\.(?!\.))*+)|(?P<symbol>\.{1,3}|[=~<>]=|[\s\S])""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(?:(\d{1,3})|x([0-9a-fA-F]{2})|z\s*|\r?([\s\S]))")
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r"}


class Token(NamedTuple):
    """One word or symbol of Lua, and where it is in the source.

    `kind` is name, string, number, symbol or end. A string's `text` is its value.
    """

    kind: str
    text: str
    start: int
    end: int


def tokenize(source: str, path: Path) -> list[Token]:
    tokens = []
    position = 0
    while found := _TOKEN.match(source, position):
        kind, text, end = found.lastgroup or "", found[0], found.end()
        if kind == "unclosed":
            raise SnortoptError("malformed Lua: this string is not closed", path, line_at(source, position))
        if kind == "long":
            closer = "]" + "=" * text.count("=") + "]"
            if (close := source.find(closer, end)) < 0:
                raise SnortoptError(f"malformed Lua: no {closer} closes this", path, line_at(source, position))
            kind, text, end = (
                "comment" if text[0] == "-" else "string",
                source[end:close],
                close + len(closer),
            )
        elif kind == "string":
            text = _ESCAPE.sub(_unescape, text[1:-1])
        if kind not in ("space", "comment"):
            tokens.append(Token(kind, text, position, end))
        position = end
    return [*tokens, Token("end", "", position, position)]


def _unescape(found: re.Match[str]) -> str:
    if found[1] or found[2]:
        return chr(int(found[1]) if found[1] else int(found[2], 16))
    return _ESCAPED.get(found[3], found[3] or "")
