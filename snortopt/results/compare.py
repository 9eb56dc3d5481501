"""What would change between a deployed config and a plan, and what is wrong with the deployed one."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from msgspec.structs import replace

from snortopt.core.errors import counted, some
from snortopt.core.values import format_size
from snortopt.planning.plan import Plan
from snortopt.planning.problem import Outcome, Problem
from snortopt.results.current import Current
from snortopt.results.documents import CategoryChange, DiffDocument, Fault, Lost, RatedRule, Side
from snortopt.results.engine_settings import bypass_of
from snortopt.results.figures import coverage_of, evidence_of, load_of
from snortopt.results.losses import Before, all_rules, by_urgency, first_of, importance_of, losses
from snortopt.results.site import findings_of, site_seen
from snortopt.rules.firing import Loaded, LoadedRule, cves_alerted, is_revised
from snortopt.rules.ids import labels_of
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import Rule, RuleId
from snortopt.rules.setters import stateful, tested, unmet_needs
from snortopt.rules.silencing import blocks_unseen, is_quiet
from snortopt.rules.syntax.dialect import Engine

_MOST_GOING = 100


def compare(current: Current, plan: Plan, target: str, is_managed: bool) -> DiffDocument:
    """The result of diff: what changes if the plan replaces the `current` config.

    A plan `is_managed` if a rule manager installs it, and makes its own changes to the rules again.
    """
    problem, deployed = plan.problem, plan.problem.bypassing(current.bypass)
    then, now = as_deployed(current, deployed, plan, is_managed), plan.as_loaded
    had, has = _chosen_then(then, plan), {each.id for each in now.values() if not each.silenced}
    revised = {each.id for each in now.values() if each.id in then and _differs(then[each.id], each, is_managed)}
    before = _before(current, deployed, then)
    lost = losses(before, plan)
    changes = _changes(problem, then, had, has, revised)
    # What looks added may well be loaded already, by what could not be read.
    is_known = current.is_known
    shown = changes if is_known else [change for change in changes if change.rules_removed or change.rules_updated]
    # Rules that are dead only because this config lacks their setter detect nothing.
    loaded = current.rules | current.silenced
    working = current.rules - _dead(problem, loaded).keys()
    was, will = deployed.outcome_of(working, loaded), plan.outcome
    faults = _faults(current, plan, was, then, lost)
    names = [sequence.name for sequence in problem.valuation.sequences]
    # The vendor's new rules are those that the deployed plan neither loaded nor dropped.
    new = set() if current.dropped is None else set(problem.rule_set.rules) - loaded - current.dropped
    offered = problem.as_loaded(new, ())
    has_differences = changes or current.has_unread_rule_set or current.missing_files or lost.muted
    has_faulty_rules = any(fault.rules for fault in faults)
    return DiffDocument(
        same=not (has_differences or has_faulty_rules) and current.bypass == plan.bypass and now.keys() <= then.keys(),
        before_is_known=is_known,
        current=str(current.path),
        target=target,
        added=[change for change in shown if change.rules_after and not change.rules_before],
        removed=[change for change in shown if change.rules_before and not change.rules_after],
        changed=[change for change in shown if bool(change.rules_before) == bool(change.rules_after)],
        before=_side(deployed, was, working, loaded, len(had)),
        after=_side(problem, will, set(plan.rules), plan.loaded, len(has)),
        sequences_gained=[
            name for name, is_so in zip(names, will.effective & ~was.effective, strict=True) if is_so and is_known
        ],
        sequences_lost=[name for name, is_so in zip(names, was.effective & ~will.effective, strict=True) if is_so],
        faults=faults,
        unknown=current.unknown,
        lost=lost,
        cves_gained=by_urgency(problem, before, cves_alerted(now) - cves_alerted(then)) if is_known else [],
        sids_added=labels_of(has - had if is_known else ()),
        sids_removed=labels_of(had - has),
        new_taken=_gravest_first(problem, offered, offered.keys() & has),
        new_declined=_gravest_first(problem, offered, offered.keys() - has),
        rules_going=_gravest_first(problem, then, had - has)[:_MOST_GOING],
        rules_revised=_gravest_first(problem, then, revised),
        rules_affected=_gravest_first(problem, then, _affected(then, plan, revised)),
        site=site_seen(problem),
        findings=findings_of(plan),
    )


def as_deployed(current: Current, deployed: Problem, plan: Plan, is_managed: bool) -> Loaded:
    """Each rule by our record of it, or else by the deployed file's text, or else by today's."""
    by_id = {rule.id: rule for rule in (*current.rules, *current.silenced)} | current.as_written
    if by_id.keys() <= current.recorded.keys():
        return current.recorded
    silenced = current.written_silenced | {rule.id for rule in current.silenced}
    rules, setters = ([rule for rule in by_id.values() if (rule.id in silenced) == is_so] for is_so in (False, True))
    loaded = deployed.as_loaded(rules, setters)
    for rule in current.as_written.values():
        today = deployed.rule_set.by_id.get(rule.id)
        loaded[rule.id] = _as_the_sensor_has_it(loaded[rule.id], rule, today, plan, is_managed)
    return loaded | current.recorded


def _as_the_sensor_has_it(
    found: LoadedRule, rule: Rule, today: Rule | None, plan: Plan, is_managed: bool
) -> LoadedRule:
    """Corrects what a rule's text in a deployed file suggests, by what is known of `today`'s."""
    if found.silenced:
        return replace(found, digest=None, blocks=blocks_unseen(rule, plan.problem.rule_set.engine))
    if today is None:
        return found
    implied = plan.problem.valuation.worth.kin.cves.get(today, ())[len(today.cves) :]
    found = replace(found, category=today.category, alerts=found.alerts and not today.suppressed, implied_cves=implied)
    if not is_managed:
        return found
    # What the manager made of the rule, it will make of it again.
    now = plan.as_loaded.get(rule.id)
    blocks_again = now is not None and now.alerts and not today.blocks and today.revision == rule.revision
    return replace(found, digest=None, blocks=found.blocks and not blocks_again)


def _differs(then: LoadedRule, now: LoadedRule, is_managed: bool) -> bool:
    has_other_action = then.action != now.action and not (is_managed or then.silenced or now.silenced)
    return is_revised(then, now) or (has_other_action and then.revision is not None)


def _before(current: Current, deployed: Problem, then: Loaded) -> Before:
    """Where it is not known what the sensor loads, that may be any of the rules."""
    top = first_of({each.name: each.shapley for each in current.plan.categories}) if current.plan else None
    loaded = then if current.is_known else all_rules(deployed).loaded | then
    return Before(loaded, deployed.sight, top, current.watched_cves)


def _chosen_then(then: Loaded, plan: Plan) -> set[RuleId]:
    """A rule that is silent as written does the same whether it was chosen or came as a setter, so it counts as now."""
    engine = plan.problem.rule_set.engine
    quiet = {
        rule.id
        for rule in stateful(plan.loaded)
        if rule.id in then and not then[rule.id].alerts and is_quiet(rule, engine)
    }
    return {each.id for each in then.values() if not (plan.as_loaded[each.id] if each.id in quiet else each).silenced}


def _affected(then: Loaded, plan: Plan, revised: set[RuleId]) -> set[RuleId]:
    """The rules that stay as they are, but may stop matching because another that changes their state does not."""
    now, rules = plan.as_loaded, list(stateful(plan.loaded))
    unsure = {name for each in then.values() if each.id in revised or each.id not in now for name in each.changes}
    arriving = [rule for rule in rules if rule.id in revised or rule.id not in then]
    unsure.update(name for rule in arriving for name in rule.state.clears)
    newly_set = {name for rule in arriving for name in rule.state.sets}
    found: set[Rule] = set()
    while (
        more := {
            rule for rule in rules if unsure.intersection(tested(rule)) or newly_set.intersection(rule.state.wants)
        }
        - found
    ):
        found |= more
        unsure.update(name for rule in more for name in now[rule.id].changes)
    return {rule.id for rule in found if rule.id in then and then[rule.id].alerts and now[rule.id].alerts} - revised


def _gravest_first(problem: Problem, loaded: Loaded, ids: Iterable[RuleId]) -> list[RatedRule]:
    """The rules by falling severity. Ties go to known-exploited CVEs, then to worth, then to the lower id."""
    exploited = problem.valuation.worth.exploited_cves

    def gravity(rule: LoadedRule) -> tuple[int, bool, float]:
        is_exploited = rule.tagged_exploited or not exploited.isdisjoint(rule.cves)
        return SEVERITIES.index(rule.severity), is_exploited, importance_of(problem, rule.id)

    ordered = sorted((loaded[each] for each in sorted(ids)), key=gravity, reverse=True)
    return [RatedRule(rule.label, rule.message, rule.severity) for rule in ordered]


def _side(problem: Problem, outcome: Outcome, alerting: set[Rule], loaded: Collection[Rule], count: int) -> Side:
    load, coverage = load_of(problem, outcome, loaded), coverage_of(problem, outcome)
    bypass = bypass_of(problem.settings.skipping.plus(problem.bypass))
    return Side(predicted=load, coverage=coverage, rules=count, evidence=evidence_of(problem, alerting), bypass=bypass)


def _dead(problem: Problem, loaded: set[Rule]) -> dict[Rule, str]:
    """The loaded rules that cannot fire for lack of a setter, each with the flowbit that it waits for.

    Rules that would stay dead with every available setter loaded are left out.
    """
    hopeless = unmet_needs([*loaded, *problem.setters.needed_by(loaded)])
    return {rule: bit for rule, bit in unmet_needs(loaded).items() if rule not in hopeless}


def _changes(
    problem: Problem, then: Loaded, had: set[RuleId], has: set[RuleId], revised: set[RuleId]
) -> list[CategoryChange]:
    """The counts for each category in which a rule is added, removed or updated. Rules count where they are today."""
    by_id = problem.rule_set.by_id

    def per_category(ids: Iterable[RuleId]) -> Mapping[str, int]:
        return Counter((by_id.get(each) or then[each]).category for each in ids)

    available = Counter(rule.category for rule in problem.rule_set.rules)
    was, will, added, removed, updated = map(per_category, (had, has, has - had, had - has, revised))
    return [
        CategoryChange(name, available[name], was[name], will[name], added[name], removed[name], updated[name])
        for name in sorted({*added, *removed, *updated})
    ]


def _faults(current: Current, plan: Plan, was: Outcome, then: Loaded, lost: Lost) -> list[Fault]:
    """What is wrong with the deployed config, whose outcome is `was`, and what replacing it would put at risk."""
    problem, request = plan.problem.bypassing(current.bypass), plan.request
    faults = []
    cpu, memory = problem.sensor.cpu(was.price), problem.sensor.memory(was.price)
    if cpu > request.budget_cpu + 1e-8:
        faults.append(
            Fault(
                "over_budget", f"the current config is over budget: CPU {cpu:.2%} against {request.budget_cpu:.2%}", []
            )
        )
    if request.budget_memory and memory > request.budget_memory:
        sizes = f"{format_size(memory)} against {format_size(request.budget_memory)}"
        faults.append(Fault("over_budget", f"the current config is over budget: memory {sizes}", []))
    loaded = current.rules | current.silenced
    if dead := {rule: bit for rule, bit in _dead(problem, loaded).items() if rule in current.rules}:
        bits = some(sorted(set(dead.values())), 3)
        faults.append(_fault("dead_rules", "dead for lack of a flowbit setter", dead, f" (they wait for {bits})"))
    if missing := problem.setters.needed_by(current.rules) - loaded:
        faults.append(_fault("missing_setters", "not loaded, though loaded rules test what they set", missing))
    if unblocked := {each.id for each in lost.blocking if current.is_known}:
        going = [each for each in then.values() if each.label in unblocked]
        faults.append(_fault("blocking_rules_removed", "blocking traffic today would no longer block", going))
    if gone := [each for each in then.values() if each.id not in problem.rule_set.by_id and not each.silenced]:
        faults.append(_fault("withdrawn_rules", "deployed, and no longer in --rules", gone))
    faults += [Fault("missing_file", f"{each}, so this list does not load", []) for each in current.missing_files]
    if current.repeated and problem.rule_set.engine is Engine.SURICATA:
        faults.append(_fault("duplicate_rules", "loaded twice, which Suricata refuses", current.repeated))
    return faults


def _fault(kind: str, what: str, rules: Iterable[Rule | LoadedRule], more: str = "") -> Fault:
    ordered = sorted(rules, key=lambda rule: rule.id)
    labels = [rule.label for rule in ordered]
    categories = some(sorted({rule.category for rule in ordered}), 3)
    return Fault(kind, f"{counted(len(labels), 'rule')} {what}, in {categories}: {some(labels, 3)}{more}", labels)
