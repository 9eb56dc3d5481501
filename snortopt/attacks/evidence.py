"""What is known of real attacks: the tables in data/evidence, which tools/learn_evidence.py makes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from snortopt.attacks.depth import Replays, built_in_replays
from snortopt.data import EVIDENCE, table_rows
from snortopt.rules.categories import LOCAL_SIDS, has_talos_prefix
from snortopt.rules.model import TEXT_RULE_GID, Rule, RuleId

# A factor by trait and then by value, as in factors["severity"]["major"].
Factors = dict[str, dict[str, float]]
ET, TALOS = "et", "talos"
VENDORS = (ET, TALOS)


def vendor_of(rule: Rule) -> str:
    """The vendor whose evidence judges a rule: Talos, or else Emerging Threats (ET).

    A low sid alone does not show a Talos rule, because operators give their own rules low sids too.
    """
    return TALOS if rule.id[1] < LOCAL_SIDS.start and has_talos_prefix(rule.message) else ET


class RecordedAttack(NamedTuple):
    """The rules of one vendor that fired in one attack. In a score, every `group` of attacks counts the same."""

    vendor: str
    group: str
    rules: tuple[RuleId, ...]


@dataclass(frozen=True)
class Evidence:
    """What has been learnt from real attacks: which rules fired, which CVEs are exploited, and what a depth loses.

    `factors` say, by vendor, trait and value, how much likelier a rule with that trait is to fire in an attack.
    """

    attacks: tuple[RecordedAttack, ...]
    factors: dict[str, Factors]
    exploited_cves: frozenset[str]
    replays: Replays

    def exploited_among(self, rules: Iterable[Rule], cves: Mapping[Rule, Sequence[str]]) -> frozenset[Rule]:
        """The alerting rules that are tagged as exploited, or that have a known-exploited CVE in `cves`."""
        marked = {rule for rule, own in cves.items() if not self.exploited_cves.isdisjoint(own)}
        return frozenset(rule for rule in rules if (rule.labels.tagged_exploited or rule in marked) and rule.alerts)


@cache
def built_in_evidence() -> Evidence:
    return Evidence(
        tuple(attack for vendor in VENDORS for attack in _attacks(vendor)),
        {vendor: _factors(vendor) for vendor in VENDORS},
        frozenset(cve for (cve,) in table_rows(EVIDENCE / "exploited.csv")),
        built_in_replays(),
    )


def _attacks(vendor: str) -> list[RecordedAttack]:
    fired: dict[str, list[RuleId]] = defaultdict(list)
    for sid, attacks in table_rows(EVIDENCE / f"fired-{vendor}.csv"):
        for attack in attacks.split():
            fired[attack].append((TEXT_RULE_GID, int(sid)))
    return [RecordedAttack(vendor, name.partition("/")[0], tuple(rules)) for name, rules in sorted(fired.items())]


def _factors(vendor: str) -> Factors:
    factors: Factors = defaultdict(dict)
    for trait, value, factor in table_rows(EVIDENCE / f"traits-{vendor}.csv"):
        factors[trait][value] = float(factor)
    return dict(factors)
