import math
import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

import snortopt
from snortopt.game import exact
from snortopt.game.indices import power


def by_definition(weights, quota):
    """Shapley values and swing counts in exact fractions."""
    count = len(weights)
    shapley, swings = [Fraction(0)] * count, [0] * count
    for player in range(count):
        others = weights[:player] + weights[player + 1 :]
        for size in range(count):
            for coalition in combinations(others, size):
                if sum(coalition) < quota <= sum(coalition) + weights[player]:
                    swings[player] += 1
                    shapley[player] += Fraction(1, count * math.comb(count - 1, size))
    return [float(value) for value in shapley], swings


def floats(weights):
    return np.array(weights, float)


def test_known_values():
    council = power(floats([7] * 5 + [1] * 10), 39)
    assert council.shapley[[0, 5]] == pytest.approx([0.19627, 0.001865], abs=5e-6)
    community = power(floats([4, 4, 4, 2, 2, 1]), 12)
    assert community.shapley[[0, 3, 5]] == pytest.approx([7 / 30, 3 / 20, 0])
    assert community.banzhaf[[0, 3, 5]] == pytest.approx([5 / 21, 1 / 7, 0])


@pytest.mark.parametrize("seed", range(40))
def test_indices_match_the_definition_even_in_ties(seed):
    generator = random.Random(seed)
    units = [generator.randint(0, 9) for _ in range(generator.randint(1, 8))]
    quota = generator.randint(1, sum(units) + 1)
    shapley, swings = by_definition(units, quota)
    found = power(floats(units) * 0.1 / 3, quota * 0.1 / 3)
    assert (found.shapley, found.swings) == (pytest.approx(shapley), swings)
    if quota <= sum(units):
        assert exact.by_quadrature(np.array(units), quota)[0] == pytest.approx(shapley, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_larger_games_match_enumeration(seed):
    generator = np.random.default_rng(seed)
    whole, real = generator.integers(1, 30, 17) / 70, generator.lognormal(0, 1, 17)
    for weights, method, tolerance in ((whole, "exact", 1e-12), (real, "grid", 1e-3)):
        found = power(weights, 0.6 * weights.sum())
        assert found.method == method
        assert found.shapley == pytest.approx(exact.by_enumeration(weights, 0.6 * weights.sum())[0], abs=tolerance)


@pytest.mark.parametrize("method", ["auto", "exact", "normal"])
@pytest.mark.parametrize("players", [3, 12, 40, 120])
def test_efficiency_symmetry_and_dummies(method, players):
    weights = np.random.default_rng(players).lognormal(0, 1, players)
    weights[1], weights[2] = weights[0], 0
    found = power(weights, 0.6 * weights.sum(), method)
    for index in (found.shapley, found.banzhaf):
        assert index.sum() == pytest.approx(1)
        assert index[0] == pytest.approx(index[1])
        assert index[2] == 0


@pytest.mark.parametrize("spread", [0.2, 1, 2.5])
@pytest.mark.parametrize("omega", [0.3, 0.6, 0.9])
def test_the_approximation_of_auto_is_close_to_exact(spread, omega):
    weights = np.random.default_rng(1).lognormal(0, spread, 100)
    found, truth = (power(weights, omega * weights.sum(), method) for method in ("auto", "exact"))
    assert found.method == "hybrid"
    error = max(np.abs(found.shapley - truth.shapley).max(), np.abs(found.banzhaf - truth.banzhaf).max())
    assert error <= 3 * found.error + 1e-3


def test_the_normal_approximation_suits_many_similar_players():
    weights = np.random.default_rng(0).integers(1, 6, 80).astype(float)
    assert power(weights, 150, "normal").shapley == pytest.approx(power(weights, 150, "exact").shapley, abs=2e-4)


def test_when_all_are_needed_all_are_equal():
    weights = np.random.default_rng(0).lognormal(0, 3, 90)
    assert power(weights, weights.sum()).shapley == pytest.approx(np.full(90, 1 / 90))


@pytest.mark.parametrize("seed", range(10))
def test_multilinear_extension_matches_its_definition(seed):
    generator = random.Random(seed)
    weights = [generator.randint(0, 5) for _ in range(6)]
    point = [generator.choice([0, 1, generator.random(), generator.random()]) for _ in weights]
    expected = sum(
        math.prod(x if joins else 1 - x for x, joins in zip(point, coalition, strict=True))
        for coalition in product([0, 1], repeat=6)
        if np.dot(coalition, weights) >= 6
    )
    assert snortopt.multilinear_extension([w / 10 for w in weights], 0.6, point) == pytest.approx(expected)


@pytest.mark.parametrize("players", [10, 40, 120])
def test_asking_only_for_shapley_values_gives_the_same_ones(players):
    weights = np.random.default_rng(players).lognormal(0, 1, players)
    quick, full = (power(weights, 0.6 * weights.sum(), only_shapley=each) for each in (True, False))
    assert quick.shapley.tolist() == full.shapley.tolist()
