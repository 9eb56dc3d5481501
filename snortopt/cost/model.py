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
    """What the pieces of one problem cost. A price is an array of two: microseconds of CPU, and bytes of memory.

    The things that are paid for are *units*: first the pieces, and then groups of setters. A group is loaded if any
    chosen piece needs it. Some costs are *shared*, such as scanning files at all. Each loaded unit pays its part of
    such a cost, until the whole has been paid.

        own     (units, 2)             the price that each unit adds by itself
        needs   (groups, pieces)       whether a piece needs a group of setters
        shared  (shared costs, 2)      the whole price of each shared cost
        use     (shared costs, units)  the part of it, from 0 to 1, that each unit pays
    """

    own: Floats
    needs: Flags
    shared: Floats
    use: Floats

    @cached_property
    def _needs(self) -> Floats:
        return self.needs.astype(float)

    def loaded(self, chosen: Flags) -> Flags:
        """A flag for each unit, given one for each piece. `chosen` may also have one choice in each row."""
        groups_needed = chosen @ self._needs.T > 0
        return np.concatenate([chosen, groups_needed], axis=-1)

    def of(self, chosen: Flags) -> Floats:
        """The price of a choice."""
        loaded = self.loaded(chosen)
        parts_paid = np.minimum(loaded @ self.use.T, 1)
        total: Floats = loaded @ self.own + parts_paid @ self.shared
        return total

    def to_add(self, chosen: Flags) -> Floats:
        """The price that each piece would add to this choice, in the shape (pieces, 2)."""
        loaded, first_group = self.loaded(chosen), len(chosen)
        candidates = np.flatnonzero(~chosen)
        absent_groups = np.flatnonzero(~loaded[first_group:])
        # In the shape (candidates, absent groups): whether the one would bring in the other.
        brings = self._needs[np.ix_(absent_groups, candidates)].T
        own = self.own[candidates] + brings @ self.own[first_group + absent_groups]

        paid = self.use @ loaded
        is_unpaid = paid < 1
        use_of_candidates = self.use[np.ix_(is_unpaid, candidates)].T
        use_of_groups = self.use[np.ix_(is_unpaid, first_group + absent_groups)].T
        paid_then = np.minimum(paid[is_unpaid] + (use_of_candidates + brings @ use_of_groups), 1)
        shared = (paid_then - paid[is_unpaid]) @ self.shared[is_unpaid]

        added = np.zeros((len(chosen), 2))
        added[candidates] = own + shared
        return added

    def shares(self, chosen: Flags) -> Floats:
        """The price of a choice divided among its pieces, in the shape (pieces, 2)."""
        loaded, first_group = self.loaded(chosen), len(chosen)
        # A shared cost is divided among the loaded units by their use of it.
        use = self.use * loaded
        parts_paid = use / np.maximum(use.sum(axis=1, keepdims=True), 1)
        by_unit = self.own * loaded[:, None] + parts_paid.T @ self.shared
        # A group of setters is divided equally among the chosen pieces that need it.
        needs = self.needs & chosen
        parts_of_groups = needs / np.maximum(needs.sum(axis=1, keepdims=True), 1)
        shares: Floats = by_unit[:first_group] + parts_of_groups.T @ by_unit[first_group:]
        return shares


class CostModel:
    """Prices rules on one kind of traffic.

    The work of some rules is a *use*: an array that counts, for each term of the model, the rules that do its work.
    After the terms come the CPU and memory that the operator priced by hand, and then a flag for each dataset or hash
    list. Uses add up. A price follows from a use, though not in proportion, for some terms are paid by only the first
    few rules.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        traffic: Volume,
        rules: Iterable[Rule],
        lists: Sequence[tuple[float, Collection[Rule]]] = (),
        skipping: Skipping = NO_SKIPPING,
    ) -> None:
        """A category's price by hand is divided equally among its rules in `rules`.

        `lists` has the bytes of each dataset or hash list, and the rules that name it. A list is paid for once.
        """
        self.coefficients, self.traffic, self._terms = coefficients, traffic, coefficients.terms
        self._category_sizes = Counter(rule.category for rule in rules) if coefficients.by_hand else Counter()
        self._lists = [(size, frozenset(users)) for size, users in lists]
        # For each entry of a use, the most rules that pay for it.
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
        """The price of each use on other traffic than the model's own, in the shape (uses, 2)."""
        return np.asarray(np.minimum(uses, self._payers) @ self._prices_on(traffic))

    def bare_use(self, open_connections: float = 0) -> Floats:
        """The use of an engine with no rules, which holds so many connections in its tables."""
        use = self._terms.doing([BARE]) + open_connections * self._terms.doing([OPEN])
        return np.concatenate([use, np.zeros(2 + len(self._lists))])

    def use_of(self, rules: Collection[Rule]) -> Floats:
        """The use of these rules, in the shape (terms + 2 + lists,)."""
        use = np.zeros(len(self._terms.terms) + 2)
        # Sorted, so that sums do not depend on the order of a set.
        for kind, count in sorted(Counter(map(self._kind_of, rules)).items()):
            if kind not in self._uses:
                self._uses[kind] = self._use_of_one(*kind)
            use += count * self._uses[kind]
        return np.concatenate([use, [not users.isdisjoint(rules) for _, users in self._lists]])

    def units(self, pieces: Sequence[Collection[Rule]], setters: Sequence[Collection[Rule]]) -> tuple[Floats, Flags]:
        """The use of each unit, a row each, and which pieces need which group of setters. See `Costs`.

        `setters` has, for each piece, the rules that it needs from outside itself. Setters that the same pieces need
        make one group.
        """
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
        """The costs of the units that have these uses, as `units` gives them."""
        is_per_rule = np.isinf(self._payers)
        shared = ~is_per_rule & self._prices.any(axis=1) & uses.any(axis=0)
        payers = self._payers[shared]
        own = uses[:, is_per_rule] @ self._prices[is_per_rule]
        return Costs(own, needs, self._prices[shared] * payers[:, None], np.minimum(uses[:, shared] / payers, 1).T)

    def _prices_on(self, traffic: Volume) -> Floats:
        """The price of one rule for each entry of a use, in the shape (entries, 2)."""
        if self.coefficients.price_skipping:
            traffic = after_skipping(traffic, self._skipping)
        prices = self._terms.spread(self.coefficients.prices) * self._terms.units(traffic)
        by_resource = np.eye(2)[self._terms.resources] * prices[:, None]
        return np.vstack([by_resource, np.eye(2), *([0, size] for size, _ in self._lists)])

    def _use_of_one(self, category: str, inspection: Inspection) -> Floats:
        """The use of one rule, without the flags for lists."""
        known, terms = self.coefficients, self._terms
        use, by_hand = terms.doing(work_of(inspection)), np.zeros(2)
        if category in known.corrections:
            use[np.isinf(terms.payers) & (terms.resources == CPU)] *= known.corrections[category]
        for resource in (CPU, MEMORY):
            if (category, resource) in known.by_hand:
                by_hand[resource] = known.by_hand[category, resource] / max(self._category_sizes[category], 1)
                use[terms.resources == resource] = 0
        return np.concatenate([use, by_hand])
