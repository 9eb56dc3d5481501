"""The flags that would keep what is missing, and their price."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from snortopt.core.errors import SnortoptError, counted, some
from snortopt.core.values import format_size, percent
from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats
from snortopt.planning.knapsack import Protection
from snortopt.planning.plan import EFFECTIVE_NODE_LIMIT, Plan, least_budget, make_candidates, solve_best
from snortopt.planning.solve import protect
from snortopt.results.engine_settings import bypass_of
from snortopt.results.figures import tidy
from snortopt.results.losses import Before, losses


@dataclass(frozen=True)
class Keep:
    """How to keep something that is out, and what that costs.

    Each of `pins` is a value for --keep. `cpu`, in the budget's unit, and `memory_bytes` are what they would add.
    """

    pins: list[str]
    cpu: float
    memory_bytes: int
    description: str


@dataclass(frozen=True)
class Room:
    """What would have to go, so that something which is out could come in.

    `going` names the parts that would lose rules; None if no room is needed or none can be made.
    """

    lines: list[str]
    going: list[str] | None = None
    keep: Keep | None = None


def price_text(plan: Plan, price: Floats) -> str:
    return f"{percent(price[CPU] * plan.problem.sensor.cpu_unit)} CPU and {format_size(price[MEMORY])}"


def find_room(plan: Plan, pins: Sequence[str]) -> Room:
    """What these values for --keep would cost and push out, found by choosing again as generate would."""
    if not pins:
        return Room([])
    request = plan.request
    exclude = [pin for pin in request.exclude if pin.lower() not in map(str.lower, pins)]
    request = replace(request, keep=(*request.keep, *pins), exclude=exclude)
    try:
        candidates = make_candidates(plan.problem.with_apart(), request)
    except SnortoptError as error:
        return Room([f"It cannot be pinned: {error}."])
    same_bypass = ((each, limits) for each, limits in candidates if each.bypass == plan.bypass)
    problem, knapsack = next(same_bypass, candidates[-1])
    wanted = {*plan.rules, *problem.rules_of(knapsack.pinned_in)}
    if not (added := len(wanted) - len(plan.rules)):
        return Room(["--exclude names what is missing more exactly than a --keep could."])
    price = np.maximum(problem.model.of(wanted | problem.setters.needed_by(wanted)) - plan.outcome.price, 0)
    flags = shlex.join(word for pin in pins for word in ("--keep", pin))
    if len(exclude) < len(plan.request.exclude):
        flags += ", in place of its --exclude,"
    description = f"{flags} adds {counted(added, 'rule')} for {price_text(plan, price)}"
    if best := solve_best(candidates, request):
        room = _trade(plan, best)
    else:
        least = price_text(plan, problem.costs.of(knapsack.pinned_in))
        room = Room([f"No room can be made: with only what must be kept, that is {least}."])
        if (needed := least_budget(problem, knapsack.pinned_in)) > request.budget_cpu:
            description += f", and needs --budget-cpu {needed:g} at the least"
    cpu = tidy(price[CPU] * problem.sensor.cpu_unit)
    return replace(room, keep=Keep(list(pins), cpu, round(float(price[MEMORY])), f"{description}."))


def find_room_to_cover(plan: Plan, sequences: list[int]) -> Room:
    """What would have to go to cover these sequences, which are given as rows of `problem.detection`."""
    if not sequences:
        return Room([])
    problem, valuation = plan.problem, plan.problem.valuation
    goal = Protection(
        problem.detection[sequences], valuation.quotas[sequences], valuation.frequencies[sequences] + 1e-3
    )
    goals = problem.goals("shapley")
    chosen, _ = protect(plan.knapsack, goal, plan.chosen, goals, EFFECTIVE_NODE_LIMIT)
    if not goal.of(chosen):
        return Room(["No choice within the budget was found that covers it."])
    helps = chosen & problem.detection[sequences].any(axis=0)
    coming = [problem.part_of(index).name for index in np.flatnonzero(helps & ~plan.chosen)]
    other = replace(plan, chosen=chosen)
    return replace(_trade(plan, other), keep=find_room(plan, list(dict.fromkeys(coming))).keep)


def _trade(plan: Plan, other: Plan) -> Room:
    """What would be lost and gained in going from `plan` to the `other`."""
    problem, kept = plan.problem, set(other.rules)
    going = [rule for rule in plan.rules if rule not in kept]
    gone = set(going)
    parts = [part.name for part in problem.game.parts if not gone.isdisjoint(part.rules)]
    lines = [f"{counted(len(going), 'rule')} would go, from {some(parts, 4)}." if going else "Nothing would go."]
    if (coming := len(kept) - len(plan.rules) + len(going)) and going:
        lines[0] += f" {coming:,} would come in."
    if other.bypass != plan.bypass and (bypass := bypass_of(other.bypass)):
        lines.append(f"The engine would skip {bypass.description}.")
    if cves := losses(Before(plan.as_loaded, problem.sight), other).cves:
        lines.append(f"{counted(len(cves), 'CVE')} would be left with no rule: {some(cves, 3)}.")
    now, then = plan.expected_share, other.expected_share
    change = (
        f"Detectability would go from {plan.outcome.mean_detectability:.3f} to {other.outcome.mean_detectability:.3f}"
    )
    if now is not None and then is not None:
        change += f", and the alerts kept in new attacks from {now:.1%} to {then:.1%}"
    return Room([*lines, f"{change}."], parts)
