"""Least squares that stay positive, and near a prior where the measurements say little."""

import numpy as np

from snortopt.game.detectability import Floats

# A coefficient may differ from the prior by about this share of itself, plus this share of the whole.
_PRIOR_SPREAD, _PRIOR_FLOOR = 0.7, 0.04
# An optimiser pounces on anything that is priced at nothing.
_LEAST_OF_PRIOR = 0.1


def posterior(features: Floats, measured: Floats, errors: Floats, prior: Floats) -> Floats:
    """The coefficients for which `features @ coefficients` best matches `measured`, while staying near the prior.

    `features` has the shape (points, coefficients). `measured` and its expected `errors` have the shape (points,), and
    `prior` and the result (coefficients,).
    """
    rows, targets = features / errors[:, None], measured / errors
    # First one factor for all coefficients: this machine against the prior's.
    expected = rows @ prior
    prior = prior * max(float(expected @ targets + 1) / float(expected @ expected + 1), 0.05)
    most = features.max(axis=0)
    floor = _PRIOR_FLOOR * float(max(measured.max(), errors.max())) / np.where(most, most, np.inf)
    spread = np.maximum(_PRIOR_SPREAD * prior + floor, 1e-30)
    return bounded_ridge(rows, targets, prior, spread, _LEAST_OF_PRIOR * prior)


def bounded_ridge(rows: Floats, targets: Floats, centre: Floats, spread: Floats, least: Floats) -> Floats:
    """Finds the x, no lower than `least`, that minimises |rows @ x - targets|^2 + |(x - centre) / spread|^2.

    `rows` has the shape (points, unknowns). This is the active-set method: `above` is each unknown's height over its
    bound in units of its spread, and `free` marks those that are not held at their bound.
    """
    scaled = rows * spread
    gram = scaled.T @ scaled + np.eye(len(centre))
    pull = scaled.T @ (targets - rows @ least) + (centre - least) / spread
    above = np.zeros(len(centre))
    free = np.zeros(len(centre), bool)
    for _ in range(10 * len(centre)):
        gradient = np.where(free, 0, pull - gram @ above)
        if gradient.max() < 1e-9:
            break
        free[gradient.argmax()] = True
        while True:
            trial = np.zeros(len(centre))
            trial[free] = np.linalg.solve(gram[np.ix_(free, free)], pull[free])
            if not (blocked := free & (trial <= 0)).any():
                break
            above += np.min(above[blocked] / (above[blocked] - trial[blocked] + 1e-300)) * (trial - above)
            free &= above > 1e-12
        above = trial
    return least + above * spread
