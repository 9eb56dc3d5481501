"""The game's players: whole categories or, with --split, the part of each on one inspection path."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from snortopt.rules.categories import is_protected
from snortopt.rules.inspection import PATHS
from snortopt.rules.model import Rule

WHOLE = "all"
ALWAYS = "always"
PART_TITLES = {WHOLE: "all rules", ALWAYS: "pass, bypass and engine event rules", **PATHS}


@dataclass(frozen=True)
class Library:
    category: str
    part: str
    rules: tuple[Rule, ...]
    protected: bool

    @property
    def name(self) -> str:
        return self.category if self.part == WHOLE else f"{self.category}:{self.part}"


def make_libraries(rules: Iterable[Rule], split: bool) -> tuple[Library, ...]:
    by_category: dict[str, list[Rule]] = defaultdict(list)
    for rule in rules:
        by_category[rule.category].append(rule)
    libraries = []
    for category, members in sorted(by_category.items()):
        if is_protected(category) or all(rule.protected for rule in members):
            libraries.append(Library(category, WHOLE, tuple(members), protected=True))
            continue
        parts: dict[str, list[Rule]] = defaultdict(list)
        for rule in members:
            parts[ALWAYS if rule.protected else rule.inspection.path if split else WHOLE].append(rule)
        libraries += [
            Library(category, part, tuple(parts[part]), part == ALWAYS) for part in PART_TITLES if part in parts
        ]
    return tuple(libraries)
