"""The share of each attack class that a set of rules detects.

A rule speaks through signals: its category, its classtype, its own tags, and words in its message. A
category's rate for a class comes from its signals, and is then shared among its rules by their worth, so that
the rate of any part or selection is simply the sum over its rules.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snortopt.attacks.mapping import Mapping, Scope
from snortopt.attacks.model import is_cve, is_technique, parent_of, rule_class
from snortopt.attacks.techniques import current_id
from snortopt.attacks.traits import is_aftermath
from snortopt.attacks.worth import Worth
from snortopt.rules.families import lower_words
from snortopt.rules.model import Rule

# All the constants here are judgements. None was fitted.
# The rate of a signal that names one attack class itself: an ATT&CK tag, a CVE, a CVE that a rule on the exploit's
# aftermath cites, or the very rule that an alert log names.
_RATES = {"tag": 0.8, "cve": 0.95, "aftermath": 0.1, "rule": 1.0}
# What a signal for a sub-technique gives to its parent.
_SUB_TECHNIQUE_SHARE = 0.5
# What is left of a classtype's rate in a category whose name the mapping knows.
_CLASSTYPE_SHARE_IF_MAPPED = 0.4
# For each sort of signal, the number of Major rules that must give it before it earns half of its rate.
_HALF_SUPPORT = {
    "category": 16.0,
    "classtype": 400.0,
    "word": 100.0,
    "tag": 100.0,
    "cve": 0.02,
    "aftermath": 0.02,
    "rule": 0.0,
}


class Signal(NamedTuple):
    """Something in a rule that says what it detects, such as Signal("classtype", "attempted-admin")."""

    sort: str
    name: str


_CATEGORY = Signal("category", "")


class _Kind(NamedTuple):
    """Rules that give the same signals. `own_class` is the class that stands for this one rule, if there is one."""

    category: str
    own_class: str
    classtype: str
    tags: tuple[Signal, ...]
    words: frozenset[str]


class Detection:
    """The rate at which any group of a set's rules detects each attack class.

    Rules that give the same signals are of one kind. A rule's rate for a class is its stake, which is its overall
    worth, times the credit that its kind has for that class. The five classes of evidence have no signals, and there
    each rule has its own share directly. `site_factors` has the shape (rules,).
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        mapping: Mapping,
        classes: Sequence[str],
        worth: Worth,
        site_factors: NDArray[np.float64] | None = None,
    ) -> None:
        self._mapping = mapping
        self._index = {name: index for index, name in enumerate(classes)}
        self._position = {rule: index for index, rule in enumerate(rules)}
        self._cves = worth.kin.cves
        self._stakes = worth.overall
        self._direct = {self._index[name]: shares for name, shares in worth.shares.items() if name in self._index}
        # The classes that are a technique or its sub-techniques, by the technique's id.
        self._family: dict[str, list[str]] = defaultdict(list)
        for name in filter(is_technique, classes):
            self._family[parent_of(name)].append(name)
        self._names_rules = any(name.startswith("sid:") for name in classes)
        self._words = frozenset(mapping.keywords)
        # For each signal, the weight of the rules in the whole set that give it.
        self._totals: dict[Signal, float] = defaultdict(float)
        self._signals_of_tags: dict[tuple[str, ...], tuple[Signal, ...]] = {}

        numbers: dict[_Kind, int] = {}
        self._kind_of = np.array([numbers.setdefault(self._kind(rule), len(numbers)) for rule in rules])
        self._kinds = list(numbers)
        self._category_sizes = Counter(rule.category for rule in rules)

        # The credits, as a sparse matrix of kinds by classes. Each kind has `sizes` entries, one after the other.
        credits = self._credits(self._kinds, worth.weights)
        self._sizes = np.array([len(each) for each in credits])
        self._columns = np.fromiter(chain.from_iterable(credits), np.int64)
        self._values = np.fromiter(chain.from_iterable(each.values() for each in credits), np.float64)

        # No class is detected more than fully.
        self._scale = np.ones(len(classes))
        self._scale = 1 / np.maximum(self.rates([rules])[:, 0], 1)
        if site_factors is not None:
            self._shift_towards(site_factors, rules)

    def _shift_towards(self, site_factors: NDArray[np.float64], rules: Sequence[Rule]) -> None:
        """Multiplies each rule's part of every class by its factor. All rules together detect as much as before."""
        before = self.rates([rules])[:, 0]
        self._stakes = self._stakes * site_factors
        self._direct = {column: shares * site_factors for column, shares in self._direct.items()}
        after = self.rates([rules])[:, 0]
        self._scale = self._scale * before / np.where(after, after, 1)

    def rates(self, groups: Sequence[Collection[Rule]]) -> NDArray[np.float64]:
        """The rates of each group, in the shape (classes, groups). Rules that were not in the set detect nothing."""
        # Sorted, so that sums do not depend on the order of a set.
        members = [sorted(self._position[rule] for rule in group if rule in self._position) for group in groups]
        rules = np.fromiter(chain.from_iterable(members), np.int64)
        group_of_rule = np.repeat(np.arange(len(groups)), [len(each) for each in members])

        # The rules of one kind in one group count together, as a pair of group and kind.
        kind_count = len(self._kinds)
        pairs, pair_of_rule = np.unique(group_of_rule * kind_count + self._kind_of[rules], return_inverse=True)
        group_of_pair, kind_of_pair = np.divmod(pairs, kind_count)
        stake_of_pair = np.bincount(pair_of_rule, self._stakes[rules], len(pairs))

        # Each pair adds its stake times each of its kind's credits to one cell of the result.
        sizes, entries = self._sizes[kind_of_pair], self._entries_of(kind_of_pair)
        amounts = np.repeat(stake_of_pair, sizes) * self._values[entries]
        cells = self._columns[entries] * len(groups) + np.repeat(group_of_pair, sizes)
        summed = np.bincount(cells, amounts, len(self._index) * len(groups))
        rates = summed.reshape(-1, len(groups)).astype(float, copy=False)

        for column, shares in self._direct.items():
            rates[column] += np.bincount(group_of_rule, shares[rules], len(groups))
        rates *= self._scale[:, None]
        return rates

    def _entries_of(self, kinds: NDArray[np.int64]) -> NDArray[np.int64]:
        """The places of these kinds' entries in the sparse matrix, one kind after the other."""
        sizes = self._sizes[kinds]
        end_in_matrix, end_in_result = np.cumsum(self._sizes)[kinds], np.cumsum(sizes)
        return np.asarray(np.arange(sizes.sum()) + np.repeat(end_in_matrix - end_in_result, sizes))

    def by_rule(self, class_values: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each rule, the sum over the classes of its rate times the class's value: from (classes,) to (rules,)."""
        values = class_values * self._scale
        kind_of_entry = np.repeat(np.arange(len(self._kinds)), self._sizes)
        by_kind = np.bincount(kind_of_entry, self._values * values[self._columns], len(self._kinds))
        direct = sum(values[column] * shares for column, shares in self._direct.items())
        return np.asarray(by_kind[self._kind_of] * self._stakes + direct)

    def classes_named_by(self, rules: Collection[Rule]) -> set[str]:
        """The classes that the signals of these rules name, and the parents of those that are sub-techniques.

        What the mapping says of a category is said of these rules only if they are most of it.
        """
        counts = Counter(self._kind_of[[self._position[rule] for rule in rules]].tolist())
        among: Counter[str] = Counter()
        signals: set[tuple[str, Signal]] = set()
        for number, count in counts.items():
            kind = self._kinds[number]
            among[kind.category] += count
            signals.update((kind.category, signal) for signal in self._signals(kind))
        names = {
            name
            for category, signal in signals
            if signal != _CATEGORY or 2 * among[category] > self._category_sizes[category]
            for name in self._scope(category, signal)
        }
        return names | {parent_of(name) for name in names if is_technique(name)}

    def _kind(self, rule: Rule) -> _Kind:
        words = self._words.intersection(lower_words(rule.message))
        own_class = name if self._names_rules and (name := rule_class(*rule.id)) in self._index else ""
        return _Kind(rule.category, own_class, rule.classtype, self._tags(rule), words)

    def _tags(self, rule: Rule) -> tuple[Signal, ...]:
        """The signals from a rule's ATT&CK tags and CVEs that bear on the classes that were asked for."""
        cves = self._cves.get(rule, ())
        if not rule.labels.tags and not cves:
            return ()
        if (tags := rule.labels.tags) not in self._signals_of_tags:
            techniques = dict.fromkeys(current_id(tag) for tag in tags if not is_cve(tag))
            wanted = (tag for tag in techniques if tag in self._index or parent_of(tag) in self._family)
            self._signals_of_tags[tags] = tuple(Signal("tag", tag) for tag in wanted)
        if not (named := [cve for cve in cves if cve in self._index]):
            return self._signals_of_tags[tags]
        sort = "aftermath" if is_aftermath(rule) else "cve"
        return (*self._signals_of_tags[tags], *(Signal(sort, cve) for cve in dict.fromkeys(named)))

    def _signals(self, kind: _Kind) -> list[Signal]:
        signals = [_CATEGORY]
        if kind.own_class:
            signals.append(Signal("rule", kind.own_class))
        # Where the operator has mapped a category, its rules' own labels do not count.
        if kind.category not in self._mapping.exact:
            signals.append(Signal("classtype", kind.classtype))
            signals += kind.tags
            signals += [Signal("word", word) for word in sorted(kind.words)]
        return signals

    def _credits(self, kinds: list[_Kind], weights: NDArray[np.float64]) -> list[dict[int, float]]:
        """For each kind, the rate that one unit of stake brings, by the numbers of the classes."""
        amounts, stakes = (np.bincount(self._kind_of, each).tolist() for each in (weights, self._stakes))
        kinds_by_signal: dict[str, dict[Signal, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, kind in enumerate(kinds):
            for signal in self._signals(kind) if amounts[number] else ():
                kinds_by_signal[kind.category][signal].append(number)
                self._totals[signal] += amounts[number] * self._trust(kind.category, signal)
        credits: list[dict[int, float]] = [defaultdict(float) for _ in kinds]
        for category, by_signal in kinds_by_signal.items():
            support = {signal: sum(amounts[number] for number in each) for signal, each in by_signal.items()}
            for signal, rates in self._claims(category, support).items():
                stake = sum(stakes[number] for number in by_signal[signal])
                for number in by_signal[signal]:
                    for column, rate in rates:
                        credits[number][column] += rate / stake
        return credits

    def _claims(self, category: str, support: dict[Signal, float]) -> dict[Signal, list[tuple[int, float]]]:
        """What each signal adds to the category's rates, as pairs of a class's number and a rate.

        `support` is the summed weight of the category's rules that give each signal.
        """
        is_exact = category in self._mapping.exact
        claims: dict[int, dict[Signal, float]] = defaultdict(dict)
        for signal, amount in support.items():
            strength = 1.0 if is_exact else self._strength(category, signal, amount)
            for name, rate in self._reach(self._scope(category, signal), is_exact).items():
                if rate * strength:
                    claims[self._index[name]][signal] = rate * strength
        rates: dict[Signal, list[tuple[int, float]]] = defaultdict(list)
        for column, by_signal in claims.items():
            # Signals mostly describe the same rules, so the strongest one sets the rate.
            share = max(by_signal.values()) / sum(by_signal.values())
            for signal, claim in by_signal.items():
                rates[signal].append((column, claim * share))
        return rates

    def _strength(self, category: str, signal: Signal, support: float) -> float:
        """The part of a signal's rate, from 0 to 1, that a category earns with this `support` from its rules.

        A label earns its rate once for the whole set. Otherwise twenty strays in twenty categories would outvote the
        category that is all about it.
        """
        support *= self._trust(category, signal)
        total = support if signal == _CATEGORY else self._totals[signal]
        if not support:
            return 0.0
        earned = math.sqrt(total) / (math.sqrt(total) + math.sqrt(_HALF_SUPPORT[signal.sort]))
        # A classtype says less than the name of a category that we know.
        is_redundant = signal.sort == "classtype" and category in self._mapping.categories
        return earned * support / total * (_CLASSTYPE_SHARE_IF_MAPPED if is_redundant else 1)

    def _trust(self, category: str, signal: Signal) -> float:
        return self._mapping.trust.get(category, 1.0) if signal.sort in ("classtype", "word", "tag") else 1.0

    def _scope(self, category: str, signal: Signal) -> Scope:
        """The classes that a signal speaks of, each with its rate."""
        if signal.sort == "category":
            return self._mapping.categories.get(category, {})
        if signal.sort == "classtype":
            return self._mapping.classtypes.get(signal.name, {})
        if signal.sort == "word":
            return self._mapping.keywords[signal.name]
        return {signal.name: _RATES[signal.sort]}

    def _reach(self, scope: Scope, is_exact: bool) -> Scope:
        """The scope in terms of the classes that were asked for: a sub-technique falls back to its parent."""
        reach: Scope = {}
        for name, rate in scope.items():
            if name in self._family:
                reach |= {sub: rate for sub in self._family[name] if sub not in scope}
            elif not is_exact and is_technique(name):
                parent = parent_of(name)
                if parent in self._index and parent not in scope:
                    reach[parent] = max(rate * _SUB_TECHNIQUE_SHARE, reach.get(parent, 0))
        return reach | {name: rate for name, rate in scope.items() if name in self._index}
