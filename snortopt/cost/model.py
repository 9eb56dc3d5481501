"""Prices rules. A price is a pair: CPU microseconds for an average connection, and bytes of memory."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from snortopt.cost.coefficients import BARE, TERMS, Coefficients
from snortopt.game.detectability import Flags, Floats
from snortopt.rules.model import Rule

CPU, MEMORY = 0, 1


@dataclass(frozen=True)
class Costs:
    """Each library's own price, and charges that are paid once if any library that `needs` them is chosen."""

    own: Floats
    charges: Floats
    needs: Flags

    def of(self, chosen: Flags) -> Floats:
        total: Floats = self.own[chosen].sum(axis=0) + self.charges[self._due(chosen)].sum(axis=0)
        return total

    def to_add(self, chosen: Flags) -> Floats:
        """What each library that is not chosen would add."""
        unpaid = ~self._due(chosen)
        added: Floats = (self.own + self.needs[unpaid].T @ self.charges[unpaid]) * ~chosen[:, None]
        return added

    def shares(self, chosen: Flags) -> Floats:
        """The chosen libraries' prices, each charge divided among those that need it by their own CPU."""
        stakes = self.needs * (chosen * (self.own[:, CPU] + 1e-12))
        totals = stakes.sum(axis=1, keepdims=True)
        shares: Floats = self.own * chosen[:, None] + (stakes / np.where(totals, totals, 1)).T @ self.charges
        return shares

    def _due(self, chosen: Flags) -> Flags:
        return np.asarray(self.needs[:, chosen].any(axis=1))


class CostModel:
    def __init__(
        self, coefficients: Coefficients, connections: Mapping[str, float], rules: Iterable[Rule]
    ) -> None:
        """`connections` is the mix of traffic classes. `rules` share their category's hand-written price."""
        self.coefficients = coefficients
        self._sizes = Counter(rule.category for rule in rules)
        total = sum(connections.values())
        mix = [(count / total, coefficients.cpu.get(name, {})) for name, count in connections.items()]
        self._prices = {
            term: np.array(
                [sum(share * cpu.get(term, 0) for share, cpu in mix), coefficients.memory.get(term, 0)]
            )
            for term in TERMS
        }
        self.bare: Floats = self._prices[BARE]
        self.connection_memory = sum(
            count / total * coefficients.connection_memory.get(name, 0) for name, count in connections.items()
        )

    def of(self, rules: Collection[Rule]) -> Floats:
        """What these rules add to the bare engine."""
        own, scans = self._price(rules)
        return own + sum((self._scan_price(scan) for scan in sorted(scans)), np.zeros(2))

    def costs(self, libraries: Sequence[Collection[Rule]], setters: Sequence[Collection[Rule]]) -> Costs:
        """`setters` are the rules that each library needs from outside itself."""
        users: dict[Rule, set[int]] = defaultdict(set)
        for index, needed in enumerate(setters):
            for rule in needed:
                users[rule].add(index)
        own = np.zeros((len(libraries), 2))
        scan_users: dict[tuple[str, int], set[int]] = defaultdict(set)
        for index, rules in enumerate(libraries):
            own[index], scans = self._price([rule for rule in rules if rule not in users])
            for scan in scans:
                scan_users[scan].add(index)
            for rule in filter(users.__contains__, rules):
                users[rule].add(index)
        shared: dict[tuple[int, ...], list[Rule]] = defaultdict(list)
        for rule, indices in users.items():
            shared[tuple(sorted(indices))].append(rule)
        charges: dict[tuple[int, ...], Floats] = defaultdict(lambda: np.zeros(2))
        for group, rules in shared.items():
            price, scans = self._price(rules)
            charges[group] += price
            for scan in scans:
                scan_users[scan].update(group)
        for scan, indices in sorted(scan_users.items()):
            charges[tuple(sorted(indices))] += self._scan_price(scan)
        needs = np.zeros((len(charges), len(libraries)), bool)
        for row, group in enumerate(sorted(charges)):
            needs[row, list(group)] = True
        return Costs(own, np.array([charges[group] for group in sorted(charges)]).reshape(-1, 2), needs)

    def _price(self, rules: Iterable[Rule]) -> tuple[Floats, set[tuple[str, int]]]:
        """The rules' own price, and the scans that they need, each with the resource that it costs."""
        known = self.coefficients
        price = np.zeros(2)
        scans: set[tuple[str, int]] = set()
        # Sorted, so that sums do not depend on the order of a set.
        for (category, inspection), count in sorted(
            Counter((r.category, r.inspection) for r in rules).items()
        ):
            each = sum((self._prices[term] for term in inspection.terms), np.zeros(2))
            each[CPU] *= known.corrections.get(category, 1.0)
            for resource, by_hand in ((CPU, known.category_cpu), (MEMORY, known.category_memory)):
                if category in by_hand:
                    each[resource] = by_hand[category] / max(self._sizes[category], 1)
                else:
                    scans.update((scan, resource) for scan in inspection.scans)
            price += count * each
        return price, scans

    def _scan_price(self, scan: tuple[str, int]) -> Floats:
        price: Floats = self._prices[scan[0]] * np.eye(2)[scan[1]]
        return price
