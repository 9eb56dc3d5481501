"""Splits a rule file into statements as Suricata and Snort 2 do: by line, joined at backslashes."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from snortopt.rules.syntax.dialect import ANY_ACTION, Engine

# Stands for a semicolon that does not end an option, where idstools would cut.
HIDDEN_SEMICOLON = "\ue03b"


class Kind(Enum):
    """What a statement in a rule file is."""

    RULE = auto()
    COMMENTED_RULE = auto()
    INCLUDE = auto()
    DIRECTIVE = auto()
    FAULT = auto()
    IGNORED = auto()


class Statement(NamedTuple):
    """One rule, directive or fault in a rule file.

    `text` is as written. `content` is the rule on one line, the included path, or the fault's cause.
    """

    kind: Kind
    line: int
    text: str
    content: str


COMMENTED_RULE = re.compile(rf"[ \t]*+#[# \t]*+((?:{ANY_ACTION})[ \t(].*)", re.IGNORECASE)
_STARTS_RULE = re.compile(rf"\s*+(?:{ANY_ACTION})\b", re.IGNORECASE)
_SNORT2_DIRECTIVE = re.compile(
    r"""
    (?:var|ipvar|portvar|event_filter|threshold|suppress|rate_filter|rule_state) \s
    | (?:config|preprocessor|output) \s++ [\w-]++ \s*+ (?: : | $ )   # these have a name, and config is an action too
    """,
    re.VERBOSE | re.IGNORECASE,
)
_INCLUDE = re.compile(r"include\s+(\S.*)", re.IGNORECASE)


def split_lines(text: str, engine: Engine) -> Iterator[Statement]:
    lines = text.split("\n")
    # Python's idea of white space is wider than an engine's.
    blanks = " \t\r" if engine is Engine.SURICATA else " \t\r\v\f"
    index = 0
    while index < len(lines):
        first = index
        line = lines[index].rstrip(blanks)
        index += 1
        if not line:
            continue
        if line.lstrip()[:1] == "#":
            if match := COMMENTED_RULE.match(line):
                rule = match[1]
                pieces = []
                while rule.endswith("\\") and index < len(lines) and lines[index].lstrip().startswith("#"):
                    pieces.append(rule[:-1])
                    rule = lines[index].strip()[1:]
                    index += 1
                rule = "".join(pieces) + rule
                yield Statement(Kind.COMMENTED_RULE, first + 1, rule, rule)
            continue
        if line[0] in " \t" and engine is Engine.SURICATA:
            if _STARTS_RULE.match(line):
                cause = "Suricata ignores an indented rule; remove the leading space to load it"
                yield Statement(Kind.IGNORED, first + 1, line, cause)
            continue
        written = line
        if line.endswith("\\"):
            line, index = _join(lines, first, engine)
            # A backslash left at the end would join whatever rule is written after this one.
            written = "\n".join(lines[first:index]).rstrip(" \t\r\n\\")
        yield _classify(first + 1, written, line.strip(), engine)


def _join(lines: list[str], index: int, engine: Engine) -> tuple[str, int]:
    pieces = []
    while index < len(lines):
        line = lines[index].rstrip()
        index += 1
        if engine is Engine.SNORT2 and line.lstrip().startswith("#"):
            continue
        pieces.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            break
    return "".join(pieces), index


def _classify(line: int, written: str, joined: str, engine: Engine) -> Statement:
    if joined.startswith("alert "):
        return Statement(Kind.RULE, line, written, joined)
    if include := _INCLUDE.match(joined):
        if engine is Engine.SURICATA:
            return Statement(Kind.FAULT, line, written, "Suricata has no include in rule files")
        return Statement(Kind.INCLUDE, line, written, include[1].strip('"'))
    if engine is Engine.SNORT2 and _SNORT2_DIRECTIVE.match(joined):
        return Statement(Kind.DIRECTIVE, line, written, joined)
    return Statement(Kind.RULE, line, written, joined)
