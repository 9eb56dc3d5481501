"""Derivatives of the multilinear extension on its diagonal, for integer weights.

At (t, ..., t) a player's derivative is the chance that it is pivotal when each other player joins with
chance t. Its integral over t is the Shapley value; at t = 1/2 it is the share of coalitions that it swings.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from snortopt.game.detectability import Floats

Integers = NDArray[np.int64]
# Nodes are taken a few at a time, so that the tables stay in the processor's cache.
_CELLS_AT_ONCE = 16_000


@lru_cache(maxsize=128)
def nodes(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points on [0, 1] with their weights, then the point 1/2 with no weight."""
    points, weights = np.polynomial.legendre.leggauss(count) if count else (np.zeros(0), np.zeros(0))
    return np.append((points + 1) / 2, 0.5), np.append(weights / 2, 0.0)


def pivot_chances(weights: Integers, quota: int, points: Floats, start: Floats | None = None) -> tuple[Floats, Floats]:
    """Players by points. Also the chance of each total below the quota, points by totals.

    `start` is that same table for players that are not listed, if there are any.
    """
    if start is None:
        start = np.zeros((len(points), quota))
        start[:, 0] = 1
    chances = np.empty((len(weights), len(points)))
    totals = np.empty_like(start)
    batch = max(1, _CELLS_AT_ONCE // quota)
    for first in range(0, len(points), batch):
        some = slice(first, first + batch)
        chances[:, some], totals[some] = _passes(np.minimum(weights, quota), points[some, None], start[some])
    return chances, totals


def _passes(weights: Integers, joins: Floats, start: Floats) -> tuple[Floats, Floats]:
    quota = start.shape[1]
    before = np.empty((len(weights) + 1, *start.shape))
    before[0] = start
    stays = 1 - joins
    for player, weight in enumerate(weights.tolist()):
        np.multiply(before[player], stays, out=before[player + 1])
        before[player + 1, :, weight:] += joins * before[player, :, : quota - weight]
    # loses[:, k] is the chance that the later players fail to lift a total of k to the quota. In the
    # games that we are given it is the smaller of the two chances, and so keeps its precision.
    loses = np.ones_like(start)
    gain = np.empty_like(start)
    chances = np.empty((len(weights), len(joins)))
    for player, weight in reversed(list(enumerate(weights.tolist()))):
        np.subtract(loses[:, : quota - weight], loses[:, weight:], out=gain[:, : quota - weight])
        gain[:, quota - weight :] = loses[:, quota - weight :]
        chances[player] = np.einsum("ij,ij->i", before[player], gain)
        gain *= joins
        loses -= gain
    return chances, before[-1]
