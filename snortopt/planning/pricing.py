"""What rules cost on one sensor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.model import CostModel
from snortopt.cost.sensor import CONNECTION_SECONDS, Sensor
from snortopt.cost.traffic import Traffic
from snortopt.rules.model import Rule
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Pricing:
    """`percentile` is set if the sensor's rate is that percentile of a log."""

    model: CostModel
    sensor: Sensor
    percentile: float | None


def price(
    rules: Sequence[Rule],
    setters: Setters,
    coefficients: Coefficients,
    traffic: Traffic | None = None,
    given_rate: float | None = None,
    cores: float | None = None,
) -> Pricing:
    rate = given_rate or (traffic.rate if traffic else None)
    connections = traffic.connections if traffic else coefficients.connections
    model = CostModel(coefficients, connections, rules)
    held = sum(connections.values()) if rate is None else rate * CONNECTION_SECONDS
    bare = model.bare + np.array([0, held * model.connection_memory])
    sensor = Sensor(bare, model.of([*rules, *setters.needed_by(rules)]), rate, cores or 1.0)
    return Pricing(model, sensor, traffic.percentile if traffic and not given_rate else None)
