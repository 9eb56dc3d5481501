"""What is ranked: whole categories or, with --split, the rules of each that inspect one kind of data."""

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
class Part:
    """The rules of one category that are ranked together: all of it or, with --split, those of one `kind`."""

    category: str
    kind: str
    rules: tuple[Rule, ...]
    protected: bool

    @property
    def name(self) -> str:
        return self.category if self.kind == WHOLE else f"{self.category}:{self.kind}"


def is_surely_protected(rule: Rule) -> bool:
    """The other rules of protected parts only look like the operator's, by their file's name or their sid."""
    return rule.protected or is_named_local(rule.category) or is_events(rule.category)


def make_parts(rules: Iterable[Rule], split: bool, keep_events: bool = True) -> tuple[Part, ...]:
    by_category: dict[str, list[Rule]] = defaultdict(list)
    for rule in rules:
        by_category[rule.category].append(rule)
    parts = []
    for category, members in sorted(by_category.items()):
        always = [rule.passes or (rule.event and keep_events) for rule in members]
        if is_named_local(category) or (keep_events and is_events(category)) or all(always):
            parts.append(Part(category, WHOLE, tuple(members), protected=True))
            continue
        own = own_rules(category, members)
        # A file of the operator's keeps its parts, which settings and plans may name.
        is_all_own = len(own) == len(members)
        if own and not is_all_own:
            always = [is_always or rule in own for rule, is_always in zip(members, always, strict=True)]
        by_kind: dict[str, list[Rule]] = defaultdict(list)
        for rule, is_always in zip(members, always, strict=True):
            by_kind[ALWAYS if is_always else rule.inspection.path if split else WHOLE].append(rule)
        parts += [
            Part(category, kind, tuple(by_kind[kind]), is_all_own or kind == ALWAYS)
            for kind in PART_TITLES
            if kind in by_kind
        ]
    return tuple(parts)
