"""Fits the coefficients to measured runs. The first run is always the full set.

runs.py defines runs and slices. A *point* is one run timed on one slice. The *prior* is the coefficients that are
assumed where the runs say little.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snortopt.core.skipping import Skipping
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.fitting.regression import bounded_ridge, posterior
from snortopt.cost.fitting.runs import OUTLIER_ERRORS, PEAK, SLICE_SPREAD, WHOLE, BareEngine, Run, expected_error
from snortopt.cost.terms import BARE_CPU, BARE_MEMORY, CPU, MEMORY, RULE_CPU, RULE_MEMORY, TERMS
from snortopt.game.detectability import Flags, Floats

_CORRECTION_SPREAD = 0.6
# Corrections must leave at most this share of the squared error. Those fitted to noise leave 0.98 or more.
_MOST_LEFT = 0.9
_FOLDS = 5
_PASSES = 5
_IS_BARE_CPU = np.array([term.coefficient in BARE_CPU for term in TERMS.terms])


class _BarePoint(NamedTuple):
    """A timing with no rules. `cpu_ratio` compares it with the bare engine on the same slice."""

    slice_name: str
    skipping: Skipping | None
    cpu_ratio: float


def fit(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> Coefficients:
    """The coefficients that best explain these runs. Of those of memory, only the ones in the prior are fitted."""
    held = [name for name in RULE_MEMORY if name in prior.prices]
    prior = replace(prior, prices=prior.prices | _bare_cpu(runs, bare, prior))

    peaks = np.array([run.memory for run in runs])
    errors = (bare.memory + np.maximum(peaks, 0)) * [expected_error(PEAK, run, runs) for run in runs]
    memory = posterior(by_coefficient([run.paid for run in runs], held), peaks, errors, _vector(prior, held))

    prices = _rule_cpu(runs, bare, prior) | dict(zip(held, memory.tolist(), strict=True)) | {BARE_MEMORY: bare.memory}
    fitted = replace(prior, traffic=bare.volumes[WHOLE], references={}, prices=prior.prices | prices, corrections={})
    return replace(fitted, corrections=_corrections(runs, bare, fitted))


def by_coefficient(rows: Sequence[Floats], names: Sequence[str]) -> Floats:
    """Adds up the columns of terms that share a coefficient, from the shape (rows, terms) to (rows, names)."""
    owners = np.array([term.coefficient for term in TERMS.terms])
    return np.asarray(np.array(rows) @ (owners[:, None] == np.array(names, str)))


def _vector(coefficients: Coefficients, names: Sequence[str]) -> Floats:
    return np.array([coefficients.prices.get(name, 0.0) for name in names])


def _bare_cpu(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> dict[str, float]:
    """Fits the BARE_CPU coefficients to the bare engine, and to runs that skip traffic and have no rules either."""
    points = [_BarePoint(name, None, 1.0) for name in bare.volumes]
    for run in runs:
        if run.skipping and not run.uses:
            points += [_BarePoint(name, run.skipping, ratio) for name, ratio in run.cpu_ratio.items()]
    measured = np.array([bare.cpu[point.slice_name] * point.cpu_ratio for point in points])
    errors = np.array([bare.cpu[point.slice_name] * expected_error(point.slice_name, None, runs) for point in points])
    features = by_coefficient([bare.units(point.slice_name, point.skipping) for point in points], list(BARE_CPU))
    fitted = posterior(features, measured, errors, _vector(prior, list(BARE_CPU)))
    return dict(zip(BARE_CPU, fitted.tolist(), strict=True))


def _bare_share(name: str, run: Run, bare: BareEngine, prices: Floats) -> float:
    """What the run's skipping leaves of the bare engine's CPU. `prices` are for each term."""
    paid = prices * _IS_BARE_CPU
    return float(paid @ bare.units(name, run.skipping) / (paid @ bare.units(name) or 1)) if run.skipping else 1.0


def _rule_cpu(runs: Sequence[Run], bare: BareEngine, known: Coefficients) -> dict[str, float]:
    """Fits the RULE_CPU coefficients to the microseconds that rules add at each point.

    An error grows with the time that is measured, so each pass sizes the errors by the last one's predictions.
    """
    points = [(run, name) for run in runs for name in run.cpu_ratio]
    prior = _vector(known, RULE_CPU)
    prices = TERMS.spread(known.prices)
    features = by_coefficient([run.paid * bare.units(name, run.skipping) for run, name in points], RULE_CPU)
    idle = np.array([bare.cpu[name] for _, name in points])
    added = np.array([run.cpu_ratio[name] - _bare_share(name, run, bare, prices) for run, name in points]) * idle
    relative_errors = np.array([expected_error(name, run, runs) for run, name in points])
    slices = np.array([list(bare.volumes).index(name) for _, name in points])
    is_part = np.array([name != WHOLE for _, name in points])
    errors, scale = relative_errors * (idle + np.maximum(added, 0)), np.ones(len(points))
    for _ in range(_PASSES):
        fitted = posterior(features * scale[:, None], added, errors, prior)
        predicted = features @ fitted
        if predicted[is_part].any() and predicted[~is_part].any():
            scale = _scales(added / errors, predicted / errors, slices, is_part)
        errors = relative_errors * (idle + predicted * scale)
        # An outlier gets a wider error, so that it counts for less in the next pass.
        errors *= np.sqrt(np.maximum(np.abs(added - predicted * scale) / errors / OUTLIER_ERRORS, 1))
    return dict(zip(RULE_CPU, fitted.tolist(), strict=True))


def _scales(measured: Floats, predicted: Floats, slices: NDArray[np.int64], is_part: Flags) -> Floats:
    """For each point, how much costlier its slice is than predicted. Figures are in units of their errors.

    A budget is a share, which such a factor leaves alone: it must not bend the coefficients that decide shares.
    """
    agreement, size = measured * predicted, predicted**2
    parts, whole = (agreement[among].sum() / size[among].sum() for among in (is_part, ~is_part))
    # One slice alone keeps the caches warm, and so runs quicker than it does among the others.
    common = float(np.clip(parts / max(whole, 1e-9), 0.5, 1.2))
    pull = SLICE_SPREAD**-2
    own = (np.bincount(slices, agreement) * common + pull) / (np.bincount(slices, size) * common**2 + pull)
    return np.where(is_part, common * np.clip(own[slices], 0.2, 5), 1)


def cross_validate(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> dict[str, float]:
    """Mean errors on runs that were left out of the fit. The full set always stays in."""
    full, others = runs[0], runs[1:]
    cpu_errors, memory_errors = [], []
    for fold in range(min(_FOLDS, len(others))):
        fitted = fit([full, *(run for number, run in enumerate(others) if number % _FOLDS != fold)], bare, prior)
        sizes = TERMS.spread(fitted.prices) * (TERMS.resources == MEMORY)
        for run in others[fold::_FOLDS]:
            predicted = predicted_cpu(run, bare, fitted) / predicted_cpu(full, bare, fitted)
            cpu_errors.append(abs(predicted - run.cpu_ratio[WHOLE] / full.cpu_ratio[WHOLE]))
            memory_errors.append(abs(run.paid @ sizes - run.memory) / (bare.memory + run.memory))
    return {"cpu_error": float(np.mean(cpu_errors)), "memory_error": float(np.mean(memory_errors))}


def predicted_cpu(run: Run, bare: BareEngine, fitted: Coefficients) -> float:
    """The whole engine's microseconds for all the traffic."""
    prices = _cpu_prices(run, bare, fitted)
    own = prices * np.isinf(TERMS.payers)
    corrected = sum((fitted.corrections.get(name, 1) - 1) * (use @ own) for name, use in run.uses.items())
    idle = bare.cpu[WHOLE] * _bare_share(WHOLE, run, bare, TERMS.spread(fitted.prices))
    return float(idle + run.paid @ prices + corrected)


