"""Cuts a rule into its header and options, and refuses the structure that its engine would."""

import re
from functools import lru_cache

from snortopt.core import limits
from snortopt.core.text import RAW_BYTE, too_long
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.header import RuleSyntaxError
from snortopt.rules.syntax.statements import HIDDEN_SEMICOLON

# A third of all options only narrow a match or cite a page. Passing over them here is much the quickest.
_OF_NO_INTEREST = (
    r" (?:nocase|endswith|startswith|dotprefix|(?:distance|within|depth|offset):-?\d++"
    r"|reference:(?:md5|url),(?![^;]{0,20}(?i:attack))[^;]*+);"
)
_OPTION = re.compile(rf" *+([^:;]*+):? *+([^;]*+);(?:{_OF_NO_INTEREST})*+")
_PLAIN_NAMES = re.compile(r"[a-z][a-z0-9_.-]*+(?:;[a-z][a-z0-9_.-]*+)*+")
_KEYWORD = re.compile(r"[A-Za-z0-9_][\w.-]*", re.ASCII)


def split_rule(rule: str, engine: Engine) -> tuple[str, str]:
    """The header, and the options with every semicolon that does not end one hidden."""
    if len(rule) > limits.RULE_CHARACTERS:
        raise RuleSyntaxError(too_long(limits.RULE_CHARACTERS))
    if not rule.isascii() and engine is Engine.SURICATA and RAW_BYTE.search(rule):
        raise RuleSyntaxError("Suricata needs rules in UTF-8, and this one is not; save the file as UTF-8")
    if "\0" in rule:
        raise RuleSyntaxError("not a rule: it holds a NUL byte")
    head, opened, body = rule.partition("(")
    if not opened:
        raise RuleSyntaxError(f"not a rule: {rule[:40]!r} has no options in ( )")
    if not body.endswith(")"):
        if re.search(r";\s*\)", body):
            raise RuleSyntaxError(f"{engine.label} allows nothing after a rule's closing )")
        raise RuleSyntaxError(f"no closing ); {engine.label} needs a \\ at the end of a line that continues")
    body = body[:-1].strip()
    if "\\;" in body:
        if engine is Engine.SURICATA:
            body = body.replace("\\;", "\\" + HIDDEN_SEMICOLON)
        elif engine is Engine.SNORT2:
            body = re.sub(r"\\.", lambda escape: escape[0].replace(";", HIDDEN_SEMICOLON), body)
    if not body.endswith(";"):
        if engine is Engine.SURICATA:
            raise RuleSyntaxError("Suricata needs a ; after the last option, and nothing after the closing )")
        body += ";"
    return head, body


def split_options(body: str, engine: Engine) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Keywords in lower case, and their values."""
    written, values = zip(*_OPTION.findall(body), strict=True)
    names = _checked_names(written, engine)
    if body.count('"') % 2:
        for name, value in zip(names, values, strict=True):
            if value.lstrip("! \t").startswith('"') and value.count('"') == 1:
                raise RuleSyntaxError(f"option {name}: a quote is not closed")
    return names, values


@lru_cache(maxsize=1 << 15)
def _checked_names(names: tuple[str, ...], engine: Engine) -> tuple[str, ...]:
    return names if _PLAIN_NAMES.fullmatch(";".join(names)) else tuple(_checked_name(name, engine) for name in names)


def _checked_name(written: str, engine: Engine) -> str:
    name = written.strip()
    if _KEYWORD.fullmatch(name) or (not name and engine is Engine.SNORT2):
        return name.lower()
    if name.startswith(")"):
        raise RuleSyntaxError(f"{engine.label} allows nothing after a rule's closing )")
    if "/*" in name or "*/" in name:
        raise RuleSyntaxError(f"{engine.label} has no /* */ comments")
    raise RuleSyntaxError(rf"{name[:30]!r} is not an option; inside quotes, write ; as \;")
