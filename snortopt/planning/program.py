"""The knapsack as an integer program for the solver HiGHS.

Every column (a variable) runs from 0 to 1, and every row says that a weighted sum of columns is at least some number. A
unit is something that is paid for: a piece, or a group of setters. The columns, in their order, are:

    piece      1 if the piece is chosen. A pin fixes it.
    group      1 if a group of setters is loaded. With the pieces first, a unit's number is also its column.
    shared     The part of a shared cost that is paid, with the helper columns that `_share_paid` describes.
    sequence   1 if the sequence counts as covered. These exist only if there is a `Protection`.

The rows are:

    needs      A group is loaded if any piece that needs it is chosen.
    shared     A shared cost is paid as far as the loaded units use it.
    budget     The price stays within the capacity. CPU and memory each have one, if they could be exceeded.
    quota      A sequence counts as covered only if the chosen pieces reach its quota.
    goal       A goal that has been maximised keeps its value in later solves.
    ban        A choice that failed the check below is not given again.

What HiGHS returns is checked again in plain arithmetic, so its tolerances never break a budget.
"""

import logging
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np

from snortopt.core.errors import SnortoptError, log
from snortopt.game.detectability import Flags, Floats, reaches
from snortopt.planning.knapsack import TOLERANCE, Knapsack, Protection

# Goals, budgets and quotas are multiplied by this, so that the solver's absolute tolerances matter less.
_SCALE = 1e3
# A unit whose part of a shared cost is at least this share of the capacity gets a helper column to itself.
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
# The coefficients of a row or a goal, by column. For example, {4: 1, 0: -1} is column 4 minus column 0.
Row = dict[int, float]


class _HeldGoal(NamedTuple):
    """A goal that has been maximised: its value for each piece, and the least total that later choices must reach."""

    goal: Floats
    least: float


