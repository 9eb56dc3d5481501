"""Fits non-negative coefficients to measured runs, staying near a prior where the runs say little."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.terms import BARE, SCAN_TERMS, TERMS, terms_of
from snortopt.cost.volume import Volume
from snortopt.cost.work import BARE_WORK, CELLS, COEFFICIENTS, PAYERS, bare_exposure, exposure, rule_prices, use_of
from snortopt.game.detectability import Flags, Floats
from snortopt.rules.model import Rule

# The slice that is all the traffic. The others are parts of it.
WHOLE = "whole"
_NAMES = [each.name for each in COEFFICIENTS]
_IS_OWN = ~np.isfinite(PAYERS)
# The error expected of one measurement, as a share of the whole engine's figure: noise, and the model's own.
_WHOLE_ERROR, _MEMORY_ERROR = 0.03, 0.05
# Every budget is a share of the full set and is spent on a knapsack's choice, so the fit is held close to those.
_DECISIVE_ERROR = 0.012
_SLICE_ERROR, _DECISIVE_SLICE_ERROR = 0.2, 0.07
# Choices are alike and repeat the model's error on a slice, so together they weigh no more there than this many.
_UNLIKE_CHOICES = 4
# Payload that no log shows makes all rules dearer or cheaper on one slice, by about this share.
_SLICE_SPREAD = 0.05
# A coefficient may differ from the prior by about this share of itself, plus this share of the whole.
_PRIOR_SPREAD, _PRIOR_FLOOR = 0.7, 0.04
# An optimiser pounces on anything that is priced at nothing.
_LEAST_OF_PRIOR = 0.1
_CORRECTION_SPREAD = 0.6
# Corrections must leave at most this share of the squared error. Those fitted to noise leave 0.98 or more.
_MOST_LEFT = 0.9
_FOLDS = 5
_PASSES = 5
_OUTLIER_ERRORS = 1.5


@dataclass(frozen=True)
class Run:
    """One set of rules: its CPU on each slice of traffic as a ratio to the bare engine's, and its extra memory.

    It is `decisive` if it is the full set or a knapsack's choice.
    """

    uses: dict[str, Floats]
    terms: Counter[str]
    cpu_ratio: dict[str, float]
    memory: float
    decisive: bool

    @cached_property
    def paid(self) -> Floats:
        """Coefficients by cells: how many rules pay."""
        return np.asarray(np.minimum(sum(self.uses.values(), np.zeros((len(_NAMES), len(CELLS)))), PAYERS))


@dataclass(frozen=True)
class BareEngine:
    """The slices of traffic with the microseconds that each takes, and bytes with no traffic."""

    volumes: dict[str, Volume]
    cpu: dict[str, float]
    memory: float
    connection_memory: dict[str, float]

    @cached_property
    def exposures(self) -> dict[str, Floats]:
        """In microseconds for each nanosecond of a coefficient."""
        return {name: exposure(volume) / 1000 for name, volume in self.volumes.items()}


def run_of(rules: Collection[Rule], cpu_ratio: dict[str, float], memory: float, decisive: bool) -> Run:
    uses: dict[str, Floats] = {}
    terms: Counter[str] = Counter()
    for (category, inspection), count in Counter((rule.category, rule.inspection) for rule in rules).items():
        uses[category] = uses.get(category, 0) + count * use_of(inspection)
        terms.update(dict.fromkeys(terms_of(inspection), count))
    return Run(uses, terms, cpu_ratio, memory, decisive)


def fit(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> Coefficients:
    """The prior decides which terms of memory are fitted."""
    own = np.array([bare_exposure(volume) / 1000 for volume in bare.volumes.values()])
    measured = np.array([bare.cpu[name] for name in bare.volumes])
    errors = measured * [_DECISIVE_ERROR if name == WHOLE else _SLICE_ERROR for name in bare.volumes]
    work = dict(zip(BARE_WORK, _posterior(own, measured, errors, _vector(prior.work, BARE_WORK)), strict=True))

    work |= zip(_NAMES, _rule_work(runs, bare, _vector(prior.work, _NAMES)), strict=True)

    terms = _fitted_terms(prior)
    features = np.array([_memory_features(run, terms) for run in runs])
    errors = np.array(
        [(_DECISIVE_ERROR if run.decisive else _MEMORY_ERROR) * (bare.memory + max(run.memory, 0)) for run in runs]
    )
    memory = _posterior(features, np.array([run.memory for run in runs]), errors, _vector(prior.memory, terms))
    fitted = replace(
        prior,
        traffic=bare.volumes[WHOLE],
        references={},
        work=work,
        memory=prior.memory | {BARE: bare.memory} | dict(zip(terms, memory, strict=True)),
        connection_memory=prior.connection_memory | bare.connection_memory,
        corrections={},
    )
    return replace(fitted, corrections=_corrections(runs, bare, fitted))


def _rule_work(runs: Sequence[Run], bare: BareEngine, prior: Floats) -> list[float]:
    """In several passes, each of which takes the last one's predictions for the size of the errors."""
    points = [(run, name) for run in runs for name in run.cpu_ratio]
    features = np.array([(run.paid * bare.exposures[name]).sum(axis=1) for run, name in points])
    idle = np.array([bare.cpu[name] for _, name in points])
    added = np.array([run.cpu_ratio[name] - 1 for run, name in points]) * idle
    shares = np.array([_error(run, name) for run, name in points])
    # The full set is timed beside every run, and an error in its price is an error in every share.
    shares[: len(runs[0].cpu_ratio)] /= np.sqrt(len(runs))
    slices = np.array([list(bare.volumes).index(name) for _, name in points])
    is_part = np.array([name != WHOLE for _, name in points])
    is_decisive = np.array([run.decisive for run, _ in points])
    shares[is_part & is_decisive] *= np.sqrt(max(sum(run.decisive for run in runs) / _UNLIKE_CHOICES, 1))
    errors, scale = shares * (idle + np.maximum(added, 0)), np.ones(len(points))
    for _ in range(_PASSES):
        fitted = _posterior(features * scale[:, None], added, errors, prior)
        predicted = features @ fitted
        if predicted[is_part].any() and predicted[~is_part].any():
            scale = _scales(added / errors, predicted / errors, slices, is_part)
        errors = shares * (idle + predicted * scale)
        # A flood of alerts, or a slow moment of the machine, is not a price.
        errors *= np.sqrt(np.maximum(np.abs(added - predicted * scale) / errors / _OUTLIER_ERRORS, 1))
    return fitted


