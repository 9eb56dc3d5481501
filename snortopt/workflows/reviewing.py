"""diff, explain and report: a plan for the commands that write no config."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import read_bytes
from snortopt.core.tracing import timed
from snortopt.core.writing import is_signed
from snortopt.deployment.plan_file import read_plan
from snortopt.inputs.destination import read_destination
from snortopt.inputs.download import shrunk_files
from snortopt.inputs.job import Job, unpack
from snortopt.inputs.read import Inputs, input_digests
from snortopt.inputs.recorded import amended, restore_options
from snortopt.options import DEFAULT_OUTPUT, Options
from snortopt.pipeline import build_problem, generate
from snortopt.planning.plan import Plan, apply_pins, choose
from snortopt.results.advice.warnings import warn_of_skipping
from snortopt.results.choices import category_choices
from snortopt.results.compare import compare
from snortopt.results.describe import Origin
from snortopt.results.documents import DiffDocument
from snortopt.results.refusal import tripped, warn_if_nothing_blocks
from snortopt.results.site import alert_history
from snortopt.workflows.preparing import make_job, read_job_inputs
from snortopt.workflows.verifying import draft_until_it_loads


@dataclass(frozen=True)
class Review:
    """A plan with what it was made from."""

    job: Job
    inputs: Inputs
    plan: Plan

    def diff(self) -> DiffDocument:
        target, current = self.inputs.target, self.inputs.current
        if current is None:
            raise SnortoptError("nothing is known to be deployed; give --current: a config, rule file or plan.json")
        change = compare(current, self.plan, target.name, target.is_manager)
        warn_if_nothing_blocks(self.job.fail_on, self.plan, change.lost)
        refused = tripped(self.job.fail_on, change.lost, shrunk_files(self.job, self.inputs.rule_set, current))
        return replace(change, alerts=alert_history(self.plan, self.inputs.alerts), tripped=refused)

    def config_before_and_after(self, folder: Path) -> tuple[bytes, bytes] | None:
        """None unless the current file is a config of the plan's own target."""
        target, current = self.inputs.target, self.inputs.current
        if current is None or current.kind != target.name:
            return None
        base = None if is_signed(current.path) else current.path
        recorded = amended(self.job.recorded, budget_reference=self.plan.problem.pricing.reference)
        destination = read_destination(self.job, self.inputs, folder, base, recorded)
        rendered = target.render(self.plan, category_choices(self.plan), destination)
        return read_bytes(current.path), rendered.files[target.file_name]


def review_choice(
    options: Options,
    with_commented: bool = False,
    more_classes: Collection[str] = (),
    folder: Path = Path(DEFAULT_OUTPUT),
    trusts_current: bool = False,
    is_for_next_change: bool = False,
) -> Review:
    """The plan that `generate` would make for this output `folder`. `more_classes` are valued too, for `explain`.

    A plan that `is_for_next_change` is new. Any other describes the output, as the engine has left it.
    """
    job = make_job(options, folder, with_commented, trusts_current)
    request, inputs = job.require_request(), read_job_inputs(job)
    if job.trial is None:
        inputs = inputs if is_for_next_change else _without_the_rejected(inputs)
        problem = build_problem(inputs, more_classes)
        with timed("choosing"):
            plan = choose(problem, request, inputs.selection())
    else:
        destination = read_destination(job, inputs, folder, job.sensor.base, job.recorded)
        origin = Origin(job.recorded, input_digests(job, inputs))
        make_draft = partial(generate, request=request, destination=destination, origin=origin)
        inputs, draft = draft_until_it_loads(inputs, make_draft, job.trial)
        plan = draft.plan
    warn_of_skipping(plan)
    return Review(job, inputs, plan)


def _without_the_rejected(inputs: Inputs) -> Inputs:
    """No engine is asked here, so what it said of the deployed plan stands."""
    reasons = (
        {each.id: each.reason for each in inputs.current.plan.rejected}
        if inputs.current and inputs.current.plan
        else {}
    )
    rejected = {rule: reasons[rule.label] for rule in inputs.rule_set.rules if reasons and rule.label in reasons}
    return inputs.without(rejected) if rejected else inputs


def review_stored_plan(path: Path, given: dict[str, Any]) -> Review:
    """The choice that a plan.json records, rather than a new one."""
    stored = read_plan(path)
    job = unpack(restore_options(stored, given))
    request, inputs = job.require_request(), read_job_inputs(job)
    if note := stored.changes_in(inputs.rule_set):
        log.warning(note)
    chosen = stored.naming_sids(inputs.rule_set).chosen
    selection = frozenset(rule for rule in inputs.rule_set.rules if rule.id in chosen)
    problem, knapsack = apply_pins(build_problem(inputs).with_apart(selection).bypassing(stored.bypass), request)
    return Review(job, inputs, Plan(problem, request, knapsack, problem.pieces_among(selection)))
