"""What is known of real attacks: the tables in data/evidence, which tools/learn_evidence.py makes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from snortopt.attacks.depth import Replays, built_in_replays
from snortopt.data import EVIDENCE, table_rows
from snortopt.rules.model import TEXT_RULE_GID, Rule, RuleId


class RecordedAttack(NamedTuple):
    """The Emerging Threats rules that fired in one attack."""

    group: str
    rules: tuple[RuleId, ...]


@dataclass(frozen=True)
class Evidence:
    """`factors` say, by trait and value, how much likelier a rule with that trait is to fire in an attack."""

    attacks: tuple[RecordedAttack, ...]
    factors: dict[str, dict[str, float]]
    exploited_cves: frozenset[str]
    replays: Replays

    def exploited_among(self, rules: Iterable[Rule], cves: Mapping[Rule, Sequence[str]]) -> frozenset[Rule]:
        marked = {rule for rule, own in cves.items() if not self.exploited_cves.isdisjoint(own)}
        return frozenset(rule for rule in rules if (rule.labels.tagged_exploited or rule in marked) and rule.alerts)


@cache
def built_in_evidence() -> Evidence:
    fired: dict[str, list[RuleId]] = defaultdict(list)
    for sid, attacks in table_rows(EVIDENCE / "fired.csv"):
        for attack in attacks.split():
            fired[attack].append((TEXT_RULE_GID, int(sid)))
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for trait, value, factor in table_rows(EVIDENCE / "traits.csv"):
        factors[trait][value] = float(factor)
    return Evidence(
        tuple(RecordedAttack(name.partition("/")[0], tuple(rules)) for name, rules in sorted(fired.items())),
        dict(factors),
        frozenset(cve for (cve,) in table_rows(EVIDENCE / "exploited.csv")),
        built_in_replays(),
    )
