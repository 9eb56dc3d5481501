"""What would change between a deployed config and a plan, and what is wrong with the deployed one."""

from collections import Counter
from collections.abc import Collection, Iterable

from snortopt.core.errors import counted, some
from snortopt.core.values import format_size
from snortopt.planning.plan import Plan
from snortopt.planning.problem import Outcome, Problem
from snortopt.results.documents import CategoryChange, DiffDocument, Fault, RatedRule, Side
from snortopt.results.engine_settings import bypass_of
from snortopt.results.figures import coverage_of, evidence_of, load_of
from snortopt.results.losses import cves_only_in, losses
from snortopt.results.site import findings_of, site_seen, with_what_the_vendor_took
from snortopt.rules.current import Current
from snortopt.rules.ids import labels_of
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import Rule
from snortopt.rules.setters import unmet_needs
from snortopt.rules.silencing import is_quiet
from snortopt.rules.syntax.dialect import Engine

_MOST_GOING = 100


def compare(current: Current, plan: Plan, target: str, reapplies_actions: bool) -> DiffDocument:
    """The result of diff: what changes if the plan replaces the `current` config.

    A target that `reapplies_actions` keeps blocking with the rules that the operator made block.
    """
    problem, engine = plan.problem, plan.problem.rule_set.engine
    after, setters = set(plan.rules), set(plan.setters)
    # A rule that is silent as written does the same whether it was chosen or came as a setter.
    before = {rule for rule in current.rules if not (rule in setters and is_quiet(rule, engine))}
    before |= {rule for rule in current.silenced & after if is_quiet(rule, engine)}
    # Rules that are dead only because this config lacks their setter detect nothing.
    loaded = current.rules | current.silenced
    working = current.rules - _dead(problem, loaded).keys()
    deployed = problem.bypassing(current.bypass)
    was, will = deployed.outcome_of(working, loaded), plan.outcome
    changes = _changes(current, plan, before)
    rules_before = len(after) + sum(change.rules_before - change.rules_after for change in changes)
    unblocked = current.made_to_block - (after if reapplies_actions else set())
    faults = _faults(current, plan, was, unblocked)
    is_known = not (current.has_unread_rule_set or current.is_opaque)
    # What looks added may well be loaded already, by what could not be read.
    shown = changes if is_known else [change for change in changes if change.rules_removed or change.rules_updated]
    gained = will.effective & ~was.effective & is_known
    names = [sequence.name for sequence in problem.valuation.sequences]
    maybe_before = before if is_known else {*problem.rule_set.rules, *before}
    lost = losses(problem, maybe_before, after, unblocked=unblocked, sight_before=deployed.sight)
    # The vendor's new rules are those that the deployed plan neither loaded nor dropped.
    new = set() if current.dropped is None else set(problem.rule_set.rules) - loaded - current.dropped
    has_differences = bool(changes or current.has_unread_rule_set or current.missing_files)
    has_faulty_rules = any(fault.rules for fault in faults)
    same = not (has_differences or has_faulty_rules) and current.bypass == plan.bypass and setters <= loaded
    return DiffDocument(
        same=same,
        before_is_known=is_known,
        current=str(current.path),
        target=target,
        added=[change for change in shown if change.rules_after and not change.rules_before],
        removed=[change for change in shown if change.rules_before and not change.rules_after],
        changed=[change for change in shown if bool(change.rules_before) == bool(change.rules_after)],
        before=_side(deployed, was, working, loaded, rules_before),
        after=_side(problem, will, after, plan.loaded, len(after)),
        sequences_gained=[name for name, is_gained in zip(names, gained, strict=True) if is_gained],
        sequences_lost=[name for name, lost in zip(names, was.effective & ~will.effective, strict=True) if lost],
        faults=faults,
        unknown=current.unknown,
        lost=with_what_the_vendor_took(lost, current, plan),
        cves_gained=cves_only_in(problem, after, before) if is_known else [],
        sids_added=labels_of(rule.id for rule in after - before if is_known),
        sids_removed=labels_of([*(rule.id for rule in before - after), *current.withdrawn]),
        new_taken=_gravest_first(problem, new & after),
        new_declined=_gravest_first(problem, new - after),
        rules_going=_gravest_first(problem, before - after)[:_MOST_GOING],
        site=site_seen(problem),
        findings=findings_of(plan),
    )


