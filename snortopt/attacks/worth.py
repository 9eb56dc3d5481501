"""Each rule's worth, from evidence: its share of five attack classes that no technique id describes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from snortopt.attacks.evidence import Evidence, vendor_of
from snortopt.attacks.mapping import Mapping
from snortopt.attacks.score import SERIOUS, SEVERITY_WEIGHTS, Scorecard, scorecard
from snortopt.attacks.traits import Kinship, kinship, traits_of
from snortopt.rules.model import Rule

Shares = NDArray[np.float64]

RECORDED, SIMILAR, EXPLOITED = "recorded-attack", "similar-attack", "exploited-cve"
CURRENT, ANOMALY = "current-threat", "protocol-anomaly"
# The constants below are judgements. What was fitted, by tools/learn_evidence.py, is in the tables of `Evidence`.
_CONFIDENCE_WEIGHTS = {"low": 0.5, "medium": 0.85}
_HALF_LIFE_YEARS = 2.0
# A Talos rule has no date, but its policies say as much: each takes in older rules than the one before.
_POLICY_AGES = {"connectivity": 1.0, "balanced": 1.0, "security": 3.0}
_UNKNOWN_AGE = 8.0
# Even a category that is not believed has to share its own rates among its rules.
_LEAST_TRUST = 0.01
# One stray rule should not own a class: it counts half once it has this many distinct things to detect.
_HALF_BREADTH = 5.0


@dataclass(frozen=True)
class Worth:
    """What the evidence says of each rule. Every array has one entry for each rule of the set, in its order.

    `shares` has, for each of the five attack classes above, how it is divided among the rules. Each such array sums to
    1, or to 0 if no rule has a part in the class. `relevance` is how far, from 0 to 1, a class applies to this rule
    set. `overall` is a rule's stake in whatever its category detects, and `weights` go by the vendor's labels alone.

    The rules in `fired` alerted in a recorded attack, and those in `exploited` are for a known-exploited CVE.
    `exploited_cves` adds to CISA's catalogue those that only the vendor's tag marks.
    """

    shares: dict[str, Shares]
    relevance: dict[str, float]
    overall: Shares
    weights: Shares
    scorecard: Scorecard
    fired: frozenset[Rule]
    exploited: frozenset[Rule]
    exploited_cves: frozenset[str]
    kin: Kinship


def _rule_weight(rule: Rule) -> float:
    """A rule's weight by the vendor's severity and confidence. It is 0 if the rule raises no alert."""
    labels = rule.labels
    return SEVERITY_WEIGHTS[labels.severity] * _CONFIDENCE_WEIGHTS.get(labels.confidence, 1.0) if rule.alerts else 0.0


def worth_of(rules: Sequence[Rule], evidence: Evidence, mapping: Mapping) -> Worth:
    """Values the rules by the evidence, within what the mapping says of their categories."""
    kin, card = kinship(rules), scorecard(evidence.attacks, rules)
    exploited = evidence.exploited_among(rules, kin.cves)
    known = evidence.exploited_cves.union(
        *(rule.cves for rule in exploited if evidence.exploited_cves.isdisjoint(rule.cves))
    )
    weights = np.array([_rule_weight(rule) for rule in rules])
    is_event = np.array([rule.event for rule in rules])
    is_threat = (weights > 0) & ~is_event
    # The variants of one detection together count for the square root of their number.
    distinct = 1 / np.sqrt(kin.variants)
    trust = np.array([mapping.trust.get(rule.category, 1.0) for rule in rules])
    is_serious = np.array([rule.labels.severity in SERIOUS for rule in rules])
    likeness = _likeness(list(map(vendor_of, rules)), traits_of(rules, kin, exploited), evidence) * (weights > 0)
    raw = {
        RECORDED: _history(rules, card),
        SIMILAR: likeness * is_threat * trust,
        # Variants count in full here: attackers do use a known exploit, in whichever form is not watched.
        EXPLOITED: np.array([float(rule in exploited) for rule in rules]),
        CURRENT: weights * is_serious * is_threat * distinct * trust * 0.5 ** (_ages(rules) / _HALF_LIFE_YEARS),
        ANOMALY: is_event * (weights > 0) * distinct,
    }
    # The operator's own word on a category outranks the evidence.
    limits = {name: max(mapping.categories[name].values(), default=0.0) for name in mapping.exact}
    limit = np.array([limits.get(rule.category, 1.0) for rule in rules]) if limits else 1.0
    shares = {name: _normalised(each * limit) for name, each in raw.items()}
    breadth = {name: int(np.count_nonzero(each)) for name, each in shares.items()}
    relevance = {name: count / (count + _HALF_BREADTH) for name, count in breadth.items()}
    relevance[RECORDED] *= _share_seen(card, evidence)
    overall = _normalised(likeness * weights * np.maximum(trust, _LEAST_TRUST))
    overall += sum(_normalised(raw[name]) * relevance[name] for name in (RECORDED, EXPLOITED, CURRENT))
    return Worth(shares, relevance, overall, weights, card, frozenset(card.evidence_shares), exploited, known, kin)


def _normalised(values: Shares) -> Shares:
    return values / float(values.sum() or 1)


def _history(rules: Sequence[Rule], card: Scorecard) -> Shares:
    """Each rule's share of the recorded attacks, plus its share of those that raised a serious alert."""
    evidence, serious = card.evidence_shares, card.serious_shares
    return np.array([evidence.get(rule, 0.0) + serious.get(rule, 0.0) for rule in rules])


def _share_seen(card: Scorecard, evidence: Evidence) -> float:
    """The share of a vendor's recorded attacks in which any rule of the set fired, for the best-covered vendor."""
    recorded = Counter(attack.vendor for attack in evidence.attacks)
    seen = Counter(vendor_of(rules[0]) for _, rules in card.attacks)
    return max((count / recorded[vendor] for vendor, count in seen.items()), default=0.0)


def _likeness(vendors: Sequence[str], traits: dict[str, list[str]], evidence: Evidence) -> Shares:
    """How much each rule resembles those that fired in attacks: the product of the factors of its traits."""
    likeness = np.ones(len(vendors))
    for trait, values in traits.items():
        tables = {vendor: factors.get(trait, {}) for vendor, factors in evidence.factors.items()}
        likeness *= [tables[vendor].get(value, 1.0) for vendor, value in zip(vendors, values, strict=True)]
    return likeness


def _ages(rules: Sequence[Rule]) -> Shares:
    """Each rule's age in years, counted from the set's newest rules so that it does not depend on today's date."""
    years = np.array([rule.labels.year or max((int(cve[4:8]) for cve in rule.cves), default=0) for rule in rules])
    # Not the maximum, which one mistyped date would move.
    newest = np.percentile(years[years > 0], 99, method="lower") if years.any() else 0
    ages = np.where(years > 0, np.maximum(newest - years, 0), _UNKNOWN_AGE)
    for index, rule in enumerate(rules):
        if rule.labels.policies and not rule.labels.year:
            ages[index] = min(ages[index], *(_POLICY_AGES.get(name, np.inf) for name in rule.labels.policies))
    return ages
