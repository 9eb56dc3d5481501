"""Rules that are put in and taken out one at a time, within a capacity."""

from collections.abc import Collection

from snortopt.cost.model import CostModel
from snortopt.game.detectability import Floats
from snortopt.rules.model import Rule
from snortopt.rules.setters import Setters, unmet_needs


class Basket:
    """Its `rules` are paid for with their setters. `capacity` is the price that they may add to the bare engine."""

    def __init__(self, rules: Collection[Rule], capacity: Floats, model: CostModel, setters: Setters) -> None:
        self.rules, self.capacity = set(rules), capacity
        self._model, self._setters = model, setters
        self._loaded = self.rules | setters.needed_by(rules)
        self._use = model.use_of(self._loaded)

    @property
    def price(self) -> Floats:
        return self._model.price(self._use)

    def price_with(self, rule: Rule | None = None, without: Collection[Rule] = ()) -> Floats:
        """The rules that it is `without` must be in it, and no other rule may need them."""
        return self._model.price(self._use + self._model.use_of(self._brought_by(rule)) - self._model.use_of(without))

    def could_fire(self, rule: Rule) -> bool:
        """Whether there are setters for all that it needs."""
        return rule not in unmet_needs([rule, *self._setters.needed_by([rule])])

    def take(self, rule: Rule, instead_of: Collection[Rule] = ()) -> bool:
        """Puts the rule in if it fits, and tells whether it did."""
        if (self.price_with(rule, instead_of) > self.capacity).any():
            return False
        self.remove(instead_of)
        brought = self._brought_by(rule)
        self._use = self._use + self._model.use_of(brought)
        self._loaded |= brought
        self.rules.add(rule)
        return True

    def remove(self, rules: Collection[Rule]) -> None:
        self._use = self._use - self._model.use_of(rules)
        self._loaded.difference_update(rules)
        self.rules.difference_update(rules)

    def _brought_by(self, rule: Rule | None) -> set[Rule]:
        return {rule, *self._setters.needed_by([rule])} - self._loaded if rule else set()
