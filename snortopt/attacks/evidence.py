"""What is known of real attacks: the tables in data/evidence, which tools/learn_evidence.py makes."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from snortopt.data import EVIDENCE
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

    def is_exploited(self, rule: Rule) -> bool:
        return rule.labels.tagged_exploited or not self.exploited_cves.isdisjoint(rule.labels.tags)


@cache
def built_in_evidence() -> Evidence:
    fired: dict[str, list[RuleId]] = defaultdict(list)
    for sid, attacks in _rows("fired.csv"):
        for attack in attacks.split():
            fired[attack].append((TEXT_RULE_GID, int(sid)))
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for trait, value, factor in _rows("traits.csv"):
        factors[trait][value] = float(factor)
    return Evidence(
        tuple(RecordedAttack(name.partition("/")[0], tuple(rules)) for name, rules in sorted(fired.items())),
        dict(factors),
        frozenset(cve for (cve,) in _rows("exploited.csv")),
    )


def _rows(name: str) -> Iterator[list[str]]:
    lines = (EVIDENCE / name).read_text("utf-8").splitlines()
    return csv.reader([line for line in lines if not line.startswith("#")][1:])
