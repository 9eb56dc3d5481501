"""diff, explain and report: a plan for the commands that write no config."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from snortopt.core.errors import log
from snortopt.core.text import read_bytes
from snortopt.core.writing import is_signed
from snortopt.deployment.plan_file import read_plan
from snortopt.inputs.destination import read_destination
from snortopt.inputs.read import Inputs, input_digests, request_of
from snortopt.inputs.recorded import options_of, origin_of
from snortopt.inputs.reference import with_last_reference
from snortopt.options import DEFAULT_OUTPUT, Options, optional_path
from snortopt.pipeline import generate, problem_of
from snortopt.planning.plan import Plan, choose, pinned
from snortopt.results.choices import category_choices
from snortopt.results.compare import compare
from snortopt.results.describe import warn_of_skipping
from snortopt.results.documents import DiffDocument
from snortopt.results.site import alert_history, tripped
from snortopt.workflows.verifying import for_the_engine, read_for_the_engine, trial_of, verified


@dataclass(frozen=True)
class Advice:
    """A plan with what it was made from."""

    options: Options
    inputs: Inputs
    plan: Plan

    def diff(self) -> DiffDocument:
        target, current = self.inputs.target, self.inputs.current
        assert current is not None
        change = compare(current, self.plan, target.name, target.reapplies_actions)
        refused = tripped(self.options.fail_on, change.lost) if change.lost else []
        return replace(change, alerts=alert_history(self.plan, self.inputs.alerts), tripped=refused)

    def config_before_and_after(self, folder: Path) -> tuple[bytes, bytes] | None:
        """None unless the current file is a config of the plan's own target."""
        target, current = self.inputs.target, self.inputs.current
        if current is None or current.kind != target.name:
            return None
        base = None if is_signed(current.path) else current.path
        options = replace(self.options, budget_reference=self.plan.problem.prices.reference)
        destination = read_destination(options, self.inputs, folder, base)
        rendered = target.render(self.plan, category_choices(self.plan), destination)
        return read_bytes(current.path), rendered.files[target.file_name]


def advise(
    options: Options,
    all_commented: bool = False,
    more_classes: Collection[str] = (),
    folder: Path = Path(DEFAULT_OUTPUT),
) -> Advice:
    options = for_the_engine(with_last_reference(options, folder))
    request, inputs = request_of(options), read_for_the_engine(options, all_commented)
    if not options.verify:
        plan = choose(problem_of(inputs, more_classes), request, inputs.current)
        warn_of_skipping(plan)
        return Advice(options, inputs, plan)
    destination = read_destination(options, inputs, folder, optional_path(options.base))
    origin = origin_of(options, input_digests(options, inputs))
    run = partial(generate, request=request, destination=destination, origin=origin)
    inputs, draft = verified(inputs, run, trial_of(options))
    return Advice(options, inputs, draft.plan)


def stored_advice(path: Path, given: dict[str, Any]) -> Advice:
    """The choice that a plan.json records, rather than a new one."""
    stored = read_plan(path)
    options = options_of(stored, given)
    request, inputs = request_of(options), read_for_the_engine(options)
    if note := stored.changes_in(inputs.rule_set):
        log.warning(note)
    selection = frozenset(stored.selection(inputs.rule_set.rules))
    problem, knapsack = pinned(problem_of(inputs).with_apart(selection).bypassing(stored.bypass), request)
    return Advice(options, inputs, Plan(problem, request, knapsack, problem.pieces_among(selection)))
