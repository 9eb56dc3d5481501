"""Speed and error of the power indices.

python benchmarks/indices.py
"""

import resource
import statistics
import time

import numpy as np
from common import print_machine, table

from snortopt.game import exact
from snortopt.game.indices import power, power_of_each

OMEGA = 0.6


def timed(games: np.ndarray) -> tuple[float, str]:
    times = []
    for weights in games:
        start = time.perf_counter()
        method = power(weights, OMEGA * weights.sum(), "exact").method
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1000, method


def speed(generator: np.random.Generator) -> None:
    many = generator.lognormal(0, 1, (100, 1000))
    start = time.perf_counter()
    powers = power_of_each(many, OMEGA * many.sum(axis=1), "auto")
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    rows = [
        [f"50 parts, {name} weights, one sequence", "{:.1f} ms ({})".format(*timed(games))]
        for name, games in (
            ("whole", generator.integers(1, 20, (30, 50)).astype(float)),
            ("real", generator.lognormal(0, 1, (30, 50))),
        )
    ]
    result = f"{seconds:.1f} s, {peak:.0f} MB ({powers[0].method})"
    table(["Case", "Measured"], [*rows, ["1,000 parts by 100 sequences", result]])


def errors(generator: np.random.Generator) -> None:
    """The largest error of any Shapley value in five games with whole weights, which can be solved exactly."""
    rows = []
    for count in (10, 50, 200):
        worst = {"normal": 0.0, "auto": 0.0, "stated": 0.0}
        for _ in range(5):
            units = np.ceil(generator.lognormal(0, 1, count) * 6000 / count).astype(np.int64)
            quota = int(OMEGA * units.sum())
            truth = exact.by_quadrature(units, quota)[0]
            # The jitter hides the common unit, as real rates do, and is too small to change any outcome.
            weights = units + generator.uniform(-1e-4, 1e-4, count)
            for method in ("normal", "auto"):
                found = power(weights, quota - 0.5, method)
                worst[method] = max(worst[method], np.abs(found.shapley - truth).max())
            worst["stated"] = max(worst["stated"], found.error)
        rows.append(
            [
                count,
                f"{worst['normal']:.5f}",
                f"{worst['auto']:.5f} ({found.method})",
                f"{worst['stated']:.5f}",
            ]
        )
    table(["Parts", "Error of normal", "Error of auto", "Error that auto states"], rows)


if __name__ == "__main__":
    print_machine()
    speed(np.random.default_rng(0))
    errors(np.random.default_rng(1))
