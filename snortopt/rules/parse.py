"""One statement to one rule, through idstools."""

import re
import sys
from functools import lru_cache
from typing import Any, NamedTuple

import idstools.rule

from snortopt.core import limits
from snortopt.core.text import RAW_BYTE, too_long
from snortopt.rules import inspection
from snortopt.rules.categories import category_of
from snortopt.rules.dialect import Engine
from snortopt.rules.header import Header, RuleSyntaxError, parse_header
from snortopt.rules.labels import read_labels
from snortopt.rules.model import NO_STATE, Rule, RuleFile
from snortopt.rules.state import STATE_KEYWORDS, read_state
from snortopt.rules.statements import HIDDEN_SEMICOLON, Kind, Statement

_KEYWORD = re.compile(r"[A-Za-z0-9_][\w.-]*", re.ASCII)
_EVENT_KEYWORDS = {"decode-event", "stream-event", "engine-event", "app-layer-event"}
_FILE_KEYWORDS = {"lua", "luajit", "filemd5", "filesha1", "filesha256", "dataset", "datarep"}
_NOTABLE_KEYWORDS = STATE_KEYWORDS | _EVENT_KEYWORDS | _FILE_KEYWORDS | {"requires", "enable", "bypass", "noalert"}
_DATASET_FILE = re.compile(r",\s*load\s+([^,]+)")
_TEXT_RULE_GID, _SHARED_OBJECT_GID = 1, 3
_LARGEST_ID = 2**32 - 1


class Parsed(NamedTuple):
    rule: Rule
    requires: str
    needs_suricata_8: bool


def parse_statement(statement: Statement, file: RuleFile, engine: Engine) -> Parsed:
    """Raises RuleSyntaxError where the engine would refuse the rule's structure."""
    head, body = split_rule(statement.content, engine)
    header = parse_header(head, engine)
    fields, names, values = _read_options(body, engine)
    if fields["sid"] is None and engine is Engine.SURICATA:
        hint = r" (Suricata takes \\; as an escaped semicolon)" if "\\\\;" in statement.content else ""
        raise RuleSyntaxError(f"Suricata needs a sid in every rule{hint}")
    gid, sid = fields["gid"], fields["sid"] or 0
    if not (0 <= sid <= _LARGEST_ID and 0 <= gid <= _LARGEST_ID):
        raise RuleSyntaxError(f"gid and sid must be from 0 to {_LARGEST_ID}")
    notable = (
        []
        if _NOTABLE_KEYWORDS.isdisjoint(names)
        else [(name, value or "") for name, value in zip(names, values, strict=True) if name in _NOTABLE_KEYWORDS]
    )
    last = dict(notable)
    message = fields["msg"].replace(HIDDEN_SEMICOLON, ";")
    classtype = sys.intern(fields["classtype"] or "")
    labels = read_labels(fields["metadata"], fields["references"], message, classtype, fields["priority"])
    is_event = _is_event(header, gid, message, last, engine)
    if is_event:
        inspected = inspection.engine_event()
    elif gid == _SHARED_OBJECT_GID and "content" not in names:
        inspected = inspection.compiled_rule()
    else:
        inspected = inspection.inspect(header, names, values, engine is Engine.SNORT3)
    stateful = [option for option in notable if option[0] in STATE_KEYWORDS]
    rule = Rule(
        id=(gid, sid),
        revision=fields["rev"] or 0,
        action=header.action,
        message=message,
        text=statement.text,
        file=file,
        line=statement.line,
        category=category_of(file, message, sid, is_event),
        enabled=statement.kind is Kind.RULE and (engine is not Engine.SNORT3 or last.get("enable") != "no"),
        silent="noalert" in last or any(value.lower() == "noalert" for _, value in stateful),
        protected=is_event or header.action in ("pass", "config", "accept") or "bypass" in last,
        inspection=inspected,
        state=read_state(stateful, engine) if stateful else NO_STATE,
        classtype=classtype,
        severity=labels.severity,
        confidence=labels.confidence,
        tags=labels.tags,
        policies=labels.policies,
        side_files=_side_files(notable) if notable else (),
    )
    return Parsed(rule, last.get("requires", ""), header.needs_suricata_8)


