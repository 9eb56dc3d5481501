"""Prices rules. A price is a pair: CPU microseconds for an average connection, and bytes of memory."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from snortopt.core.skipping import NO_SKIPPING, Skipping
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.terms import CPU, MEMORY
from snortopt.cost.volume import Volume, after_skipping
from snortopt.cost.work import BARE, OPEN, work_of
from snortopt.game.detectability import Flags, Floats
from snortopt.rules.inspection import Inspection
from snortopt.rules.model import Rule


@dataclass(frozen=True)
class Costs:
    """Prices by unit. The units are the pieces, then groups of setters, loaded if a piece `needs` them.

    Of a `shared` cost, each loaded unit adds its `use`, and no more than the whole is ever paid.
    """

    own: Floats
    needs: Flags
    shared: Floats
    use: Floats

    @cached_property
    def _needs(self) -> Floats:
        return self.needs.astype(float)

    def loaded(self, chosen: Flags) -> Flags:
        """For one choice, or for one in each row."""
        return np.concatenate([chosen, chosen @ self._needs.T > 0], axis=-1)

    def of(self, chosen: Flags) -> Floats:
        loaded = self.loaded(chosen)
        total: Floats = loaded @ self.own + np.minimum(loaded @ self.use.T, 1) @ self.shared
        return total

    def to_add(self, chosen: Flags) -> Floats:
        """What each piece would add."""
        loaded, count = self.loaded(chosen), len(chosen)
        out, absent, paid = np.flatnonzero(~chosen), np.flatnonzero(~loaded[count:]), self.use @ loaded
        brought, due = self._needs[np.ix_(absent, out)].T, paid < 1
        use = self.use[np.ix_(due, out)].T + brought @ self.use[np.ix_(due, count + absent)].T
        shared = (np.minimum(paid[due] + use, 1) - paid[due]) @ self.shared[due]
        added = np.zeros((count, 2))
        added[out] = self.own[out] + brought @ self.own[count + absent] + shared
        return added

    def shares(self, chosen: Flags) -> Floats:
        """The price of a choice divided among its pieces: shared costs by use, and setters equally."""
        loaded = self.loaded(chosen)
        use = self.use * loaded
        units = self.own * loaded[:, None] + (use / np.maximum(use.sum(axis=1, keepdims=True), 1)).T @ self.shared
        needs = self.needs & chosen
        stakes = needs / np.maximum(needs.sum(axis=1, keepdims=True), 1)
        shares: Floats = units[: len(chosen)] + stakes.T @ units[len(chosen) :]
        return shares


class CostModel:
    """A use has a figure for each term, then CPU and memory that are priced by hand, then each list."""

    def __init__(
        self,
        coefficients: Coefficients,
        traffic: Volume,
        rules: Iterable[Rule],
        lists: Sequence[tuple[float, Collection[Rule]]] = (),
        skipping: Skipping = NO_SKIPPING,
    ) -> None:
        """`rules` share their category's hand-written price. `lists` are bytes, each paid once for some rules."""
        self.coefficients, self.traffic, self._terms = coefficients, traffic, coefficients.terms
        self._sizes = Counter(rule.category for rule in rules) if coefficients.by_hand else Counter()
        self._lists = [(size, frozenset(users)) for size, users in lists]
        self._payers = np.concatenate([self._terms.payers, [np.inf, np.inf], np.ones(len(lists))])
        self._skipping = skipping
        self._kind_of = attrgetter("category", "inspection" if coefficients.by_what_is_written else "scanned")
        self._prices = self._prices_on(traffic)
        self._uses: dict[tuple[str, Inspection], Floats] = {}

    def skipping(self, skipping: Skipping) -> "CostModel":
        """The same model for an engine that skips this. A use is the same in both."""
        other = copy(self)
        other._skipping = skipping
        other._prices = other._prices_on(self.traffic)
        return other

    def of(self, rules: Collection[Rule]) -> Floats:
        """What these rules add to the bare engine."""
        return self.price(self.use_of(rules))

    def price(self, use: Floats) -> Floats:
        return np.asarray(np.minimum(use, self._payers) @ self._prices)

    def prices(self, uses: Sequence[Floats], traffic: Volume) -> Floats:
        """Of each use, on other traffic than the model's own."""
        return np.asarray(np.minimum(uses, self._payers) @ self._prices_on(traffic))

    def bare_use(self, open_connections: float = 0) -> Floats:
        use = self._terms.doing([BARE]) + open_connections * self._terms.doing([OPEN])
        return np.concatenate([use, np.zeros(2 + len(self._lists))])

    def use_of(self, rules: Collection[Rule]) -> Floats:
        use = np.zeros(len(self._terms.terms) + 2)
        # Sorted, so that sums do not depend on the order of a set.
        for kind, count in sorted(Counter(map(self._kind_of, rules)).items()):
            if kind not in self._uses:
                self._uses[kind] = self._use_of_one(*kind)
            use += count * self._uses[kind]
        return np.concatenate([use, [not users.isdisjoint(rules) for _, users in self._lists]])

    def units(self, pieces: Sequence[Collection[Rule]], setters: Sequence[Collection[Rule]]) -> tuple[Floats, Flags]:
        """The use of each unit, and its needs. `setters` are the rules that each piece needs from outside itself."""
        users: dict[Rule, set[int]] = defaultdict(set)
        for index, needed in enumerate(setters):
            for rule in needed:
                users[rule].add(index)
        for index, rules in enumerate(pieces):
            for rule in filter(users.__contains__, rules):
                users[rule].add(index)
        groups: dict[tuple[int, ...], list[Rule]] = defaultdict(list)
        for rule, indices in users.items():
            groups[tuple(sorted(indices))].append(rule)
        needs = np.zeros((len(groups), len(pieces)), bool)
        for row, group in enumerate(sorted(groups)):
            needs[row, list(group)] = True
        units = [[rule for rule in rules if rule not in users] for rules in pieces]
        return np.array([self.use_of(rules) for rules in units + [groups[group] for group in sorted(groups)]]), needs

    def costs(self, uses: Floats, needs: Flags) -> Costs:
        is_own = np.isinf(self._payers)
        shared = ~is_own & self._prices.any(axis=1) & uses.any(axis=0)
        payers = self._payers[shared]
        own = uses[:, is_own] @ self._prices[is_own]
        return Costs(own, needs, self._prices[shared] * payers[:, None], np.minimum(uses[:, shared] / payers, 1).T)

    def _prices_on(self, traffic: Volume) -> Floats:
        if self.coefficients.price_skipping:
            traffic = after_skipping(traffic, self._skipping)
        prices = self._terms.spread(self.coefficients.prices) * self._terms.units(traffic)
        by_resource = np.eye(2)[self._terms.resources] * prices[:, None]
        return np.vstack([by_resource, np.eye(2), *([0, size] for size, _ in self._lists)])

    def _use_of_one(self, category: str, inspection: Inspection) -> Floats:
        known, terms = self.coefficients, self._terms
        use, by_hand = terms.doing(work_of(inspection)), np.zeros(2)
        if category in known.corrections:
            use[np.isinf(terms.payers) & (terms.resources == CPU)] *= known.corrections[category]
        for resource in (CPU, MEMORY):
            if (category, resource) in known.by_hand:
                by_hand[resource] = known.by_hand[category, resource] / max(self._sizes[category], 1)
                use[terms.resources == resource] = 0
        return np.concatenate([use, by_hand])
