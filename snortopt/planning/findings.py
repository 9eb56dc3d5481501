"""--findings: the rules for the site's own vulnerabilities, which are chosen before all others."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from snortopt.attacks.scanners import Finding
from snortopt.cost.model import CostModel
from snortopt.game.detectability import Floats
from snortopt.planning.valuation import Valuation
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import Rule
from snortopt.rules.setters import Setters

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


def affordable(
    wanted: Sequence[Rule], kept: Collection[Rule], capacity: Floats, model: CostModel, setters: Setters
) -> frozenset[Rule]:
    """Each of the `wanted` rules that, in its turn, fits beside those that are `kept`. Its setters have to fit too.

    `capacity` is the price that all these rules together may add to the bare engine.
    """
    loaded = {*kept, *setters.needed_by(kept)}
    use, taken = model.use_of(loaded), set()
    for rule in wanted:
        new = {rule, *setters.needed_by([rule])} - loaded
        with_it = use + model.use_of(new)
        if (model.price(with_it) <= capacity).all():
            use = with_it
            loaded |= new
            taken.add(rule)
    return frozenset(taken)
