"""The choice: from a problem and a budget to the Plan that every output renders."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.values import format_size
from snortopt.cost.model import CPU
from snortopt.game.detectability import Flags
from snortopt.options import Options
from snortopt.problem import Outcome, Problem
from snortopt.rules.model import Rule
from snortopt.select.knapsack import Knapsack, Protection
from snortopt.select.pins import resolve_pins
from snortopt.select.solve import maximise, protect

# Branch-and-bound nodes, not seconds, so that the answer is the same on every machine.
EFFECTIVE_NODE_LIMIT = 2000


@dataclass(frozen=True)
class Plan:
    """`gap` is how much more weight `effective` might protect. `forgone` is set if the current set was kept."""

    problem: Problem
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

    @cached_property
    def outcome(self) -> Outcome:
        return self.problem.outcome(self.chosen)

    @property
    def value(self) -> float:
        objective = self.problem.options.objective
        if objective == "effective":
            return self.outcome.effective_share
        return float(self.problem.indices[objective] @ self.chosen)


def make_plan(problem: Problem, current: Collection[Rule] | None = None) -> Plan:
    options = problem.options
    knapsack = make_knapsack(problem, require_budget(options))
    _check_budget(problem, knapsack)
    best = choose(problem, knapsack, options.objective)
    return _steadier(best, current) if current is not None and options.min_gain else best


def require_budget(options: Options) -> float:
    if options.budget_cpu is None:
        raise SnortoptError("--budget-cpu is required, as in --budget-cpu 0.7")
    return options.budget_cpu


def make_knapsack(problem: Problem, budget_cpu: float) -> Knapsack:
    options = problem.options
    pins = resolve_pins(problem.libraries, problem.rule_set.categories, options.keep, options.exclude)
    capacity = problem.sensor.capacity(budget_cpu, options.budget_memory)
    return Knapsack(problem.costs, capacity, pins.kept, pins.excluded)


def choose(problem: Problem, knapsack: Knapsack, objective: str) -> Plan:
    if objective != "effective":
        return Plan(problem, knapsack, maximise(knapsack, [problem.indices[objective], *problem.tie_breakers]))
    protection = _protection(problem)
    start = max((choose(problem, knapsack, other).chosen for other in problem.indices), key=protection.of)
    return Plan(problem, knapsack, *protect(knapsack, protection, start, problem.tie_breakers, EFFECTIVE_NODE_LIMIT))


def could_protect(plan: Plan, node_limit: int) -> float | None:
    """The weight that --objective effective protects, if this much work shows it to be more."""
    protection = _protection(plan.problem)
    now = protection.of(plan.chosen)
    if plan.problem.options.objective == "effective" or now >= protection.of(~plan.knapsack.pinned_out):
        return None
    better = protection.of(protect(plan.knapsack, protection, plan.chosen, [], node_limit)[0])
    return better if better > now + 1e-6 else None


def libraries_among(problem: Problem, rules: Collection[Rule]) -> Flags:
    """By majority, because a rule update adds rules that an older list of sids cannot name."""
    loaded = set(rules)
    return np.array([2 * sum(rule in loaded for rule in each.rules) > len(each.rules) for each in problem.libraries])


def _protection(problem: Problem) -> Protection:
    return Protection(problem.detection, problem.quotas, problem.frequencies)


def _steadier(best: Plan, current: Collection[Rule]) -> Plan:
    knapsack = best.knapsack
    chosen = (libraries_among(best.problem, current) | knapsack.pinned_in) & ~knapsack.pinned_out
    if np.array_equal(chosen, best.chosen):
        return best
    if not knapsack.fits(chosen):
        log.warning("the current selection no longer fits the budget, so --min-gain cannot keep it")
        return best
    gain = max(best.value - Plan(best.problem, knapsack, chosen).value, 0.0)
    return Plan(best.problem, knapsack, chosen, forgone=gain) if gain < best.problem.options.min_gain else best


def _check_budget(problem: Problem, knapsack: Knapsack) -> None:
    if knapsack.fits(knapsack.pinned_in):
        return
    options, sensor = problem.options, problem.sensor
    least = problem.costs.of(knapsack.pinned_in)
    kept = list(dict.fromkeys(problem.libraries[index].category for index in np.flatnonzero(knapsack.pinned_in)))
    what = f"the rules that must be kept ({some(kept)})" if kept else "the engine with no rules"
    if least[CPU] > knapsack.capacity[CPU]:
        needed = np.ceil(sensor.cpu(least) * 1000) / 1000
        cores = f", or {needed * sensor.cores / (options.budget_cpu or 1):.1f} cores" if sensor.rate else ""
        cause = f"--budget-cpu {options.budget_cpu:g} cannot be met: the least, for {what}, is {needed:g}{cores}"
    else:
        given, size = format_size(options.budget_memory or 0), np.ceil(sensor.memory(least) / 2**20) * 2**20
        cause = f"--budget-memory {given} cannot be met: the least, for {what}, is {format_size(size)}"
    raise SnortoptError(cause)
