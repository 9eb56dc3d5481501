"""α: the share of each attack class that a set of rules detects.

A rule speaks through signals: its category, its classtype, its own tags, and words in its message. A
category's rate for a class comes from its signals, and is then shared among its rules by their worth, so that
the rate of any part or selection is simply the sum over its rules.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from snortopt.attacks.mapping import Mapping, Scope
from snortopt.attacks.model import is_cve, is_technique, rule_class
from snortopt.attacks.techniques import current_id
from snortopt.attacks.traits import is_aftermath
from snortopt.attacks.worth import Worth
from snortopt.rules.families import lower_words
from snortopt.rules.model import Rule

_TAG_RATE = 0.8
_CVE_RATE = 0.95
_AFTERMATH_RATE = 0.1
_SUB_TECHNIQUE_SHARE = 0.5
_CLASSTYPE_SHARE_IF_MAPPED = 0.4
# The support, in Major rules, at which a signal earns half of its rate.
_HALF_SUPPORT = {
    "category": 16.0,
    "classtype": 400.0,
    "word": 100.0,
    "tag": 100.0,
    "cve": 0.02,
    "aftermath": 0.02,
    "rule": 0.0,
}

Signal = tuple[str, str]
_CATEGORY: Signal = ("category", "")
_Kind = tuple[str, str, str, tuple[Signal, ...], frozenset[str]]


class Detection:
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
        self._family: dict[str, list[str]] = defaultdict(list)
        for name in filter(is_technique, classes):
            self._family[name[:5]].append(name)
        self._names_rules = any(name.startswith("sid:") for name in classes)
        self._words = frozenset(mapping.keywords)
        self._totals: dict[Signal, float] = defaultdict(float)
        self._techniques: dict[tuple[str, ...], tuple[Signal, ...]] = {}
        # Rules that are alike in all that matters here share one kind.
        kinds: dict[_Kind, int] = {}
        self._kind_of = np.array([kinds.setdefault(self._kind(rule), len(kinds)) for rule in rules])
        self._kinds = list(kinds)
        self._category_sizes = Counter(rule.category for rule in rules)
        credits = self._credits(self._kinds, worth.weights)
        # A sparse matrix of kinds by classes: the rate that one unit of stake brings.
        self._sizes = np.array([len(each) for each in credits])
        self._columns = np.fromiter(chain.from_iterable(credits), np.int64)
        self._values = np.fromiter(chain.from_iterable(each.values() for each in credits), np.float64)
        self._scale = np.ones(len(classes))
        totals = self.rates([rules])[:, 0]
        self._scale = 1 / np.maximum(totals, 1)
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
        """α, classes by groups. Rules that were not in the set detect nothing."""
        # Sorted, so that sums do not depend on the order of a set.
        members = [sorted(self._position[rule] for rule in group if rule in self._position) for group in groups]
        rules = np.fromiter(chain.from_iterable(members), np.int64)
        group_of = np.repeat(np.arange(len(groups)), [len(each) for each in members])
        pairs, pair_of = np.unique(group_of * len(self._sizes) + self._kind_of[rules], return_inverse=True)
        group, kind = np.divmod(pairs, len(self._sizes))
        sizes = self._sizes[kind]
        entries = np.arange(sizes.sum()) + np.repeat(np.cumsum(self._sizes)[kind] - np.cumsum(sizes), sizes)
        amounts = np.repeat(np.bincount(pair_of, self._stakes[rules], len(pairs)), sizes) * self._values[entries]
        cells = self._columns[entries] * len(groups) + np.repeat(group, sizes)
        rates = (
            np.bincount(cells, amounts, len(self._index) * len(groups))
            .reshape(-1, len(groups))
            .astype(float, copy=False)
        )
        for column, shares in self._direct.items():
            rates[column] += np.bincount(group_of, shares[rules], len(groups))
        rates *= self._scale[:, None]
        return rates

    def by_rule(self, class_values: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each rule, the sum over classes of its α times the class's value."""
        values = class_values * self._scale
        kinds = np.repeat(np.arange(len(self._sizes)), self._sizes)
        by_kind = np.bincount(kinds, self._values * values[self._columns], len(self._sizes))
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
            among[kind[0]] += count
            signals.update((kind[0], signal) for signal in self._signals(kind))
        names = {
            name
            for category, signal in signals
            if signal != _CATEGORY or 2 * among[category] > self._category_sizes[category]
            for name in self._scope(category, signal)
        }
        return names | {name[:5] for name in names if is_technique(name)}

    def _kind(self, rule: Rule) -> _Kind:
        words = self._words.intersection(lower_words(rule.message))
        own_class = name if self._names_rules and (name := rule_class(*rule.id)) in self._index else ""
        return rule.category, own_class, rule.classtype, self._tags(rule), words

    def _tags(self, rule: Rule) -> tuple[Signal, ...]:
        cves = self._cves.get(rule, ())
        if not rule.labels.tags and not cves:
            return ()
        if (tags := rule.labels.tags) not in self._techniques:
            techniques = dict.fromkeys(current_id(tag) for tag in tags if not is_cve(tag))
            wanted = (tag for tag in techniques if tag in self._index or tag[:5] in self._family)
            self._techniques[tags] = tuple(("tag", tag) for tag in wanted)
        if not (named := [cve for cve in cves if cve in self._index]):
            return self._techniques[tags]
        kind = "aftermath" if is_aftermath(rule) else "cve"
        return (*self._techniques[tags], *((kind, cve) for cve in dict.fromkeys(named)))

    def _signals(self, kind: _Kind) -> list[Signal]:
        category, own_class, classtype, tags, words = kind
        signals = [_CATEGORY, *[("rule", own_class)] * bool(own_class)]
        if category not in self._mapping.exact:
            signals.append(("classtype", classtype))
            signals += tags
            signals += [("word", word) for word in sorted(words)]
        return signals

    def _credits(self, kinds: list[_Kind], weights: NDArray[np.float64]) -> list[dict[int, float]]:
        amounts, stakes = (np.bincount(self._kind_of, each).tolist() for each in (weights, self._stakes))
        speakers: dict[str, dict[Signal, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, kind in enumerate(kinds):
            for signal in self._signals(kind) if amounts[number] else ():
                speakers[kind[0]][signal].append(number)
                self._totals[signal] += amounts[number] * self._trust(kind[0], signal)
        credits: list[dict[int, float]] = [defaultdict(float) for _ in kinds]
        for category, by_signal in speakers.items():
            support = {signal: sum(amounts[number] for number in each) for signal, each in by_signal.items()}
            for signal, rates in self._claims(category, support).items():
                stake = sum(stakes[number] for number in by_signal[signal])
                for number in by_signal[signal]:
                    for column, rate in rates:
                        credits[number][column] += rate / stake
        return credits

    def _claims(self, category: str, support: dict[Signal, float]) -> dict[Signal, list[tuple[int, float]]]:
        """What each signal contributes to the category's rate for each class."""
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
        """A label earns its rate once for the whole set, or twenty strays in twenty categories would outvote
        the category that is all about it."""
        support *= self._trust(category, signal)
        total = support if signal == _CATEGORY else self._totals[signal]
        if not support:
            return 0.0
        earned = math.sqrt(total) / (math.sqrt(total) + math.sqrt(_HALF_SUPPORT[signal[0]]))
        # A classtype says less than the name of a category that we know.
        is_redundant = signal[0] == "classtype" and category in self._mapping.categories
        return earned * support / total * (_CLASSTYPE_SHARE_IF_MAPPED if is_redundant else 1)

    def _trust(self, category: str, signal: Signal) -> float:
        return self._mapping.trust.get(category, 1.0) if signal[0] in ("classtype", "word", "tag") else 1.0

    def _scope(self, category: str, signal: Signal) -> Scope:
        kind, name = signal
        if kind == "category":
            return self._mapping.categories.get(category, {})
        if kind == "classtype":
            return self._mapping.classtypes.get(name, {})
        if kind == "word":
            return self._mapping.keywords[name]
        return {name: {"tag": _TAG_RATE, "cve": _CVE_RATE, "aftermath": _AFTERMATH_RATE, "rule": 1.0}[kind]}

    def _reach(self, scope: Scope, is_exact: bool) -> Scope:
        """The scope in terms of the classes that were asked for: a sub-technique falls back to its parent."""
        reach: Scope = {}
        for name, rate in scope.items():
            if name in self._family:
                reach |= {sub: rate for sub in self._family[name] if sub not in scope}
            elif not is_exact and is_technique(name) and name[:5] in self._index and name[:5] not in scope:
                reach[name[:5]] = max(rate * _SUB_TECHNIQUE_SHARE, reach.get(name[:5], 0))
        return reach | {name: rate for name, rate in scope.items() if name in self._index}
