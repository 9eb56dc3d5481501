"""The budget that a sensor's counters call for. init proposes it, and verify asks whether a lower one is due."""

from dataclasses import dataclass, replace

from snortopt.core.engine_settings import INLINE
from snortopt.core.values import percent
from snortopt.counters.drops import NEGLIGIBLE, Drops, Tally
from snortopt.counters.mix import counted_volume
from snortopt.inputs.job import unpack
from snortopt.inputs.read import Inputs
from snortopt.options import Options
from snortopt.pipeline import build_problem
from snortopt.planning.overload import Outlook, budget_to_keep_up, find_best_lower_outlook, outlook_today, solve_outlook
from snortopt.workflows.preparing import read_job_inputs

# The least gain in what is seen for which a passive sensor is changed.
WORTH_A_CHANGE = 0.005


@dataclass(frozen=True)
class Proposal:
    """A sensor `today`, and as it would be at the best `lower` budget. That is None if no choice meets one.

    For a sensor that `is_inline`, it is the budget that ends the drops.
    """

    today: Outlook
    lower: Outlook | None
    is_inline: bool

    @property
    def gain(self) -> float:
        return self.lower.seen - self.today.seen if self.lower else 0

    @property
    def budget(self) -> float:
        if self.is_inline:
            return budget_to_keep_up(self.today, self.today.at_worst)
        return self.lower.budget if self.lower and self.gain >= WORTH_A_CHANGE else self.today.budget

    def what_it_gives(self) -> list[str]:
        """In sentences that may follow one on what is seen today."""
        if self.is_inline:
            ends = f"On an inline sensor each drop is an outage, so the budget is {self.budget:g}, which ends them."
            if self.lower is None:
                return [ends, "No choice of rules takes so little, so the sensor needs more cores."]
            return [ends, f"About {percent(self.lower.seen)} will then be seen."]
        if self.lower is None:
            return [
                "No choice of rules takes clearly less CPU, so none beats doing nothing. The sensor needs more cores."
            ]
        if self.gain < WORTH_A_CHANGE:
            return ["No choice beats doing nothing: a lower budget would give up as much as the drops cost."]
        gives = f"With a budget of {self.budget:g}, about {percent(self.lower.seen)} will be seen"
        if self.lower.at_worst < NEGLIGIBLE:
            return [f"{gives}, and the drops should end."]
        return [
            f"{gives}.",
            f"About {percent(self.lower.at_worst)} of the packets will still be dropped in the worst periods, "
            "because ending that would lose more than it gains.",
        ]


def propose(options: Options, tally: Tally, drops: Drops) -> Proposal:
    """`options.current` is what the sensor ran while it counted the `tally`. Without it, that was all the rules."""
    inputs = _read_inputs(options, tally)
    problem, request = build_problem(inputs), unpack(options).require_request()
    today = outlook_today(problem, inputs.selection(), tally.spread(), drops.at_worst)
    is_inline = INLINE in inputs.demand.settings.objections
    if is_inline:
        lower = solve_outlook(problem, request, today, budget_to_keep_up(today, drops.at_worst))
    else:
        lower = find_best_lower_outlook(problem, request, today)
    return Proposal(today, lower, is_inline)


def find_budget_today(options: Options, tally: Tally) -> float:
    """The budget that changes nothing."""
    if options.current is None:
        return 1
    inputs = _read_inputs(options, tally)
    return outlook_today(build_problem(inputs), inputs.selection(), spread=[], at_worst=0).budget


def _read_inputs(options: Options, tally: Tally) -> Inputs:
    inputs = read_job_inputs(unpack(options))
    if knows_its_traffic(options):
        return inputs
    return replace(inputs, demand=replace(inputs.demand, counted=counted_volume(tally.total)))


def knows_its_traffic(options: Options) -> bool:
    """A flow log, or costs that were measured on a capture, tell more than counters do."""
    return bool(options.flow_logs or options.costs)
