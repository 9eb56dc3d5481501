"""The multilinear extension of a weighted voting game at any point."""

import numpy as np

from snortopt.game.detectability import Floats, reaches

_MOST_TOTALS = 1 << 18


def extension(weights: Floats, quota: float, point: Floats) -> float:
    """The chance of reaching the quota when each player joins with its own chance.

    Exact while coalitions have at most 262,144 distinct losing totals; past that, close totals are merged.
    """
    totals, chances = np.zeros(1), np.ones(1)
    won = 0.0
    for weight, joins in zip(weights.tolist(), point.tolist(), strict=True):
        totals = np.concatenate([totals, totals + weight])
        chances = np.concatenate([chances * (1 - joins), chances * joins])
        wins = reaches(totals, quota)
        won += float(chances[wins].sum())
        losing = ~wins & (chances > 0)
        cells = 1e13 if losing.sum() <= _MOST_TOTALS else _MOST_TOTALS / 2
        _, cell = np.unique(np.rint(totals[losing] / quota * cells), return_inverse=True)
        moments = np.bincount(cell, totals[losing] * chances[losing])
        chances = np.bincount(cell, chances[losing]).astype(float)
        totals = moments / chances
    return won
