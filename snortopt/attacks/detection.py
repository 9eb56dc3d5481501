"""α: the share of each attack class that a set of rules detects.

A rule gives evidence through signals: its category, its classtype, its own tags, and words in its message.
A category's rate for a class comes from its signals, and is then shared out among its rules, so that the
rate of any part or selection is simply the sum over its rules.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from snortopt.attacks.mapping import Mapping, Scope
from snortopt.attacks.model import is_cve, is_technique, rule_class
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import NON_DETECTING_ACTIONS

_SEVERITY_WEIGHTS = {"informational": 0.1, "minor": 0.4, "major": 1.0, "critical": 1.5}
_CONFIDENCE_WEIGHTS = {"low": 0.5, "medium": 0.85}
_TAG_RATE = 0.8
_CVE_RATE = 0.95
_SUB_TECHNIQUE_SHARE = 0.5
_CLASSTYPE_SHARE_IF_MAPPED = 0.4
# The evidence, in Major rules, at which a signal earns half of its rate.
_HALF_EVIDENCE = {"category": 16.0, "classtype": 400.0, "word": 100.0, "tag": 100.0, "cve": 0.02, "rule": 0.0}
# Lower case, with everything but letters and digits turned to spaces.
_WORDS_ONLY = bytes(ord(chr(byte).lower()) if bytes([byte]).isalnum() else 32 for byte in range(256))

Signal = tuple[str, str]
_CATEGORY: Signal = ("category", "")
# Category, inspection path, signal.
_Key = tuple[str, str, Signal]
_Kind = tuple[str, str, float, str, str, tuple[str, ...], frozenset[bytes]]


def rule_weight(rule: Rule) -> float:
    if rule.silent or rule.action in NON_DETECTING_ACTIONS:
        return 0.0
    return _SEVERITY_WEIGHTS[rule.severity] * _CONFIDENCE_WEIGHTS.get(rule.confidence, 1.0)


class Detection:
    def __init__(self, rules: Sequence[Rule], mapping: Mapping, classes: Sequence[str]) -> None:
        self._mapping = mapping
        self._classes = classes
        self._index = {name: index for index, name in enumerate(classes)}
        self._family: dict[str, list[str]] = defaultdict(list)
        for name in filter(is_technique, classes):
            self._family[name[:5]].append(name)
        self._names_rules = any(name.startswith("sid:") for name in classes)
        self._words = frozenset(word.encode() for word in mapping.keywords)
        # Rules that are alike in all that matters here share one kind.
        kinds: dict[_Kind, int] = {}
        self._kind_of = {rule: kinds.setdefault(self._kind(rule), len(kinds)) for rule in rules}
        self._kinds = [self._evidence_of(kind) for kind in kinds]
        self._credit: dict[_Key, list[tuple[int, float]]] = defaultdict(list)
        self._totals: dict[Signal, float] = defaultdict(float)
        self._scale = np.ones(len(classes))
        by_category: dict[str, dict[Signal, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
        everything = self._evidence(rules)
        for (category, path, signal), amount in everything.items():
            by_category[category][signal][path] = amount
            self._totals[signal] += amount * self._trust(category, signal)
        for category, evidence in by_category.items():
            self._share_out(category, evidence)
        self._scale = 1 / np.maximum(self._rates(everything), 1)

    def rates(self, rules: Iterable[Rule]) -> NDArray[np.float64]:
        """α for each class, in the order given."""
        return self._rates(self._evidence(rules))

    def _rates(self, evidence: dict[_Key, float]) -> NDArray[np.float64]:
        rates = [0.0] * len(self._classes)
        for key, amount in evidence.items():
            for index, credit in self._credit.get(key, ()):
                rates[index] += amount * credit
        return np.asarray(rates * self._scale)

    def _kind(self, rule: Rule) -> _Kind:
        words = self._words.intersection(rule.message.encode("ascii", "replace").translate(_WORDS_ONLY).split())
        own_class = name if self._names_rules and (name := rule_class(*rule.id)) in self._index else ""
        return rule.category, rule.inspection.path, rule_weight(rule), own_class, rule.classtype, rule.tags, words

    def _evidence_of(self, kind: _Kind) -> tuple[float, list[_Key]]:
        category, path, weight, own_class, classtype, tags, words = kind
        signals = [_CATEGORY, *[("rule", own_class)] * bool(own_class)]
        if category not in self._mapping.exact:
            signals.append(("classtype", classtype))
            wanted = (tag for tag in tags if tag in self._index or tag[:5] in self._family)
            signals += [("cve" if is_cve(tag) else "tag", tag) for tag in wanted]
            signals += [("word", word.decode()) for word in sorted(words)]
        return weight, [(category, path, signal) for signal in signals if weight]

    def _evidence(self, rules: Iterable[Rule]) -> dict[_Key, float]:
        evidence: dict[_Key, float] = defaultdict(float)
        for kind, count in Counter(map(self._kind_of.get, rules)).items():
            weight, keys = (0.0, []) if kind is None else self._kinds[kind]
            for key in keys:
                evidence[key] += weight * count
        return evidence

    def _share_out(self, category: str, evidence: dict[Signal, dict[str, float]]) -> None:
        is_exact = category in self._mapping.exact
        claims: dict[int, dict[Signal, float]] = defaultdict(dict)
        for signal, by_path in evidence.items():
            strength = 1.0 if is_exact else self._strength(category, signal, sum(by_path.values()))
            for name, rate in self._reach(self._scope(category, signal), is_exact).items():
                if rate * strength:
                    claims[self._index[name]][signal] = rate * strength
        for index, by_signal in claims.items():
            # Signals mostly describe the same rules, so the strongest one sets the rate.
            share = max(by_signal.values()) / sum(by_signal.values())
            for signal, claim in by_signal.items():
                roots = {path: math.sqrt(amount) for path, amount in evidence[signal].items()}
                for path, root in roots.items():
                    self._credit[category, path, signal].append((index, claim * share / sum(roots.values()) / root))

    def _strength(self, category: str, signal: Signal, evidence: float) -> float:
        """A label earns its rate once for the whole set, or twenty strays in twenty categories would outvote
        the category that is all about it."""
        evidence *= self._trust(category, signal)
        total = evidence if signal == _CATEGORY else self._totals[signal]
        if not evidence:
            return 0.0
        earned = math.sqrt(total) / (math.sqrt(total) + math.sqrt(_HALF_EVIDENCE[signal[0]]))
        # A classtype says less than the name of a category that we know.
        is_redundant = signal[0] == "classtype" and category in self._mapping.categories
        return earned * evidence / total * (_CLASSTYPE_SHARE_IF_MAPPED if is_redundant else 1)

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
        return {name: {"tag": _TAG_RATE, "cve": _CVE_RATE, "rule": 1.0}[kind]}

    def _reach(self, scope: Scope, is_exact: bool) -> Scope:
        """The scope in terms of the classes that were asked for: a sub-technique falls back to its parent."""
        reach: Scope = {}
        for name, rate in scope.items():
            if name in self._family:
                reach |= {sub: rate for sub in self._family[name] if sub not in scope}
            elif not is_exact and is_technique(name) and name[:5] in self._index and name[:5] not in scope:
                reach[name[:5]] = max(rate * _SUB_TECHNIQUE_SHARE, reach.get(name[:5], 0))
        return reach | {name: rate for name, rate in scope.items() if name in self._index}
