"""The best choice for a list of goals.

Goals are met in order: each is maximised while the ones before it are held at their best. What the solver
returns is checked again in plain arithmetic, so its tolerances never break a budget.
"""

from collections.abc import Sequence

import numpy as np

from snortopt.game.detectability import Flags, Floats
from snortopt.planning.knapsack import TOLERANCE, Knapsack, Protection
from snortopt.planning.program import Program


def maximise(knapsack: Knapsack, goals: Sequence[Floats]) -> Flags:
    """Proven optimal for each goal in turn. The pinned libraries must fit."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out
    program = Program(knapsack)
    return _spend_the_rest(knapsack, program.refine(knapsack.pinned_in, goals), goals[-1])


def protect(
    knapsack: Knapsack, protection: Protection, start: Flags, goals: Sequence[Floats], node_limit: int
) -> tuple[Flags, float]:
    """No worse than `start`. Also gives the weight that a better choice could still add, at the most."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    program = Program(knapsack, protection, node_limit)
    chosen, bound = program.protect(start)
    if goals:
        chosen = _spend_the_rest(knapsack, program.refine(chosen, goals), goals[-1])
    gap = min(bound, protection.of(~knapsack.pinned_out)) - protection.of(chosen)
    return chosen, gap if gap > 100 * TOLERANCE else 0.0


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, worth: Floats) -> Flags:
    chosen = chosen.copy()
    while (addable := knapsack.addable(chosen)).any():
        chosen[np.where(addable, worth, -1).argmax()] = True
    return chosen
