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
# A solve that needs no proof may stop within this share of the best, and a rough one within the next.
GAP = 0.002
ROUGH_GAP = 0.01
NODE_LIMIT = 500
PROOF_NODE_LIMIT = 100_000


def maximise(knapsack: Knapsack, goals: Sequence[Floats], is_rough: bool = False) -> tuple[Flags, float]:
    """The best choice, and how much more of the first goal any could reach. The pinned pieces must fit.

    Each goal has a value for each piece. A rough answer is good enough for a point on a curve.
    """
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    first, *tie_breaks = goals
    wanted = knapsack.pinned_in | ((first > 0) & ~knapsack.pinned_out)
    if knapsack.fits(wanted):
        # Every piece that adds to the first goal fits, so the later goals decide on the room that is left.
        met = replace(knapsack, pinned_in=wanted)
        chosen = maximise(met, tie_breaks, is_rough)[0] if tie_breaks else _spend_the_rest(met, wanted, goals)
        return chosen, 0.0
    if is_rough or len(wanted) > MOST_FOR_PROOF:
        chosen, bound = _solve_nearly(knapsack, first, ROUGH_GAP if is_rough else GAP)
        chosen = chosen & wanted
    else:
        chosen, bound = _solve_exactly(knapsack, goals)
    chosen = _spend_the_rest(knapsack, chosen, goals)
    return chosen, _gap(min(bound, float(first @ wanted)), float(first @ chosen))


def _solve_nearly(knapsack: Knapsack, goal: Floats, gap: float) -> tuple[Flags, float]:
    """A choice within the share `gap` of the best, and a bound on what any could reach."""
    program = Program(knapsack, None, NODE_LIMIT, gap)
    if len(goal) > MOST_FOR_PROOF:
        program.divide(goal < gap * goal.sum())
    return program.maximise(goal, knapsack.pinned_in)


def _solve_exactly(knapsack: Knapsack, goals: Sequence[Floats]) -> tuple[Flags, float]:
    """The best choice for each goal in turn, and a bound on what any could reach of the first."""
    program = Program(knapsack, None, PROOF_NODE_LIMIT, 0.0)
    chosen, bound = program.maximise(goals[0], knapsack.pinned_in)
    for goal in goals[1:]:
        chosen, _ = program.maximise(goal, chosen)
    return chosen, bound


def protect(
    knapsack: Knapsack, protection: Protection, start: Flags, goals: Sequence[Floats], node_limit: int
) -> tuple[Flags, float]:
    """The choice that covers the most weight of sequences, and how much more any choice could cover.

    It covers no less than `start`. `goals` break its ties, and each has a value for each piece.
    """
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
    """How far `reached` is below `bound`, or 0 if that is only rounding."""
    return bound - reached if bound - reached > 100 * TOLERANCE else 0.0


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, goals: Sequence[Floats]) -> Flags:
    """The choice with every further piece that fits, tried from the highest first goal down. Later goals break ties."""
    # lexsort takes its main key last, and sorts upwards.
    best_first = np.lexsort(goals[::-1])[::-1]
    return knapsack.filled(chosen, best_first)
