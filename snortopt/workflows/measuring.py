"""--pcap and calibrate: time choices on the real engine, correct the costs, and choose again."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from snortopt.core.errors import log
from snortopt.core.tracing import timed
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.export import costs_text
from snortopt.cost.reading import built_in
from snortopt.cost.terms import SKIPPED_PACKET, TERMS
from snortopt.engine.captures.capture import Capture, read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring import calibrate as calibration
from snortopt.engine.measuring.tuning import tune
from snortopt.engine.process import scratch_space
from snortopt.inputs.job import Bench, unpack
from snortopt.inputs.read import Inputs
from snortopt.options import Options
from snortopt.pipeline import Draft, build_game
from snortopt.planning.game import Game
from snortopt.planning.plan import Plan, Request, apply_pins, choose, solve_knapsack
from snortopt.planning.pricing import Demand, price
from snortopt.planning.problem import Problem
from snortopt.rules.model import Rule
from snortopt.workflows.preparing import fill_engine_version, read_job_inputs

COSTS_FILE = "costs.yaml"


def measure(inputs: Inputs, run: Callable[[Inputs], Draft], request: Request, bench: Bench) -> Draft:
    """Runs the pipeline with costs under which its choice was measured to fit."""
    with timed("measuring"), _set_up(bench, inputs) as (launcher, capture, prior):
        tuned = tune(
            launcher, capture, prior, partial(_choose_plan, inputs, build_game(inputs), request), bench.deadline
        )
    draft = run(replace(inputs, coefficients=tuned.coefficients))
    # The costs are not among the plan's outputs, or the quick run that reads them would remove them.
    files = draft.files | {COSTS_FILE: costs_text(tuned.coefficients).encode()}
    return Draft(draft.plan, replace(draft.document, measured=tuned.measurement), files)


def calibrate(options: Options, progress: calibration.Progress) -> Coefficients:
    job = unpack(fill_engine_version(options))
    bench = job.bench
    assert bench is not None, "the command requires --pcap"
    # The more finely rules can be chosen, the more the measured sets differ.
    inputs = replace(read_job_inputs(job), split=True, keep_events=False)
    chooser = partial(_choose_rules, build_game(inputs), Demand(settings=inputs.demand.settings))
    with _set_up(bench, inputs) as (launcher, capture, prior):
        return calibration.calibrate(launcher, inputs.rule_set, capture, prior, chooser, bench.deadline, progress)


def _choose_plan(inputs: Inputs, game: Game, request: Request, coefficients: Coefficients) -> Plan:
    pricing = price(inputs.rule_set, game.setters, coefficients, inputs.demand)
    return choose(Problem.cut(game, pricing), request, inputs.selection())


def _choose_rules(game: Game, demand: Demand, coefficients: Coefficients, budget: float) -> list[Rule]:
    pricing = price(game.rule_set, game.setters, coefficients, demand)
    problem, knapsack = apply_pins(Problem.cut(game, pricing), Request(budget))
    return solve_knapsack(problem, Request(budget), knapsack).rules if knapsack.fits(knapsack.pinned_in) else []


@contextlib.contextmanager
def _set_up(bench: Bench, inputs: Inputs) -> Iterator[tuple[Launcher, Capture, Coefficients]]:
    """The engine, the capture, and the costs that measuring starts from."""
    rule_set, known = inputs.rule_set, inputs.coefficients
    stock = built_in(rule_set.engine, inputs.demand.settings)
    capture, installed = read_capture(bench.captures), find_engine(rule_set.engine, bench.program)
    if known.by_hand or known.terms is not TERMS:
        log.warning("--costs has prices per connection, which cannot be corrected; starting from the built-in costs")
        known = stock
    # Costs of an earlier release have no price for a packet that is skipped.
    known = replace(known, prices={SKIPPED_PACKET: stock.prices[SKIPPED_PACKET]} | known.prices)
    origin = f"{COSTS_FILE}, measured on {rule_set.engine.label} {installed.version}"
    prior = replace(known, engine=rule_set.engine, engine_version=installed.version, origin=origin, reserve=0)
    with scratch_space() as scratch:
        config = bench.config or installed.default_config(scratch, rule_set.by_id.values)
        yield Launcher(installed, config, scratch), capture, prior
