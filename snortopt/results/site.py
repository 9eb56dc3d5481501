"""What a choice means for this site: for its findings and its own alerts."""

from collections import Counter

from snortopt.core.errors import counted, some
from snortopt.core.values import percent
from snortopt.planning.plan import Plan
from snortopt.planning.problem import Problem
from snortopt.results.documents import AlertHistory, AlertingRule, Findings, SiteSeen, Watched
from snortopt.rules.firing import cves_alerted
from snortopt.rules.ids import as_ranges
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import Rule, RuleId

_MOST_LISTED = 100
# The noisiest rules are listed until they make up this share of the alerts, or are so many.
_MOST_OF_THE_ALERTS, _MOST_NOISY = 0.8, 10


def findings_of(plan: Plan) -> Findings | None:
    """What the plan does for each CVE of --findings; None without that option."""
    if plan.problem.game.findings is None:
        return None
    firing, found = _alerting(plan), Findings(watched=[], in_part=[], lost=[], without_rule=[])
    for cve, rules in plan.problem.game.finding_rules.items():
        if not rules:
            found.without_rule.append(cve)
        elif firing.isdisjoint(rules):
            found.lost.append(cve)
        else:
            found.watched.append(cve)
            if not firing.issuperset(rules):
                found.in_part.append(cve)
    return found


def watched_by(plan: Plan) -> Watched:
    loaded, exploited = plan.as_loaded.values(), plan.problem.valuation.worth.exploited_cves
    return Watched(
        blocking=as_ranges(each.id for each in loaded if each.blocks),
        critical=as_ranges(each.id for each in loaded if each.alerts and each.severity == "critical"),
        exploited_cves=" ".join(sorted(exploited & cves_alerted(plan.as_loaded))),
    )


def _alerting(plan: Plan) -> set[Rule]:
    return {rule for rule in plan.rules if plan.as_loaded[rule.id].alerts}


def alert_history(plan: Plan, counts: Counter[RuleId] | None) -> AlertHistory | None:
    """What the plan would have done to the alerts in the sensor's log, given as `counts`; None without a log."""
    if counts is None:
        return None
    problem, by_id = plan.problem, plan.problem.rule_set.by_id
    alerts = {by_id[each]: count for each, count in counts.items() if each in by_id}
    firing = _alerting(plan)
    lost = sorted(
        alerts.keys() - firing, key=lambda rule: (-SEVERITIES.index(rule.labels.severity), -alerts[rule], rule.id)
    )
    noisy, covered = [], 0
    for rule in sorted(alerts, key=lambda rule: (-alerts[rule], rule.id))[:_MOST_NOISY]:
        if covered < _MOST_OF_THE_ALERTS * counts.total():
            noisy.append(rule)
            covered += alerts[rule]

    def named(rule: Rule, price: str = "") -> AlertingRule:
        return AlertingRule(rule.label, rule.message, rule.labels.severity, alerts[rule], price)

    return AlertHistory(
        alerts=counts.total(),
        lost=sum(alerts[rule] for rule in lost),
        lost_rules=len(lost),
        cut_short=sum(count for rule, count in alerts.items() if rule in firing and rule in problem.sight),
        of_other_rules=counts.total() - sum(alerts.values()),
        lost_by_rule=list(map(named, lost[:_MOST_LISTED])),
        noisiest=[named(rule, _price_of_excluding(problem, rule, firing)) for rule in noisy],
    )


def _price_of_excluding(problem: Problem, rule: Rule, firing: set[Rule]) -> str:
    """What dropping this rule would give up, in words. `firing` are the chosen rules that can alert."""
    if rule not in firing:
        return "nothing more, for this choice goes without it already"
    worth, prices = problem.valuation.worth, []
    others = {cve for other in firing - {rule} for cve in other.cves} if rule.cves else set()
    if only_here := [cve for cve in rule.cves if cve not in others]:
        prices.append(f"the last rule for {some(only_here, 3)}")
    if attacks := sum(rule in fired for _, fired in worth.scorecard.attacks):
        share = percent(worth.scorecard.evidence_shares[rule])
        prices.append(f"its alerts in {counted(attacks, 'recorded attack')}, {share} of the evidence")
    if rule.blocks:
        prices.append("its blocking of traffic")
    return "; ".join(prices) or "no CVE's last rule, and no alert in a recorded attack"


def site_seen(problem: Problem) -> SiteSeen | None:
    """What the flow log tells of the site; None if it tells nothing or there is none."""
    site = problem.valuation.site
    return SiteSeen(site.describe(), site.blindness()) if site else None
