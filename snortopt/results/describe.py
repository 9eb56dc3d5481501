"""A plan as plan.json, with the warnings and hints that go with it."""

import hashlib
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from snortopt.core.errors import counted, log, some
from snortopt.core.skipping import OFF
from snortopt.core.values import cores_text, format_size, percent
from snortopt.core.version import WRITTEN_BY
from snortopt.cost.terms import CPU
from snortopt.planning.bypass import warn_of_bypass
from snortopt.planning.plan import Plan, find_insisted_on, try_protecting
from snortopt.results.alternatives import find_better_bypass, find_better_choice
from snortopt.results.documents import (
    PLAN_FORMAT,
    Budget,
    CategoryChoice,
    Objective,
    PlanDocument,
    RejectedRule,
    RuleCounts,
    Sids,
)
from snortopt.results.engine_settings import bypass_of, faster_search
from snortopt.results.figures import blind_spots, coverage_of, evidence_of, load_of, method_of, sequence_results, tidy
from snortopt.results.losses import all_rules, losses
from snortopt.results.site import alert_history, findings_of, site_seen, watched_by
from snortopt.rules.ids import ranges_by_category
from snortopt.rules.model import SHARED_OBJECT_GID, Rule, RuleId
from snortopt.rules.setters import unmet_needs

# Event rules earn a hint once they take this share of the CPU budget.
_COSTLY_EVENTS = 0.1


@dataclass(frozen=True)
class Origin:
    """The options that a plan was made with, and the digest of each file that was read."""

    options: dict[str, Any]
    inputs: dict[str, str]


@dataclass(frozen=True)
class Output:
    """A plan as a target's files, by their names within the folder that on the sensor is `sensor_output`.

    `deploy` alternates sentences, which end in a colon, with lines to copy.
    """

    target: str
    sensor_output: str
    files: dict[str, bytes]
    deploy: list[str]


def describe(
    plan: Plan,
    choices: list[CategoryChoice],
    output: Output,
    origin: Origin,
    unmapped: list[str],
    rejected: dict[Rule, str],
    alerts: Counter[RuleId] | None,
) -> PlanDocument:
    """Builds the result of generate, and logs the plan's warnings.

    `rejected` has the rules that the engine would not load, each with the reason. `alerts` counts the alerts of each
    rule in the sensor's log, if one was given.
    """
    problem, better, bypassing = plan.problem, find_better_choice(plan), find_better_bypass(plan)
    lost = losses(all_rules(problem, rejected), plan)
    excluded = {rule.label for rule in problem.rules_of(plan.knapsack.pinned_out)}
    if asked := [each.id for each in lost.asked_for if each.id not in excluded]:
        log.warning(
            f"--enable-conf asks for {some(asked)}, which the budget dropped; to insist, give --keep {asked[0]}"
        )
    _warn(plan)
    return PlanDocument(
        format=PLAN_FORMAT,
        about=WRITTEN_BY,
        target=output.target,
        engine=str(problem.rule_set.engine),
        budget=budget_of(plan),
        predicted=load_of(problem, plan.outcome, plan.loaded),
        coverage=coverage_of(problem, plan.outcome),
        objective=Objective(
            name=plan.request.objective,
            value=tidy(plan.value),
            gap=tidy(plan.gap),
            kept_current=plan.forgone is not None,
            gain_forgone=tidy(plan.forgone or 0),
        ),
        method=method_of(problem),
        rules=RuleCounts(
            available=len(problem.rule_set.rules),
            selected=len(plan.rules),
            setters=len(plan.setters),
            without_setter=_without_setter(plan, rejected),
        ),
        categories=choices,
        sequences=sequence_results(problem, plan.outcome, problem.rates @ plan.chosen),
        blind_spots=blind_spots(problem),
        unmapped=unmapped,
        hints=[each.description for each in (better, bypassing) if each] + _hints(plan),
        deploy=output.deploy,
        options=origin.options,
        inputs=origin.inputs,
        sensor_output=output.sensor_output,
        outputs={name: hashlib.sha256(data).hexdigest() for name, data in sorted(output.files.items())},
        evidence=evidence_of(problem, plan.rules),
        better=better,
        lost=lost,
        rejected=[RejectedRule(rule.label, rule.message, reason) for rule, reason in rejected.items()],
        bypass=bypass_of(plan.bypass),
        better_with_bypass=bypassing,
        faster_search=faster_search(problem.rule_set, problem.settings),
        sids=Sids(
            chosen=ranges_by_category(plan.rules),
            dropped=ranges_by_category(problem.rules_of(~plan.chosen)),
            setters=ranges_by_category(plan.setters),
        ),
        watched=watched_by(plan),
        site=site_seen(problem),
        findings=findings_of(plan),
        alerts=alert_history(plan, alerts),
    )


