"""A near-best choice among many pieces, in a hundredth of the time that a proof can take.

The shared charges are what makes the knapsack hard. Once it is settled which are paid in full, each piece has a price
of its own, and taking them by value for money is all but the best. So the search is among those regimes.
"""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from snortopt.game.detectability import Flags, Floats
from snortopt.planning.knapsack import TOLERANCE, Knapsack
from snortopt.planning.market import SLIGHT, Market, market_of

# Each step starts from so many of the best regimes, and tries so many of the most promising moves from each.
_BEAM, _TRIED = 4, 12
# A move shifts the margin, so its promise is judged at these multiples of it.
_RATES = np.array([0.25, 1, 4])


def search(knapsack: Knapsack, goal: Floats, resource: int) -> tuple[Flags, float]:
    """A choice within the budget of this one resource, and a bound on what any could reach.

    The pinned pieces must fit that budget, and all those of some value must not.
    """
    knapsack = replace(knapsack, capacity=np.where(np.arange(2) == resource, knapsack.capacity, np.inf))
    market = market_of(knapsack, goal, resource)
    return _made_to_fit(knapsack, market, _best_in(market)), float(goal @ knapsack.pinned_in) + market.bound()


def _best_in(market: Market) -> Flags:
    users, is_dear = market.use > 0, market.charges > SLIGHT
    # within[c, d]: every user of the charge d uses c too.
    within = (~users).astype(float) @ users.T == 0
    openings = _distinct(np.vstack([users.T & is_dear, within.T[is_dear], within[is_dear], np.diag(is_dear)]))
    closings = np.vstack([within, np.eye(len(is_dear), dtype=bool)])

    def promising(regime: Flags) -> Flags:
        moves = _distinct(np.vstack([regime, regime | openings, regime & ~closings[np.tile(regime & is_dear, 2)]]))
        margin = market.margin(market.prices(regime), 1 - float(regime @ market.charges))
        promises = market.promise(moves, margin * _RATES).round(12)
        return moves[np.argsort(-promises, kind="stable")[:_TRIED]]

    best = np.zeros(len(market.values), bool)
    regimes = np.array([is_dear & False, ~is_dear, is_dear | True])
    seen: set[bytes] = set()
    while len(regimes := _distinct(regimes[regimes @ market.charges <= 1 + TOLERANCE], seen)):
        # A choice shows which charges it leaves unused and which it overpays, and so a better regime.
        choices = market.fill(regimes)
        choices = np.vstack([choices, market.fill(_distinct(market.regimes_of(choices), seen))])
        values = (choices @ market.values).round(12)
        ranked = np.argsort(-values, kind="stable")
        if values[ranked[0]] <= best @ market.values + TOLERANCE:
            break
        best = choices[ranked[0]]
        regimes = np.vstack(list(map(promising, _distinct(market.regimes_of(choices[ranked]) | ~is_dear)[:_BEAM])))
    return best


def _distinct(rows: Flags, seen: set[bytes] | None = None) -> Flags:
    """In their order. Those that are `seen` are left out, and the others added to it."""
    seen = set() if seen is None else seen
    kept = []
    for index, row in enumerate(rows):
        if (key := row.tobytes()) not in seen:
            seen.add(key)
            kept.append(index)
    return rows[kept]


def _made_to_fit(knapsack: Knapsack, market: Market, choice: Flags) -> Flags:
    """At the true prices: the worst value for money goes until the rest fits, and then the best comes back."""
    dearness = market.prices(market.regimes_of(choice)) / market.values
    order = np.flatnonzero(market.open)[np.lexsort([dearness.astype(np.float32), ~choice])]

    def with_first(count: int) -> Flags:
        chosen = knapsack.pinned_in.copy()
        chosen[order[:count]] = True
        return chosen

    too_many = bisect_left(range(choice.sum() + 1), True, key=lambda count: not knapsack.fits(with_first(count)))
    return knapsack.filled(with_first(too_many - 1), order)
