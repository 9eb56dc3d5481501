"""Rules, the files that they came from, and the whole set."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from snortopt.rules.exposure import Exposure
from snortopt.rules.inspection import Inspection
from snortopt.rules.labels import Labels
from snortopt.rules.syntax.dialect import NON_DETECTING_ACTIONS, Engine

RuleId = tuple[int, int]
TEXT_RULE_GID, SHARED_OBJECT_GID = 1, 3
BLOCKING_ACTIONS = ("drop", "sdrop", "reject", "block", "sblock", "react", "rewrite")


@dataclass(frozen=True, eq=False)
class RuleFile:
    """A file of rules, in a folder or an archive.

    `name` is relative to `root`, the folder given to --rules. An archive's members have no root.

    Because of how it was saved, other programs cannot read it up to the line `garbled_to`. The lines in
    `continued_comments` follow a comment that ends in a backslash.
    """

    name: str
    root: Path | None
    shown: str
    merged: bool = False
    garbled_to: float = 0
    continued_comments: frozenset[int] = frozenset()

    @property
    def base_name(self) -> str:
        return self.name.rpartition("/")[2]


class State(NamedTuple):
    """The bits, variables and datasets that a rule changes and tests. Any one name meets a need.

    It `wants` what changes its outcome, but that it can fire without.
    """

    sets: tuple[str, ...] = ()
    clears: tuple[str, ...] = ()
    needs: tuple[tuple[str, ...], ...] = ()
    wants: tuple[str, ...] = ()
    written_flowbits: tuple[str, ...] = ()


NO_STATE = State()


class Rule(msgspec.Struct, frozen=True, eq=False, gc=False):
    """One rule, compared by identity. It is no dataclass, because a frozen one is slow to make.

    It `passes` if it lets traffic through or tunes the engine. An `event` is raised by a decoder or inspector.
    Its `inspection` is what it is written to match, and `scanned` is what the engine does to find that.
    Its `exposure` is what a bypass can hide from it. It is `silent` by its own text, and `suppressed` by the sensor's
    config. A rule manager's drop list, or a state in Snort 3's config, can make it block.
    """

    id: RuleId
    revision: int
    action: str
    message: str
    text: str
    file: RuleFile
    line: int
    category: str
    enabled: bool
    silent: bool
    passes: bool
    event: bool
    inspection: Inspection
    scanned: Inspection
    exposure: Exposure
    state: State
    classtype: str
    labels: Labels
    side_files: tuple[str, ...]
    suppressed: bool = False
    is_made_to_block: bool = False

    def changed(self, **fields: Any) -> "Rule":
        return msgspec.structs.replace(self, **fields)

    @property
    def label(self) -> str:
        return f"{self.id[0]}:{self.id[1]}"

    @property
    def joined_text(self) -> str:
        """On one line, as a rule manager sees it."""
        return re.sub(r"\\\s*?\n", " ", self.text) if "\n" in self.text else self.text

    @property
    def protected(self) -> bool:
        return self.passes or self.event

    @property
    def alerts(self) -> bool:
        return not self.silent and not self.suppressed and self.action not in NON_DETECTING_ACTIONS

    @property
    def cves(self) -> tuple[str, ...]:
        return _cves_among(self.labels.tags)

    @property
    def blocks(self) -> bool:
        return self.is_made_to_block or self.action.startswith(BLOCKING_ACTIONS)


@lru_cache(maxsize=1 << 14)
def _cves_among(tags: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(tag for tag in tags if tag.startswith("CVE-"))


@dataclass(frozen=True)
class FileFacts:
    """What the engine loads from a file as it stands. It is `clean` if the engine would accept all of it.

    Suricata passes over `indented` rules, which a rule manager would straighten.
    """

    categories: frozenset[str]
    enabled: tuple[Rule, ...]
    includes: tuple[RuleFile, ...]
    directives: tuple[str, ...]
    clean: bool
    indented: tuple[RuleId, ...] = ()


@dataclass(frozen=True)
class RuleSet:
    """All the rules that were read, for one engine.

    `rules` are on. `dormant` are off: commented out, or turned off by a policy or disable.conf.

    An enable list named the rules in `asked_for` by sid. `twins` have the sid of another rule, which counts instead.
    """

    engine: Engine
    version: str | None = None
    rules: tuple[Rule, ...] = ()
    dormant: tuple[Rule, ...] = ()
    categories: tuple[str, ...] = ()
    files: dict[RuleFile, FileFacts] = field(default_factory=dict)
    side_files: dict[tuple[RuleFile, str], bytes] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    asked_for: frozenset[RuleId] = frozenset()
    twins: tuple[Rule, ...] = ()

    @cached_property
    def by_id(self) -> dict[RuleId, Rule]:
        return {rule.id: rule for rule in (*self.dormant, *self.rules)}

    def with_off(self, off: Collection[Rule]) -> "RuleSet":
        """The same set with these rules dormant."""
        on = tuple(rule for rule in self.rules if rule not in off)
        return replace(self, rules=on, dormant=(*self.dormant, *(rule for rule in self.rules if rule in off)))

    def with_changed(self, changed: Mapping[Rule, Rule]) -> "RuleSet":
        """The same set with each of these rules in place of its key."""
        if not changed:
            return self

        def swapped(rules: Iterable[Rule]) -> tuple[Rule, ...]:
            return tuple(changed.get(rule, rule) for rule in rules)

        files = {file: replace(facts, enabled=swapped(facts.enabled)) for file, facts in self.files.items()}
        return replace(self, rules=swapped(self.rules), dormant=swapped(self.dormant), files=files)
