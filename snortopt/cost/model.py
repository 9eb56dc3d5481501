"""Prices rules. A price is a pair: CPU microseconds for an average connection, and bytes of memory."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from snortopt.cost.coefficients import BARE, TERMS, Coefficients
from snortopt.game.detectability import Flags, Floats
from snortopt.rules.inspection import SCAN_TERMS
from snortopt.rules.model import Rule

CPU, MEMORY = 0, 1
_SCAN_INDEX = {term: index for index, term in enumerate(SCAN_TERMS)}
_PAYERS = np.array(list(SCAN_TERMS.values()))


@dataclass(frozen=True)
class Costs:
    """Prices by unit. The units are the libraries, then groups of setters, loaded if a library `needs` them.

    A charge is shared: each loaded unit adds its `use` of it, and no more than the whole is ever paid.
    """

    own: Floats
    needs: Flags
    charges: Floats
    use: Floats

    def loaded(self, chosen: Flags) -> Flags:
        """For one choice, or for one in each row."""
        return np.concatenate([chosen, chosen.astype(float) @ self.needs.T > 0], axis=-1)

    def of(self, chosen: Flags) -> Floats:
        loaded = self.loaded(chosen)
        total: Floats = loaded @ self.own + np.minimum(loaded @ self.use.T, 1) @ self.charges
        return total

    def to_add(self, chosen: Flags) -> Floats:
        """What each library would add."""
        loaded, count = self.loaded(chosen), len(chosen)
        brought = (self.needs & ~loaded[count:, None]).T.astype(float)
        paid = self.use @ loaded
        use = self.use[:, :count].T + brought @ self.use[:, count:].T
        shared = (np.minimum(paid + use, 1) - np.minimum(paid, 1)) @ self.charges
        added: Floats = (self.own[:count] + brought @ self.own[count:] + shared) * ~chosen[:, None]
        return added

    def shares(self, chosen: Flags) -> Floats:
        """The price of a choice divided among its libraries: charges by use, and setters equally."""
        loaded = self.loaded(chosen)
        use = self.use * loaded
        units = self.own * loaded[:, None] + (use / np.maximum(use.sum(axis=1, keepdims=True), 1)).T @ self.charges
        needs = self.needs & chosen
        stakes = needs / np.maximum(needs.sum(axis=1, keepdims=True), 1)
        shares: Floats = units[: len(chosen)] + stakes.T @ units[len(chosen) :]
        return shares


class CostModel:
    def __init__(self, coefficients: Coefficients, connections: Mapping[str, float], rules: Iterable[Rule]) -> None:
        """`connections` is the mix of traffic classes. `rules` share their category's hand-written price."""
        self.coefficients = coefficients
        self._sizes = Counter(rule.category for rule in rules)
        total = sum(connections.values())
        mix = [(count / total, coefficients.cpu.get(name, {})) for name, count in connections.items()]
        self._prices = {
            term: np.array([sum(share * cpu.get(term, 0) for share, cpu in mix), coefficients.memory.get(term, 0)])
            for term in TERMS
        }
        whole = np.array([self._prices[term] for term in SCAN_TERMS]) * _PAYERS[:, None]
        # CPU and memory are charged apart, because a category may have only one of them priced by hand.
        self._charges: Floats = np.vstack([whole * resource for resource in np.eye(2)])
        self.bare: Floats = self._prices[BARE]
        self.connection_memory = sum(
            count / total * coefficients.connection_memory.get(name, 0) for name, count in connections.items()
        )

    def of(self, rules: Collection[Rule]) -> Floats:
        """What these rules add to the bare engine."""
        own, use = self._price(rules)
        return own + np.minimum(use, 1) @ self._charges

    def costs(self, libraries: Sequence[Collection[Rule]], setters: Sequence[Collection[Rule]]) -> Costs:
        """`setters` are the rules that each library needs from outside itself."""
        users: dict[Rule, set[int]] = defaultdict(set)
        for index, needed in enumerate(setters):
            for rule in needed:
                users[rule].add(index)
        for index, rules in enumerate(libraries):
            for rule in filter(users.__contains__, rules):
                users[rule].add(index)
        groups: dict[tuple[int, ...], list[Rule]] = defaultdict(list)
        for rule, indices in users.items():
            groups[tuple(sorted(indices))].append(rule)
        needs = np.zeros((len(groups), len(libraries)), bool)
        for row, group in enumerate(sorted(groups)):
            needs[row, list(group)] = True
        units = [[rule for rule in rules if rule not in users] for rules in libraries]
        own, use = zip(*map(self._price, units + [groups[group] for group in sorted(groups)]), strict=True)
        return Costs(np.array(own), needs, self._charges, np.minimum(use, 1).T)

    def _price(self, rules: Iterable[Rule]) -> tuple[Floats, Floats]:
        """The rules' own price, and their use of each charge."""
        known = self.coefficients
        price, counts = np.zeros(2), np.zeros((2, len(SCAN_TERMS)))
        # Sorted, so that sums do not depend on the order of a set.
        for (category, inspection), count in sorted(Counter((r.category, r.inspection) for r in rules).items()):
            each = sum((self._prices[term] for term in inspection.terms), np.zeros(2))
            each[CPU] *= known.corrections.get(category, 1.0)
            for resource, by_hand in ((CPU, known.category_cpu), (MEMORY, known.category_memory)):
                if category in by_hand:
                    each[resource] = by_hand[category] / max(self._sizes[category], 1)
                else:
                    counts[resource, [_SCAN_INDEX[scan] for scan in inspection.scans]] += count
            price += count * each
        return price, (counts / _PAYERS).ravel()
