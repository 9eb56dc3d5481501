"""The choice as an integer program: libraries, shared charges, two budgets."""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from snortopt.cost.model import Costs
from snortopt.game.detectability import Flags, Floats, reaches

# Values closer than this are a tie, and a sum this close to its budget fits it.
TOLERANCE = 1e-9
_SCALE = 1e3
_SOLVER_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": TOLERANCE * _SCALE / 10,
    "mip_feasibility_tolerance": 1e-8,
}


@dataclass(frozen=True)
class Knapsack:
    costs: Costs
    capacity: Floats
    pinned_in: Flags
    pinned_out: Flags

    def fits(self, chosen: Flags) -> bool:
        return bool(self._within(self.costs.of(chosen)).all())

    def addable(self, chosen: Flags) -> Flags:
        room = self._within(self.costs.of(chosen) + self.costs.to_add(chosen))
        return np.asarray(room.all(axis=1)) & ~chosen & ~self.pinned_out

    def _within(self, price: Floats) -> Flags:
        return price <= self.capacity + np.abs(self.capacity) * TOLERANCE


@dataclass(frozen=True)
class Protection:
    """The goal of making sequences ω-effective: their detection by library, quotas and weights."""

    detection: Floats
    quotas: Floats
    weights: Floats

    def of(self, chosen: Flags) -> float:
        return float(self.weights @ reaches(self.detection @ chosen, self.quotas))


def maximise(knapsack: Knapsack, goals: Sequence[Floats]) -> Flags:
    """Proven optimal for each goal in turn. The pinned libraries must fit."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out
    program = _Program(knapsack)
    return _spend_the_rest(knapsack, program.refine(knapsack.pinned_in, goals), goals[-1])


def protect(
    knapsack: Knapsack, protection: Protection, start: Flags, goals: Sequence[Floats], node_limit: int
) -> tuple[Flags, float]:
    """No worse than `start`. Also gives the weight that a better choice could still add, at the most."""
    if knapsack.fits(~knapsack.pinned_out):
        return ~knapsack.pinned_out, 0.0
    program = _Program(knapsack, protection, node_limit)
    chosen, bound = program.protect(start)
    if goals:
        chosen = _spend_the_rest(knapsack, program.refine(chosen, goals), goals[-1])
    gap = min(bound, protection.of(~knapsack.pinned_out)) - protection.of(chosen)
    return chosen, gap if gap > 100 * TOLERANCE else 0.0


def _spend_the_rest(knapsack: Knapsack, chosen: Flags, worth: Floats) -> Flags:
    chosen = chosen.copy()
    while (addable := knapsack.addable(chosen)).any():
        chosen[np.where(addable, worth, -1).argmax()] = True
    return chosen


class _Program:
    """Columns are the libraries, then the charges, then any sequences to protect."""

    def __init__(self, knapsack: Knapsack, protection: Protection | None = None, node_limit: int = 0) -> None:
        self._knapsack = knapsack
        self._held: list[tuple[Floats, float]] = []
        self._libraries = len(knapsack.pinned_in)
        costs = knapsack.costs
        self._protection = protection = _distinct(protection, self._libraries)
        self._least_protected = 0.0
        self._first_sequence = self._libraries + len(costs.charges)
        self._size = self._first_sequence + len(protection.quotas)
        self._solver = solver = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (_SOLVER_OPTIONS | ({"mip_max_nodes": node_limit} if node_limit else {})).items():
            solver.setOptionValue(name, value)  # type: ignore[call-overload]
        upper = np.ones(self._size)
        upper[: self._libraries] = ~knapsack.pinned_out
        solver.addVars(self._size, self._padded(knapsack.pinned_in.astype(float)), upper)
        columns = np.arange(self._size, dtype=np.int32)
        solver.changeColsIntegrality(self._size, columns, np.ones(self._size, np.uint8))
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for charge, library in np.argwhere(costs.needs).tolist():
            solver.addRow(0, np.inf, 2, np.array([self._libraries + charge, library]), np.array([1.0, -1.0]))
        for prices, capacity in zip(np.vstack([costs.own, costs.charges]).T, knapsack.capacity, strict=True):
            if capacity < prices.sum():
                unit = capacity or prices[prices > 0].min(initial=1)
                self._at_least(-np.minimum(prices / unit, 2), -capacity / unit * (1 + TOLERANCE / 2))
        for sequence, (detection, quota) in enumerate(
            zip(protection.detection, protection.quotas, strict=True)
        ):
            row = self._padded(np.minimum(detection / quota, 1))
            row[self._first_sequence + sequence] = TOLERANCE / 10 - 1
            self._at_least(row, 0)

    def protect(self, start: Flags) -> tuple[Flags, float]:
        self._least_protected = self._protection.of(start)
        goal = np.concatenate([np.zeros(self._first_sequence), self._protection.weights])
        chosen = self._solve(goal, start)
        bound = self._solver.getInfo().mip_dual_bound / _SCALE
        self._least_protected = self._protection.of(chosen)
        self._at_least(goal, self._least_protected - TOLERANCE)
        return chosen, bound

    def refine(self, chosen: Flags, goals: Sequence[Floats]) -> Flags:
        for goal in goals:
            if goal.any():
                goal = goal / goal.sum()
                chosen = self._solve(self._padded(goal), chosen)
                self._held.append((goal, float(goal @ chosen) - TOLERANCE))
                self._at_least(*self._held[-1])
        return chosen

    def _solve(self, goal: Floats, start: Flags) -> Flags:
        columns = np.arange(self._size, dtype=np.int32)
        self._solver.changeColsCost(self._size, columns, goal * _SCALE)
        while True:
            self._solver.setSolution(self._size, columns, self._columns(start))
            self._solver.run()
            solution = self._solver.getSolution()
            if not solution.value_valid:
                return start
            chosen = np.array(solution.col_value[: self._libraries]) > 0.5
            if self._is_sound(chosen):
                return chosen if goal @ self._columns(chosen) >= goal @ self._columns(start) else start
            # It passed only within the solver's tolerance: forbid it and look again.
            self._at_least(np.where(chosen, -1.0, 1.0), 1 - float(chosen.sum()))

    def _is_sound(self, chosen: Flags) -> bool:
        return (
            self._knapsack.fits(chosen)
            and all(goal @ chosen >= least - TOLERANCE for goal, least in self._held)
            and self._protection.of(chosen) >= self._least_protected - 2 * TOLERANCE
        )

    def _columns(self, chosen: Flags) -> Floats:
        protected = reaches(self._protection.detection @ chosen, self._protection.quotas)
        return np.concatenate([chosen, self._knapsack.costs.needs @ chosen, protected]).astype(float)

    def _padded(self, values: Floats) -> Floats:
        return np.concatenate([values, np.zeros(self._size - len(values))])

    def _at_least(self, row: Floats, least: float) -> None:
        columns = np.flatnonzero(row).astype(np.int32)
        self._solver.addRow(least * _SCALE, np.inf, len(columns), columns, row[columns] * _SCALE)


def _distinct(protection: Protection | None, libraries: int) -> Protection:
    """Only sequences that can be won, and each game once."""
    if protection is None:
        return Protection(np.zeros((0, libraries)), np.zeros(0), np.zeros(0))
    winnable = np.isfinite(protection.quotas)
    games = np.column_stack([protection.detection, protection.quotas])[winnable]
    games, game = np.unique(games, axis=0, return_inverse=True)
    weights = np.bincount(game.ravel(), protection.weights[winnable], len(games)).astype(float)
    return Protection(games[:, :-1], games[:, -1], weights)