def _cpu_prices(run: Run, bare: BareEngine, fitted: Coefficients) -> Floats:
    """For each term, the microseconds that one payer costs on all the traffic, under the run's skipping."""
    return np.asarray(TERMS.spread(fitted.prices) * bare.units(WHOLE, run.skipping) * (TERMS.resources == CPU))


def _corrections(runs: Sequence[Run], bare: BareEngine, fitted: Coefficients) -> dict[str, float]:
    """Factors on categories' own costs, kept only if they predict runs that they were not fitted on."""
    categories = sorted({category for run in runs for category in run.uses})
    if len(runs) < 3 * _FOLDS or not categories:
        return {}
    prices = [_cpu_prices(run, bare, fitted) * np.isinf(TERMS.payers) for run in runs]
    measured = np.array([run.cpu_ratio[WHOLE] for run in runs]) * bare.cpu[WHOLE]
    errors = measured * [expected_error(WHOLE, run, runs) for run in runs]
    residuals = (measured - [predicted_cpu(run, bare, fitted) for run in runs]) / errors
    own = [
        [float((run.uses.get(name, 0) * each).sum()) for name in categories]
        for run, each in zip(runs, prices, strict=True)
    ]
    rows = np.array(own) / errors[:, None]
    unchanged = np.zeros(len(categories))

    def shifts(among: Flags) -> Floats:
        return bounded_ridge(rows[among], residuals[among], unchanged, unchanged + _CORRECTION_SPREAD, unchanged - 0.8)

    folds = np.arange(len(runs)) % _FOLDS
    left = np.concatenate([residuals[folds == k] - rows[folds == k] @ shifts(folds != k) for k in range(_FOLDS)])
    if left @ left > _MOST_LEFT * (residuals @ residuals):
        return {}
    found = zip(categories, shifts(folds >= 0).tolist(), strict=True)
    return {category: 1 + shift for category, shift in found if abs(shift) >= 0.03}