def _scales(measured: Floats, predicted: Floats, slices: NDArray[np.int64], is_part: Flags) -> Floats:
    """For each point, how much dearer its slice is than predicted. Figures are in units of their errors.

    A budget is a share, which such a factor leaves alone: it must not bend the coefficients that decide shares.
    """
    agreement, size = measured * predicted, predicted**2
    parts, whole = (agreement[among].sum() / size[among].sum() for among in (is_part, ~is_part))
    # One slice alone keeps the caches warm, and so runs quicker than it does among the others.
    common = float(np.clip(parts / max(whole, 1e-9), 0.5, 1.2))
    pull = _SLICE_SPREAD**-2
    own = (np.bincount(slices, agreement) * common + pull) / (np.bincount(slices, size) * common**2 + pull)
    return np.where(is_part, common * np.clip(own[slices], 0.2, 5), 1)


def cross_validate(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> dict[str, float]:
    """Mean errors on runs that were left out of the fit. The first run is the full set, and always stays in."""
    full, others = runs[0], runs[1:]
    cpu_errors, memory_errors = [], []
    for fold in range(min(_FOLDS, len(others))):
        fitted = fit([full, *(run for number, run in enumerate(others) if number % _FOLDS != fold)], bare, prior)
        terms = _fitted_terms(fitted)
        for run in others[fold::_FOLDS]:
            predicted = predicted_cpu(run, bare, fitted) / predicted_cpu(full, bare, fitted)
            cpu_errors.append(abs(predicted - run.cpu_ratio[WHOLE] / full.cpu_ratio[WHOLE]))
            memory = float(_memory_features(run, terms) @ _vector(fitted.memory, terms))
            memory_errors.append(abs(memory - run.memory) / (bare.memory + run.memory))
    return {"cpu_error": float(np.mean(cpu_errors)), "memory_error": float(np.mean(memory_errors))}


def predicted_cpu(run: Run, bare: BareEngine, fitted: Coefficients) -> float:
    """The whole engine's microseconds for all the traffic."""
    prices = _prices(bare, fitted)
    corrected = sum(
        (factor - 1) * float((run.uses[category] * prices * _IS_OWN).sum())
        for category, factor in fitted.corrections.items()
        if category in run.uses
    )
    return bare.cpu[WHOLE] + float((run.paid * prices).sum()) + corrected


def _prices(bare: BareEngine, fitted: Coefficients) -> Floats:
    return rule_prices(fitted.work) * bare.exposures[WHOLE]


def _error(run: Run, name: str) -> float:
    if name == WHOLE:
        return _DECISIVE_ERROR if run.decisive else _WHOLE_ERROR
    return _DECISIVE_SLICE_ERROR if run.decisive else _SLICE_ERROR


def _fitted_terms(coefficients: Coefficients) -> list[str]:
    return [term for term in coefficients.memory if term in TERMS and term != BARE]


def _memory_features(run: Run, terms: list[str]) -> Floats:
    return np.array([min(run.terms[term], SCAN_TERMS.get(term, np.inf)) for term in terms], float)


def _vector(prices: dict[str, float], names: Collection[str]) -> Floats:
    return np.array([prices.get(name, 0.0) for name in names])


def _posterior(features: Floats, measured: Floats, errors: Floats, prior: Floats) -> list[float]:
    rows, targets = features / errors[:, None], measured / errors
    # First one factor for all coefficients: this machine against the prior's.
    expected = rows @ prior
    prior = prior * max(float(expected @ targets + 1) / float(expected @ expected + 1), 0.05)
    most = features.max(axis=0)
    floor = _PRIOR_FLOOR * float(max(measured.max(), errors.max())) / np.where(most, most, np.inf)
    spread = np.maximum(_PRIOR_SPREAD * prior + floor, 1e-30)
    return [float(each) for each in _bounded_ridge(rows, targets, prior, spread, _LEAST_OF_PRIOR * prior)]


def _bounded_ridge(rows: Floats, targets: Floats, centre: Floats, spread: Floats, least: Floats) -> Floats:
    """Least squares with a normal prior and lower bounds, by the active-set method."""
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


def _corrections(runs: Sequence[Run], bare: BareEngine, fitted: Coefficients) -> dict[str, float]:
    """Factors on categories' own costs, kept only if they predict runs that they were not fitted on."""
    categories = sorted({category for run in runs for category in run.uses})
    if len(runs) < 3 * _FOLDS or not categories:
        return {}
    prices = _prices(bare, fitted) * _IS_OWN
    measured = np.array([run.cpu_ratio[WHOLE] for run in runs]) * bare.cpu[WHOLE]
    errors = measured * [_error(run, WHOLE) for run in runs]
    residuals = (measured - [predicted_cpu(run, bare, fitted) for run in runs]) / errors
    own = [[float((run.uses.get(name, 0) * prices).sum()) for name in categories] for run in runs]
    rows = np.array(own) / errors[:, None]
    unchanged = np.zeros(len(categories))

    def shifts(among: Flags) -> Floats:
        return _bounded_ridge(rows[among], residuals[among], unchanged, unchanged + _CORRECTION_SPREAD, unchanged - 0.8)

    folds = np.arange(len(runs)) % _FOLDS
    left = np.concatenate([residuals[folds == k] - rows[folds == k] @ shifts(folds != k) for k in range(_FOLDS)])
    if left @ left > _MOST_LEFT * (residuals @ residuals):
        return {}
    found = zip(categories, shifts(folds >= 0).tolist(), strict=True)
    return {category: 1 + shift for category, shift in found if abs(shift) >= 0.03}
