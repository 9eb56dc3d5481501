"""The choice: from a problem and a budget to the Plan that every output renders."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.values import format_size
from snortopt.cost.terms import CPU
from snortopt.game.detectability import Flags
from snortopt.planning.knapsack import Knapsack, Protection
from snortopt.planning.pins import names_rules, resolve_pins
from snortopt.planning.problem import Outcome, Problem
from snortopt.planning.solve import maximise, protect
from snortopt.rules.current import Current
from snortopt.rules.model import Rule
from snortopt.rules.parts import is_surely_protected

EFFECTIVE_NODE_LIMIT = 2000


@dataclass(frozen=True)
class Request:
    """What the operator asks of a choice: the options of the same names."""

    budget_cpu: float
    budget_memory: int | None = None
    objective: str = "shapley"
    keep: Sequence[str] = ()
    exclude: Sequence[str] = ()
    min_gain: float = 0.0


@dataclass(frozen=True)
class Plan:
    """`gap` is how much higher the objective might be. `forgone` is set if the current set was kept."""

    problem: Problem
    request: Request
    knapsack: Knapsack
    chosen: Flags
    gap: float = 0.0
    forgone: float | None = None

    @cached_property
    def rules(self) -> list[Rule]:
        return self.problem.rules_of(self.chosen)

    @cached_property
    def setters(self) -> list[Rule]:
        """Rules that are loaded silenced, only because chosen rules need what they set."""
        return self.problem.setters.in_order(self.rules)

    @property
    def loaded(self) -> list[Rule]:
        return [*self.rules, *self.setters]

    @cached_property
    def outcome(self) -> Outcome:
        return self.problem.outcome(self.chosen)

    @property
    def value(self) -> float:
        objective = self.request.objective
        if objective == "effective":
            return self.outcome.effective_share
        return float(self.problem.indices[objective] @ self.chosen)


def index_name(objective: str) -> str:
    """The index that is shown beside this objective."""
    return "banzhaf" if objective == "banzhaf" else "shapley"


def choose(problem: Problem, request: Request, current: Current | None = None) -> Plan:
    """The plan's own problem has the pinned rules as pieces of their own."""
    problem, knapsack = pinned(problem, request)
    if not knapsack.fits(knapsack.pinned_in):
        knapsack = _stretched(problem, request, knapsack)
    best = optimum(problem, request, knapsack)
    return _steadier(best, current.rules) if current is not None and request.min_gain else best


def pinned(problem: Problem, request: Request) -> tuple[Problem, Knapsack]:
    pins = resolve_pins(problem.game.parts, problem.rule_set, request.keep, request.exclude)
    if any(map(names_rules, (*request.keep, *request.exclude))):
        problem = replace(problem, apart=(*problem.apart, pins.kept, pins.excluded))
    capacity = problem.sensor.capacity(request.budget_cpu, request.budget_memory)
    return problem, Knapsack(problem.costs, capacity, *map(problem.pieces_among, (pins.kept, pins.excluded)))


def least_budget(problem: Problem, chosen: Flags) -> float:
    """The --budget-cpu that these pieces need, rounded up."""
    return float(np.ceil(problem.sensor.cpu(problem.costs.of(chosen)) * 1000 - 1e-9) / 1000)


def optimum(problem: Problem, request: Request, knapsack: Knapsack) -> Plan:
    """The pinned pieces must fit."""

    def by_index(name: str) -> tuple[Flags, float]:
        return maximise(knapsack, [problem.indices[name], *problem.tie_breakers])

    if request.objective != "effective":
        return Plan(problem, request, knapsack, *by_index(request.objective))
    protection = _protection(problem)
    start = max((by_index(name)[0] for name in problem.indices), key=protection.of)
    chosen, gap = protect(knapsack, protection, start, problem.tie_breakers, EFFECTIVE_NODE_LIMIT)
    return Plan(problem, request, knapsack, chosen, gap)


def could_protect(plan: Plan, node_limit: int) -> float | None:
    """The weight that --objective effective protects, if this much work shows it to be more."""
    protection = _protection(plan.problem)
    now = protection.of(plan.chosen)
    if plan.request.objective == "effective" or now >= protection.of(~plan.knapsack.pinned_out):
        return None
    better = protection.of(protect(plan.knapsack, protection, plan.chosen, [], node_limit)[0])
    return better if better > now + 1e-6 else None


def _protection(problem: Problem) -> Protection:
    return Protection(problem.detection, problem.worth.quotas, problem.worth.frequencies)


def _steadier(best: Plan, current: Collection[Rule]) -> Plan:
    knapsack = best.knapsack
    chosen = (best.problem.pieces_among(current) | knapsack.pinned_in) & ~knapsack.pinned_out
    if np.array_equal(chosen, best.chosen):
        return best
    if not knapsack.fits(chosen):
        log.warning("the current selection no longer fits the budget, so --min-gain cannot keep it")
        return best
    gain = max(best.value - replace(best, chosen=chosen).value, 0.0)
    return replace(best, chosen=chosen, gap=0.0, forgone=gain) if gain < best.request.min_gain else best


def _stretched(problem: Problem, request: Request, knapsack: Knapsack) -> Knapsack:
    """A file name or a sid is only a guess that a rule is the operator's: enough to keep it, but not to fail a run."""
    cause = _shortfall(problem, request, knapsack)
    certain = list(filter(is_surely_protected, problem.rules_of(knapsack.pinned_in)))
    if request.keep or not knapsack.fits(problem.pieces_among(certain)):
        raise SnortoptError(cause)
    log.warning(f"{cause}. They look like your own, so they are kept and the budget is exceeded; --exclude drops them")
    return replace(knapsack, capacity=np.maximum(knapsack.capacity, problem.costs.of(knapsack.pinned_in)))


def _shortfall(problem: Problem, request: Request, knapsack: Knapsack) -> str:
    sensor, least = problem.sensor, problem.costs.of(knapsack.pinned_in)
    always = [part.category for part in map(problem.part_of, np.flatnonzero(knapsack.pinned_in)) if part.protected]
    kept = [*(f"--keep {pin}" for pin in request.keep), *dict.fromkeys(always)]
    what = f"the rules that must be kept ({some(kept)})" if kept else "the engine with no rules"
    if least[CPU] > knapsack.capacity[CPU]:
        needed = least_budget(problem, knapsack.pinned_in)
        cores = f", or {needed * sensor.cores / request.budget_cpu:.1f} cores" if sensor.rate else ""
        cause = f"--budget-cpu {request.budget_cpu:g} cannot be met: the least, for {what}, is {needed:g}{cores}"
    else:
        given, size = format_size(request.budget_memory or 0), np.ceil(sensor.memory(least) / 2**20) * 2**20
        cause = f"--budget-memory {given} cannot be met: the least, for {what}, is {format_size(size)}"
    if problem.game.keep_events and any(rule.event for rule in problem.rules_of(knapsack.pinned_in)):
        cause += "; --events choose lets event rules go"
    return cause