def budget_of(plan: Plan) -> Budget:
    """The plan's budget, with a phrase that says what its CPU figure is a share of."""
    pricing, sensor, cpu = plan.problem.pricing, plan.problem.sensor, plan.request.budget_cpu
    if sensor.share_of_engine and pricing.reference:
        deployed = f"{sensor.share_of_engine:.0%}"
        meaning = f"{cpu * 100:.4g}% of the engine's CPU as deployed, which is {deployed} of that with all rules"
    elif sensor.share_of_engine is not None:
        meaning = f"{cpu * 100:.4g}% of the CPU that the whole engine takes with all rules"
    elif sensor.rate is None:
        meaning = f"{cpu * 100:.4g}% of the CPU that the full rule set adds to the bare engine"
    else:
        origin = f" ({pricing.demand.log.basis})" if pricing.demand.log and not pricing.demand.rate else ""
        rate = f"{sensor.rate:,.6g} connections a second{origin}"
        meaning = f"{cpu * 100:.4g}% of {cores_text(sensor.cores)} at {rate}, bare engine included"
    cores_given = None if sensor.rate is None else sensor.cores
    return Budget(
        cpu=cpu,
        memory_bytes=plan.request.budget_memory,
        connections_per_second=sensor.rate,
        cores=cores_given,
        meaning=meaning,
        costs=pricing.model.coefficients.origin,
        share_of_engine=sensor.share_of_engine and tidy(sensor.share_of_engine),
    )


def _without_setter(plan: Plan, rejected: Collection[Rule]) -> list[str]:
    """The labels of the chosen rules that can never fire, because no loaded rule sets what they test.

    It also warns of those that the operator can mend: protected rules, and rules whose setter the engine rejected.
    """
    chosen = set(plan.rules)
    dead = {rule: bit for rule, bit in unmet_needs(plan.loaded).items() if rule in chosen}
    in_order = sorted(dead, key=attrgetter("id"))
    dead_as_published = unmet_needs([*plan.loaded, *rejected])
    own = {rule for part in plan.problem.game.parts if part.protected for rule in part.rules}
    if mendable := [rule for rule in in_order if rule in own or rule not in dead_as_published]:
        examples = some([f"{rule.label} ({dead[rule]})" for rule in mendable], 3)
        log.warning(f"no rule sets what {counted(len(mendable), 'chosen rule')} must find set to fire: {examples}")
    return [rule.label for rule in in_order]


def warn_of_skipping(plan: Plan) -> None:
    """Warns of the risks of the bypass, and of each pinned rule that it blinds or cuts short."""
    if plan.request.bypass == OFF:
        return
    problem = plan.problem
    warn_of_bypass(problem, plan.request.bypass, find_insisted_on(problem, plan.request))
    sight = problem.sight
    pinned = [rule for rule in problem.rules_of(plan.knapsack.pinned_in) if rule in sight and not rule.protected]
    worst_first = sorted(pinned, key=lambda rule: (sight[rule], rule.id))
    if blinded := [rule.label for rule in worst_first if not sight[rule]]:
        log.warning(f"--bypass blinds {counted(len(blinded), 'rule')} that you keep: {some(blinded)}")
    if partly := [rule.label for rule in worst_first if sight[rule]]:
        has_depth = plan.bypass is not None and plan.bypass.depth is not None
        hidden = "what lies past the depth" if has_depth else "the rest of encrypted flows"
        log.warning(f"--bypass hides {hidden} from {counted(len(partly), 'rule')} that you keep: {some(partly)}")


def _warn(plan: Plan) -> None:
    problem = plan.problem
    warn_of_skipping(plan)
    excluded = set(problem.rules_of(plan.knapsack.pinned_out))
    if needed := [rule for rule in plan.setters if rule in excluded]:
        categories = some(sorted({rule.category for rule in needed}))
        log.warning(
            f"--exclude covers {counted(len(needed), 'needed setter')} in {categories}; they are loaded, silenced"
        )
    if switched_off := [rule.label for rule in set(plan.setters).difference(problem.rule_set.rules) if rule.enabled]:
        log.warning(f"a policy or disable list turns off needed setters; loaded silenced: {some(sorted(switched_off))}")
    if stubs := sum(rule.id[0] == SHARED_OBJECT_GID for rule in plan.rules):
        log.warning(f"{counted(stubs, 'shared-object stub')} chosen; they detect nothing without their .so files")
    budget, reload = plan.request.budget_memory, problem.sensor.reload_memory(plan.outcome.price)
    if budget is not None and reload > budget:
        log.warning(
            f"this set fits in {format_size(budget)} at rest, but a live reload holds two copies of the rules "
            f"and needs about {format_size(reload)}; restart the engine instead, or lower the budget"
        )
    if not plan.rules:
        log.warning("no rule fits this budget, so the sensor would detect nothing")


def _hints(plan: Plan) -> list[str]:
    """Advice on options, beside that from alternatives.py."""
    problem = plan.problem
    hints = []
    events = [index for index, piece in enumerate(problem.pieces) if piece.rules[0].event]
    spent = problem.costs.shares(plan.chosen)[events, CPU].sum() * problem.sensor.cpu_unit
    if problem.game.keep_events and spent >= _COSTLY_EVENTS * plan.request.budget_cpu and not plan.chosen.all():
        hints.append(f"Event rules are always kept, and take {percent(spent)} CPU; --events choose lets them compete.")
    if better := try_protecting(plan):
        hints.append(effective_hint(plan, better))
    if problem.sensor.rate is not None and not problem.model.coefficients.is_own:
        hints.append("A share of real cores needs your own costs: run calibrate on the sensor's hardware.")
    if problem.demand.log and problem.model.coefficients.per_connection:
        hints.append(
            "These costs are per connection, so the log's bytes are not counted; calibrate again to count them."
        )
    return hints


def effective_hint(plan: Plan, better: float) -> str:
    """Advises --objective effective, which would cover the share `better` of the sequences' weight."""
    now = percent(plan.outcome.effective_share)
    return f"--objective effective would cover at least {percent(better)} of the sequences' weight, against {now}."