def _gravest_first(problem: Problem, rules: Iterable[Rule]) -> list[RatedRule]:
    """The rules by falling severity. Ties go to known-exploited CVEs, then to worth, then to the lower id."""
    valuation = problem.valuation

    def gravity(rule: Rule) -> tuple[int, bool, float]:
        return (
            SEVERITIES.index(rule.labels.severity),
            rule in valuation.worth.exploited,
            valuation.importance.get(rule, 0),
        )

    ordered = sorted(sorted(rules, key=lambda rule: rule.id), key=gravity, reverse=True)
    return [RatedRule(rule.label, rule.message, rule.labels.severity) for rule in ordered]


def _side(problem: Problem, outcome: Outcome, alerting: set[Rule], loaded: Collection[Rule], count: int) -> Side:
    load, coverage = load_of(problem, outcome, loaded), coverage_of(problem, outcome)
    bypass = bypass_of(problem.settings.skipping.plus(problem.prices.bypass))
    return Side(predicted=load, coverage=coverage, rules=count, evidence=evidence_of(problem, alerting), bypass=bypass)


def _dead(problem: Problem, loaded: set[Rule]) -> dict[Rule, str]:
    """The loaded rules that cannot fire for lack of a setter, each with the flowbit that it waits for.

    Rules that would stay dead with every available setter loaded are left out.
    """
    hopeless = unmet_needs([*loaded, *problem.setters.needed_by(loaded)])
    return {rule: bit for rule, bit in unmet_needs(loaded).items() if rule not in hopeless}


def _changes(current: Current, plan: Plan, before: set[Rule]) -> list[CategoryChange]:
    """The counts for each category in which a rule is added, removed or updated, by name."""
    after = set(plan.rules)
    available = _per_category(plan.problem.rule_set.rules)
    was, will = _per_category(before), _per_category(after)
    added, removed = _per_category(after - before), _per_category(before - after)
    updated = _per_category(current.outdated & {*after, *plan.setters})
    # For these categories, the deployed plan tells only how many rules there were.
    for name, count in current.recounted.items():
        was[name], added[name], removed[name] = count, max(will[name] - count, 0), max(count - will[name], 0)
    return [
        CategoryChange(
            name=name,
            rules=available[name],
            rules_before=was[name],
            rules_after=will[name],
            rules_added=added[name],
            rules_removed=removed[name],
            rules_updated=updated[name],
        )
        for name in sorted(added + removed + updated)
    ]


def _per_category(rules: Iterable[Rule]) -> Counter[str]:
    return Counter(rule.category for rule in rules)


def _faults(current: Current, plan: Plan, was: Outcome, unblocked: set[Rule]) -> list[Fault]:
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
    if going := {rule for rule in current.rules if rule.blocks}.difference(plan.rules) | unblocked:
        faults.append(_fault("blocking_rules_removed", "blocking traffic today would no longer block", going))
    if gone := labels_of(current.withdrawn):
        where = some(sorted(set(current.withdrawn.values())), 3)
        message = f"{counted(len(gone), 'deployed rule')} no longer in --rules, from {where}: {some(gone, 3)}"
        faults.append(Fault("withdrawn_rules", message, gone))
    faults += [Fault("missing_file", f"{each}, so this list does not load", []) for each in current.missing_files]
    if current.repeated and problem.rule_set.engine is Engine.SURICATA:
        faults.append(_fault("duplicate_rules", "loaded twice, which Suricata refuses", current.repeated))
    return faults


def _fault(kind: str, what: str, rules: Iterable[Rule], more: str = "") -> Fault:
    ordered = sorted(rules, key=lambda rule: rule.id)
    labels = [rule.label for rule in ordered]
    categories = some(sorted({rule.category for rule in ordered}), 3)
    return Fault(kind, f"{counted(len(labels), 'rule')} {what}, in {categories}: {some(labels, 3)}{more}", labels)
