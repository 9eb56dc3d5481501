"""The choice: from a problem and a budget to the Plan that every output renders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.skipping import AUTO, NO_SKIPPING, OFF, Skipping, format_depth
from snortopt.core.values import format_size
from snortopt.cost.terms import CPU
from snortopt.game.detectability import Flags
from snortopt.planning.basket import Basket
from snortopt.planning.bypass import apply_each_bypass, auto_steps
from snortopt.planning.findings import take_for_findings
from snortopt.planning.knapsack import Knapsack, Protection
from snortopt.planning.pins import Pins, names_rules, resolve_pins
from snortopt.planning.problem import Outcome, Problem
from snortopt.planning.solve import maximise, protect
from snortopt.planning.steady import Selection, Steadier
from snortopt.rules.firing import Loaded
from snortopt.rules.model import Rule
from snortopt.rules.parts import is_surely_protected

EFFECTIVE_NODE_LIMIT = 2000
# With more pairs of a sequence and a piece, even a quick look at --objective effective takes seconds.
_CHEAP_TO_PROTECT = 1000
_NEAR_TIE = 0.01


class Candidate(NamedTuple):
    """The problem under one bypass that may be taken, and the limits on its choice."""

    problem: Problem
    knapsack: Knapsack


@dataclass(frozen=True)
class Request:
    """What the operator asks of a choice. Each field but `is_rough` is the option of the same name.

    For example, `Request(0.5, keep=["dns"])` asks for the best rules within half the CPU, with the category dns among
    them. `budget_memory` is in bytes. `is_rough` accepts a looser, quicker answer, as for a point on a curve.
    """

    budget_cpu: float
    budget_memory: int | None = None
    objective: str = "shapley"
    keep: Sequence[str] = ()
    exclude: Sequence[str] = ()
    min_gain: float = 0.0
    bypass: str = OFF
    is_rough: bool = False


@dataclass(frozen=True)
class Plan:
    """A problem with its answer: `chosen` has a flag for each of the problem's pieces.

    `gap` is how much higher the objective might be with a better choice. If --min-gain kept the current rules,
    `forgone` is how much more the best choice was worth.
    """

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
    def bypass(self) -> Skipping | None:
        return self.problem.bypass

    @property
    def may_skip(self) -> bool:
        """Whether it has a bypass, or a later run with the same options may take one."""
        return self.bypass is not None or (self.request.bypass == AUTO and bool(auto_steps(self.problem).bypasses))

    @property
    def loaded(self) -> list[Rule]:
        return [*self.rules, *self.setters]

    @cached_property
    def as_loaded(self) -> Loaded:
        return self.problem.as_loaded(self.rules, self.setters)

    @cached_property
    def outcome(self) -> Outcome:
        return self.problem.outcome(self.chosen)

    @cached_property
    def expected_share(self) -> float | None:
        return self.problem.expected_share(self.rules)

    @property
    def value(self) -> float:
        """The objective that is reached: the chosen pieces' share of the index, or the covered sequences' weight."""
        objective = self.request.objective
        if objective == "effective":
            return self.outcome.effective_share
        return float(self.problem.goals(objective)[0] @ self.chosen)


def index_name(objective: str) -> str:
    """The index that is shown beside this objective."""
    return "banzhaf" if objective == "banzhaf" else "shapley"


def choose(problem: Problem, request: Request, current: Selection | None = None) -> Plan:
    """The best plan for this request. Its problem is the given one, with the pinned rules as pieces of their own."""
    candidates = make_candidates(problem, request)
    best = solve_best(candidates, request)
    if best is None:
        skipping_most, knapsack = candidates[-1]
        best = solve_knapsack(skipping_most, request, _stretch(skipping_most, knapsack, request))
    return _keep_steady(best, current, candidates) if current is not None and request.min_gain else best


def make_candidates(problem: Problem, request: Request) -> list[Candidate]:
    """A knapsack for each bypass that the request allows, from the one that skips least."""
    problem, knapsack = apply_pins(problem, request)
    candidates = [Candidate(each, replace(knapsack, costs=each.costs)) for each in _apply_each_bypass(problem, request)]
    return resized(candidates, request)


def _apply_each_bypass(problem: Problem, request: Request) -> list[Problem]:
    return apply_each_bypass(
        problem, request.bypass, find_insisted_on(problem, request) if request.bypass == AUTO else ()
    )


def resized(candidates: Sequence[Candidate], request: Request) -> list[Candidate]:
    """The same candidates, with the budgets of this request."""
    budgets = request.budget_cpu, request.budget_memory
    return [
        Candidate(problem, replace(knapsack, capacity=problem.sensor.capacity(*budgets)))
        for problem, knapsack in candidates
    ]


def solve_best(candidates: Sequence[Candidate], request: Request) -> Plan | None:
    """The most valuable plan among the candidates, or None if the pinned rules fit under no bypass.

    For --objective effective, the bypass is picked by the Shapley value, and only that one is solved for coverage.
    """
    by_index = replace(request, objective=index_name(request.objective)) if candidates[1:] else request
    best = most_valuable(solve_each(candidates, by_index))
    return solve_knapsack(best.problem, request, best.knapsack) if best and by_index != request else best


def solve_each(candidates: Sequence[Candidate], request: Request) -> list[Plan]:
    """The best plan under each bypass that is worth trying."""
    plans = []
    for problem, knapsack in candidates:
        if knapsack.fits(knapsack.pinned_in):
            plan = solve_knapsack(problem, request, knapsack)
            plans.append(plan)
            cpu = max(problem.sensor.cpu(problem.costs.of(plan.chosen)), 0)
            log.debug(f"{_attempt(problem, request)}: value {plan.value:.4f}, CPU {cpu:.3f}")
        else:
            log.debug(f"{_attempt(problem, request)}: the rules that must be kept do not fit")
        if knapsack.fits(~knapsack.pinned_out):
            break  # Once every rule fits, skipping more can only lose.
    return plans


def _attempt(problem: Problem, request: Request) -> str:
    """For --debug, as in "budget 0.6 by parts, skipping flows past 256kb, tls past 64kb"."""
    bypass = problem.bypass or NO_SKIPPING
    depths = {"flows": bypass.flows, "tls": bypass.tls, "quic": bypass.quic}
    depths |= {"request bodies": bypass.request_bodies, "reply bodies": bypass.reply_bodies}
    skipped = [f"{traffic} past {format_depth(depth)}" for traffic, depth in depths.items() if depth is not None]
    grouping = "parts" if problem.game.split else "categories"
    return f"budget {request.budget_cpu:g} by {grouping}, skipping {', '.join(skipped) or 'nothing'}"


def most_valuable(plans: Sequence[Plan]) -> Plan | None:
    """The plan with the highest objective. Of equals it is the first, which skips least.

    One that keeps every rule wins a near tie, because the model knows least about the rules that never fired.
    """

    def merit(plan: Plan) -> float:
        keeps_every_rule = bool((plan.chosen | plan.knapsack.pinned_out).all())
        return round(plan.value * (1 + _NEAR_TIE * keeps_every_rule), 9)

    return max(plans, key=merit, default=None)


def apply_pins(problem: Problem, request: Request) -> Candidate:
    """The problem, cut so that the pins fall on whole pieces, and its knapsack with the request's pins and budgets.

    The rules of findings are pinned too, as far as they fit beside the operator's own pins.
    """
    pins = resolve_pins(problem.game.parts, problem.rule_set, request.keep, request.exclude)
    kept = pins.kept
    if wanted := _for_findings(problem, pins):
        skipping_most = _apply_each_bypass(problem, request)[-1]
        capacity = skipping_most.sensor.capacity(request.budget_cpu, request.budget_memory)
        basket = Basket(kept, capacity, skipping_most.model, problem.setters)
        take_for_findings(basket, problem.game.findings or (), problem.game.finding_rules, pins.excluded)
        kept = frozenset(basket.rules)
    if wanted or any(map(names_rules, (*request.keep, *request.exclude))):
        problem = problem.with_apart(*problem.apart, kept, pins.excluded)
    capacity = problem.sensor.capacity(request.budget_cpu, request.budget_memory)
    knapsack = Knapsack(problem.costs, capacity, problem.pieces_among(kept), problem.pieces_among(pins.excluded))
    return Candidate(problem, knapsack)


def _for_findings(problem: Problem, pins: Pins) -> list[Rule]:
    """The rules of the findings that are not excluded, from the gravest finding down."""
    return [rule for rules in problem.game.finding_rules.values() for rule in rules if rule not in pins.excluded]


def find_insisted_on(problem: Problem, request: Request) -> set[Rule]:
    """What `auto` must not hinder: the operator's own rules, and those of findings or pinned by sid, CVE or text."""
    parts, rule_set = problem.game.parts, problem.rule_set
    by_name = resolve_pins(parts, rule_set, list(filter(names_rules, request.keep)), request.exclude)
    own = {rule for rule in by_name.kept if not rule.protected}
    if not (wanted := _for_findings(problem, by_name)):
        return own
    # A finding never fails a run, so it holds auto back only if the pins still fit then.
    held_back = apply_each_bypass(problem, AUTO, own.union(wanted))[-1]
    kept = resolve_pins(parts, rule_set, request.keep, request.exclude).kept
    price = held_back.model.of(kept | problem.setters.needed_by(kept))
    fits = (price <= held_back.sensor.capacity(request.budget_cpu, request.budget_memory)).all()
    return own.union(wanted) if fits else own


