"""Weighs the rules that a lower budget gives up against the dropped packets that it ends.

A sensor that drops a fifth of its packets keeps up with four fifths of its work. So if it is given rules that take four
fifths of the CPU, its drops just end.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor
from statistics import median
from typing import NamedTuple

from snortopt.attacks.dropping import kept_despite
from snortopt.planning.plan import Candidate, Plan, Request, index_name, make_candidates, resized, solve_best
from snortopt.planning.problem import Problem
from snortopt.planning.steady import Selection
from snortopt.rules.model import Rule

# A judgement: how much of its predicted saving a choice turns into fewer drops. Each case is taken as likely. The
# prediction may be too hopeful, and a sensor that drops packets does less for the rest, as it gives up on their flows.
_SAVINGS_MADE = (1.0, 0.75, 0.5)
# A flow is skipped only if none of its first packets was dropped.
_PACKETS_TO_RECOGNISE = 6
_ROUNDS_TO_SETTLE = 100
# While it drops less than this, a sensor recognises nearly every flow.
_FEW_DROPS = 0.01
# The budget that is to end drops leaves a tenth to spare.
_HEADROOM = 0.9
_STEP = 0.05

# Pairs of a share of the time, and the share of the packets that is dropped in it.
Spread = Sequence[tuple[float, float]]


class Work(NamedTuple):
    """The share of the engine with all rules that some rules take: as `planned`, and `unskipped`, with no bypass."""

    planned: float
    unskipped: float

    def while_dropping(self, dropped: float, known_before: float) -> float:
        """The share `known_before` of the flows was recognised before the drops began."""
        recognised = known_before + (1 - known_before) * (1 - dropped) ** _PACKETS_TO_RECOGNISE
        return recognised * self.planned + (1 - recognised) * self.unskipped


@dataclass(frozen=True)
class Outlook:
    """A sensor with some rules, which meet the `budget` and make this `work`. It `skips` if it has a bypass.

    They keep the share `kept` of what all rules could detect. The sensor drops packets as in `spread`, and the share
    `at_worst` in its worst periods.
    """

    budget: float
    work: Work
    kept: float
    skips: bool
    spread: Spread
    at_worst: float

    @property
    def seen(self) -> float:
        """The share of what all rules could detect that the sensor sees, over all the time."""
        return self.kept * share_seen(self.spread)

    @cached_property
    def known_before_drops(self) -> float:
        """A judgement: the rarer the drops are, the more flows began before them, up to a half."""
        return sum(time for time, dropped in self.spread if dropped < _FEW_DROPS) / 2


def share_seen(spread: Spread) -> float:
    return sum(time * kept_despite(dropped) for time, dropped in spread)


def outlook_today(problem: Problem, deployed: Selection | None, spread: Spread, at_worst: float) -> Outlook:
    """With nothing `deployed`, the sensor is taken to run all the rules."""
    alerting = set(deployed.rules if deployed else problem.rule_set.rules)
    problem = problem.bypassing(deployed.bypass if deployed else None)
    loaded = alerting | problem.setters.needed_by(alerting)
    budget = min(ceil(problem.sensor.cpu(problem.model.of(loaded)) * 100 - 1e-6) / 100, 1)
    kept = problem.expected_share(alerting)
    work, skips = _work_of(problem, loaded), problem.bypass is not None
    return Outlook(budget, work, 1 if kept is None else kept, skips, spread, at_worst)


def _work_of(problem: Problem, loaded: Collection[Rule]) -> Work:
    return Work(*(each.sensor.engine_cpu_ratio(each.model.of(loaded)) for each in (problem, problem.bypassing(None))))


def _dropped_then(today: Outlook, then: Work, dropped: float, saving_made: float) -> float:
    """Drops hide flows from a bypass, and those flows cause drops. So the share settles from where it is today."""
    known_before = today.known_before_drops
    left, work_today = dropped, today.work.while_dropping(dropped, known_before)
    for _ in range(_ROUNDS_TO_SETTLE):
        saving = max(1 - then.while_dropping(left, known_before) / work_today, 0)
        load = 1 - saving * saving_made
        left = max(1 - (1 - dropped) / load, 0) if load else 0
    return left


def budget_to_keep_up(today: Outlook, dropped: float) -> float:
    """The budget that ends drops of this share."""
    return round(max(floor(today.budget * (1 - dropped) * _HEADROOM / _STEP + 1e-9), 1) * _STEP, 2)


def solve_outlook(problem: Problem, request: Request, today: Outlook, budget: float) -> Outlook | None:
    """None if no choice meets the budget."""
    return _solve_outlook(make_candidates(problem, replace(request, budget_cpu=budget)), request, today, budget)


def find_best_lower_outlook(problem: Problem, request: Request, today: Outlook) -> Outlook | None:
    """Under the budget below today's at which the sensor sees most. None if no choice meets any such budget."""
    candidates, best = make_candidates(problem, replace(request, budget_cpu=today.budget)), None
    for steps in range(ceil(today.budget / _STEP - 1e-9) - 1, 0, -1):
        outlook = _solve_outlook(candidates, request, today, round(steps * _STEP, 2))
        # Lower budgets keep still less, so none of them can win even with no drops.
        if outlook is None or (best and outlook.kept <= best.seen + 1e-9 and outlook.work != best.work):
            break
        if best is None or outlook.seen >= best.seen - 1e-9:
            best = outlook
    return best


def _solve_outlook(candidates: Sequence[Candidate], request: Request, today: Outlook, budget: float) -> Outlook | None:
    request = replace(request, budget_cpu=budget, objective=index_name(request.objective))
    plan = solve_best(resized(candidates, request), request)
    return outlook_with(plan, today) if plan else None


def outlook_with(plan: Plan, today: Outlook) -> Outlook:
    """The sensor of `today`, once it runs this plan."""
    work, kept = _work_of(plan.problem, plan.loaded), plan.expected_share
    spread = [
        (time / len(_SAVINGS_MADE), _dropped_then(today, work, dropped, made))
        for time, dropped in today.spread
        for made in _SAVINGS_MADE
    ]
    at_worst = _dropped_then(today, work, today.at_worst, median(_SAVINGS_MADE))
    return Outlook(
        plan.request.budget_cpu, work, 1 if kept is None else kept, plan.bypass is not None, spread, at_worst
    )