class Program:
    """One knapsack in the solver, for which goals are maximised one after another.

    Each solve adds a row that holds its result, so a later goal only breaks the ties of the earlier ones.
    """

    def __init__(self, knapsack: Knapsack, protection: Protection | None, node_limit: int, gap: float) -> None:
        """Builds the columns and rows. Each solve stops within the share `gap` of the best, or at `node_limit`."""
        self._knapsack = knapsack
        self._piece_count = len(knapsack.pinned_in)
        self._protection = _distinct(protection, self._piece_count)
        self._held: list[_HeldGoal] = []
        self._least_protected = 0.0
        self._divisible = np.zeros(self._piece_count, bool)
        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        limits = {"mip_max_nodes": node_limit, "mip_rel_gap": gap}
        for name, value in (_SOLVER_OPTIONS | limits | (_FEW_CUTS if gap else {})).items():
            self._solver.setOptionValue(name, value)
        self._solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for kept, excluded in zip(knapsack.pinned_in.tolist(), knapsack.pinned_out.tolist(), strict=True):
            self._add_column(whole=True, least=kept, most=not excluded)
        self._add_budgets()
        self._sequence_columns = [self._add_column(whole=True) for _ in self._protection.quotas]
        for column, detection, quota in zip(
            self._sequence_columns, self._protection.detection, self._protection.quotas, strict=True
        ):
            share_of_quota = _row(np.minimum(detection / quota, 1))
            self._require_at_least(share_of_quota | {column: TOLERANCE / 10 - 1}, 0, _SCALE)

    def divide(self, pieces: Flags) -> None:
        """Lets the solver take the flagged pieces in part, which spares it most branches.

        A piece that it takes only in part is left out of the choice.
        """
        self._divisible = pieces
        for piece in np.flatnonzero(pieces).tolist():
            self._solver.changeColIntegrality(piece, highspy.HighsVarType.kContinuous)

    def protect(self, start: Flags) -> tuple[Flags, float]:
        """The choice that covers the most weight, and a bound on what any could. Later solves keep that weight."""
        self._least_protected = self._protection.of(start)
        goal = dict(zip(self._sequence_columns, self._protection.weights.tolist(), strict=True))
        chosen, bound = self._solve(goal, start)
        self._least_protected = self._protection.of(chosen)
        self._require_at_least(goal, self._least_protected - TOLERANCE, _SCALE)
        return chosen, bound

    def maximise(self, goal: Floats, start: Flags) -> tuple[Flags, float]:
        """A choice no worse than `start`, and a bound on what any could reach. Later solves keep what it reaches."""
        if not (total := float(goal.sum())):
            return start, 0.0
        goal = goal / total
        found, bound = self._solve(_row(goal), start)
        chosen = found if goal @ found >= goal @ start else start
        least = float(goal @ chosen) - TOLERANCE
        self._held.append(_HeldGoal(goal, least))
        self._require_at_least(_row(goal), least, _SCALE)
        return chosen, bound * total

    def _add_budgets(self) -> None:
        """Adds the columns and rows for groups of setters and for shared costs, and then the budget rows."""
        costs, capacity = self._knapsack.costs, self._knapsack.capacity
        # A budget that holds even with every allowed piece needs no row.
        binding = costs.of(~self._knapsack.pinned_out) > capacity
        for needers in costs.needs:
            self._any_of(np.flatnonzero(needers).tolist())
        prices = dict(enumerate(costs.own))
        # Shared costs that the same units use in the same parts are added up, and paid through one column.
        alike: dict[bytes, Floats] = defaultdict(lambda: np.zeros(2))
        for use, cost in zip(costs.use, costs.shared * binding, strict=True):
            if use.any() and cost.any():
                alike[use.tobytes()] += cost
        for use, cost in alike.items():
            share_of_capacity = float((cost / np.maximum(capacity, TOLERANCE)).max())
            prices[self._share_paid(np.frombuffer(use), share_of_capacity)] = cost
        for resource in np.flatnonzero(binding):
            spent = {column: float(price[resource]) for column, price in prices.items() if price[resource]}
            # The row is in shares of the capacity, and negated because every row is a lower bound.
            divisor = float(capacity[resource]) or min(spent.values(), default=1.0)
            row = {column: -price / divisor for column, price in spent.items()}
            self._require_at_least(row, -capacity[resource] / divisor * (1 + TOLERANCE / 2), _SCALE)

    def _any_of(self, columns: list[int], whole: bool = False) -> int:
        """Adds a column that is at least each of these, and so is 1 if any of them is. Returns its number."""
        result = self._add_column(whole)
        for column in columns:
            self._require_at_least({result: 1, column: -1}, 0)
        return result

    def _share_paid(self, use: Floats, share_of_capacity: float) -> int:
        """Adds a column that is at least min(1, the sum of the loaded units' `use`), and returns its number.

        `use` is the part of one shared cost that each unit pays, and `share_of_capacity` is the size of that cost. The
        columns are `in_full`, which is 1 if all of the cost is paid; a `pays` for each batch of units that pay a part;
        and the result `paid`, which is at least `in_full` plus what the batches pay.
        """
        partial = _row(np.where(use < 1, use, 0))
        can_overflow = sum(partial.values()) > 1
        in_full = self._any_of(np.flatnonzero(use >= 1).tolist(), whole=can_overflow or not partial)
        if not partial:
            return in_full
        paid = self._add_column(whole=False)
        row: Row = {paid: 1, in_full: -1}
        # Units pay their shares only while the cost is not paid in full. A column for each bounds the search
        # more tightly, but slows every step of it, so the slight ones share one.
        batches = [{unit: share} for unit, share in partial.items() if share * share_of_capacity >= _WORTH_A_COLUMN]
        batches.append({unit: share for unit, share in partial.items() if share * share_of_capacity < _WORTH_A_COLUMN})
        for batch in filter(None, batches):
            pays, total = self._add_column(whole=False), sum(batch.values())
            self._require_at_least({pays: 1, in_full: 1} | {unit: -share / total for unit, share in batch.items()}, 0)
            row[pays] = -total
        self._require_at_least(row, 0)
        return paid

    def _solve(self, goal: Row, start: Flags) -> tuple[Flags, float]:
        """The best sound choice that is found for `goal`, or else `start`, and an upper bound on the goal."""
        size = self._solver.getNumCol()
        values = np.zeros(size)
        values[list(goal)] = list(goal.values())
        self._solver.changeColsCost(size, np.arange(size, dtype=np.int32), values * _SCALE)
        protected = reaches(self._protection.detection @ start, self._protection.quotas)
        known = np.array([*range(self._piece_count), *self._sequence_columns], np.int32)
        while True:
            # HiGHS completes a start with a search of its own, which the pinned pieces alone do not repay.
            if (start != self._knapsack.pinned_in).any():
                self._solver.setSolution(len(known), known, np.concatenate([start, protected]).astype(float))
            is_optimal = self._run()
            solution, bound = self._solver.getSolution(), self._solver.getInfo().mip_dual_bound / _SCALE
            chosen = np.array(solution.col_value[: self._piece_count]) > np.where(self._divisible, 1 - TOLERANCE, 0.5)
            if solution.value_valid and self._is_sound(chosen):
                return chosen, bound
            if not is_optimal:
                return start, bound
            # It passed only within the solver's tolerance: forbid it and look again.
            self._require_at_least(_row(np.where(chosen, -1.0, 1.0)), 1 - float(chosen.sum()))

    def _run(self) -> bool:
        """Runs the solver, and tells whether it came within the gap rather than to the limit on nodes."""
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
        pieces = self._piece_count
        return f"solver: {status}, for {pieces} pieces, at node {info.mip_node_count} with gap {info.mip_gap:.2%}"

    def _is_sound(self, chosen: Flags) -> bool:
        """Whether the choice fits the budgets and keeps what earlier solves reached, in plain arithmetic."""
        return (
            self._knapsack.fits(chosen)
            and all(goal @ chosen >= least - TOLERANCE for goal, least in self._held)
            and self._protection.of(chosen) >= self._least_protected - 2 * TOLERANCE
        )

    def _add_column(self, whole: bool, least: float = 0, most: float = 1) -> int:
        """Adds a column, which is an integer if `whole`, and returns its number."""
        column = self._solver.getNumCol()
        self._solver.addVar(least, most)
        if whole:
            self._solver.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _require_at_least(self, row: Row, least: float, scale: float = 1) -> None:
        """Adds the constraint `row` >= `least`, with both sides multiplied by `scale`."""
        columns, values = np.array(list(row), np.int32), np.array(list(row.values()), float)
        self._solver.addRow(least * scale, np.inf, len(row), columns, values * scale)


def _row(values: Floats) -> Row:
    return {column: value for column, value in enumerate(values.tolist()) if value}


def _distinct(protection: Protection | None, pieces: int) -> Protection:
    """The protection without sequences whose quota is infinite, and with identical ones merged into one.

    A merged sequence has the sum of their weights. None gives a protection with no sequences.
    """
    if protection is None:
        return Protection(np.zeros((0, pieces)), np.zeros(0), np.zeros(0))
    winnable = np.isfinite(protection.quotas)
    games = np.column_stack([protection.detection, protection.quotas])[winnable]
    games, game = np.unique(games, axis=0, return_inverse=True)
    weights = np.bincount(game.ravel(), protection.weights[winnable], len(games)).astype(float)
    return Protection(games[:, :-1], games[:, -1], weights)
