"""A knapsack made plain enough to try thousands of choices in: one resource, and setters folded into their pieces.

It never overprices a choice, so a bound that holds here holds for the knapsack too.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from snortopt.game.detectability import Flags, Floats
from snortopt.planning.knapsack import TOLERANCE, Knapsack

# A price below this share of the room is not worth a decision of its own.
SLIGHT = 0.001
_FILL_PASSES = 3
_BOUND_STEPS = 12
# Stands for nothing where a ratio has to stay finite.
_TRACE = 1e-15


@dataclass(frozen=True)
class Market:
    """Arrays have only the `open` pieces: those of some value, and not pinned. There is room for a price of 1.

    A regime says which charges are paid in full beforehand. The others are paid by use, with no limit.
    """

    open: Flags
    values: Floats
    own: Floats
    charges: Floats
    use: Floats

    def prices(self, regimes: Flags) -> Floats:
        return np.asarray(self.own + (~regimes * self.charges) @ self.use)

    def regimes_of(self, choices: Flags) -> Flags:
        return np.asarray(choices @ self.use.T >= 1 - TOLERANCE)

    def promise(self, regimes: Flags, rates: Floats) -> Floats:
        """No choice in a regime is worth more. It is tightest if one of the `rates` is the margin's value for money."""
        prices, room = self.prices(regimes), 1 - regimes @ self.charges
        bounds = [rate * room + np.maximum(self.values - rate * prices, 0).sum(axis=1) for rate in rates]
        return np.asarray(np.min(bounds, axis=0))

    def margin(self, prices: Floats, room: float) -> float:
        """The value for money of the first piece that does not fit, or else of the last."""
        yields = self.values / (prices + _TRACE)
        order = np.argsort(-yields, kind="stable")
        return float(yields[order[min(int(np.searchsorted(np.cumsum(prices[order]), room)), len(order) - 1)]])

    def fill(self, regimes: Flags) -> Flags:
        """In each regime, the pieces by value for money, passing over those that do not fit."""
        prices, room = self.prices(regimes), 1 + TOLERANCE - regimes @ self.charges
        # The top 16 bits of a float order it to within 0.4%, and sort several times as fast.
        keys = ((prices / self.values).astype(np.float32).view(np.uint32) >> 15).astype(np.uint16)
        order = np.argsort(keys, axis=1, kind="stable")
        prices, taken = np.take_along_axis(prices, order, axis=1), np.zeros(order.shape, bool)
        for _ in range(_FILL_PASSES):
            waiting = ~taken & (prices <= room[:, None])
            more = waiting & (np.cumsum(prices * waiting, axis=1) <= room[:, None])
            taken, room = taken | more, room - (prices * more).sum(axis=1)
        choices = np.empty_like(taken)
        np.put_along_axis(choices, order, taken, axis=1)
        return choices

    def bound(self) -> float:
        """No choice is worth more.

        However a charge is shared out among its users, nobody then pays more than in truth, and the best choice of
        divisible pieces is a bound. Each step moves the shares to the pieces that can best bear them.
        """
        best, stakes = float(self.values.sum()), self.values / self.values.max()
        for _ in range(_BOUND_STEPS):
            wanted = self.use * stakes
            shares = np.minimum(wanted / wanted.sum(axis=1, keepdims=True), self.use)
            # What the cap took away goes to the users with room below theirs.
            spare = (self.use - shares) * stakes
            scale = (1 - shares.sum(axis=1)) / np.maximum(spare.sum(axis=1), 1e-300)
            prices = self.own + self.charges @ np.minimum(shares + spare * scale[:, None], self.use)
            margin = self.margin(prices, 1)
            best = min(best, float(margin + np.maximum(self.values - margin * prices, 0).sum()))
            stakes = stakes * np.clip(self.values / (prices + _TRACE) / margin, 0.25, 4)
            stakes /= stakes.max()
        return best


def market_of(knapsack: Knapsack, goal: Floats, resource: int) -> Market:
    """Prices are shares of the room that the pinned pieces leave."""
    costs, count = knapsack.costs, len(goal)
    is_open, loaded = (goal > 0) & ~knapsack.pinned_in & ~knapsack.pinned_out, costs.loaded(knapsack.pinned_in)
    room = max((knapsack.capacity - costs.of(knapsack.pinned_in))[resource], TOLERANCE)
    unpaid = np.maximum(1 - costs.use @ loaded, 0)
    alike: dict[bytes, float] = defaultdict(float)
    for row, share, charge in zip(costs.use, unpaid, costs.charges[:, resource] / room, strict=True):
        if share * charge:
            alike[np.minimum(row / share, 1).tobytes()] += share * charge
    charges = np.array(list(alike.values()))
    use = np.frombuffer(b"".join(alike)).reshape(len(alike), len(loaded))
    # The pieces that need a setter share its price, but each of them alone sets off a whole scan or a dear setter.
    needs = (costs.needs[:, is_open] & ~loaded[count:, None]).astype(float)
    stakes, setters = needs / np.maximum(needs.sum(axis=1, keepdims=True), 1), costs.own[count:, resource] / room
    is_dear = setters > SLIGHT
    own = costs.own[:count, resource][is_open] / room + (setters * ~is_dear) @ stakes
    use = np.minimum(use[:, :count][:, is_open] + use[:, count:] @ stakes + (use[:, count:] >= 1) @ needs, 1)
    charges, use = np.concatenate([charges, setters[is_dear]]), np.vstack([use, needs[is_dear]])
    is_shared = use.sum(axis=1) > 1
    values = np.maximum(goal[is_open], _TRACE * goal.max())
    return Market(is_open, values, own + (charges * ~is_shared) @ use, charges[is_shared], use[is_shared])
