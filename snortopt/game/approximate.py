"""Indices for games too large to solve exactly."""

import math

import numpy as np

from snortopt.game.detectability import TIE, Floats
from snortopt.game.quadrature import nodes, pivot_chances

_TABLE_POINTS = np.linspace(-8.5, 8.5, 8501)
_TABLE = np.array([math.erfc(-point / math.sqrt(2)) / 2 for point in _TABLE_POINTS.tolist()])


def _normal_below(bound: Floats, mean: Floats, variance: Floats) -> Floats:
    below: Floats = np.interp((bound - mean) / np.sqrt(np.maximum(variance, 1e-30)), _TABLE_POINTS, _TABLE)
    return below


def _node_count(weights: Floats) -> int:
    """Pivots crowd into a span of t that narrows with the number of players that matter."""
    return 12 + math.ceil(1.5 * float(weights.sum()) / math.sqrt((weights**2).sum()))


def normal(weights: Floats, quota: float) -> tuple[Floats, Floats]:
    """The paper's approximation, corrected: the others' total Y is normal, and a pivot is ω - η ≤ Y < ω."""
    points, point_weights = nodes(4 * _node_count(weights))
    own = weights[:, None]
    mean = points * (weights.sum() - own)
    variance = points * (1 - points) * ((weights**2).sum() - own**2)
    chances = _normal_below(np.array(quota), mean, variance) - _normal_below(quota - own, mean, variance)
    return chances @ point_weights, chances[:, -1]


def hybrid(weights: Floats, quota: float, exact_players: int, grid: int) -> Floats:
    """Shapley values: the heaviest players exactly, on a grid, and the total of the rest as a normal variable."""
    scale = grid / weights.sum()
    # The dual game has the same indices, and its table may be smaller.
    needed = min(quota, weights.sum() - quota * (1 - TIE)) * scale
    weights = weights * scale
    is_heavy = weights > max(np.sort(weights)[::-1][min(exact_players, len(weights) - 1)], 0.5)
    heavy, light = np.rint(weights[is_heavy]).astype(np.int64), weights[~is_heavy]
    points, point_weights = nodes(_node_count(weights))
    size = max(1, math.ceil(needed))
    # Cell k holds totals from edges[k - 1] to edges[k], so the last cell ends exactly at the quota.
    edges = np.arange(1 - size, 1) + needed
    joins = points[:, None]
    below = _normal_below(edges, joins * light.sum(), joins * (1 - joins) * (light**2).sum())
    chances = np.empty((len(weights), len(points)))
    chances[is_heavy], totals = pivot_chances(heavy, size, points, np.diff(below, axis=1, prepend=0))
    # A light player pivots in proportion to its weight and to the density of totals at the quota.
    chances[~is_heavy] = light[:, None] * totals[:, -1]
    shapley: Floats = chances @ point_weights
    if (light_share := shapley[~is_heavy].sum()) > 0:
        shapley[~is_heavy] *= max(1 - shapley[is_heavy].sum(), 0) / light_share
    else:
        shapley[~is_heavy] = max(1 - shapley[is_heavy].sum(), 0) * light / light.sum()
    return shapley
