"""Fits non-negative coefficients to measured runs, staying near a prior where the runs say little."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from snortopt.cost.coefficients import BARE, TERMS, Coefficients
from snortopt.game.detectability import Flags, Floats
from snortopt.rules.inspection import SCAN_TERMS
from snortopt.rules.model import Rule

_TERMS = [term for term in TERMS if term != BARE]
_IS_SCAN = np.array([term in SCAN_TERMS for term in _TERMS])
_PAYERS = np.array([SCAN_TERMS.get(term, np.inf) for term in _TERMS])
# The error expected of one run, as a share of the whole engine's figure: noise, and the model's own.
_RUN_ERROR = 0.05
# Every budget is a share of the full set, so the fit is held close to it.
_FULL_SET_ERROR = 0.015
# A coefficient may differ from the prior by about this share of itself, plus this share of the whole.
_PRIOR_SPREAD, _PRIOR_FLOOR = 1.0, 0.015
# An optimiser pounces on anything that is priced at nothing.
_LEAST_OF_PRIOR = 0.1
_CORRECTION_SPREAD = 0.3
_FOLDS = 5


@dataclass(frozen=True)
class Run:
    """One set of rules: its CPU in each traffic class as a ratio to the bare engine's, and its extra memory."""

    counts: dict[str, Floats]
    cpu_ratio: dict[str, float]
    memory: float

    @cached_property
    def features(self) -> Floats:
        return np.asarray(np.minimum(sum(self.counts.values(), np.zeros(len(_TERMS))), _PAYERS))


@dataclass(frozen=True)
class BareEngine:
    """CPU microseconds and bytes for one connection of each class, and bytes with no traffic."""

    cpu: dict[str, float]
    connections: dict[str, float]
    memory: float
    connection_memory: dict[str, float]

    @property
    def total_cpu(self) -> float:
        return sum(count * self.cpu[name] for name, count in self.connections.items())


def count_terms(rules: Collection[Rule]) -> dict[str, Floats]:
    """For each category, how many of its rules incur each term."""
    counts: dict[str, Floats] = {}
    for (category, inspection), count in Counter((rule.category, rule.inspection) for rule in rules).items():
        row = counts.setdefault(category, np.zeros(len(_TERMS)))
        row[[_TERMS.index(term) for term in inspection.scans + inspection.terms]] += count
    return counts


