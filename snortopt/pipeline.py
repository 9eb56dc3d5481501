"""The pipeline, from inputs that are read to output that is not yet written. It runs no engine."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from snortopt.core.text import json_text
from snortopt.core.tracing import timed
from snortopt.deployment.plan_file import PLAN_FILE, RECORD_FILE, record_bytes
from snortopt.deployment.target import Destination
from snortopt.inputs.read import Inputs
from snortopt.planning.game import Game
from snortopt.planning.plan import Plan, Request, choose
from snortopt.planning.pricing import price
from snortopt.planning.problem import Problem
from snortopt.planning.valuation import value
from snortopt.results.choices import category_choices
from snortopt.results.describe import Origin, describe
from snortopt.results.documents import PlanDocument
from snortopt.results.rounding import with_steady_figures


@dataclass(frozen=True)
class Draft:
    """A plan with its document and the target's files, not yet written."""

    plan: Plan
    document: PlanDocument
    files: dict[str, bytes]

    def all_files(self) -> dict[str, bytes]:
        return self.files | {PLAN_FILE: json_text(self.document.to_dict()).encode()}


def generate(inputs: Inputs, request: Request, destination: Destination, origin: Origin) -> Draft:
    """Values the rules, prices them, chooses among them, renders the target's files, and describes the result."""
    problem = build_problem(inputs)
    with timed("choosing"):
        plan = choose(problem, request, inputs.selection())
    with timed("rendering"):
        choices = category_choices(plan)
        output = inputs.target.render(plan, choices, destination)
        output = replace(output, files=output.files | {RECORD_FILE: record_bytes(plan.as_loaded)})
    with timed("describing"):
        document = describe(plan, choices, output, origin, inputs.unmapped, inputs.rejected, inputs.alerts)
    return Draft(plan, with_steady_figures(document), output.files)


def build_problem(inputs: Inputs, more_classes: Collection[str] = ()) -> Problem:
    """The rules with their worth and price. `more_classes` of attack are valued beside those of the sequences."""
    with timed("valuing"):
        game = build_game(inputs, more_classes)
    with timed("pricing"):
        pricing = price(inputs.rule_set, game.setters, inputs.coefficients, inputs.demand)
        return Problem.cut(game, pricing)


def build_game(inputs: Inputs, more_classes: Collection[str] = ()) -> Game:
    rule_set = inputs.rule_set
    site = inputs.demand.log.site if inputs.demand.log else None
    valuation = value(
        rule_set.rules, inputs.sequences, inputs.mapping, inputs.evidence, inputs.scoring, more_classes, site
    )
    return Game(rule_set, valuation, inputs.setters(), inputs.split, inputs.keep_events, inputs.findings)