def least_budget(problem: Problem, chosen: Flags) -> float:
    """The --budget-cpu that these pieces need, rounded up."""
    return float(np.ceil(problem.sensor.least_budget(problem.costs.of(chosen)) * 1000 - 1e-9) / 1000)


def solve_knapsack(problem: Problem, request: Request, knapsack: Knapsack) -> Plan:
    """The best choice of rules under one bypass. The pinned pieces must fit."""

    def by_index(name: str) -> tuple[Flags, float]:
        return maximise(knapsack, problem.goals(name), request.is_rough)

    if request.objective != "effective":
        return Plan(problem, request, knapsack, *by_index(request.objective))
    protection = _protection(problem)
    start = max((by_index(name)[0] for name in problem.indices), key=protection.of)
    chosen, gap = protect(knapsack, protection, start, problem.goals("shapley")[1:], EFFECTIVE_NODE_LIMIT)
    return Plan(problem, request, knapsack, chosen, gap)


def try_protecting(plan: Plan) -> float | None:
    """The weight of the sequences that --objective effective would cover, if a quick look shows it to be more."""
    if plan.problem.detection.size > _CHEAP_TO_PROTECT:
        return None
    protection = _protection(plan.problem)
    now = protection.of(plan.chosen)
    if plan.request.objective == "effective" or now >= protection.of(~plan.knapsack.pinned_out):
        return None
    better = protection.of(protect(plan.knapsack, protection, plan.chosen, [], node_limit=1)[0])
    return better if better > now + 1e-6 else None


