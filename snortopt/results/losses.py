"""What goes, in the terms that operators think in: CVEs, families, and rules by their messages."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from snortopt.attacks.depth import Sight
from snortopt.planning.problem import Problem
from snortopt.results.documents import FamilyLoss, Lost, NamedRule, TopCategory
from snortopt.rules.model import Rule

_MOST_CUT_SHORT = 100


def losses(
    problem: Problem,
    before: Collection[Rule],
    after: Collection[Rule],
    unblocked: Iterable[Rule] = (),
    sight_before: Sight | None = None,
) -> Lost:
    """What is lost in going from the rules `before` to the rules `after`, under the problem's bypass.

    `unblocked` are rules that the operator changed to block in the deployed copy, and that will stop blocking.
    `sight_before` is the sight under the earlier bypass, if there was one.
    """
    worth, kept, importance = problem.valuation.worth, set(after), problem.valuation.importance

    def named(rules: Iterable[Rule]) -> list[NamedRule]:
        ordered = sorted(rules, key=lambda rule: (-importance.get(rule, 0), rule.id, rule.line))
        return [NamedRule(rule.label, rule.message) for rule in ordered]

    sight, earlier = problem.sight, sight_before or {}
    dropped = sum(rule not in kept for rule in before)
    # The share of its detections that each kept rule loses to the change of bypass.
    missed = {
        rule: earlier.get(rule, 1) - sight[rule] for rule in before if rule in sight and rule in kept and rule.alerts
    }
    blinded = {rule for rule, share in missed.items() if share > 0 and not sight[rule]}
    cut_short = [rule for rule, share in missed.items() if share > 0 and sight[rule]]
    worst = heapq.nsmallest(
        _MOST_CUT_SHORT, cut_short, key=lambda rule: (-round(missed[rule] * importance[rule], 15), rule.id)
    )
    kept -= blinded
    going = [rule for rule in before if rule not in kept]
    cves = cves_only_in(problem, before, kept)
    return Lost(
        rules=dropped,
        cves=cves,
        exploited_cves=[cve for cve in cves if cve in worth.exploited_cves],
        families=_families(problem, before, kept),
        critical=named(rule for rule in going if rule.alerts and rule.labels.severity == "critical"),
        blocking=named({*(rule for rule in going if rule.blocks), *unblocked}),
        asked_for=named(rule for rule in going if rule.id in problem.rule_set.asked_for),
        blinded=named(blinded),
        cut_short=[NamedRule(rule.label, rule.message) for rule in worst],
        cut_short_rules=len(cut_short),
        findings=_findings(problem, [rule for rule in before if earlier.get(rule, 1)], kept),
        top_category=_top_category(problem, before, after),
    )


def _findings(problem: Problem, before: Collection[Rule], kept: set[Rule]) -> list[str]:
    """The CVEs of findings that had an alerting rule `before`, and have none among the `kept`.

    The earlier rule counts even if the vendor has turned it off since.
    """
    if not (finding_rules := problem.game.finding_rules):
        return []
    implied = problem.valuation.worth.kin.cves
    watched = {cve for rule in before if rule.alerts for cve in implied.get(rule, rule.cves)}
    return [cve for cve, rules in finding_rules.items() if cve in watched and kept.isdisjoint(rules)]


def _top_category(problem: Problem, before: Collection[Rule], after: Collection[Rule]) -> TopCategory | None:
    """The category that ranks first, if it had rules and is left with none."""
    ranks: dict[str, float] = defaultdict(float)
    for part, shapley in zip(problem.game.parts, problem.game.indices["shapley"].tolist(), strict=True):
        ranks[part.category] += shapley
    first = max(sorted(ranks), key=lambda name: round(ranks[name], 12))
    had, has = (any(rule.category == first and not rule.protected for rule in rules) for rules in (before, after))
    return TopCategory(first, round(ranks[first], 3)) if ranks[first] and had and not has else None


def cves_only_in(problem: Problem, these: Collection[Rule], those: Collection[Rule]) -> list[str]:
    """The CVEs that have an alerting rule among `these` and none among `those`.

    Known-exploited ones come first, then those that concern the site most, then the newest.
    """
    exploited = problem.valuation.worth.exploited_cves
    concern: dict[str, float] = defaultdict(float)
    for rule, factor in problem.valuation.site_factors.items():
        for cve in rule.cves:
            concern[cve] = max(concern[cve], factor)

    def urgency(cve: str) -> tuple[bool, float, int, int, str]:
        year, number = int(cve[4:8]), int(cve[9:])
        return cve not in exploited, -concern[cve], -year, -number, cve

    return sorted(alerted_cves(these) - alerted_cves(those), key=urgency)


def alerted_cves(rules: Collection[Rule]) -> set[str]:
    return {cve for rule in rules if rule.labels.tags and rule.alerts for cve in rule.cves}


def _families(problem: Problem, before: Collection[Rule], kept: set[Rule]) -> list[FamilyLoss]:
    """The malware families that lose more than half of their alerting rules, from the one that loses most worth."""
    had: Counter[str] = Counter()
    lost: dict[str, list[float]] = defaultdict(list)
    families = problem.valuation.worth.kin.families
    for rule in filter(families.__contains__, before):
        for name in families[rule] if rule.alerts else ():
            had[name] += 1
            if rule not in kept:
                lost[name].append(problem.valuation.importance.get(rule, 0))
    names = [name for name, each in lost.items() if 2 * len(each) > had[name]]
    names.sort(key=lambda name: (-round(sum(sorted(lost[name])), 12), name))
    return [FamilyLoss(name, had[name], had[name] - len(lost[name])) for name in names]
