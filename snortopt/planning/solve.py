"""The best choice for a list of goals.

Goals are met in order: each is maximised while the ones before it are held at their best. What the solver
returns is checked again in plain arithmetic, so its tolerances never break a budget.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snortopt.game.detectability import Flags, Floats
from snortopt.planning.knapsack import TOLERANCE, Knapsack, Protection
from snortopt.planning.program import Program

# With more pieces than this, many are too slight for the order among them to be worth proving.
MOST_FOR_PROOF = 150
_GAP = 2e-4
_NODE_LIMIT = 500


def maximise(knapsack: Knapsack, goals: Sequence[Floats]) -> tuple[Flags, float]:
    """The best choice, and how much more of the first goal any could reach. The pinned pieces must fit."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    if len(knapsack.pinned_in) <= MOST_FOR_PROOF:
        return _spend_the_rest(knapsack, Program(knapsack).refine(knapsack.pinned_in, goals), goals[-1]), 0.0
    chosen, bound = _approach(knapsack, goals)
    gap = bound - float(goals[0] @ chosen)
    return chosen, gap if gap > 100 * TOLERANCE else 0.0


def sketch(knapsack: Knapsack, goal: Floats) -> Flags:
    """A choice made in a tenth of the time, usually within 2% of the best. The pinned pieces must fit."""
    shares = Program(knapsack).relaxed(goal)
    chosen = knapsack.pinned_in | (shares > 1 - TOLERANCE)
    return _spend_the_rest(knapsack, chosen if knapsack.fits(chosen) else knapsack.pinned_in, shares, goal)


def protect(
    knapsack: Knapsack, protection: Protection, start: Flags, goals: Sequence[Floats], node_limit: int
) -> tuple[Flags, float]:
    """No worse than `start`. Also gives the weight that a better choice could still add, at the most."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    most = protection.of(~knapsack.pinned_out)
    is_large = len(start) > MOST_FOR_PROOF
    if is_large and protection.of(start) >= most - TOLERANCE:
        return start, 0.0
    program = Program(knapsack, protection, node_limit, _GAP if is_large else 0.0)
    chosen, bound = program.protect(start)
    if goals:
        chosen = _spend_the_rest(knapsack, program.refine(chosen, goals[:1] if is_large else goals), goals[-1])
    gap = min(bound, most) - protection.of(chosen)
    return chosen, gap if gap > 100 * TOLERANCE else 0.0


def _approach(knapsack: Knapsack, goals: Sequence[Floats]) -> tuple[Flags, float]:
    """What each goal gains is pinned, and the next gets the room that is left. Also gives a bound on the first."""
    bound = float(goals[0] @ ~knapsack.pinned_out)
    for number, goal in enumerate(goals):
        wanted = knapsack.pinned_in | (goal > 0) & ~knapsack.pinned_out
        if not knapsack.fits(wanted):
            chosen, reach = Program(knapsack, None, _NODE_LIMIT, _GAP).approach(knapsack.pinned_in, goal)
            return _spend_the_rest(knapsack, chosen & wanted, goal, goals[-1]), bound if number else min(reach, bound)
        knapsack = replace(knapsack, pinned_in=wanted)
    return _spend_the_rest(knapsack, knapsack.pinned_in, goals[-1]), bound


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, *worths: Floats) -> Flags:
    chosen = chosen.copy()
    places = np.argsort(np.lexsort(worths[::-1]))
    addable = ~chosen
    # Prices only grow, so a piece that has stopped fitting need not be priced again.
    while (addable := knapsack.addable(chosen, addable)).any():
        free = addable & ~knapsack.costs.to_add(chosen, addable).any(axis=1)
        chosen[free if free.any() else np.where(addable, places, -1).argmax()] = True
    return chosen
