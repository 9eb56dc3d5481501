"""Weighs the rules that a lower budget gives up against the dropped packets that it ends.

A sensor that drops a fifth of its packets keeps up with four fifths of its work. So if it is given rules that take four
fifths of the CPU, its drops just end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor
from statistics import median

from snortopt.attacks.dropping import kept_despite
from snortopt.core.skipping import Skipping
from snortopt.planning.plan import Candidate, Request, best_of, candidates_for, index_name, resized
from snortopt.planning.problem import Problem
from snortopt.planning.steady import Selection

# Of the saving that is predicted, a choice has been measured to make from all to about half. Each is taken as likely.
_SAVINGS_MADE = (1.0, 0.8, 0.55)
# The budget that is to end drops leaves a tenth to spare.
_HEADROOM = 0.9
_STEP = 0.05

# Pairs of a share of the time, and the share of the packets that is dropped in it.
Spread = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Outlook:
    """A sensor with some rules, which meet the `budget` and take the share `cpu` of the engine with all rules.

    They keep the share `kept` of what all rules could detect. The sensor drops packets as in `spread`, and the share
    `at_worst` in its worst periods.
    """

    budget: float
    cpu: float
    kept: float
    bypass: Skipping | None
    spread: Spread
    at_worst: float

    @property
    def seen(self) -> float:
        """The share of what all rules could detect that the sensor sees, over all the time."""
        return self.kept * share_seen(self.spread)


def share_seen(spread: Spread) -> float:
    return sum(time * kept_despite(dropped) for time, dropped in spread)


def outlook_today(problem: Problem, deployed: Selection | None, spread: Spread, at_worst: float) -> Outlook:
    """With nothing `deployed`, the sensor is taken to run all the rules."""
    alerting = set(deployed.rules if deployed else problem.rule_set.rules)
    problem = problem.bypassing(deployed.bypass if deployed else None)
    price = problem.prices.model.of(alerting | problem.setters.needed_by(alerting))
    budget = min(ceil(problem.sensor.cpu(price) * 100 - 1e-6) / 100, 1)
    kept = problem.expected_share(alerting)
    cpu = problem.sensor.engine_cpu_ratio(price)
    return Outlook(budget, cpu, 1 if kept is None else kept, problem.prices.bypass, spread, at_worst)


def budget_to_keep_up(today: Outlook, dropped: float) -> float:
    """The budget that ends drops of this share."""
    return round(max(floor(today.budget * (1 - dropped) * _HEADROOM / _STEP + 1e-9), 1) * _STEP, 2)


def outlook_at(problem: Problem, request: Request, today: Outlook, budget: float) -> Outlook | None:
    """None if no choice meets the budget."""
    return _outlook(candidates_for(problem, replace(request, budget_cpu=budget)), request, today, budget)


def best_lower_outlook(problem: Problem, request: Request, today: Outlook) -> Outlook | None:
    """Under the budget below today's at which the sensor sees most. None if no choice meets any such budget."""
    candidates, best = candidates_for(problem, replace(request, budget_cpu=today.budget)), None
    for steps in range(ceil(today.budget / _STEP - 1e-9) - 1, 0, -1):
        outlook = _outlook(candidates, request, today, round(steps * _STEP, 2))
        # Lower budgets keep still less, so none of them can win even with no drops.
        if outlook is None or (best and outlook.kept <= best.seen + 1e-9 and outlook.cpu != best.cpu):
            break
        if best is None or outlook.seen >= best.seen - 1e-9:
            best = outlook
    return best


def _outlook(candidates: Sequence[Candidate], request: Request, today: Outlook, budget: float) -> Outlook | None:
    request = replace(request, budget_cpu=budget, objective=index_name(request.objective))
    if (plan := best_of(resized(candidates, request), request)) is None:
        return None
    cpu = plan.problem.sensor.engine_cpu_ratio(plan.outcome.price)
    saving = max(1 - cpu / today.cpu, 0)

    def then(dropped: float, made: float) -> float:
        load = 1 - saving * made
        return max(1 - (1 - dropped) / load, 0) if load else 0

    kept = plan.problem.expected_share(plan.rules)
    spread = [
        (time / len(_SAVINGS_MADE), then(dropped, made)) for time, dropped in today.spread for made in _SAVINGS_MADE
    ]
    return Outlook(
        budget, cpu, 1 if kept is None else kept, plan.bypass, spread, then(today.at_worst, median(_SAVINGS_MADE))
    )
