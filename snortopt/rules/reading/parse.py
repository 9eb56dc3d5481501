"""One statement to one rule, through idstools."""

import re
import sys
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import idstools.rule

from snortopt.rules import inspection
from snortopt.rules.categories import category_of
from snortopt.rules.exposure import exposure_of
from snortopt.rules.labels import read_labels
from snortopt.rules.model import NO_STATE, SHARED_OBJECT_GID, TEXT_RULE_GID, Rule, RuleFile
from snortopt.rules.port_groups import as_snort_scans
from snortopt.rules.state import STATE_KEYWORDS, captures, read_state
from snortopt.rules.syntax.dialect import NON_DETECTING_ACTIONS, Engine
from snortopt.rules.syntax.header import Header, RuleSyntaxError, parse_header
from snortopt.rules.syntax.keywords import split_options, split_rule
from snortopt.rules.syntax.statements import HIDDEN_SEMICOLON, Kind, Statement

_EVENT_KEYWORDS = {"decode-event", "stream-event", "engine-event", "app-layer-event"}
_FILE_KEYWORDS = {"lua", "luajit", "filemd5", "filesha1", "filesha256", "dataset", "datarep"}
# These change what other rules get to see, and no silenced copy could stand in for them.
_TUNING_KEYWORDS = {"bypass", "stream_reassemble", "activates"}
_SENSITIVE_DATA_GID = 138
_NOTABLE_KEYWORDS = (
    STATE_KEYWORDS | _EVENT_KEYWORDS | _FILE_KEYWORDS | _TUNING_KEYWORDS | {"requires", "enable", "noalert"}
)
_KINDS = {
    **dict.fromkeys(("sid", "msg"), "identity"),
    **dict.fromkeys(("gid", "rev", "classtype", "priority"), "common"),
    **dict.fromkeys(_NOTABLE_KEYWORDS, "notable"),
    **{name: name for name in ("metadata", "reference", "pcre")},
}
_SILENCERS = {("xbits", "noalert"), ("hostbits", "noalert")}
_DATASET_FILE = re.compile(r",\s*load\s+([^,]+)")
_LARGEST_ID = 2**32 - 1
_SURICATAS_OWN_SIDS = range(2_200_000, 2_300_000)


class Parsed(NamedTuple):
    """A rule, with what it needs of the engine's version."""

    rule: Rule
    requires: str
    needs_suricata_8: bool


class _Places(NamedTuple):
    """Where each kind of option stands, for all rules with the same keywords in the same order."""

    identity: str
    common: str
    metadata: tuple[int, ...]
    references: tuple[int, ...]
    notable: tuple[int, ...]
    capturing: tuple[int, ...]
    layout: inspection.Layout


def parse_statement(statement: Statement, file: RuleFile, engine: Engine) -> Parsed:
    """Raises RuleSyntaxError where the engine would refuse the rule's structure."""
    head, body = split_rule(statement.content, engine)
    header = parse_header(head, engine)
    names, values = split_options(body, engine)
    places = _places(names, engine)
    sid, message = _read_identity(places.identity.format(*values), statement, engine)
    gid, revision, classtype, priority = _read_common(places.common.format(*values))
    notable = [(names[index], values[index].strip()) for index in places.notable]
    last = dict(notable)
    is_sensitive = gid == _SENSITIVE_DATA_GID and engine is Engine.SNORT2
    is_event = not is_sensitive and _is_event(header, gid, sid, message, last, engine)
    if is_sensitive:
        # Older costs price a rule by `inspected`, and keep their predictions.
        inspected, scanned = inspection.engine_event(last), inspection.sensitive_data()
    elif is_event:
        inspected = scanned = inspection.engine_event(last)
    elif gid == SHARED_OBJECT_GID and "content" not in names:
        inspected = scanned = inspection.compiled_rule()
    else:
        inspected = inspection.inspect(header, places.layout, values)
        scanned = inspected if engine is Engine.SURICATA else as_snort_scans(inspected, header, places.layout, values)
    state, silent, tunes = NO_STATE, False, False
    if notable:
        state = read_state([each for each in notable if each[0] in STATE_KEYWORDS], engine)
        silent = "noalert" in last or "noalert" in state.written_flowbits or not _SILENCERS.isdisjoint(notable)
        tunes = not _TUNING_KEYWORDS.isdisjoint(last)
    for index in places.capturing:
        if stored := captures(values[index]):
            state = state._replace(sets=(*state.sets, *stored))
    labels = read_labels(
        ",".join([values[index] for index in places.metadata]),
        ";".join([values[index] for index in places.references]),
        message,
        classtype,
        priority,
    )
    rule = Rule(
        id=(gid, sid),
        revision=revision,
        action=header.action,
        message=message,
        text=statement.text,
        file=file,
        line=statement.line,
        category=category_of(file, message, sid, is_event),
        enabled=statement.kind is Kind.RULE and (last.get("enable") != "no" or engine is not Engine.SNORT3),
        silent=silent,
        passes=header.action in NON_DETECTING_ACTIONS or tunes,
        event=is_event,
        inspection=inspected,
        scanned=scanned,
        exposure=exposure_of(header, names, values, places.layout, inspected),
        state=state,
        classtype=classtype,
        labels=labels,
        side_files=_side_files(notable) if notable else (),
    )
    return Parsed(rule, last.get("requires", ""), header.needs_suricata_8)


