"""report: a reviewed plan, set against what is known of its sensor."""

from collections.abc import Callable

from snortopt.planning.overload import Outlook
from snortopt.results.compare import as_deployed
from snortopt.results.subject import subject_of
from snortopt.results.tradeoff import Background, ReportDocument, trade_off
from snortopt.workflows.reviewing import Review


def solve_report(review: Review, dropping: Outlook | None, progress: Callable[[str], None]) -> ReportDocument:
    """`dropping` is the sensor as init found it, if the settings came from its counters."""
    plan, sensor, target, current = review.plan, review.job.sensor, review.inputs.target, review.inputs.current
    deployed = as_deployed(current, plan.problem.bypassing(current.bypass), plan, target.is_manager) if current else {}
    background = Background(
        subject=subject_of(plan.problem, sensor.base or sensor.config or sensor.current, review.job.rules.paths),
        deployed=deployed,
        diff=review.diff() if sensor.current else None,
        alerts=review.inputs.alerts,
        dropping=dropping,
    )
    return trade_off(plan, target.name, background, progress)
