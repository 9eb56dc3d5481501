"""Turns --keep and --exclude into sets of rules.

A pin names a category, a part (`category:kind`), a glob of those, a sid, a range of sids, a CVE, or a pattern in the
rule's text (`re:...`). It may also be a list of these. Protected rules, which are local, pass and event rules, are kept
without a pin.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fnmatch import fnmatchcase

from snortopt.attacks.model import is_cve
from snortopt.core.errors import SnortoptError, counted, log, some, suggestion
from snortopt.rules.categories import file_category
from snortopt.rules.ids import pasted_ids
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.parts import ALWAYS, WHOLE, Part
from snortopt.rules.reading.matchers import any_case

_GROUP_OR_CVE = re.compile(r"group:\S+|cve[-:]\S+", re.IGNORECASE)
_PATTERN = re.compile(r"(?:^|,)\s*(?:pc)?re:")
_CVE = re.compile(r"^cve[:,](?:CVE-)?", re.IGNORECASE)


class _Exactness(IntEnum):
    """How exactly a pin names a rule. Between --keep and --exclude, the higher one wins."""

    GLOB = 1
    CATEGORY = 2
    PART = 3
    PATTERN = 4
    CVE = 5
    RANGE = 6
    SID = 7


@dataclass(frozen=True)
class Pins:
    """The rules that have to be in, and those that have to be out.

    `kept` includes the protected rules.
    """

    kept: frozenset[Rule]
    excluded: frozenset[Rule]


def names_rules(pin: str) -> bool:
    """Whether it has a sid, a CVE or a pattern, rather than only categories and parts."""
    return any(each.startswith("re:") or is_cve(each) or pasted_ids(each) for each in _entries(pin))


def names_part(pin: str) -> bool:
    """Whether any entry of the pin has the form of a part's name, `category:kind`."""
    return any(":" in each and not names_rules(each) for each in _entries(pin))


def _entries(pin: str) -> list[str]:
    """The entries of a pin, which may be a list pasted from a rule manager's file or a ticket.

    For example, "group:dns, 2001 2002 # noisy" gives ["dns", "2001", "2002"]. A pattern takes all the rest of the pin.
    """
    pattern = _PATTERN.search(pin)
    listed = re.sub(r"(?:^|\s)#.*", "", pin[: pattern.start()] if pattern else pin)
    words = [word for each in re.split("[,\n]", listed) for word in _words(each)]
    entries = [_CVE.sub("CVE-", word.strip().removeprefix("group:").strip()) for word in words if word.strip()]
    return [*entries, f"re:{pin[pattern.end() :]}"] if pattern else entries or [pin]


def _words(entry: str) -> list[str]:
    """The entry split at spaces if every word is an id, group or CVE. Otherwise it may be a name, and stays whole."""
    words = entry.split()
    return words if all(pasted_ids(word) or _GROUP_OR_CVE.fullmatch(word) for word in words) else [entry]


def resolve_pins(parts: Sequence[Part], rule_set: RuleSet, keep: Sequence[str], exclude: Sequence[str]) -> Pins:
    """The rules to keep and to exclude. If both options match a rule, the more exact pin wins, and a tie raises."""
    protected = frozenset(rule for part in parts if part.protected for rule in part.rules)
    keeping: dict[Rule, int] = {}
    excluding: dict[Rule, int] = {}
    for option, pins, ranks in (("--keep", keep, keeping), ("--exclude", exclude, excluding)):
        for pin in _single_pins(pins, rule_set):
            matches = _find_matches(pin, option, parts, rule_set)
            if option == "--exclude":
                matches = _without_spared(matches, protected, pin)
            for rule, rank in matches.items():
                ranks[rule] = max(ranks.get(rule, 0), rank)
    if tied := next((rule for rule, rank in keeping.items() if excluding.get(rule) == rank), None):
        name = tied.category if keeping[tied] <= _Exactness.PART else f"rule {tied.label}"
        raise SnortoptError(f"{name} matches both --keep and --exclude, and neither names it more exactly")
    excluded = frozenset(rule for rule, rank in excluding.items() if rank > keeping.get(rule, 0))
    return Pins(protected.union(keeping) - excluded, excluded)


def _single_pins(pins: Sequence[str], rule_set: RuleSet) -> Iterator[str]:
    """The entries of all these pins. A category's exact name is never taken for a list."""
    for pin in pins:
        yield from [pin] if pin in rule_set.categories else _entries(pin)


def _without_spared(matches: dict[Rule, _Exactness], protected: frozenset[Rule], pin: str) -> dict[Rule, _Exactness]:
    """The matches of an --exclude, without the protected rules that only a glob, a pattern or a range caught.

    Such a broad pin is not a decision to lose them, unless it matches nothing else.
    """
    if protected.issuperset(matches):
        return matches
    spared = {
        rule
        for rule in protected.intersection(matches)
        if matches[rule] in (_Exactness.GLOB, _Exactness.PATTERN, _Exactness.RANGE)
    }
    if spared and names_rules(pin):
        labels = some(sorted(rule.label for rule in spared))
        log.warning(f"--exclude {pin!r} also matches local, pass or event rules, which go only by sid: {labels}")
    return {rule: rank for rule, rank in matches.items() if rule not in spared}


