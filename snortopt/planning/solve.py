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
from snortopt.planning.search import search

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
            chosen, reach = _near_best(knapsack, goal, wanted)
            return _spend_the_rest(knapsack, chosen, goals[-1]), bound if number else min(reach, bound)
        knapsack = replace(knapsack, pinned_in=wanted)
    return _spend_the_rest(knapsack, knapsack.pinned_in, goals[-1]), bound


def _near_best(knapsack: Knapsack, goal: Floats, wanted: Flags) -> tuple[Flags, float]:
    """Mostly one budget decides, and the choice for that one meets the other."""
    for resource in np.flatnonzero(knapsack.costs.of(wanted) > knapsack.capacity).tolist():
        chosen, reach = search(knapsack, goal, resource)
        if knapsack.fits(chosen):
            return chosen, reach
    chosen, reach = Program(knapsack, None, _NODE_LIMIT, _GAP).approach(knapsack.pinned_in, goal)
    return _spend_the_rest(knapsack, chosen & wanted, goal), reach


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, worth: Floats) -> Flags:
    return knapsack.filled(chosen, np.argsort(worth, kind="stable")[::-1])
