"""Characters that an engine refuses in a rule, as a word processor or a damaged download leaves them."""

import re
from collections.abc import Iterable, Iterator

from snortopt.core.text import RAW_BYTE
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.statements import Kind, Statement

_RULES = (Kind.RULE, Kind.COMMENTED_RULE)
_CONTROLS = "".join(chr(code) for code in (*range(1, 32), 127) if chr(code) not in "\t\n\r")
_CONTROL = re.compile(f"[{_CONTROLS}]")
_QUOTED_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\])*+"|/\*.*?\*/|\s#[^\n]*+', re.DOTALL)
_ODD = r"([^\0\t-\r -~])"
_MISPLACED = re.compile(
    rf"""
      \A [^(]*? {_ODD}                                   # in the header
    | (?: (?<!\\); | \A [^(]*+ \( ) [\s\w.-]*? {_ODD}    # in a keyword
    | (?:content|pcre) \s*+ : [\s!]*+ {_ODD}             # where a pattern's quote should be
    | ; \s*+ \) \s*+ {_ODD}                              # after the rule
    """,
    re.VERBOSE | re.ASCII,
)
_UNPRINTABLE_CONTENT = re.compile(
    r"""
    [;(] \s*+ (?:uri)?content \s*+ : [\s!]*+ "
    (?: \\[ -~] | [ !#-\[\]-~] )*+    # printable characters, up to the closing quote
    ( [^ -~] )
    """,
    re.VERBOSE,
)


def checked(statements: Iterator[Statement], text: str, engine: Engine) -> Iterator[Statement]:
    """One look at the whole text spares an ordinary file a look at each rule."""
    has_controls = any(map(text.__contains__, _CONTROLS))
    return _checked(statements, has_controls, engine) if has_controls or not text.isascii() else statements


def _checked(statements: Iterable[Statement], has_controls: bool, engine: Engine) -> Iterator[Statement]:
    for statement in statements:
        is_suspect = has_controls or not statement.text.isascii()
        if not (is_suspect and statement.kind in _RULES and (cause := _refusal(statement, engine))):
            yield statement
        elif statement.kind is Kind.RULE:
            yield statement._replace(kind=Kind.FAULT, content=f"{cause}; rule skipped")


def _refusal(statement: Statement, engine: Engine) -> str | None:
    if engine is Engine.SURICATA and (found := _CONTROL.search(statement.text)):
        return f"Suricata refuses the control character {_named(found[0])}"
    if engine is Engine.SNORT2 and (found := _UNPRINTABLE_CONTENT.search(statement.content)):
        return f"Snort 2 refuses {_named(found[1])} in a content; write it in hex, between | |"
    if found := _MISPLACED.search(_QUOTED_OR_COMMENT.sub('""', statement.text)):
        return f"{engine.label} refuses {_named(next(filter(None, found.groups())))} outside quotes"
    return None


def _named(character: str) -> str:
    return f"byte 0x{ord(character) - 0xDC00:02X}" if RAW_BYTE.match(character) else f"U+{ord(character):04X}"
