"""The knapsack as an integer program for HiGHS.

What HiGHS returns is checked again in plain arithmetic, so its tolerances never break a budget.
"""

import logging
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np

from snortopt.core.errors import SnortoptError, log
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.knapsack import TOLERANCE, Knapsack, Protection

_SCALE = 1e3
_WORTH_A_COLUMN = 0.0003
_SOLVER_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_abs_gap": TOLERANCE * _SCALE / 10,
    "mip_feasibility_tolerance": 1e-8,
    # On programs this small, restarts, sub-searches and trial branches cost more than they save.
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
# Where the last digits need no proof, most of the time would go to cuts.
_FEW_CUTS = {"mip_allow_cut_separation_at_nodes": False, "mip_pool_soft_limit": 1}
# The second is what HiGHS calls its limit on nodes.
_FINISHED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit)
Row = dict[int, float]


class Program:
    """The first columns are the pieces. Every column runs from 0 to 1."""

    def __init__(self, knapsack: Knapsack, protection: Protection | None, node_limit: int, gap: float) -> None:
        """Each solve may stop within the share `gap` of the best."""
        self._knapsack = knapsack
        self._pieces = len(knapsack.pinned_in)
        self._protection = _distinct(protection, self._pieces)
        self._held: list[tuple[Floats, float]] = []
        self._least_protected = 0.0
        self._divisible = np.zeros(self._pieces, bool)
        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        limits = {"mip_max_nodes": node_limit, "mip_rel_gap": gap}
        for name, value in (_SOLVER_OPTIONS | limits | (_FEW_CUTS if gap else {})).items():
            self._solver.setOptionValue(name, value)
        self._solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for kept, excluded in zip(knapsack.pinned_in.tolist(), knapsack.pinned_out.tolist(), strict=True):
            self._column(whole=True, least=kept, most=not excluded)
        self._add_budgets()
        self._sequences = [self._column(whole=True) for _ in self._protection.quotas]
        for column, detection, quota in zip(
            self._sequences, self._protection.detection, self._protection.quotas, strict=True
        ):
            self._at_least(_row(np.minimum(detection / quota, 1)) | {column: TOLERANCE / 10 - 1}, 0, _SCALE)

    def divide(self, pieces: Flags) -> None:
        """Lets the solver take these in part, which spares it most branches. One that it takes so is left out."""
        self._divisible = pieces
        for piece in np.flatnonzero(pieces).tolist():
            self._solver.changeColIntegrality(piece, highspy.HighsVarType.kContinuous)

    def protect(self, start: Flags) -> tuple[Flags, float]:
        """The choice that protects most, and a bound on what any could."""
        self._least_protected = self._protection.of(start)
        goal = dict(zip(self._sequences, self._protection.weights.tolist(), strict=True))
        chosen, bound = self._solve(goal, start)
        self._least_protected = self._protection.of(chosen)
        self._at_least(goal, self._least_protected - TOLERANCE, _SCALE)
        return chosen, bound

    def maximise(self, goal: Floats, start: Flags) -> tuple[Flags, float]:
        """A choice no worse than `start`, and a bound on what any could reach. Later solves keep what it reaches."""
        if not (total := float(goal.sum())):
            return start, 0.0
        goal = goal / total
        found, bound = self._solve(_row(goal), start)
        chosen = found if goal @ found >= goal @ start else start
        self._held.append((goal, float(goal @ chosen) - TOLERANCE))
        self._at_least(_row(goal), self._held[-1][1], _SCALE)
        return chosen, bound * total

    def _add_budgets(self) -> None:
        costs, capacity = self._knapsack.costs, self._knapsack.capacity
        binding = costs.of(~self._knapsack.pinned_out) > capacity
        for needers in costs.needs:
            self._any_of(np.flatnonzero(needers).tolist())
        prices = dict(enumerate(costs.own))
        alike: dict[bytes, Floats] = defaultdict(lambda: np.zeros(2))
        for use, cost in zip(costs.use, costs.shared * binding, strict=True):
            if use.any() and cost.any():
                alike[use.tobytes()] += cost
        for use, cost in alike.items():
            weight = float((cost / np.maximum(capacity, TOLERANCE)).max())
            prices[self._share_paid(np.frombuffer(use), weight)] = cost
        for resource in np.flatnonzero(binding):
            spent = {column: float(price[resource]) for column, price in prices.items() if price[resource]}
            unit = float(capacity[resource]) or min(spent.values(), default=1.0)
            row = {column: -price / unit for column, price in spent.items()}
            self._at_least(row, -capacity[resource] / unit * (1 + TOLERANCE / 2), _SCALE)

    def _any_of(self, columns: list[int], whole: bool = False) -> int:
        result = self._column(whole)
        for column in columns:
            self._at_least({result: 1, column: -1}, 0)
        return result

    def _share_paid(self, use: Floats, weight: float) -> int:
        """A column that is at least min(1, the sum of the loaded units' use). `weight` is in budgets."""
        partial = _row(np.where(use < 1, use, 0))
        can_overflow = sum(partial.values()) > 1
        in_full = self._any_of(np.flatnonzero(use >= 1).tolist(), whole=can_overflow or not partial)
        if not partial:
            return in_full
        paid = self._column(whole=False)
        row: Row = {paid: 1, in_full: -1}
        # Units pay their shares only while the cost is not paid in full. A column for each bounds the search
        # more tightly, but slows every step of it, so the slight ones share one.
        groups = [{unit: share} for unit, share in partial.items() if share * weight >= _WORTH_A_COLUMN]
        groups.append({unit: share for unit, share in partial.items() if share * weight < _WORTH_A_COLUMN})
        for group in filter(None, groups):
            pays, total = self._column(whole=False), sum(group.values())
            self._at_least({pays: 1, in_full: 1} | {unit: -share / total for unit, share in group.items()}, 0)
            row[pays] = -total
        self._at_least(row, 0)
        return paid

    def _solve(self, goal: Row, start: Flags) -> tuple[Flags, float]:
        size = self._solver.getNumCol()
        values = np.zeros(size)
        values[list(goal)] = list(goal.values())
        self._solver.changeColsCost(size, np.arange(size, dtype=np.int32), values * _SCALE)
        protected = reaches(self._protection.detection @ start, self._protection.quotas)
        known = np.array([*range(self._pieces), *self._sequences], np.int32)
        while True:
            # HiGHS completes a start with a search of its own, which the pinned pieces alone do not repay.
            if (start != self._knapsack.pinned_in).any():
                self._solver.setSolution(len(known), known, np.concatenate([start, protected]).astype(float))
            is_optimal = self._run()
            solution, bound = self._solver.getSolution(), self._solver.getInfo().mip_dual_bound / _SCALE
            chosen = np.array(solution.col_value[: self._pieces]) > np.where(self._divisible, 1 - TOLERANCE, 0.5)
            if solution.value_valid and self._is_sound(chosen):
                return chosen, bound
            if not is_optimal:
                return start, bound
            # It passed only within the solver's tolerance: forbid it and look again.
            self._at_least(_row(np.where(chosen, -1.0, 1.0)), 1 - float(chosen.sum()))

    def _run(self) -> bool:
        """Whether it came within the gap, rather than to the limit on nodes."""
        # HiGHS sets up its workers once for each thread, and then refuses any other number of them. In a new thread
        # we neither meet those of a program that imports us, nor leave ours for it to meet.
        with ThreadPoolExecutor(1) as own_thread:
            outcome = own_thread.submit(self._solver.run).result()
        status = self._solver.getModelStatus()
        if log.isEnabledFor(logging.DEBUG):
            log.debug(self._progress())
        if outcome == highspy.HighsStatus.kError or status not in _FINISHED:
            raise SnortoptError(
                f"the solver failed ({self._solver.modelStatusToString(status)}), so nothing was chosen"
            )
        return bool(status == highspy.HighsModelStatus.kOptimal)

    def _progress(self) -> str:
        status, info = self._solver.modelStatusToString(self._solver.getModelStatus()), self._solver.getInfo()
        return f"solver: {status}, for {self._pieces} pieces, at node {info.mip_node_count} with gap {info.mip_gap:.2%}"

    def _is_sound(self, chosen: Flags) -> bool:
        return (
            self._knapsack.fits(chosen)
            and all(goal @ chosen >= least - TOLERANCE for goal, least in self._held)
            and self._protection.of(chosen) >= self._least_protected - 2 * TOLERANCE
        )

    def _column(self, whole: bool, least: float = 0, most: float = 1) -> int:
        column = self._solver.getNumCol()
        self._solver.addVar(least, most)
        if whole:
            self._solver.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _at_least(self, row: Row, least: float, scale: float = 1) -> None:
        columns, values = np.array(list(row), np.int32), np.array(list(row.values()), float)
        self._solver.addRow(least * scale, np.inf, len(row), columns, values * scale)


def _row(values: Floats) -> Row:
    return {column: value for column, value in enumerate(values.tolist()) if value}


def _distinct(protection: Protection | None, pieces: int) -> Protection:
    """Only sequences that can be won, and each game once."""
    if protection is None:
        return Protection(np.zeros((0, pieces)), np.zeros(0), np.zeros(0))
    winnable = np.isfinite(protection.quotas)
    games = np.column_stack([protection.detection, protection.quotas])[winnable]
    games, game = np.unique(games, axis=0, return_inverse=True)
    weights = np.bincount(game.ravel(), protection.weights[winnable], len(games)).astype(float)
    return Protection(games[:, :-1], games[:, -1], weights)
