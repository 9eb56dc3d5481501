"""All --rules arguments to one rule set: includes followed, duplicates settled, switches applied."""

import gc
import hashlib
import os
import posixpath
import re
from collections.abc import Sequence
from pathlib import Path

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, counted, located, log, some
from snortopt.core.patterns import named_files
from snortopt.core.text import decode
from snortopt.core.values import parse_version
from snortopt.rules.categories import file_category, is_local
from snortopt.rules.model import FileFacts, Rule, RuleFile, RuleId, RuleSet
from snortopt.rules.reading.files import Contents, Reading, read_file
from snortopt.rules.reading.sources import Source, open_source
from snortopt.rules.reading.switches import Switches
from snortopt.rules.syntax.dialect import Engine, detect_engine
from snortopt.rules.syntax.requires import DEFAULT_VERSION
from snortopt.rules.syntax.statements import Statement

_MOST_NOTES = 50


def open_sources(paths: Sequence[Path]) -> list[Source]:
    return [open_source(file) for path in paths for file in named_files(path)]


def dialect_of(sources: Sequence[Source]) -> Engine | None:
    return detect_engine(
        decode(source.read(name), source.shown(name)).text for source in sources for name in source.rule_files
    )


def load_rules(
    sources: Sequence[Source],
    engine: Engine,
    *,
    version: str | None = None,
    switches: Switches | None = None,
    strict: bool = False,
    all_commented: bool = False,
) -> RuleSet:
    switches = switches or Switches()
    reading = Reading(engine, parse_version(version or DEFAULT_VERSION), all_commented or switches.can_enable)
    reader = _Reader(reading)
    # Reading makes millions of objects and no cycles; collecting meanwhile would only cost time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        reader.read_all(sources)
    finally:
        if collecting:
            gc.enable()
    files = list(reader.contents.values())
    _report_blanks(files)
    _report([note for contents in files for note in contents.remarks])
    faults = [fault for contents in files for fault in contents.faults]
    if faults and strict:
        _report(faults[1:])
        raise SnortoptError(f"{faults[0].removesuffix('; rule skipped')} (--strict: {counted(len(faults), 'fault')})")
    _report(faults)
    _report_namesakes(files)
    unique = _without_duplicates(files, engine)
    on, counted_once = switches.apply(unique, sources), set(unique)
    rules = tuple(rule for rule in unique if rule in on)
    return RuleSet(
        engine=engine,
        version=version,
        rules=rules,
        dormant=tuple(rule for rule in unique if rule not in on),
        categories=tuple(sorted({rule.category for rule in rules}.union(*map(_categories, files)))),
        files={contents.file: _facts(contents) for contents in files},
        side_files=reader.side_files(unique),
        digests=reader.digests,
        asked_for=frozenset(switches.enable.ids if switches.enable else ()),
        twins=tuple(rule for contents in files for rule in contents.rules if rule not in counted_once),
    )


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._sources: dict[RuleFile, Source] = {}
        self.contents: dict[str, Contents] = {}
        self.digests: dict[str, str] = {}

    def read_all(self, sources: Sequence[Source]) -> None:
        for source in sources:
            for name in source.rule_files:
                self.read(source, name, ())

    def read(self, source: Source, name: str, parents: tuple[str, ...]) -> None:
        key = _identity(source, name)
        if key in self.contents:
            return
        data, shown = source.read(name), source.shown(name)
        contents = read_file(RuleFile(name, source.root, shown), decode(data, shown), self._reading)
        self.contents[key] = contents
        self._sources[contents.file] = source
        self.digests[contents.file.shown] = hashlib.sha256(data).hexdigest()
        for include in contents.includes:
            self._follow(source, contents, include, (*parents, key))

    def _follow(self, source: Source, contents: Contents, include: Statement, parents: tuple[str, ...]) -> None:
        # A leading variable is the sensor's rule folder, which here is the including file's.
        wanted = re.sub(r"^\$[({]?\w+[)}]?/", "", include.content.replace("\\", "/"))
        name = _beside(source, contents.file.name, wanted) or _beside(
            source, contents.file.name, posixpath.basename(wanted)
        )
        if name is None:
            cause = f"included file {include.content!r} is not found"
        elif _identity(source, name) in parents:
            cause = f"include of {include.content!r} makes a loop"
        elif len(parents) > limits.INCLUDE_DEPTH:
            cause = f"includes nest deeper than the limit of {limits.INCLUDE_DEPTH}"
            raise SnortoptError(cause, contents.file.shown, include.line)
        else:
            self.read(source, name, parents)
            contents.included.append(self.contents[_identity(source, name)].file)
            return
        contents.faults.append(located(cause, contents.file.shown, include.line))

    def side_files(self, rules: Sequence[Rule]) -> dict[tuple[RuleFile, str], bytes]:
        found = {}
        for rule in rules:
            for wanted in rule.side_files:
                source = self._sources[rule.file]
                if posixpath.isabs(wanted) or (rule.file, wanted) in found:
                    continue
                if name := _beside(source, rule.file.name, wanted):
                    found[rule.file, wanted] = source.read(name)
                    if rule.enabled and not found[rule.file, wanted].strip():
                        log.warning(located(f"{wanted!r} is empty; did its download fail?", rule.file.shown, rule.line))
                elif rule.enabled:
                    cause = f"{wanted!r} is not beside the rules, so the sensor has to provide it"
                    log.warning(located(cause, rule.file.shown, rule.line))
        return found


