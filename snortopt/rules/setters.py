"""The rules that other rules need: those that change the state that they test."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import filterfalse

from snortopt.rules.categories import is_deleted
from snortopt.rules.model import NO_STATE, Rule, RuleSet
from snortopt.rules.reading.managed import unread_by_suricata_update
from snortopt.rules.state import EVERY_FLOWBIT, GROUP

_CHANGING_VERBS = ("set", "setx", "unset", "toggle")


class Setters:
    """With `as_suricata_update`, also counts every setter that suricata-update will turn back on.

    A setter that is off is `barred` if turning it on could mute a rule that is on. A rule manager that is left to
    itself does not `bar` any.
    """

    def __init__(self, rule_set: RuleSet, as_suricata_update: bool = False, bar: bool = True) -> None:
        self._as_suricata_update = as_suricata_update
        self._by_name: dict[str, list[Rule]] = defaultdict(list)
        self._by_written_name: dict[str, list[Rule]] = defaultdict(list)
        enabled, dormant = list(stateful(rule_set.rules)), list(stateful(rule_set.dormant))
        cleared_with = _cleared_with([*enabled, *dormant])
        for rule in enabled:
            others = [other for name in rule.state.clears for other in cleared_with.get(name, ())]
            self._add(rule, dict.fromkeys([*rule.state.sets, *rule.state.clears, *others]))
        set_by_enabled = {name for rule in enabled for name in rule.state.sets}
        self.barred = _muting(enabled, dormant) if bar else set()
        for rule in filterfalse(self.barred.__contains__, dormant):
            names = () if is_deleted(rule.category) else rule.state.sets
            self._add(rule, [name for name in names if name not in set_by_enabled])

    def _add(self, rule: Rule, names: Iterable[str]) -> None:
        for name in names:
            self._by_name[name].append(rule)
        if not unread_by_suricata_update(rule):
            for name in _written_names(rule, _CHANGING_VERBS):
                self._by_written_name[name].append(rule)

    def needed_by(self, rules: Collection[Rule]) -> set[Rule]:
        """Every rule outside `rules` that they depend on, directly or not."""
        return self._closure(rules, ours=True, theirs=self._as_suricata_update)

    def all_needed(self, rules: Iterable[Rule]) -> set[Rule]:
        """Every rule that one of `rules` depends on, whether or not it is among them."""
        return {setter for rule in stateful(rules) for name in tested(rule) for setter in self._by_name.get(name, ())}

    def in_order(self, rules: Collection[Rule]) -> list[Rule]:
        return sorted(self.needed_by(rules), key=lambda rule: (rule.id, rule.line))

    def restored_by_suricata_update(self, rules: Collection[Rule]) -> set[Rule]:
        return self._closure(rules, ours=False, theirs=True)

    def _closure(self, rules: Collection[Rule], ours: bool, theirs: bool) -> set[Rule]:
        pending = list(stateful(rules))
        seen = set(pending)
        found: set[Rule] = set()
        asked: set[tuple[bool, str]] = set()
        while pending:
            rule = pending.pop()
            wanted = {(True, name) for name in tested(rule)} if ours else set()
            if theirs:
                wanted.update((False, name) for name in _written_names(rule, ("isset", "isnotset")))
            for is_ours, name in wanted - asked:
                new = set((self._by_name if is_ours else self._by_written_name).get(name, ())) - seen
                seen |= new
                found |= new
                pending += new
            asked |= wanted
        return found


def _muting(enabled: Sequence[Rule], dormant: Sequence[Rule]) -> set[Rule]:
    """Those of `dormant` that clear what a rule needs, or set what it must not find, directly or through others."""
    present = {name for rule in enabled for name in _needed(rule)} & {n for rule in enabled for n in rule.state.sets}
    absent = {name for rule in enabled for name in _shunned(rule)}
    # One more rule that counts changes every comparison.
    absent |= {name for name in present if name.startswith("flowint ")}

    def mutes(rule: Rule) -> bool:
        return not (absent.isdisjoint(rule.state.sets) and present.isdisjoint(rule.state.clears))

    while more := {name for rule in filter(mutes, enabled) for name in _needed(rule)} - absent - present:
        absent |= more
    return set(filter(mutes, dormant))


def _shunned(rule: Rule) -> list[str]:
    """A pass rule that wakes hides traffic. A rule that only looks for something in a dataset loses nothing by more."""
    only_looks = not re.search(r"dataset\s*:\s*(?!\s|isset)", rule.text)
    harmless = ("dataset ",) if only_looks else ("dataset type of ", "dataset file of ")
    return [name for name in rule.state.wants if not name.startswith(harmless)] + _needed(rule) * rule.passes


def _needed(rule: Rule) -> list[str]:
    return [name for clause in rule.state.needs for name in clause]


def unmet_needs(rules: Collection[Rule]) -> dict[Rule, str]:
    """The rules that can never match among these, each with a bit that nothing can set."""
    waiting = list(stateful(rules))
    available: set[str] = set()
    while True:
        blocked = []
        for rule in waiting:
            if all(not available.isdisjoint(clause) for clause in rule.state.needs):
                available.update(rule.state.sets)
            else:
                blocked.append(rule)
        if len(blocked) == len(waiting):
            return {rule: " or ".join(next(filter(available.isdisjoint, rule.state.needs))) for rule in blocked}
        waiting = blocked


def _cleared_with(rules: Iterable[Rule]) -> dict[str, set[str]]:
    """In Snort 2, to clear a group changes its bits, and to clear a bit changes its groups."""
    others: dict[str, set[str]] = defaultdict(set)
    for rule in rules:
        bits = [name for name in rule.state.sets if name.startswith("flowbit ")]
        others[EVERY_FLOWBIT].update(bits)
        for group in (name for name in bits if name.startswith(GROUP)):
            others[group].update(bits)
            for bit in bits:
                others[bit].add(group)
    return others


def stateful(rules: Iterable[Rule]) -> Iterator[Rule]:
    return (rule for rule in rules if rule.state != NO_STATE)


def tested(rule: Rule) -> list[str]:
    return [*_needed(rule), *rule.state.wants]


def _written_names(rule: Rule, verbs: tuple[str, ...]) -> Iterator[str]:
    """suricata-update compares the text after the first comma, spaces and all."""
    for value in rule.state.written_flowbits:
        verb, _, name = value.partition(",")
        if verb in verbs:
            yield name
