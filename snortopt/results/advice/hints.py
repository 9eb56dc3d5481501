"""Hints on event rules, the objective and the costs."""

from snortopt.core.values import percent
from snortopt.cost.terms import CPU
from snortopt.planning.plan import Plan, try_protecting

# Event rules earn a hint once they take this share of the CPU budget.
_COSTLY_EVENTS = 0.1


def find_hints(plan: Plan) -> list[str]:
    problem = plan.problem
    hints = []
    events = [index for index, piece in enumerate(problem.pieces) if piece.rules[0].event]
    spent = problem.costs.shares(plan.chosen)[events, CPU].sum() * problem.sensor.cpu_unit
    if problem.game.keep_events and spent >= _COSTLY_EVENTS * plan.request.budget_cpu and not plan.chosen.all():
        hints.append(f"Event rules are always kept, and take {percent(spent)} CPU; --events choose lets them compete.")
    if better := try_protecting(plan):
        hints.append(effective_hint(plan, better))
    if problem.sensor.rate is not None and not problem.model.coefficients.is_own:
        hints.append("A share of real cores needs your own costs: run calibrate on the sensor's hardware.")
    if problem.demand.log and problem.model.coefficients.per_connection:
        hints.append(
            "These costs are per connection, so the log's bytes are not counted; calibrate again to count them."
        )
    return hints


def effective_hint(plan: Plan, better: float) -> str:
    """Advises --objective effective, which would cover the share `better` of the sequences' weight."""
    now = percent(plan.outcome.effective_share)
    return f"--objective effective would cover at least {percent(better)} of the sequences' weight, against {now}."
