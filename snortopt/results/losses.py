"""The one comparison of what could alert or block then, against now. Why a rule cannot does not matter to it."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from snortopt.attacks.depth import Sight
from snortopt.planning.plan import Plan
from snortopt.planning.problem import Problem
from snortopt.results.documents import FamilyLoss, Lost, NamedRule, TopCategory
from snortopt.rules.firing import Loaded, LoadedRule, cves_alerted
from snortopt.rules.model import Rule, RuleId

_MOST_CUT_SHORT = 100


@dataclass(frozen=True)
class Before:
    """The rules that were `loaded`, with their `sight` under the bypass of that time, and its `top_category`.

    `watched_cves` had rules too, and say whether each is known to be exploited.
    """

    loaded: Loaded
    sight: Sight = field(default_factory=dict)
    top_category: TopCategory | None = None
    watched_cves: Mapping[str, bool] = field(default_factory=dict)


def all_rules(problem: Problem, rejected: Iterable[Rule] = ()) -> Before:
    """A sensor that loads every rule, and skips nothing."""
    rules = [*problem.rule_set.rules, *(rule for rule in rejected if rule.enabled)]
    return Before(problem.bypassing(None).as_loaded(rules, problem.setters.needed_by(rules)))


def losses(before: Before, plan: Plan) -> Lost:
    """What is lost if the plan takes the place of what was there before. A rule is as grave as it was then."""
    problem, then, now = plan.problem, before.loaded, plan.as_loaded
    alerting = {each.id for each in now.values() if each.alerts}
    chosen = {each.id for each in now.values() if not each.silenced}
    going = [each for each in then.values() if each.alerts and each.id not in alerting]
    unblocked = [each for each in then.values() if each.blocks and not (each.id in now and now[each.id].blocks)]
    blinded = {rule.id for rule, share in problem.sight.items() if not share}
    cves = by_urgency(problem, before, (cves_alerted(then) | before.watched_cves.keys()) - cves_alerted(now))
    exploited = _exploited(problem, before)
    findings = (cves_alerted(then, with_implied=True) | before.watched_cves.keys()) - cves_alerted(
        now, with_implied=True
    )
    cut_short = _cut_short(before, plan)

    def named(rules: Iterable[LoadedRule]) -> list[NamedRule]:
        ordered = sorted(rules, key=lambda each: (-importance_of(problem, each.id), each.id))
        return [NamedRule(each.label, each.message) for each in ordered]

    return Lost(
        rules=sum(not each.silenced and each.id not in chosen for each in then.values()),
        cves=cves,
        exploited_cves=[cve for cve in cves if cve in exploited],
        families=_families(problem, then, alerting),
        critical=named(each for each in going if each.severity == "critical"),
        blocking=[] if problem.settings.is_passive else named(unblocked),
        asked_for=named(each for each in going if each.id in problem.rule_set.asked_for),
        blinded=named(each for each in going if each.id in chosen and each.id in blinded),
        cut_short=[
            NamedRule(rule.label, rule.message)
            for rule in heapq.nsmallest(_MOST_CUT_SHORT, cut_short, cut_short.__getitem__)
        ],
        cut_short_rules=len(cut_short),
        findings=[cve for cve in problem.game.finding_rules if cve in findings],
        top_category=_top_category(problem, before, now),
        muted=named(each for each in going if each.id in chosen and each.id not in blinded),
    )


def importance_of(problem: Problem, rule: RuleId) -> float:
    """0 for a rule that the vendor has withdrawn."""
    today = problem.rule_set.by_id.get(rule)
    return problem.valuation.importance.get(today, 0) if today else 0


def _cut_short(before: Before, plan: Plan) -> dict[Rule, tuple[float, RuleId]]:
    """The rules that still alert but see less than before, each with a key that puts the greatest loss first."""
    importance, found = plan.problem.valuation.importance, {}
    for rule, sight in plan.problem.sight.items():
        then, now, missed = before.loaded.get(rule.id), plan.as_loaded.get(rule.id), before.sight.get(rule, 1) - sight
        if missed > 0 and then and now and then.alerts and now.alerts:
            found[rule] = -round(missed * importance[rule], 15), rule.id
    return found


def _exploited(problem: Problem, before: Before) -> set[str]:
    """Those that are known to be exploited today, and those that only the vendor's tag marked then."""
    known = problem.valuation.worth.exploited_cves
    tagged = (each.cves for each in before.loaded.values() if each.tagged_exploited and known.isdisjoint(each.cves))
    return {cve for cve, is_exploited in before.watched_cves.items() if is_exploited}.union(known, *tagged)


def by_urgency(problem: Problem, before: Before, cves: Collection[str]) -> list[str]:
    """Known-exploited ones come first, then those that concern the site most, then the newest."""
    exploited = _exploited(problem, before)
    concern: dict[str, float] = defaultdict(float)
    for rule, factor in problem.valuation.site_factors.items():
        for cve in rule.cves:
            concern[cve] = max(concern[cve], factor)

    def urgency(cve: str) -> tuple[bool, float, int, int, str]:
        year, number = int(cve[4:8]), int(cve[9:])
        return cve not in exploited, -concern[cve], -year, -number, cve

    return sorted(cves, key=urgency)


def _top_category(problem: Problem, before: Before, now: Loaded) -> TopCategory | None:
    """The category that ranked first then, or else ranks first now, if it could alert and no longer can."""
    ranks: dict[str, float] = defaultdict(float)
    for part, shapley in zip(problem.game.parts, problem.game.indices["shapley"].tolist(), strict=True):
        ranks[part.category] += shapley
    always_kept = {rule.id for rule in problem.rule_set.rules if rule.protected}
    for top in filter(None, (before.top_category, first_of(ranks))):
        had = {each.id for each in before.loaded.values() if each.category == top.name and each.alerts} - always_kept
        # Rules that the vendor has moved to another file are still the category's.
        left = {each.id for each in now.values() if each.alerts and (each.category == top.name or each.id in had)}
        if had and not left - always_kept:
            return top
    return None


def first_of(ranks: Mapping[str, float]) -> TopCategory | None:
    """`ranks` are the Shapley values of categories."""
    first = max(sorted(ranks), key=lambda name: round(ranks[name], 12), default=None)
    return TopCategory(first, round(ranks[first], 3)) if first is not None and ranks[first] else None


def _families(problem: Problem, then: Loaded, alerting: set[RuleId]) -> list[FamilyLoss]:
    """The malware families that lose more than half of their alerting rules, from the one that loses most worth."""
    had: Counter[str] = Counter()
    lost: dict[str, list[float]] = defaultdict(list)
    for rule, families in problem.valuation.worth.kin.families.items():
        for name in families if rule.id in then and then[rule.id].alerts else ():
            had[name] += 1
            if rule.id not in alerting:
                lost[name].append(problem.valuation.importance.get(rule, 0))
    names = [name for name, each in lost.items() if 2 * len(each) > had[name]]
    names.sort(key=lambda name: (-round(sum(sorted(lost[name])), 12), name))
    return [FamilyLoss(name, had[name], had[name] - len(lost[name])) for name in names]
