"""What rules cost on one sensor. A price is microseconds of CPU for an average connection, and bytes of memory."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

from snortopt.core.engine_settings import STOCK, EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import Skipping
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.lists import list_memory
from snortopt.cost.model import CostModel
from snortopt.cost.sensor import CONNECTION_SECONDS, Sensor
from snortopt.cost.terms import CPU
from snortopt.cost.traffic import Traffic
from snortopt.cost.volume import Volume, connection_count
from snortopt.game.detectability import Floats
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters


class Deployed(NamedTuple):
    """The rules that a sensor loads, and what it skips beside what its own settings say."""

    loaded: Sequence[Rule]
    bypass: Skipping | None


@dataclass(frozen=True)
class Demand:
    """What is known of the sensor's traffic and settings, and what its CPU budget is a share of.

    A flow `log` gives the mix of traffic and, unless it is `mix_only`, a default for the `rate` in connections a
    second. With a rate, the budget is a share of the `cores`. Otherwise it is a share of what all rules add or, with
    `of_engine`, of the whole engine with all rules. A `reference` takes the place of that engine. It is what is
    deployed, or its CPU as a multiple of the bare engine's, which stays the same however the rule set grows.

    Without a log, the mix of traffic may have been `counted` by the engine.
    """

    log: Traffic | None = None
    mix_only: bool = False
    rate: float | None = None
    cores: float | None = None
    settings: EngineSettings = STOCK
    of_engine: bool = False
    reference: Deployed | float | None = None
    counted: Volume | None = None


@dataclass(frozen=True)
class Pricing:
    """The cost model and the sensor for one rule set, under one `bypass` beside what the engine itself skips.

    `bare_use` is the use of the bare engine, and `full_use` that of all rules with their setters. `reference` is the
    CPU of the demand's reference, as a multiple of the bare engine's.
    """

    demand: Demand
    model: CostModel
    sensor: Sensor
    bare_use: Floats
    full_use: Floats
    reference: float | None = None
    bypass: Skipping | None = None

    def bypassing(self, bypass: Skipping | None) -> "Pricing":
        """The same pricing with this bypass in place of its own."""
        model = self.model.skipping(self.demand.settings.skipping_with(bypass))
        sensor = self.sensor.bypassing(model.price(self.bare_use), model.price(self.full_use))
        return replace(
            self, model=model, sensor=sensor if bypass else replace(sensor, without_bypass=None), bypass=bypass
        )

    def on_other_traffic(self, loaded: Collection[Rule]) -> list[tuple[Sensor, Floats]]:
        """For each kind of traffic that the costs describe, the sensor on it and the price that these rules add.

        It is empty if the costs have only one kind.
        """
        model, known, found = self.model, self.model.coefficients, []
        other_traffic = list(known.references.values())
        if not other_traffic:
            return []
        usual, added = model.skipping(self.demand.settings.skipping_with(None)), model.use_of(loaded)
        for traffic in (model.traffic, *other_traffic):
            bare, full = usual.prices([self.bare_use, self.full_use], traffic)
            sensor = replace(self.sensor, bare=bare, full=full, without_bypass=None)
            bare, full, ours = model.prices([self.bare_use, self.full_use, added], traffic)
            found.append((sensor.bypassing(bare, full), ours))
        return found


def price(rule_set: RuleSet, setters: Setters, coefficients: Coefficients, demand: Demand) -> Pricing:
    """The pricing of a rule set on the sensor that `demand` describes, with no bypass."""
    log, rules = demand.log, rule_set.rules
    rate = demand.rate or (log.rate if log and not demand.mix_only else None)
    traffic = log.sized_like(coefficients.traffic) if log else demand.counted or coefficients.traffic
    model = CostModel(
        coefficients, traffic, rules, list_memory(rule_set, coefficients), demand.settings.skipping_with(None)
    )
    bare = model.bare_use(connection_count(coefficients.traffic) if rate is None else rate * CONNECTION_SECONDS)
    full = model.use_of([*rules, *setters.needed_by(rules)])
    sensor = Sensor(model.price(bare), model.price(full), rate, demand.cores or 1.0, coefficients.reserve)
    # `share_of_engine` is what a budget of 1 stands for, as a share of the bare engine and all rules together. It is
    # None where the budget is of the cores, or of only what the rules add.
    if demand.reference is None:
        return Pricing(demand, model, replace(sensor, share_of_engine=1.0 if demand.of_engine else None), bare, full)
    idle, reference = float(sensor.bare[CPU]), demand.reference
    if not idle:
        raise SnortoptError("--budget-of current needs the CPU of the bare engine, which these --costs do not give")
    if isinstance(reference, Deployed):
        deployed = model.skipping(demand.settings.skipping_with(reference.bypass))
        # Rounded as it is recorded, and upwards, so that what is deployed fits in it.
        reference = ceil(deployed.price(bare + model.use_of(reference.loaded))[CPU] / idle * 1e4) / 1e4
    share_of_engine = reference * idle / (idle + float(sensor.full[CPU]))
    return Pricing(demand, model, replace(sensor, share_of_engine=share_of_engine), bare, full, reference)