def split_rule(rule: str, engine: Engine) -> tuple[str, str]:
    """The header, and the options with every semicolon that does not end one hidden."""
    if len(rule) > limits.RULE_CHARACTERS:
        raise RuleSyntaxError(too_long(limits.RULE_CHARACTERS))
    if engine is Engine.SURICATA and not rule.isascii() and RAW_BYTE.search(rule):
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
        # idstools takes any backslash before a semicolon as an escape.
        body = body.replace("\\;", "\\ ;")
    if not body.endswith(";"):
        if engine is Engine.SURICATA:
            raise RuleSyntaxError("Suricata needs a ; after the last option, and nothing after the closing )")
        body += " ;"
    return head, body


def _read_options(body: str, engine: Engine) -> tuple[Any, tuple[str, ...], list[str | None]]:
    try:
        # The header is ours to read: idstools misreads spaced lists and refuses several actions.
        fields = idstools.rule.parse(f"alert ({body})")
        options = fields["options"]
        written = tuple([option["name"] for option in options])
        values = [option["value"] for option in options]
        names = _checked_names(written, engine)
        if names != written:
            pairs = zip(names, values, strict=True)
            lowered = "".join(f"{name}:{value} ;" if value else f"{name};" for name, value in pairs)
            fields = idstools.rule.parse(f"alert ({lowered})")
    except ValueError:
        raise RuleSyntaxError("sid, gid and rev must be plain numbers") from None
    except (AttributeError, TypeError, IndexError):
        raise RuleSyntaxError("an option lacks its value") from None
    if None in fields["references"]:
        raise RuleSyntaxError("option reference lacks its value")
    if body.count('"') % 2:
        for name, value in zip(names, values, strict=True):
            if value and value.lstrip("! ").startswith('"') and value.count('"') == 1:
                raise RuleSyntaxError(f"option {name}: a quote is not closed")
    return fields, names, values


@lru_cache(maxsize=1 << 15)
def _checked_names(names: tuple[str, ...], engine: Engine) -> tuple[str, ...]:
    for name in names:
        if not _is_keyword(name) and (name or engine is not Engine.SNORT2):
            if name.startswith(")"):
                raise RuleSyntaxError(f"{engine.label} allows nothing after a rule's closing )")
            if "/*" in name or "*/" in name:
                raise RuleSyntaxError(f"{engine.label} has no /* */ comments")
            raise RuleSyntaxError(rf"{name[:30]!r} is not an option; inside quotes, write ; as \;")
    return tuple(map(_lower, names))


@lru_cache(maxsize=4096)
def _is_keyword(name: str) -> bool:
    return bool(_KEYWORD.fullmatch(name))


@lru_cache(maxsize=4096)
def _lower(name: str) -> str:
    return name.lower()


def _is_event(header: Header, gid: int, message: str, options: dict[str, str], engine: Engine) -> bool:
    if engine is Engine.SURICATA:
        return message.startswith("SURICATA ") or (
            not _EVENT_KEYWORDS.isdisjoint(options) and not message.startswith(("ET ", "ETPRO "))
        )
    return not header.protocol or (gid not in (_TEXT_RULE_GID, _SHARED_OBJECT_GID) and gid < 1000)


def _side_files(options: list[tuple[str, str]]) -> tuple[str, ...]:
    names = []
    for keyword, value in options:
        if keyword in ("dataset", "datarep"):
            names += _DATASET_FILE.findall(value)
        elif keyword in _FILE_KEYWORDS:
            names.append(value.lstrip("!"))
    return tuple(name.strip(' "') for name in names)
