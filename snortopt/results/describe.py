"""A plan as plan.json. Describing solves nothing and logs nothing; `advice` does both afterwards."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from snortopt.core.values import cores_text
from snortopt.core.version import WRITTEN_BY
from snortopt.planning.plan import Plan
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
from snortopt.results.engine_settings import bypass_of
from snortopt.results.figures import blind_spots, coverage_of, evidence_of, load_of, method_of, sequence_results, tidy
from snortopt.results.losses import all_rules, losses
from snortopt.results.site import alert_history, findings_of, site_seen, watched_by
from snortopt.rules.ids import ranges_by_category
from snortopt.rules.model import Rule, RuleId
from snortopt.rules.setters import unmet_needs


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
    """Builds the result of generate, as yet without advice.

    `rejected` has the rules that the engine would not load, each with the reason. `alerts` counts the alerts of each
    rule in the sensor's log, if one was given.
    """
    problem = plan.problem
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
            without_setter=[rule.label for rule in dead_rules(plan)],
        ),
        categories=choices,
        sequences=sequence_results(problem, plan.outcome, problem.rates @ plan.chosen),
        blind_spots=blind_spots(problem),
        unmapped=unmapped,
        hints=[],
        deploy=output.deploy,
        options=origin.options,
        inputs=origin.inputs,
        sensor_output=output.sensor_output,
        outputs={name: hashlib.sha256(data).hexdigest() for name, data in sorted(output.files.items())},
        evidence=evidence_of(problem, plan.rules),
        lost=losses(all_rules(problem, rejected), plan),
        rejected=[RejectedRule(rule.label, rule.message, reason) for rule, reason in rejected.items()],
        bypass=bypass_of(plan.bypass),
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


def dead_rules(plan: Plan) -> dict[Rule, str]:
    """The chosen rules that can never fire, by sid, each with what it tests and no loaded rule sets."""
    chosen, needs = set(plan.rules), unmet_needs(plan.loaded)
    return {rule: needs[rule] for rule in sorted(needs, key=attrgetter("id")) if rule in chosen}
