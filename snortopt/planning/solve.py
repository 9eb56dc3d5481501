"""The best choice for a list of goals.

Goals are met in order: each is maximised while the ones before it are held at their best. Work is limited in
branch-and-bound nodes and never in seconds, so that every machine gives the same answer.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snortopt.game.detectability import Flags, Floats
from snortopt.planning.knapsack import TOLERANCE, Knapsack, Protection
from snortopt.planning.program import Program

# With more pieces than this, many are too slight for the order among them to be worth proving.
MOST_FOR_PROOF = 150
GAP = 0.002
NODE_LIMIT = 500
PROOF_NODE_LIMIT = 100_000


def maximise(knapsack: Knapsack, goals: Sequence[Floats]) -> tuple[Flags, float]:
    """The best choice, and how much more of the first goal any could reach. The pinned pieces must fit."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    wanted = knapsack.pinned_in | (goals[0] > 0) & ~knapsack.pinned_out
    if knapsack.fits(wanted):
        met = replace(knapsack, pinned_in=wanted)
        return maximise(met, goals[1:])[0] if goals[1:] else _spend_the_rest(met, wanted, goals), 0.0
    is_large = len(wanted) > MOST_FOR_PROOF
    program = Program(knapsack, None, NODE_LIMIT if is_large else PROOF_NODE_LIMIT, GAP if is_large else 0.0)
    if is_large:
        program.divide(goals[0] < GAP * goals[0].sum())
    chosen, bound = program.maximise(goals[0], knapsack.pinned_in)
    for goal in () if is_large else goals[1:]:
        chosen, _ = program.maximise(goal, chosen)
    chosen = _spend_the_rest(knapsack, chosen & wanted if is_large else chosen, goals)
    return chosen, _gap(min(bound, float(goals[0] @ wanted)), float(goals[0] @ chosen))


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
    program = Program(knapsack, protection, node_limit, GAP if is_large else 0.0)
    chosen, bound = program.protect(start)
    for goal in goals[:1] if is_large else goals:
        chosen, _ = program.maximise(goal, chosen)
    if goals:
        chosen = _spend_the_rest(knapsack, chosen, goals)
    return chosen, _gap(min(bound, most), protection.of(chosen))


def _gap(bound: float, reached: float) -> float:
    return bound - reached if bound - reached > 100 * TOLERANCE else 0.0


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, goals: Sequence[Floats]) -> Flags:
    return knapsack.filled(chosen, np.lexsort(goals[::-1])[::-1])
