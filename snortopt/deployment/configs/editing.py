"""Edits to an operator's config that leave every other byte as it was."""

import re
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.core.text import line_at
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.listing import find_here

BEGIN = "snortopt: begin (lines up to the end mark are rewritten on each run)"
END = "snortopt: end"
_BEGIN_LINE = re.compile(r"^[ \t]*(?:#|--) snortopt: begin\b.*\n", re.MULTILINE)
_END_LINE = re.compile(r"^[ \t]*(?:#|--) snortopt: end\b.*\n?", re.MULTILINE)
_INCLUDE_LINE = re.compile(r"""^include\b[ \t:("']+([^"')#\r\n]+)[^\r\n]*""", re.MULTILINE)
_SETTINGS = re.compile(
    r"""
    ^ (?:\#|--) [ ]snortopt[ ]settings:[ ]begin \b   # a comment of YAML, snort.conf or Lua
    (?s: .*? )
    ^ (?:\#|--) [ ]snortopt[ ]settings:[ ]end \b .* \n?
    """,
    re.VERBOSE | re.MULTILINE,
)


def with_settings(text: str, settings: str, comment: str) -> str:
    """With these lines in a block at the end, where they override the operator's, and without an earlier one."""
    text, newline = _SETTINGS.sub("", text), line_ending(text)
    if not settings:
        return text
    block = f"{comment} snortopt settings: begin (rewritten on each run)\n{settings}{comment} snortopt settings: end\n"
    if not text.endswith("\n"):
        text += newline
    return text + block.replace("\n", newline)


def our_settings(text: str) -> str:
    """The block of settings that an earlier run put at the end of the operator's config."""
    return "".join(_SETTINGS.findall(text))


def without_our_includes(text: str, path: Path) -> str:
    """With the lines blanked that include a file which we wrote."""

    def unless_ours(line: re.Match[str]) -> str:
        included = find_here(line[1].strip(), path)
        return "" if included and is_signed(included) else line[0]

    return _INCLUDE_LINE.sub(unless_ours, text)


def block_span(text: str) -> tuple[int, int] | None:
    """Where the block from an earlier run is."""
    begin = _BEGIN_LINE.search(text)
    end = _END_LINE.search(text, begin.end()) if begin else None
    return (begin.start(), end.end()) if begin and end else None


def blank_our_block(text: str, path: Path) -> str:
    """The operator's own text: our earlier block is blanked, so that lines and offsets stay as they are."""
    begins, ends = ([found.start() for found in mark.finditer(text)] for mark in (_BEGIN_LINE, _END_LINE))
    span = block_span(text)
    if len(begins) + len(ends) != (2 if span else 0):
        cause = "expected one 'snortopt: begin' and then one 'snortopt: end'; mend the marks or remove the block"
        raise SnortoptError(cause, path, line_at(text, max(begins + ends)))
    start, end = span or (0, 0)
    return text[:start] + re.sub(r"[^\r\n]", " ", text[start:end]) + text[end:]


def line_offsets(text: str) -> list[int]:
    """Where each line starts, by line number from 1, and where the text ends."""
    return [0, 0, *(found.end() for found in re.finditer("\n", text)), len(text)]


def apply(text: str, comment_at: list[int], block: str, default_place: int) -> str:
    """Puts a # at each offset, and the block in place of the earlier one or else at `default_place`."""
    start, end = block_span(text) or (default_place, default_place)
    newline = line_ending(text)
    block = block.replace("\n", newline)
    if start and text[start - 1] != "\n":
        block = newline + block
    changes = [(offset, offset, "# ") for offset in set(comment_at) if not start <= offset < end]
    for first, last, new in sorted([*changes, (start, end, block)], reverse=True):
        text = text[:first] + new + text[last:]
    return text


def line_ending(text: str) -> str:
    return "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"