def fit(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> Coefficients:
    features = np.array([run.features for run in runs])
    cpu: dict[str, dict[str, float]] = {}
    for name, bare_cpu in bare.cpu.items():
        added = np.array([run.cpu_ratio[name] - 1 for run in runs]) * bare_cpu
        expected = _vector(prior.cpu[name]) * bare_cpu / prior.cpu[name][BARE]
        cpu[name] = _terms(bare_cpu, _posterior(features, added, bare_cpu, expected))
    speed = float(np.median([bare.cpu[name] / prior.cpu[name][BARE] for name in bare.cpu]))
    memory = _posterior(features, np.array([run.memory for run in runs]), bare.memory, _vector(prior.memory))
    fitted = replace(
        prior,
        connections=bare.connections,
        cpu={
            name: cpu.get(name) or {term: price * speed for term, price in terms.items()}
            for name, terms in prior.cpu.items()
        },
        memory=_terms(bare.memory, memory),
        connection_memory=prior.connection_memory | bare.connection_memory,
        corrections={},
    )
    return replace(fitted, corrections=_corrections(runs, bare, fitted))


def cross_validate(runs: Sequence[Run], bare: BareEngine, prior: Coefficients) -> dict[str, float]:
    """Mean errors on runs that were left out of the fit. Runs of the full set always stay in."""
    is_full = _is_full(np.array([run.features for run in runs]))
    full, others = (
        [run for run, flag in zip(runs, is_full, strict=True) if flag == wanted] for wanted in (True, False)
    )
    full_cpu = float(np.mean([measured_cpu(run, bare) for run in full]))
    cpu_errors, memory_errors = [], []
    for fold in range(min(_FOLDS, len(others))):
        fitted = fit([*full, *(run for number, run in enumerate(others) if number % _FOLDS != fold)], bare, prior)
        for run in others[fold::_FOLDS]:
            predicted = predicted_cpu(run, fitted) / predicted_cpu(full[0], fitted)
            cpu_errors.append(abs(predicted - measured_cpu(run, bare) / full_cpu))
            memory_errors.append(abs(predicted_memory(run, fitted) - run.memory) / (bare.memory + run.memory))
    return {"cpu_error": float(np.mean(cpu_errors)), "memory_error": float(np.mean(memory_errors))}


def measured_cpu(run: Run, bare: BareEngine) -> float:
    """The whole engine's microseconds for the whole capture."""
    return sum(bare.connections[name] * bare.cpu[name] * ratio for name, ratio in run.cpu_ratio.items())


def predicted_cpu(run: Run, fitted: Coefficients) -> float:
    prices = _capture_prices(fitted)
    corrected = sum(
        (fitted.corrections.get(category, 1.0) - 1) * float(counts @ (prices * ~_IS_SCAN))
        for category, counts in run.counts.items()
    )
    bare = sum(count * fitted.cpu[name][BARE] for name, count in fitted.connections.items())
    return bare + float(run.features @ prices) + corrected


def predicted_memory(run: Run, fitted: Coefficients) -> float:
    return float(run.features @ _vector(fitted.memory))


def _capture_prices(fitted: Coefficients) -> Floats:
    by_class = (count * _vector(fitted.cpu[name]) for name, count in fitted.connections.items())
    return sum(by_class, np.zeros(len(_TERMS)))


def _vector(terms: dict[str, float]) -> Floats:
    return np.array([terms.get(term, 0.0) for term in _TERMS])


def _terms(bare: float, prices: Floats) -> dict[str, float]:
    return {BARE: bare} | dict(zip(_TERMS, prices.tolist(), strict=True))


def _is_full(features: Floats) -> Flags:
    return np.asarray((features == features.max(axis=0)).all(axis=1))


def _errors(features: Floats) -> Floats:
    return np.where(_is_full(features), _FULL_SET_ERROR, _RUN_ERROR)


def _posterior(features: Floats, added: Floats, bare: float, prior: Floats) -> Floats:
    errors = _errors(features) * (bare + np.maximum(added, 0))
    rows, targets = features / errors[:, None], added / errors
    # First one factor for all coefficients: this machine, and this traffic, against the prior's.
    expected = rows @ prior
    prior = prior * max(float(expected @ targets + 1) / float(expected @ expected + 1), 0.05)
    most = features.max(axis=0)
    floor = _PRIOR_FLOOR * max(float(added.max()), _RUN_ERROR * bare) / np.maximum(most, 1)
    return _bounded_ridge(rows, targets, prior, _PRIOR_SPREAD * prior + floor, _LEAST_OF_PRIOR * prior)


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
    prices = _capture_prices(fitted) * ~_IS_SCAN
    categories = sorted({category for run in runs for category in run.counts})
    measured = np.array([measured_cpu(run, bare) for run in runs])
    errors = _errors(np.array([run.features for run in runs])) * measured
    residuals = (measured - [predicted_cpu(run, fitted) for run in runs]) / errors
    own = [[float(run.counts[name] @ prices) if name in run.counts else 0 for name in categories] for run in runs]
    rows = np.array(own) / errors[:, None]
    unchanged = np.zeros(len(categories))

    def shifts(among: Flags) -> Floats:
        return _bounded_ridge(rows[among], residuals[among], unchanged, unchanged + _CORRECTION_SPREAD, unchanged - 0.8)

    if len(runs) < 3 * _FOLDS or not categories:
        return {}
    folds = np.arange(len(runs)) % _FOLDS
    left = np.concatenate([residuals[folds == k] - rows[folds == k] @ shifts(folds != k) for k in range(_FOLDS)])
    if left @ left > 0.85 * (residuals @ residuals):
        return {}
    found = zip(categories, shifts(folds >= 0).tolist(), strict=True)
    return {category: 1 + shift for category, shift in found if abs(shift) >= 0.03}
