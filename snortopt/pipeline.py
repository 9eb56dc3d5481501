"""The pipeline: read, value, price, choose, describe, write. `generate` shows it whole."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import json_text, read_bytes
from snortopt.core.writing import is_signed
from snortopt.deployment.folder import write_output
from snortopt.deployment.plan_file import PLAN_FILE, read_plan
from snortopt.inputs.destination import check_folder, read_destination, with_last_plan
from snortopt.inputs.read import Inputs, input_digests, read_inputs
from snortopt.inputs.recorded import options_of, recorded_options
from snortopt.options import DEFAULT_OUTPUT, Options, optional_path
from snortopt.planning.plan import Plan, Request, choose, pinned
from snortopt.planning.players import Players
from snortopt.planning.pricing import Pricing, price
from snortopt.planning.problem import Problem
from snortopt.planning.valuation import Scoring, value
from snortopt.results.choices import category_choices
from snortopt.results.compare import compare
from snortopt.results.describe import Record, describe
from snortopt.results.documents import DiffDocument, PlanDocument
from snortopt.rules.setters import Setters


def generate(options: Options, output: Path | None, force: bool) -> PlanDocument:
    folder, base = output or Path(DEFAULT_OUTPUT), optional_path(options.base)
    check_folder(options, folder)
    options = with_last_plan(options, folder)
    request = request_of(options)

    inputs = read_inputs(options)
    destination = read_destination(options, inputs, folder, base)
    players = _value(options, inputs)
    problem = Problem(players, _price(options, inputs, players.setters))
    plan = choose(problem, request, inputs.current.rules if inputs.current else None)

    for note in inputs.current.unknown if inputs.current else ():
        log.warning(note)
    choices = category_choices(plan)
    rendered = inputs.target.render(plan, choices, destination)
    made_from = recorded_options(options), input_digests(options, inputs), inputs.unmapped
    record = Record(inputs.target.name, *made_from, destination.sensor_output, rendered.files, rendered.deploy)
    document = describe(plan, choices, record)

    if output is not None:
        write_output(output, rendered.files | {PLAN_FILE: json_text(document.to_dict()).encode()}, base, force)
    return document


def request_of(options: Options) -> Request:
    if options.budget_cpu is None:
        raise SnortoptError("--budget-cpu is required, as in --budget-cpu 0.7")
    return Request(
        options.budget_cpu, options.budget_memory, options.objective, options.keep, options.exclude, options.min_gain
    )


def problem_of(options: Options, inputs: Inputs, more_classes: Collection[str] = ()) -> Problem:
    players = _value(options, inputs, more_classes)
    return Problem(players, _price(options, inputs, players.setters))


def _value(options: Options, inputs: Inputs, more_classes: Collection[str] = ()) -> Players:
    scoring = Scoring(
        options.omega, options.omega_basis, options.method, options.value, options.final_step_weight, options.unweighted
    )
    rule_set = inputs.rule_set
    worth = value(rule_set.rules, inputs.sequences, inputs.mapping, inputs.evidence, scoring, more_classes)
    return Players(rule_set, worth, inputs.target.setters(rule_set), options.split, options.events == "keep")


def _price(options: Options, inputs: Inputs, setters: Setters) -> Pricing:
    rules = inputs.rule_set.rules
    return price(rules, setters, inputs.coefficients, inputs.traffic, options.connections_per_second, options.cores)


@dataclass(frozen=True)
class Advice:
    """A plan with what it was made from, for the commands that write no config."""

    options: Options
    inputs: Inputs
    plan: Plan

    def diff(self) -> DiffDocument:
        target, current = self.inputs.target, self.inputs.current
        assert current is not None
        return compare(current, self.plan, target.name, target.reapplies_actions)

    def config_before_and_after(self, folder: Path) -> tuple[bytes, bytes] | None:
        """None unless the current file is a config of the plan's own target."""
        target, current = self.inputs.target, self.inputs.current
        if current is None or current.kind != target.name:
            return None
        base = None if is_signed(current.path) else current.path
        destination = read_destination(self.options, self.inputs, folder, base)
        rendered = target.render(self.plan, category_choices(self.plan), destination)
        return read_bytes(current.path), rendered.files[target.file_name]


def advise(options: Options, all_commented: bool = False, more_classes: Collection[str] = ()) -> Advice:
    request, inputs = request_of(options), read_inputs(options, all_commented)
    current = inputs.current.rules if inputs.current else None
    return Advice(options, inputs, choose(problem_of(options, inputs, more_classes), request, current))


def stored_advice(path: Path, given: dict[str, Any]) -> Advice:
    """The choice that a plan.json records, rather than a new one."""
    stored = read_plan(path)
    options = options_of(stored, given)
    request, inputs = request_of(options), read_inputs(options)
    problem = problem_of(options, inputs)
    if note := stored.changes_in(inputs.rule_set):
        log.warning(note)
    selection = frozenset(stored.selection(inputs.rule_set.rules))
    problem, knapsack = pinned(replace(problem, apart=(selection,)), request)
    return Advice(options, inputs, Plan(problem, request, knapsack, problem.pieces_among(selection)))
