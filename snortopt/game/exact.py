"""Exact indices: by listing coalitions in small games, by quadrature on integer weights in others."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from snortopt.game.detectability import TIE, Floats, reaches
from snortopt.game.quadrature import Integers, nodes, pivot_chances

MOST_LISTED_PLAYERS = 14


def by_enumeration(weights: Floats, quota: float) -> tuple[Floats, Floats]:
    """Shapley values, and each player's share of coalitions swung."""
    totals = np.zeros(1)
    for weight in weights:
        totals = np.concatenate([totals, totals + weight])
    wins = reaches(totals, quota)
    order_shares = _order_shares(len(weights))
    shapley, swings = np.empty(len(weights)), np.empty(len(weights))
    for player in range(len(weights)):
        halves = wins.reshape(-1, 2, 1 << player)
        swung = (halves[:, 1] & ~halves[:, 0]).ravel()
        shapley[player], swings[player] = order_shares[swung].sum(), swung.mean()
    return shapley, swings


@lru_cache(maxsize=32)
def _order_shares(players: int) -> Floats:
    """For each coalition of the other players, the share of orderings in which it precedes ours."""
    by_size = np.array([1 / (players * math.comb(players - 1, size)) for size in range(players)])
    return by_size[[coalition.bit_count() for coalition in range(1 << (players - 1))]]


def by_quadrature(weights: Integers, quota: int, only_swings: bool = False) -> tuple[Floats, Floats]:
    # The dual game has the same indices, and its table may be smaller.
    quota = min(quota, int(weights.sum()) - quota + 1)
    points, point_weights = nodes(0 if only_swings else (len(weights) + 1) // 2)
    chances, _ = pivot_chances(weights, quota, points)
    return chances @ point_weights, chances[:, -1]


def as_integers(weights: Floats, quota: float, largest_total: int) -> tuple[Integers, int] | None:
    """The same game in whole numbers, if the weights have a common unit that is coarse enough."""
    shares = weights / weights.sum()
    total = 1
    for share in np.unique(shares).tolist():
        fraction = Fraction(share).limit_denominator(largest_total)
        total = math.lcm(total, fraction.denominator)
        if total > largest_total or abs(fraction - share) > share * TIE:
            return None
    return np.rint(shares * total).astype(np.int64), math.ceil(quota / weights.sum() * total * (1 - TIE))


def on_grid(weights: Floats, quota: float, grid: int) -> tuple[Integers, int]:
    """The game in parts of `grid`. Equal weights stay equal, and none is rounded to nothing."""
    rounded = np.maximum(np.rint(weights / weights.sum() * grid), 1).astype(np.int64)
    return rounded, max(1, math.ceil(quota / weights.sum() * int(rounded.sum()) * (1 - TIE)))