def _identity(source: Source, name: str) -> str:
    return source.shown(name) if source.root is None else os.path.realpath(source.root / name)


def _beside(source: Source, file_name: str, wanted: str) -> str | None:
    names = (posixpath.join(posixpath.dirname(file_name), wanted), wanted)
    return next(filter(source.has, map(posixpath.normpath, names)), None)


def _categories(contents: Contents) -> set[str]:
    has_other_purpose = (contents.includes or contents.directives) and not contents.rules
    return set() if has_other_purpose else contents.categories


def _facts(contents: Contents) -> FileFacts:
    enabled = tuple(rule for rule in contents.rules if rule.enabled)
    categories = frozenset(_categories(contents))
    includes, directives = tuple(contents.included), tuple(contents.directives)
    return FileFacts(categories, enabled, includes, directives, not contents.faults, tuple(contents.indented))


def _without_duplicates(files: Sequence[Contents], engine: Engine) -> list[Rule]:
    """An enabled rule beats a commented one, then the higher revision wins, then the first seen."""
    winners: dict[RuleId, Rule] = {}
    losers: set[Rule] = set()
    notes = []
    for contents in files:
        for rule in contents.rules:
            first = winners.setdefault(rule.id, rule)
            # Snort 2 loads every rule that has no sid.
            if first is rule or (not rule.id[1] and engine is Engine.SNORT2):
                continue
            kept, lost = (
                (rule, first) if (rule.enabled, rule.revision) > (first.enabled, first.revision) else (first, rule)
            )
            winners[rule.id] = kept
            losers.add(lost)
            if lost.enabled:
                cause = f"duplicate sid {rule.label}; counted once, as {kept.file.shown}:{kept.line} has it"
                notes.append(located(cause, lost.file.shown, lost.line))
    _report(notes)
    return [rule for contents in files for rule in contents.rules if rule not in losers]


def _report_blanks(files: Sequence[Contents]) -> None:
    """The operator's own file is empty until it gets its first rule."""
    cause = "is empty, so the plan has none of its rules; did its download fail?"
    blank = [contents.file for contents in files if contents.is_blank]
    _report([located(cause, file.shown) for file in blank if not is_local(file_category(file.base_name))])


def _report_namesakes(files: Sequence[Contents]) -> None:
    seen: set[str] = set()
    repeated: dict[str, None] = {}
    for contents in files:
        if contents.file.base_name in seen:
            repeated[contents.file.base_name] = None
        seen.add(contents.file.base_name)
    if repeated:
        log.warning(f"files of one name in several folders count as one category: {some(list(repeated))}")


def _report(notes: Sequence[str]) -> None:
    for note in notes[:_MOST_NOTES]:
        log.warning(note)
    if len(notes) > _MOST_NOTES:
        log.warning(f"and {len(notes) - _MOST_NOTES:,} more like these")
