"""How much of the recorded attacks a choice of rules would still have shown."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from snortopt.attacks.evidence import TALOS, RecordedAttack, vendor_of
from snortopt.rules.model import Rule

# These weights are a judgement, and were not fitted.
SEVERITY_WEIGHTS = {"informational": 0.1, "minor": 0.4, "major": 1.0, "critical": 1.5}
SERIOUS = ("major", "critical")
# Talos gives no severity. These classtypes have priority 1 in its classification.config.
_FIRST_PRIORITY = {
    *("attempted-user", "unsuccessful-user", "successful-user", "attempted-admin", "successful-admin"),
    *("shellcode-detect", "trojan-activity", "web-application-attack", "inappropriate-content", "policy-violation"),
    *("file-format", "malware-cnc", "client-side-exploit"),
}


class Score(NamedTuple):
    """The share of the recorded attacks' alerts that a choice keeps, and the share of those attacks that it catches.

    `caught` is None if no attack fired a serious rule: a Major or Critical one, or one of priority 1.
    """

    evidence: float
    caught: float | None


class _WeightedAttack(NamedTuple):
    weight: float
    rules: list[Rule]


@dataclass(frozen=True)
class Scorecard:
    """The recorded attacks in which rules of a set fired, against which a choice of those rules is scored.

    The weights of a list sum to 1, and each group of attacks has an equal part. `serious` has only the attacks that
    fired a serious rule, with only those rules.
    """

    attacks: list[_WeightedAttack]
    serious: list[_WeightedAttack]

    def of(self, alerting: Container[Rule], sight: Mapping[Rule, float] | None = None) -> Score:
        """The score if only the `alerting` rules alert. A rule in `sight` keeps only that share of its detections."""

        def kept(rule: Rule) -> float:
            return (sight or {}).get(rule, 1) if rule in alerting else 0

        evidence = sum(share * kept(rule) for rule, share in self.evidence_shares.items())
        caught = sum(weight * max(map(kept, rules)) for weight, rules in self.serious)
        return Score(evidence, caught if self.serious else None)

    @cached_property
    def evidence_shares(self) -> dict[Rule, float]:
        return _shares(self.attacks)

    @cached_property
    def serious_shares(self) -> dict[Rule, float]:
        return _shares(self.serious)


def scorecard(attacks: Iterable[RecordedAttack], rules: Iterable[Rule]) -> Scorecard:
    """The scorecard of a rule set. An attack that fired none of its rules is left out."""
    by_id = {rule.id: rule for rule in rules if rule.alerts}
    fired = [
        (group, [by_id[each] for each in ids if each in by_id and vendor_of(by_id[each]) == vendor])
        for vendor, group, ids in attacks
    ]
    serious = [(group, list(filter(_is_serious, seen))) for group, seen in fired]
    return Scorecard(_weighted(fired), _weighted(serious))


def _weighted(attacks: list[tuple[str, list[Rule]]]) -> list[_WeightedAttack]:
    sizes = Counter(group for group, rules in attacks if rules)
    return [_WeightedAttack(1 / sizes[group] / len(sizes), rules) for group, rules in attacks if rules]


def _shares(attacks: list[_WeightedAttack]) -> dict[Rule, float]:
    """Each rule's share of the attacks. An attack's weight is divided among its rules by their severity."""
    shares: dict[Rule, float] = defaultdict(float)
    for weight, rules in attacks:
        total = sum(map(_weight, rules))
        for rule in rules:
            shares[rule] += weight * _weight(rule) / total
    return shares


def _weight(rule: Rule) -> float:
    return SEVERITY_WEIGHTS[rule.labels.severity if rule.labels.rated else "minor"]


def _is_serious(rule: Rule) -> bool:
    if vendor_of(rule) == TALOS:
        return rule.classtype in _FIRST_PRIORITY
    return rule.labels.rated and rule.labels.severity in SERIOUS
