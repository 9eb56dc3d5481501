"""What rules cost on one sensor."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.lists import list_memory
from snortopt.cost.model import CostModel
from snortopt.cost.sensor import CONNECTION_SECONDS, Sensor
from snortopt.cost.traffic import Traffic
from snortopt.cost.volume import connections_in
from snortopt.cost.work import bare_nanoseconds, exposure, paid_by, rule_prices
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

    @property
    def is_guess(self) -> bool:
        """Whether nothing is known of the traffic."""
        return self.demand.log is None and bool(self.model.coefficients.references)


def price(rule_set: RuleSet, setters: Setters, coefficients: Coefficients, demand: Demand) -> Pricing:
    log, rules = demand.log, rule_set.rules
    rate = demand.rate or (log.rate if log and not demand.mix_only else None)
    traffic = log.volume_for(coefficients) if log else coefficients.traffic
    model = CostModel(coefficients, traffic, rules, list_memory(rule_set, coefficients))
    held = sum(connections_in(coefficients.traffic).values()) if rate is None else rate * CONNECTION_SECONDS
    bare = model.bare + np.array([0, held * model.connection_memory])
    full = model.of([*rules, *setters.needed_by(rules)])
    return Pricing(demand, model, Sensor(bare, full, rate, demand.cores or 1.0, coefficients.reserve))


def cpu_range(prices: Pricing, loaded: Collection[Rule], everything: Collection[Rule]) -> tuple[float, float]:
    """The least and the most that these rules take, in the budget's unit, on the reference kinds of traffic."""
    coefficients, sensor = prices.model.coefficients, prices.sensor
    work = rule_prices(coefficients.work)
    ours, full = (paid_by(rules) * work for rules in (loaded, everything))
    figures = []
    for volume in (coefficients.traffic, *coefficients.references.values()):
        units, connections = exposure(volume), sum(connections_in(volume).values())
        totals = (bare_nanoseconds(coefficients.work, volume), (ours * units).sum(), (full * units).sum())
        bare, added, most = (np.array([total / 1000 / connections, 0]) for total in totals)
        figures.append(replace(sensor, bare=bare, full=most).cpu(added))
    return min(figures), max(figures)