@lru_cache(maxsize=1 << 15)
def _places(names: tuple[str, ...], engine: Engine) -> _Places:
    found: dict[str, list[int]] = defaultdict(list)
    for index, name in enumerate(names):
        if kind := _KINDS.get(name):
            found[kind].append(index)
    # The space keeps idstools from taking a value's last backslash as escaping the semicolon.
    identity, common = ("".join([f"{names[at]}:{{{at}}} ;" for at in found[kind]]) for kind in ("identity", "common"))
    layout = inspection.layout_of(names, sticky=engine is Engine.SNORT3)
    metadata, references, notable = (tuple(found[kind]) for kind in ("metadata", "reference", "notable"))
    capturing = tuple(found["pcre"]) if engine is Engine.SURICATA else ()
    return _Places(identity, common, metadata, references, notable, capturing, layout)


def _read_identity(options: str, statement: Statement, engine: Engine) -> tuple[int, str]:
    fields = _through_idstools(options)
    if fields["sid"] is None and engine is Engine.SURICATA:
        hint = r" (Suricata takes \\; as an escaped semicolon)" if "\\\\;" in statement.content else ""
        raise RuleSyntaxError(f"Suricata needs a sid in every rule{hint}")
    return fields["sid"] or 0, fields["msg"].replace(HIDDEN_SEMICOLON, ";")


@lru_cache(maxsize=1 << 12)
def _read_common(options: str) -> tuple[int, int, str, str]:
    """The gid, revision, classtype and priority, which thousands of rules have alike."""
    fields = _through_idstools(options)
    return fields["gid"], fields["rev"] or 0, sys.intern(fields["classtype"] or ""), fields["priority"]


def _through_idstools(options: str) -> Any:
    """It gets no header, which it can misread, and no match options, which would treble its time."""
    try:
        fields = idstools.rule.parse(f"alert ({options})")
    except ValueError:
        raise RuleSyntaxError("sid, gid and rev must be plain numbers") from None
    if not (0 <= (fields["sid"] or 0) <= _LARGEST_ID and 0 <= fields["gid"] <= _LARGEST_ID):
        raise RuleSyntaxError(f"gid and sid must be from 0 to {_LARGEST_ID}")
    return fields


def _is_event(header: Header, gid: int, sid: int, message: str, options: dict[str, str], engine: Engine) -> bool:
    if engine is Engine.SURICATA:
        # A few of its own event rules, such as those for checksums, have no event keyword.
        return (message.startswith("SURICATA ") and sid in _SURICATAS_OWN_SIDS) or (
            not _EVENT_KEYWORDS.isdisjoint(options) and not message.startswith(("ET ", "ETPRO "))
        )
    return not header.protocol or (gid not in (TEXT_RULE_GID, SHARED_OBJECT_GID) and gid < 1000)


def _side_files(options: list[tuple[str, str]]) -> tuple[str, ...]:
    names = []
    for keyword, value in options:
        if keyword in ("dataset", "datarep"):
            names += _DATASET_FILE.findall(value)
        elif keyword in _FILE_KEYWORDS:
            names.append(value.lstrip("!"))
    return tuple(name.strip(' "') for name in names)
