"""Splits a rule file into statements as Snort 3 does: a stream of tokens in which lines mean little."""

import re
from collections.abc import Iterator

from snortopt.rules.syntax.dialect import ANY_ACTION
from snortopt.rules.syntax.statements import COMMENTED_RULE, HIDDEN_SEMICOLON, Kind, Statement

_NEW_STATEMENT = rf"[ \t]*+(?:(?i:{ANY_ACTION})|include)[ \t(]"
_BLOCK = r"(?<![^\n])(?i:\#begin)[^\n]*+(?:\n(?!(?i:\#end))[^\n]*+)*+(?:\n[^\n]*+)?"
_C_COMMENT = r"/\*(?:[^*]|\*(?!/))*+\*/"
_GAP = rf"(?:\s++|\\\r?\n|{_BLOCK}|\#[^\n]*+|{_C_COMMENT})*+"
# An unclosed quote must not swallow the rules that follow it.
_STRING = rf'"(?:[^"\\\n]++|\\[\s\S]|\n(?!{_NEW_STATEMENT}|\#))*+"'

_SPACE = re.compile(r"(?:\s++|\\\r?\n)*+")
_SKIP = re.compile(_GAP)
_HIDDEN = re.compile(rf"{_BLOCK}|{_C_COMMENT}")
_REST_OF_LINE = re.compile(r"[^\n]*+")
_INCLUDE = re.compile(r"include[ \t]++(\S++)")
_HEADER_WORD = re.compile(r"\[(?:[^\[\]()]|\[[^\[\]()]*+\])*+\]|[^\s(]++")
_OPTION_NAME = re.compile(rf'{_GAP}([^\s:;()",]++){_GAP}([:;])')
_PCRE_VALUE = re.compile(r"(?:[^;\\\n]++|\\[\s\S])*+")
_PLAIN_VALUE = re.compile(rf"(?:[^;\\\n]++|\\[\s\S]|\n(?!{_NEW_STATEMENT}))*+")
_VALUE = re.compile(
    rf"""
    (?: [^;)"\\/\#\n]++              # plain characters
      | {_STRING}
      | \\[\s\S]                     # an escaped one
      | {_C_COMMENT} | /(?!\*)
      | (?<=\s) \# [^\n]*+ | \#      # after a space it starts a comment
      | \n (?!{_NEW_STATEMENT})      # a value may go on in the next line
    )*+
    """,
    re.VERBOSE,
)
_VALUE_NOISE = re.compile(rf"({_STRING})|{_C_COMMENT}|(?<=\s)\#[^\n]*+")
_RESUME = re.compile(rf"\n(?={_NEW_STATEMENT}|\#)")
_MOST_HEADER_WORDS = 7


class _MalformedError(Exception):
    pass


def split_stream(text: str) -> Iterator[Statement]:
    position = counted_to = 0
    line = 1
    while (position := _end_of(_SPACE, text, position)) < len(text):
        start = position
        line += text.count("\n", counted_to, start)
        counted_to = start
        if hidden := _HIDDEN.match(text, start):
            position = hidden.end()
        elif text.startswith("/*", start):
            yield Statement(Kind.FAULT, line, "/*", "this /* comment is never closed, and hides the rest")
            return
        elif text[start] == "#":
            position = _end_of(_REST_OF_LINE, text, start)
            if commented := COMMENTED_RULE.match(text[start:position].rstrip()):
                yield Statement(Kind.COMMENTED_RULE, line, commented[1], commented[1])
        elif include := _INCLUDE.match(text, start):
            position = include.end()
            yield Statement(Kind.INCLUDE, line, include[0], include[1])
        else:
            try:
                rule, position = read_rule(text, start)
                yield Statement(Kind.RULE, line, text[start:position], rule)
            except _MalformedError as fault:
                resume = _RESUME.search(text, start)
                position = resume.end() if resume else len(text)
                yield Statement(Kind.FAULT, line, text[start:position], str(fault))


def on_one_line(rule: str) -> str | None:
    """A commented-out rule as the splitter would give it, or None if it is malformed."""
    try:
        return read_rule(rule, 0)[0]
    except _MalformedError:
        return None


def read_rule(text: str, position: int) -> tuple[str, int]:
    """The rule that starts here, on one line without its comments, and where it ends."""
    words: list[str] = []
    while not text.startswith("(", position := _end_of(_SKIP, text, position)):
        word = _HEADER_WORD.match(text, position)
        if not word or len(words) == _MOST_HEADER_WORDS:
            raise _MalformedError("not a rule: expected a header of at most 7 words, then options in ( )")
        words.append("".join(word[0].split()))
        position = word.end()
    options = []
    position += 1
    while name := _OPTION_NAME.match(text, position):
        position = name.end()
        if name[2] == ";":
            options.append(name[1])
            continue
        value, position = _read_value(text, position, name[1])
        options.append(f"{name[1]}:{value}")
    position = _end_of(_SKIP, text, position)
    if not text.startswith(")", position):
        found = text[position : position + 30].split("\n")[0]
        raise _MalformedError(f"expected an option or the closing ), found {found!r}")
    return f"{' '.join(words)} ({'; '.join(options)};)", position + 1


def _read_value(text: str, start: int, name: str) -> tuple[str, int]:
    pattern = _PCRE_VALUE if name == "pcre" else _PLAIN_VALUE if name in ("reference", "metadata") else _VALUE
    end = _end_of(pattern, text, start)
    if text[end : end + 1] not in (";", ")"):
        cause = "a quote is not closed" if text.startswith('"', end) else "no ; ends it"
        raise _MalformedError(f"option {name[:30]}: {cause}")
    value = text[start:end]
    if pattern is _VALUE and ("/*" in value or "#" in value):
        value = _VALUE_NOISE.sub(lambda noise: noise[1] or " ", value)
    if "\n" in value:
        value = re.sub(r"\\\r?\n", "", value).replace("\r", "").replace("\n", " ")
    return value.strip().replace(";", HIDDEN_SEMICOLON), end + (text[end] == ";")


def _end_of(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position
