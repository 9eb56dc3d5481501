"""The game's players: whole categories or, with --split, the part of each on one inspection path."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from snortopt.rules.categories import is_events, is_named_local
from snortopt.rules.categories.own import own_rules
from snortopt.rules.inspection import PATHS
from snortopt.rules.model import Rule

WHOLE = "all"
ALWAYS = "always"
PART_TITLES = {WHOLE: "all rules", ALWAYS: "local, pass, bypass and engine event rules", **PATHS}


@dataclass(frozen=True)
class Library:
    category: str
    part: str
    rules: tuple[Rule, ...]
    protected: bool

    @property
    def name(self) -> str:
        return self.category if self.part == WHOLE else f"{self.category}:{self.part}"


def is_surely_protected(rule: Rule) -> bool:
    """The other rules of protected libraries only look like the operator's, by their file's name or their sid."""
    return rule.protected or is_named_local(rule.category) or is_events(rule.category)


def make_libraries(rules: Iterable[Rule], split: bool, keep_events: bool = True) -> tuple[Library, ...]:
    by_category: dict[str, list[Rule]] = defaultdict(list)
    for rule in rules:
        by_category[rule.category].append(rule)
    libraries = []
    for category, members in sorted(by_category.items()):
        always = [rule.passes or (rule.event and keep_events) for rule in members]
        if is_named_local(category) or (keep_events and is_events(category)) or all(always):
            libraries.append(Library(category, WHOLE, tuple(members), protected=True))
            continue
        own = own_rules(category, members)
        # A file of the operator's keeps its parts, which settings and plans may name.
        is_all_own = len(own) == len(members)
        if own and not is_all_own:
            always = [is_always or rule in own for rule, is_always in zip(members, always, strict=True)]
        parts: dict[str, list[Rule]] = defaultdict(list)
        for rule, is_always in zip(members, always, strict=True):
            parts[ALWAYS if is_always else rule.inspection.path if split else WHOLE].append(rule)
        libraries += [
            Library(category, part, tuple(parts[part]), is_all_own or part == ALWAYS)
            for part in PART_TITLES
            if part in parts
        ]
    return tuple(libraries)
