"""Prices rules. A price is a pair: CPU microseconds for an average connection, and bytes of memory."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.terms import BARE, RULE_TERMS, SCAN_TERMS, terms_of
from snortopt.cost.volume import Volume, connections_in, wire_bytes
from snortopt.cost.work import CELLS, PAYERS, bare_nanoseconds, exposure, rule_prices, use_of
from snortopt.game.detectability import Flags, Floats
from snortopt.rules.inspection import Inspection
from snortopt.rules.model import Rule

CPU, MEMORY = 0, 1
_TERMS = (*SCAN_TERMS, *RULE_TERMS)
# All that a rule can pay for: the terms, then each coefficient of work in each cell.
_PAYERS = np.concatenate([[SCAN_TERMS.get(term, np.inf) for term in _TERMS], np.repeat(PAYERS, len(CELLS))])


@cache
def _incurs(inspection: Inspection) -> Floats:
    terms = terms_of(inspection)
    return np.concatenate([[term in terms for term in _TERMS], use_of(inspection).ravel()])


@dataclass(frozen=True)
class Costs:
    """Prices by unit. The units are the pieces, then groups of setters, loaded if a piece `needs` them.

    A charge is shared: each loaded unit adds its `use` of it, and no more than the whole is ever paid.
    """

    own: Floats
    needs: Flags
    charges: Floats
    use: Floats

    @cached_property
    def _needs(self) -> Floats:
        return self.needs.astype(float)

    def loaded(self, chosen: Flags) -> Flags:
        """For one choice, or for one in each row."""
        return np.concatenate([chosen, chosen @ self._needs.T > 0], axis=-1)

    def of(self, chosen: Flags) -> Floats:
        loaded = self.loaded(chosen)
        total: Floats = loaded @ self.own + np.minimum(loaded @ self.use.T, 1) @ self.charges
        return total

    def to_add(self, chosen: Flags) -> Floats:
        """What each piece would add."""
        loaded, count = self.loaded(chosen), len(chosen)
        out, absent, paid = np.flatnonzero(~chosen), np.flatnonzero(~loaded[count:]), self.use @ loaded
        brought, due = self._needs[np.ix_(absent, out)].T, paid < 1
        use = self.use[np.ix_(due, out)].T + brought @ self.use[np.ix_(due, count + absent)].T
        shared = (np.minimum(paid[due] + use, 1) - paid[due]) @ self.charges[due]
        added = np.zeros((count, 2))
        added[out] = self.own[out] + brought @ self.own[count + absent] + shared
        return added

    def shares(self, chosen: Flags) -> Floats:
        """The price of a choice divided among its pieces: charges by use, and setters equally."""
        loaded = self.loaded(chosen)
        use = self.use * loaded
        units = self.own * loaded[:, None] + (use / np.maximum(use.sum(axis=1, keepdims=True), 1)).T @ self.charges
        needs = self.needs & chosen
        stakes = needs / np.maximum(needs.sum(axis=1, keepdims=True), 1)
        shares: Floats = units[: len(chosen)] + stakes.T @ units[len(chosen) :]
        return shares


class CostModel:
    def __init__(
        self,
        coefficients: Coefficients,
        traffic: Volume,
        rules: Iterable[Rule],
        lists: Sequence[tuple[float, Collection[Rule]]] = (),
    ) -> None:
        """`rules` share their category's hand-written price. `lists` are bytes, each paid once for some rules."""
        self.coefficients = coefficients
        self._sizes = (
            Counter(rule.category for rule in rules) if coefficients.category_cpu | coefficients.category_memory else {}
        )
        connections = connections_in(traffic)
        total = sum(connections.values())
        mix = [(count / total, coefficients.cpu.get(name, {})) for name, count in connections.items()]

        def term_price(term: str) -> list[float]:
            return [sum(share * cpu.get(term, 0) for share, cpu in mix), coefficients.memory.get(term, 0)]

        work = rule_prices(coefficients.work) * exposure(traffic)
        prices = np.vstack([list(map(term_price, _TERMS)), np.outer(work.ravel() / 1000 / total, [1, 0])])
        is_shared = np.isfinite(_PAYERS)
        self._own = prices * ~is_shared[:, None]
        # CPU and memory are charged apart, because a category may have only one of them priced by hand.
        self._shared, self._resources = np.nonzero(prices * is_shared[:, None])
        whole = prices[self._shared, self._resources] * _PAYERS[self._shared]
        self._lists = [frozenset(users) for _, users in lists]
        self._charges: Floats = np.vstack(
            [np.eye(2)[self._resources] * whole[:, None], *([0, size] for size, _ in lists)]
        )
        self._kinds: dict[tuple[str, Inspection], Floats] = {}
        self.bare: Floats = np.array(term_price(BARE), float)
        self.bare[CPU] += bare_nanoseconds(coefficients.work, traffic) / 1000 / total
        if coefficients.bare_cpu is not None:
            self.bare[CPU] = coefficients.bare_cpu
        self.connection_memory = sum(
            count / total * coefficients.connection_memory.get(name, 0) for name, count in connections.items()
        )
        self.wire_bytes = wire_bytes(traffic) / total

    def of(self, rules: Collection[Rule]) -> Floats:
        """What these rules add to the bare engine."""
        own, use = self._price(rules)
        return own + np.minimum(use, 1) @ self._charges

    def costs(self, pieces: Sequence[Collection[Rule]], setters: Sequence[Collection[Rule]]) -> Costs:
        """`setters` are the rules that each piece needs from outside itself."""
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
        own, use = zip(*map(self._price, units + [groups[group] for group in sorted(groups)]), strict=True)
        return Costs(np.array(own), needs, self._charges, np.minimum(use, 1).T)

    def _price(self, rules: Collection[Rule]) -> tuple[Floats, Floats]:
        """The rules' own price, and their use of each charge."""
        total = np.zeros(2 + len(self._shared))
        # Sorted, so that sums do not depend on the order of a set.
        for kind, count in sorted(Counter((rule.category, rule.inspection) for rule in rules).items()):
            if kind not in self._kinds:
                self._kinds[kind] = self._price_one(*kind)
            total += count * self._kinds[kind]
        lists = [not users.isdisjoint(rules) for users in self._lists]
        return total[:2], np.concatenate([total[2:] / _PAYERS[self._shared], lists])

    def _price_one(self, category: str, inspection: Inspection) -> Floats:
        known, incurs = self.coefficients, _incurs(inspection)
        own, uses = incurs @ self._own, incurs[self._shared]
        own[CPU] *= known.corrections.get(category, 1.0)
        for resource, by_hand in ((CPU, known.category_cpu), (MEMORY, known.category_memory)):
            if category in by_hand:
                own[resource] = by_hand[category] / max(self._sizes.get(category, 1), 1)
                uses[self._resources == resource] = 0
        return np.concatenate([own, uses])
