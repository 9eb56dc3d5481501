"""Shapley and Banzhaf-Coleman indices of one game, by whichever method suits it, and over many games."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from snortopt.game import approximate, exact
from snortopt.game.detectability import TIE, Floats, reaches

GRID = 4000
_LARGEST_EXACT_TOTAL = 40_000
# Players squared times the table's width: about 20 ms of work.
_QUICK_WORK = 64 * 64 * GRID
_HYBRID_EXACT_PLAYERS = 32


@dataclass(frozen=True)
class Power:
    """One game's indices. `error` estimates the largest error of any index; it is None if unknown."""

    shapley: Floats
    banzhaf: Floats
    swing_share: Floats
    method: str
    error: float | None

    @property
    def swings(self) -> list[int]:
        """For each player, the number of losing coalitions of the others that it turns into winners."""
        coalitions = 1 << max(len(self.swing_share) - 1, 0)
        return [round(Fraction(share) * coalitions) for share in self.swing_share.tolist()]


def power(weights: Floats, quota: float, method: str = "auto", only_shapley: bool = False) -> Power:
    """With `only_shapley`, a large game takes a third of the time, and its other figures mean nothing."""
    shapley, swing_share = np.zeros(len(weights)), np.zeros(len(weights))
    voters = weights > 0
    error: float | None = 0.0
    used = "exact"
    if voters.any() and reaches(weights.sum(), quota):
        (shapley[voters], swing_share[voters]), used, error = _solve(weights[voters], quota, method, only_shapley)
    swing_share = np.maximum(swing_share, 0)
    return Power(_normalised(np.maximum(shapley, 0)), _normalised(swing_share), swing_share, used, error)


def _normalised(values: Floats) -> Floats:
    return values / float(values.sum() or 1)


def _solve(
    weights: Floats, quota: float, method: str, only_shapley: bool
) -> tuple[tuple[Floats, Floats], str, float | None]:
    players = len(weights)
    if not reaches(weights.sum() - weights.min(), quota):
        # Everyone is needed. No grid or bell curve could see that.
        return (np.full(players, 1 / players), np.full(players, 0.5 ** min(players - 1, 1000))), "exact", 0.0
    if method == "normal":
        whole = exact.as_integers(weights, quota, _LARGEST_EXACT_TOTAL)
        game = (whole[0].astype(float), whole[1] - 0.5) if whole else (weights, quota * (1 - TIE))
        return approximate.normal(*game), "normal", None
    if players <= exact.MOST_LISTED_PLAYERS:
        return exact.by_enumeration(weights, quota), "exact", 0.0
    affordable = _LARGEST_EXACT_TOTAL if method == "exact" else _QUICK_WORK // players**2
    if affordable >= players and (whole := exact.as_integers(weights, quota, min(affordable, _LARGEST_EXACT_TOTAL))):
        return exact.by_quadrature(*whole), "exact", 0.0
    used = "grid" if affordable >= GRID else "hybrid"
    if only_shapley:
        return _rounded(weights, quota, used, 1, only_shapley), used, None
    # The error is estimated from a second, much coarser, solution.
    fine, coarse = (_rounded(weights, quota, used, coarseness) for coarseness in (1, 3))
    error = max(np.abs(_normalised(a) - _normalised(b)).max() for a, b in zip(fine, coarse, strict=True))
    return fine, used, float(error)


def _rounded(
    weights: Floats, quota: float, method: str, coarseness: int, only_shapley: bool = False
) -> tuple[Floats, Floats]:
    if method == "grid":
        return exact.by_quadrature(*exact.on_grid(weights, quota, max(GRID, 20 * len(weights)) // coarseness))
    shapley = approximate.hybrid(weights, quota, _HYBRID_EXACT_PLAYERS // coarseness, GRID // 2 // coarseness)
    if only_shapley:
        return shapley, np.zeros(len(weights))
    # Swings can lie far out in a tail, where no bell curve holds; and one point is cheap to do exactly.
    game = exact.on_grid(weights, quota, min(max(GRID, 8 * len(weights)), 4 * GRID) // coarseness)
    return shapley, exact.by_quadrature(*game, only_swings=True)[1]


def power_of_each(weights: Floats, quotas: Floats, method: str, only_shapley: bool = False) -> list[Power]:
    """One game for each row. Paths of one graph are often the same game, which is solved once."""
    games = [(row.tobytes(), quota) for row, quota in zip(weights, quotas.tolist(), strict=True)]
    solved = {game: power(np.frombuffer(game[0]), game[1], method, only_shapley) for game in set(games)}
    return [solved[game] for game in games]


def aggregate(powers: Sequence[Power], frequencies: Floats) -> tuple[Floats, Floats]:
    """Shapley values and Banzhaf indices. Each game is normalised first, then weighted."""
    shapley = frequencies @ np.array([each.shapley for each in powers])
    return shapley, frequencies @ np.array([each.banzhaf for each in powers])
