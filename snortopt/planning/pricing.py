"""What rules cost on one sensor."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.lists import list_memory
from snortopt.cost.model import CostModel
from snortopt.cost.sensor import CONNECTION_SECONDS, Sensor
from snortopt.cost.traffic import Traffic
from snortopt.cost.volume import connection_count
from snortopt.game.detectability import Floats
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Demand:
    """What is known of the sensor. A `log` gives the mix and, unless it is `mix_only`, a default for the `rate`."""

    log: Traffic | None = None
    mix_only: bool = False
    rate: float | None = None
    cores: float | None = None


@dataclass(frozen=True)
class Pricing:
    demand: Demand
    model: CostModel
    sensor: Sensor
    full_use: Floats

    def on_other_traffic(self, loaded: Collection[Rule]) -> list[tuple[Sensor, Floats]]:
        """If nothing is known of the traffic: for each kind of it, the sensor and what these rules add to it."""
        model, known = self.model, self.model.coefficients
        if self.demand.log or not known.references:
            return []
        uses = (model.bare_use(), self.full_use, model.use_of(loaded))
        prices = ([model.price(use, each) for use in uses] for each in (known.traffic, *known.references.values()))
        return [(replace(self.sensor, bare=bare, full=full), added) for bare, full, added in prices]


def price(rule_set: RuleSet, setters: Setters, coefficients: Coefficients, demand: Demand) -> Pricing:
    log, rules = demand.log, rule_set.rules
    rate = demand.rate or (log.rate if log and not demand.mix_only else None)
    traffic = log.sized_like(coefficients.traffic) if log else coefficients.traffic
    model = CostModel(coefficients, traffic, rules, list_memory(rule_set, coefficients))
    bare = model.bare_use(connection_count(coefficients.traffic) if rate is None else rate * CONNECTION_SECONDS)
    full = model.use_of([*rules, *setters.needed_by(rules)])
    sensor = Sensor(model.price(bare), model.price(full), rate, demand.cores or 1.0, coefficients.reserve)
    return Pricing(demand, model, sensor, full)
