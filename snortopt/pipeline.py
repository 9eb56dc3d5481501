"""The pipeline: read, value, price, choose, describe, write. `generate` shows it whole."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snortopt.core.errors import SnortoptError, VerificationError, log
from snortopt.core.text import json_text, read_bytes
from snortopt.core.writing import check_replaceable, is_signed
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.export import costs_text
from snortopt.cost.reading import built_in
from snortopt.cost.terms import TERMS
from snortopt.deployment.folder import write_output
from snortopt.deployment.plan_file import PLAN_FILE, read_plan
from snortopt.inputs.destination import check_folder, read_destination, with_last_plan
from snortopt.inputs.read import Inputs, input_digests, read_inputs
from snortopt.inputs.recorded import options_of, recorded_options
from snortopt.options import DEFAULT_OUTPUT, Options, optional_path
from snortopt.planning.plan import Plan, Request, choose, optimum, pinned
from snortopt.planning.players import Players
from snortopt.planning.pricing import Demand, Pricing, price
from snortopt.planning.problem import Problem
from snortopt.planning.valuation import Scoring, value
from snortopt.results.choices import category_choices
from snortopt.results.compare import compare
from snortopt.results.describe import Record, describe
from snortopt.results.documents import DiffDocument, PlanDocument
from snortopt.rules.model import Rule
from snortopt.rules.setters import Setters

if TYPE_CHECKING:
    from snortopt.engine.measuring.calibrate import Progress
    from snortopt.engine.measuring.tuning import Tuned

COSTS_FILE = "costs.yaml"
# Short of six minutes by the time that it takes to describe and write.
_TUNING_SECONDS = 340.0


@dataclass(frozen=True)
class Draft:
    """Output that is not written yet."""

    inputs: Inputs
    plan: Plan
    document: PlanDocument
    files: dict[str, bytes]

    def all_files(self) -> dict[str, bytes]:
        return self.files | {PLAN_FILE: json_text(self.document.to_dict()).encode()}


def generate(options: Options, output: Path | None, force: bool) -> PlanDocument:
    folder = output or Path(DEFAULT_OUTPUT)
    check_folder(options, folder)
    if options.pcap and output is not None:
        check_replaceable(folder / COSTS_FILE, force)
    options = _for_the_engine(with_last_plan(options, folder))
    request, deadline = request_of(options), time.monotonic() + (options.time_limit or _TUNING_SECONDS)

    def draft_from(inputs: Inputs) -> Draft:
        players = _value(options, inputs)

        def choose_at(coefficients: Coefficients) -> Plan:
            problem = Problem(players, _price(options, replace(inputs, coefficients=coefficients), players.setters))
            return choose(problem, request, inputs.current.rules if inputs.current else None)

        tuned = _tuned(options, inputs, choose_at, deadline) if options.pcap else None
        return _described(options, inputs, tuned.plan if tuned else choose_at(inputs.coefficients), folder, tuned)

    inputs = read_inputs(options)
    if options.verify and options.pcap:
        # A measurement is against all the rules, so all must load.
        inputs = _verified(options, inputs, lambda each: _everything(options, each, folder)).inputs
    draft = _verified(options, inputs, draft_from) if options.verify else draft_from(inputs)
    if output is not None:
        write_output(output, draft.all_files(), optional_path(options.base), force)
    return draft.document


def _for_the_engine(options: Options) -> Options:
    if not (options.verify or options.pcap):
        return options
    from snortopt.engine.installed import with_installed_version

    return with_installed_version(options, optional_path(options.engine_path))


def _verified(options: Options, inputs: Inputs, draft_from: Callable[[Inputs], Draft]) -> Draft:
    """Chooses again without what the engine rejects, until it rejects nothing."""
    from snortopt.engine.admission import try_out

    while True:
        draft = draft_from(inputs)
        engine, rejected = try_out(draft.all_files(), options, inputs.rule_set, len(inputs.rejected))
        if not rejected:
            return replace(draft, document=replace(draft.document, loaded_by=engine))
        if rejected.keys() <= inputs.rejected.keys():
            raise VerificationError(f"{engine} rejects rules that this target cannot leave out")
        inputs = inputs.without(rejected)


def _everything(options: Options, inputs: Inputs, folder: Path) -> Draft:
    problem, knapsack = pinned(problem_of(options, inputs).regrouped(split=False, keep_events=True), Request(1.0))
    return _described(options, inputs, Plan(problem, Request(1.0), knapsack, ~knapsack.pinned_out), folder)


def _described(options: Options, inputs: Inputs, plan: Plan, folder: Path, tuned: "Tuned | None" = None) -> Draft:
    for note in inputs.current.unknown if inputs.current else ():
        log.warning(note)
    digests, learnt = input_digests(options, inputs), {}
    if tuned:
        # Recorded as the quick run that gives the same output. It is no output itself, or that run would remove it.
        options = replace(options, pcap=(), time_limit=None, costs=folder / COSTS_FILE)
        learnt = {COSTS_FILE: costs_text(tuned.coefficients).encode()}
    destination = read_destination(options, inputs, folder, optional_path(options.base))
    choices = category_choices(plan)
    output = inputs.target.render(plan, choices, destination)
    made_from = recorded_options(options), digests, inputs.unmapped, inputs.rejected
    record = Record(inputs.target.name, *made_from, destination.sensor_output, output.files, output.deploy)
    document = replace(describe(plan, choices, record), measured=tuned.measurement if tuned else None)
    return Draft(inputs, plan, document, output.files | learnt)


def _tuned(options: Options, inputs: Inputs, choose_at: Callable[[Coefficients], Plan], deadline: float) -> "Tuned":
    from snortopt.engine.measuring.bench import bench
    from snortopt.engine.measuring.tuning import tune

    with bench(options, inputs.rule_set) as (launcher, capture):
        return tune(launcher, capture, _prior(inputs, launcher.installed.version), choose_at, deadline)


def calibrate(options: Options, progress: "Progress") -> Coefficients:
    from snortopt.engine.measuring import calibrate as calibration
    from snortopt.engine.measuring.bench import bench

    assert options.time_limit is not None
    deadline = time.monotonic() + options.time_limit
    options = replace(_for_the_engine(options), split=True, events="choose")
    inputs = read_inputs(options)
    players = _value(options, inputs)

    def chooser(coefficients: Coefficients, budget: float) -> list[Rule]:
        problem = Problem(players, price(inputs.rule_set, players.setters, coefficients, Demand()))
        problem, knapsack = pinned(problem, Request(budget))
        return optimum(problem, Request(budget), knapsack).rules if knapsack.fits(knapsack.pinned_in) else []

    with bench(options, inputs.rule_set) as (launcher, capture):
        prior = _prior(inputs, launcher.installed.version)
        return calibration.calibrate(launcher, inputs.rule_set, capture, prior, chooser, deadline, progress)


def _prior(inputs: Inputs, version: str) -> Coefficients:
    """What measuring starts from."""
    known, engine = inputs.coefficients, inputs.rule_set.engine
    if known.by_hand or known.terms is not TERMS:
        log.warning("--costs has prices per connection, which cannot be corrected; starting from the built-in costs")
        known = built_in(engine)
    origin = f"{COSTS_FILE}, measured on {engine.label} {version}"
    return replace(known, engine=engine, engine_version=version, origin=origin)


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
    return Players(rule_set, worth, inputs.setters(), options.split, options.events == "keep")


def _price(options: Options, inputs: Inputs, setters: Setters) -> Pricing:
    demand = Demand(inputs.traffic, options.traffic is None, options.connections_per_second, options.cores)
    return price(inputs.rule_set, setters, inputs.coefficients, demand)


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
    options = _for_the_engine(options)
    request, inputs = request_of(options), read_inputs(options, all_commented)
    current = inputs.current.rules if inputs.current else None

    def plan_from(inputs: Inputs) -> Plan:
        return choose(problem_of(options, inputs, more_classes), request, current)

    if not options.verify:
        return Advice(options, inputs, plan_from(inputs))
    draft = _verified(options, inputs, lambda each: _described(options, each, plan_from(each), Path(DEFAULT_OUTPUT)))
    return Advice(options, draft.inputs, draft.plan)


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