def _find_matches(pin: str, option: str, parts: Sequence[Part], rule_set: RuleSet) -> dict[Rule, _Exactness]:
    """The rules that one entry matches, each with how exactly. Raises, with a hint, if it names nothing known."""
    pattern = file_category(pin).lower()
    if names_rules(pin) and pattern not in map(str.lower, rule_set.categories):
        return _find_rules(pin, option, rule_set)
    matches = {rule: rank for part in parts if (rank := _rank(part, pattern)) for rule in part.rules}
    if not matches and any(part.kind not in (WHOLE, ALWAYS) for part in parts):
        # A part may have nothing left but protected rules, and a stored pin on it must still hold.
        own = (rule for rule in rule_set.rules if f"{rule.category.lower()}:{rule.inspection.path}" == pattern)
        matches = dict.fromkeys(own, _Exactness.PART)
    if matches or any(_matches_glob(name, pattern) for name in rule_set.categories):
        return matches
    names = {*rule_set.categories, *(part.name for part in parts if ":" in pattern)}
    is_unsplit_part = ":" in pattern and all(part.kind in (WHOLE, ALWAYS) for part in parts)
    hint = "; parts need --split" if is_unsplit_part else suggestion(pattern.strip("*"), names)
    if not hint and (count := sum(pattern in rule.message.lower() for rule in rule_set.rules)):
        hint = f"; for the {counted(count, 'rule')} with that in the message, write 're:{pin}'"
    raise SnortoptError(f"{option} {pin!r} matches no category{hint}")


def _rank(part: Part, pattern: str) -> _Exactness | None:
    """How exactly a lower-case name or glob matches this part, or None if it does not."""
    if pattern == part.category.lower():
        return _Exactness.CATEGORY
    if pattern == part.name.lower():
        return _Exactness.PART
    is_match = _matches_glob(part.category, pattern) or (":" in pattern and _matches_glob(part.name, pattern))
    return _Exactness.GLOB if is_match else None


def _matches_glob(name: str, pattern: str) -> bool:
    return name.lower() == pattern or fnmatchcase(name.lower(), pattern)


def _find_rules(pin: str, option: str, rule_set: RuleSet) -> dict[Rule, _Exactness]:
    """The rules that a sid, range, CVE or pattern matches. Raises if none do, unless it excludes dormant rules."""
    rank, test = _parse_pin(pin, option)
    matches = dict.fromkeys(filter(test, rule_set.rules), rank)
    off = [] if matches else [rule.label for rule in rule_set.dormant if test(rule)]
    # A rule that the vendor has since turned off is excluded already.
    if matches or (off and option == "--exclude"):
        return matches
    if off:
        raise SnortoptError(
            f"{option} {pin!r} matches only rules that are off ({some(off)}); list them in --enable-conf"
        )
    raise SnortoptError(f"{option} {pin!r} matches no rule{_spelling_hint(pin, rank, rule_set.rules)}")


def _parse_pin(pin: str, option: str) -> tuple[_Exactness, Callable[[Rule], object]]:
    """How exact this sid, range, CVE or pattern is, and a function that tells whether a rule matches it."""
    if ids := pasted_ids(pin):
        first, last = ids.first, ids.last
        return _Exactness.RANGE if ids.is_range else _Exactness.SID, lambda rule: first <= rule.id <= last
    if not pin.startswith("re:"):
        return _Exactness.CVE, lambda rule: pin.strip().upper() in rule.labels.tags
    if not pin[3:].strip():
        raise SnortoptError(f"{option} {pin!r} has no pattern, so it would match every rule")
    try:
        pattern = any_case(pin[3:].strip())
    except (re.error, RecursionError, OverflowError) as error:
        raise SnortoptError(f"{option} {pin!r} is not a regular expression: {error}") from None
    return _Exactness.PATTERN, lambda rule: pattern.search(rule.text)


def _spelling_hint(pin: str, rank: _Exactness, rules: Sequence[Rule]) -> str:
    if rank is _Exactness.SID:
        sid = pin.strip().rpartition(":")[2]
        return suggestion(sid, {str(rule.id[1]) if rule.id[0] == 1 else rule.label for rule in rules})
    if rank is _Exactness.RANGE:
        return ""
    if rank is _Exactness.CVE:
        return suggestion(pin.strip().upper(), {cve for rule in rules for cve in rule.cves})
    words = {word for rule in rules for word in re.findall(r"\w{3,}", rule.message.lower())}
    return suggestion(pin.lower(), {f"re:{word}" for word in words})
