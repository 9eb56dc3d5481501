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
_FEW = 24
_GAP = 2e-4
_NODE_LIMIT = 500


def maximise(knapsack: Knapsack, goals: Sequence[Floats]) -> tuple[Flags, float]:
    """The best choice, and how much more of the first goal any could reach. The pinned pieces must fit."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    if len(knapsack.pinned_in) <= MOST_FOR_PROOF:
        return _spend_the_rest(knapsack, _proven(knapsack, goals), goals[-1]), 0.0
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


def _proven(knapsack: Knapsack, goals: Sequence[Floats]) -> Flags:
    goal, is_open = goals[0], ~knapsack.pinned_in & ~knapsack.pinned_out
    counts = is_open & (goal > 0)
    if counts.sum() <= _FEW or np.diff(np.sort(goal[counts])).min() < TOLERANCE * goal.sum() / 1000:
        return Program(knapsack).refine(knapsack.pinned_in, goals)
    # Many unlike values tie only by chance, and proving that they do not would treble the time.
    wanted = knapsack.pinned_in | counts
    start = wanted if knapsack.fits(wanted) else (_searched(knapsack, goal, wanted) or [knapsack.pinned_in])[0]
    chosen = Program(knapsack).refine(start, [goal])
    kept, dropped = knapsack.pinned_in | counts & chosen, knapsack.pinned_out | counts & ~chosen
    return _proven(replace(knapsack, pinned_in=kept, pinned_out=dropped), goals[1:]) if goals[1:] else chosen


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
    if found := _searched(knapsack, goal, wanted):
        return found
    chosen, reach = Program(knapsack, None, _NODE_LIMIT, _GAP).approach(knapsack.pinned_in, goal)
    return _spend_the_rest(knapsack, chosen & wanted, goal), reach


def _searched(knapsack: Knapsack, goal: Floats, wanted: Flags) -> tuple[Flags, float] | None:
    """Mostly one budget decides, and the choice for that one meets the other."""
    binding = np.flatnonzero(knapsack.costs.of(wanted) > knapsack.capacity).tolist()
    found = (search(knapsack, goal, resource) for resource in binding)
    return next((each for each in found if knapsack.fits(each[0])), None)


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, worth: Floats) -> Flags:
    return knapsack.filled(chosen, np.argsort(worth, kind="stable")[::-1])
