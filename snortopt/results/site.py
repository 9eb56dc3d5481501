"""What a choice means for this site: for its findings, its own alerts, and the losses that it will not accept."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from snortopt.core.errors import counted, some
from snortopt.core.values import percent
from snortopt.planning.plan import Plan
from snortopt.planning.problem import Problem
from snortopt.results.documents import AlertHistory, AlertingRule, Findings, Lost, NamedRule, SiteSeen, Tripped, Watched
from snortopt.results.losses import alerted_cves
from snortopt.rules.current import Current
from snortopt.rules.ids import as_ranges
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import BLOCKING_ACTIONS, Rule, RuleId

_MOST_LISTED = 100
# The noisiest rules are listed until they make up this share of the alerts, or are so many.
_MOST_OF_THE_ALERTS, _MOST_NOISY = 0.8, 10


def able_to_fire(problem: Problem, rules: Collection[Rule]) -> set[Rule]:
    """Those of the rules that the bypass does not blind completely."""
    return {rule for rule in rules if problem.sight.get(rule, 1)}


def findings_of(plan: Plan) -> Findings | None:
    """What the plan does for each CVE of --findings; None without that option."""
    if plan.problem.game.findings is None:
        return None
    firing, found = able_to_fire(plan.problem, plan.rules), Findings(watched=[], in_part=[], lost=[], without_rule=[])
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
    """What --fail-on guards in this plan, for a later run to compare with."""
    alerting = [rule for rule in able_to_fire(plan.problem, plan.rules) if rule.alerts]
    exploited = plan.problem.valuation.worth.exploited_cves
    return Watched(
        blocking=as_ranges(rule.id for rule in plan.rules if rule.action.startswith(BLOCKING_ACTIONS)),
        critical=as_ranges(rule.id for rule in alerting if rule.labels.severity == "critical"),
        exploited_cves=" ".join(sorted(exploited & alerted_cves(alerting))),
    )


def with_what_the_vendor_took(lost: Lost, current: Current, plan: Plan) -> Lost:
    """`lost`, with the losses added that come from rules which the vendor has withdrawn or changed.

    Today's rules no longer show those, so they are taken from what the deployed plan recorded.
    """
    by_id = plan.problem.rule_set.by_id
    watched_cves = alerted_cves(able_to_fire(plan.problem, plan.rules))

    def with_rules(listed: list[NamedRule], more: Iterable[RuleId]) -> list[NamedRule]:
        messages = {each: by_id[each].message if each in by_id else "(no longer in --rules)" for each in sorted(more)}
        added = (NamedRule(f"{gid}:{sid}", message) for (gid, sid), message in messages.items())
        return list(dict.fromkeys([*listed, *added]))

    exploited = sorted(current.watched_cves - watched_cves - set(lost.exploited_cves), reverse=True)
    findings = (cve for cve, rules in plan.problem.game.finding_rules.items() if not rules)
    no_longer_blocking = (each for each in current.blocking if each not in by_id or not by_id[each].blocks)
    return replace(
        lost,
        blocking=with_rules(lost.blocking, no_longer_blocking),
        critical=with_rules(lost.critical, current.critical - by_id.keys()),
        exploited_cves=[*exploited, *lost.exploited_cves],
        cves=list(dict.fromkeys([*exploited, *lost.cves])),
        findings=list(dict.fromkeys([*lost.findings, *filter(current.watched_findings.__contains__, findings)])),
    )


def alert_history(plan: Plan, counts: Counter[RuleId] | None) -> AlertHistory | None:
    """What the plan would have done to the alerts in the sensor's log, given as `counts`; None without a log."""
    if counts is None:
        return None
    problem, by_id = plan.problem, plan.problem.rule_set.by_id
    alerts = {by_id[each]: count for each, count in counts.items() if each in by_id}
    firing = {rule for rule in able_to_fire(problem, plan.rules) if rule.alerts}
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


def tripped(kinds: Sequence[str], lost: Lost) -> list[Tripped]:
    """The losses that --fail-on refuses: one entry for each of its `kinds` that has occurred."""
    names = {
        "findings": lost.findings,
        "exploited": lost.exploited_cves,
        "blocking": [rule.id for rule in lost.blocking],
        "critical": [rule.id for rule in lost.critical],
        "top-category": [lost.top_category.name] if lost.top_category else [],
    }
    return [Tripped(kind, names[kind]) for kind in names if kind in kinds and names[kind]]


def tripped_text(losses: Sequence[Tripped], deployed_is_known: bool) -> str:
    against = "what is deployed" if deployed_is_known else "all rules"
    named = "; ".join(f"{each.kind}: {some(each.names, 10)}" for each in losses)
    return f"--fail-on refuses these losses against {against}: {named}"


def site_seen(problem: Problem) -> SiteSeen | None:
    """What the flow log tells of the site; None if it tells nothing or there is none."""
    site = problem.valuation.site
    return SiteSeen(site.describe(), site.blindness()) if site else None
