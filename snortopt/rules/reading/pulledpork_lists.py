"""PulledPork's syntax for a disablesid.conf or enablesid.conf, and telling it from suricata-update's."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path

from snortopt.core.text import read_text
from snortopt.rules.categories import ET_LISTS, file_category
from snortopt.rules.ids import leading_ids
from snortopt.rules.model import SHARED_OBJECT_GID, TEXT_RULE_GID, Rule, RuleFile
from snortopt.rules.reading.matchers import Matchers, Test, add_update_line, any_case
from snortopt.rules.reading.own_entries import read_own_part
from snortopt.rules.syntax.dialect import Engine

_REFERENCE = re.compile(r"[a-xA-X]+:.")
_BULLETIN = re.compile(r"MS\d+-.", re.IGNORECASE)
_CATEGORY = re.compile(r"[a-xA-X][\w-]*", re.ASCII)
_UPDATES_OWN_LINE = re.compile(
    r"""
    ^ [ \t]*
    (?: (?:re|group|metadata|filename) :
      | (?: \d+ | \* | \S+\.rules ) [ \t]* (?:$|[,#])   # a sid with no gid, a star, or a file's name
    )
    """,
    re.VERBOSE | re.MULTILINE,
)


def read_list(path: Path, engine: Engine, for_pulledpork: bool, only_own: bool = False) -> Matchers:
    """PulledPork's own by its name, or if it is given for PulledPork and has no line that only the other takes."""
    text = read_own_part(read_text(path), path) if only_own else read_text(path)
    is_pulledporks = bool(re.search("ablesid|dropsid", path.name.lower())) or (
        for_pulledpork and not _UPDATES_OWN_LINE.search(text)
    )
    matchers = Matchers(path, is_pulledporks=is_pulledporks)
    matchers.add_lines(text, partial(_add_line, engine) if is_pulledporks else add_update_line)
    return matchers


def _add_line(engine: Engine, line: str, number: int, matchers: Matchers) -> None:
    for written in filter(str.strip, line.partition("#")[0].split(",")):
        entry = written.strip()
        if written[0].isspace() and engine is not Engine.SNORT3 and (":" in entry or _BULLETIN.match(entry)):
            cause = f"{entry[:40]!r} matches no rule in PulledPork 2, so it is ignored; remove the space before it"
            matchers.warn(cause, number)
        elif (ids := leading_ids(entry)) and ids.gid is not None and not ids.is_range_with_gids:
            # Version 2 files the operator's local rules under gid 0.
            is_local = ids.gid == 0 and engine is not Engine.SNORT3
            matchers.ids[TEXT_RULE_GID if is_local else ids.gid, ids.sid] = number
        elif test := _test(entry, engine, partial(matchers.warn, line=number)):
            matchers.tests.append(Test(number, entry, test))
        else:
            hint = f"; write 1:{entry}" if entry.isdigit() else ""
            matchers.warn(f"{entry[:40]!r} matches no rule in PulledPork, so it is ignored{hint}", number)


def _test(entry: str, engine: Engine, warn: Callable[[str], None]) -> Callable[[Rule], object] | None:
    """Where the two versions differ, Snort 3 is taken to have PulledPork 3, which serves no other engine."""
    if (ids := leading_ids(entry)) and ids.is_range_with_gids:
        (gid, sid), (last_gid, last_sid) = ids.first, ids.last
        if engine is not Engine.SNORT3 and (gid != last_gid or sid > last_sid):
            warn(f"{entry!r} is not a rising range in one gid, so PulledPork 2 takes only {gid}:{sid}")
            last_gid, last_sid = gid, sid
        return lambda rule: gid <= rule.id[0] <= last_gid and sid <= rule.id[1] <= last_sid
    if entry.lower().startswith("pcre:"):
        pattern = entry[5:]
        if ":" in pattern and engine is not Engine.SNORT3:
            pattern = pattern.partition(":")[0]
            warn(rf"PulledPork 2 ends a pattern at a colon, so this one is {pattern!r}; write a colon as \x3a")
        if entry[5:] and engine is Engine.SNORT3:
            if pattern.endswith(";"):
                warn("PulledPork 3 adds a ; to the end of a pattern itself, so this one needs two in a row")
            search = re.compile(f"{pattern};").search
            return lambda rule: search(rule.joined_text)
        return _search(pattern) if entry[5:] else None
    if _REFERENCE.match(entry):
        return _search(entry.replace(":", ",", 1))
    if _BULLETIN.match(entry):
        return _search(entry)
    if category := _CATEGORY.search(entry):
        word = category[0]
        return lambda rule: word in _category_names(rule.file, rule.category, rule.id[0], rule.message[:3])
    return None


def _search(pattern: str) -> Callable[[Rule], object]:
    search = any_case(pattern).search
    return lambda rule: search(rule.joined_text if rule.enabled else f"# {rule.joined_text}")


@lru_cache(maxsize=4096)
def _category_names(file: RuleFile, category: str, gid: int, message_start: str) -> str:
    """A category is a file's name behind a prefix for where it was downloaded from. Any part of that matches."""
    name = file_category(file.base_name)
    if "community" in name:
        vendor = "Snort-Community"
    elif message_start in ("ET ", "ETP", "GPL") or name.startswith("emerging") or name in ET_LISTS.values():
        vendor = "ET"
    else:
        vendor = "VRT-SO" if gid == SHARED_OBJECT_GID else "VRT"
    # A manager's own output no longer tells which file a rule came in.
    if file.merged and "community" not in name and not name.endswith("-all"):
        name = category
    return f"{vendor}-{name} Custom-{name}"
