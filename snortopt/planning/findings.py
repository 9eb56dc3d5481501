"""--findings: the rules for the site's own vulnerabilities, which are chosen before all others."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, groupby

from snortopt.attacks.scanners import Finding
from snortopt.planning.basket import Basket
from snortopt.planning.valuation import Valuation
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import Rule

# The alerting rules of each finding, by its CVE. The gravest finding comes first, and so does its best rule.
FindingRules = Mapping[str, Sequence[Rule]]


def rules_by_finding(findings: Sequence[Finding], valuation: Valuation) -> FindingRules:
    """The alerting rules for each finding's CVE, with the gravest finding and its most important rule first.

    A higher score is graver. Of findings with one score, a known-exploited one is graver, and then one whose rules the
    vendor rates higher.
    """
    if not findings:
        return {}
    worth, by_cve = valuation.worth, defaultdict(list)
    for rule in sorted(worth.kin.cves, key=lambda rule: (-valuation.importance[rule], rule.id)):
        for cve in worth.kin.cves[rule] if rule.alerts else ():
            by_cve[cve].append(rule)

    def gravity(finding: Finding) -> tuple[float, bool, int]:
        severities = (SEVERITIES.index(rule.labels.severity) for rule in by_cve.get(finding.cve, ()))
        return finding.score, finding.cve in worth.exploited_cves, max(severities, default=0)

    return {each.cve: by_cve.get(each.cve, ()) for each in sorted(findings, key=gravity, reverse=True)}


def take_for_findings(
    basket: Basket, findings: Sequence[Finding], rules_of: FindingRules, excluded: Collection[Rule]
) -> None:
    """Puts in as many of the findings' rules as fit. Among findings of one score, each gets one before any gets two."""
    scores = {each.cve: each.score for each in findings}
    for _, cves in groupby(rules_of, scores.__getitem__):
        equals = [[rule for rule in rules_of[cve] if rule not in excluded] for cve in cves]
        for rules in equals:
            working = [rule for rule in rules if basket.could_fire(rule)]
            if basket.rules.isdisjoint(working):
                next(filter(basket.take, working), None)
        for rule in chain.from_iterable(equals):
            basket.take(rule)