def _protection(problem: Problem) -> Protection:
    return Protection(problem.detection, problem.valuation.quotas, problem.valuation.frequencies)


def _keep_steady(best: Plan, current: Selection, candidates: Sequence[Candidate]) -> Plan:
    """--min-gain: the current rules, unless the best plan is worth that much more."""
    steady = _solve_steady(best, current, candidates)
    if steady is None:
        log.warning("the current selection no longer fits the budget, so --min-gain cannot keep it")
        return best
    if set(steady.rules) == set(best.rules) and steady.bypass == best.bypass:
        return best
    gain = max(best.value - steady.value, 0.0)
    return replace(steady, forgone=gain) if gain < best.request.min_gain else best


def _solve_steady(best: Plan, current: Selection, candidates: Sequence[Candidate]) -> Plan | None:
    """The plan that changes the current rules least, or None if they cannot be made to fit.

    Its bypass is the deployed one or the best plan's: whichever skips less, and lets all the rules stay.
    """
    thinned = []
    for problem, knapsack in (each for each in candidates if each.problem.bypass in (current.bypass, best.bypass)):
        steadier = Steadier(problem, knapsack, current)
        if not steadier.make_room():
            continue
        steadier.take_new_rules()
        rules = frozenset(steadier.basket.rules)
        problem = problem.with_apart(*problem.apart, rules)
        pins = map(problem.pieces_among, (steadier.pinned_in, steadier.pinned_out))
        plan = Plan(
            problem, best.request, Knapsack(problem.costs, steadier.basket.capacity, *pins), problem.pieces_among(rules)
        )
        if steadier.keeps_all:
            return plan
        thinned.append(plan)
    return most_valuable(thinned)


def _stretch(problem: Problem, knapsack: Knapsack, request: Request) -> Knapsack:
    """The knapsack widened to hold the pinned rules, if only a guess has pinned them. Otherwise it raises the error.

    A file name or a sid is only a guess that a rule is the operator's: enough to keep it, but not to fail a run.
    """
    cause = _shortfall(problem, request, knapsack)
    certain = list(filter(is_surely_protected, problem.rules_of(knapsack.pinned_in)))
    if request.keep or not knapsack.fits(problem.pieces_among(certain)):
        raise SnortoptError(cause)
    log.warning(f"{cause}. They look like your own, so they are kept and the budget is exceeded; --exclude drops them")
    return replace(knapsack, capacity=np.maximum(knapsack.capacity, problem.costs.of(knapsack.pinned_in)))


def _shortfall(problem: Problem, request: Request, knapsack: Knapsack) -> str:
    """The error for a budget that the pinned rules do not fit in, with what would help."""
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
    if least[CPU] > knapsack.capacity[CPU]:
        steps = auto_steps(problem, find_insisted_on(problem, request))
        if request.bypass == OFF and steps.bypasses:
            cause += "; --bypass auto lowers the least"
        elif request.bypass == AUTO:
            cause = "; ".join([cause, *steps.held_back])
    return cause
