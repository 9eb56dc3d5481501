"""Everything about a choice that does not depend on the budget."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from snortopt.attacks.detection import Detection, rule_weight
from snortopt.attacks.load import load_attacks
from snortopt.attacks.mapping import Mapping, load_mapping
from snortopt.attacks.model import AttackSequence, is_mistyped_id
from snortopt.core.errors import log, some
from snortopt.cost.coefficients import load_coefficients
from snortopt.cost.model import CostModel, Costs
from snortopt.cost.sensor import CONNECTION_SECONDS, Sensor
from snortopt.cost.traffic import Traffic, read_traffic
from snortopt.game.detectability import Flags, Floats, quotas, reaches
from snortopt.game.indices import Power, aggregate, power_of_each
from snortopt.options import Options, StrPath
from snortopt.rules.libraries import Library, make_libraries
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters


def optional_path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


@dataclass(frozen=True)
class Outcome:
    """What a set of rules costs beyond the bare engine, and what it detects of each sequence."""

    price: Floats
    detectability: Floats
    effective: Flags
    mean_detectability: float
    effective_share: float


class Problem:
    """Arrays have libraries, sequences and classes in the order of the attributes of those names."""

    def __init__(self, options: Options, target: str, rule_set: RuleSet, more_classes: Collection[str] = ()) -> None:
        self.options, self.target, self.rule_set = options, target, rule_set
        self.libraries: tuple[Library, ...] = make_libraries(rule_set.rules, options.split)
        self.setters = Setters(rule_set, as_suricata_update=target == "suricata-update")
        self.sequences, self.attack_files = load_attacks([Path(path) for path in options.attacks], rule_set.by_id)
        weights = np.array([sequence.weight for sequence in self.sequences])
        self.frequencies: Floats = weights / weights.sum()
        self.mapping = load_mapping(optional_path(options.mapping), rule_set.categories)
        self.unmapped = _unmapped(self.libraries, self.mapping)
        self.classes = list(dict.fromkeys([*_classes(self.sequences, self.mapping), *more_classes]))
        self._detection = Detection(rule_set.rules, self.mapping, self.classes)
        self.rates = np.column_stack([self._detection.rates(library.rules) for library in self.libraries])
        # Unweighted, any class within reach counts in full, shared among the libraries that reach it.
        totals = self.rates.sum(axis=1)
        self._boost = 1 / np.where(totals, totals, 1) if options.unweighted else np.ones(len(totals))
        self.rates *= self._boost[:, None]
        self.step_values = _step_values(self.sequences, self.classes, options)
        self.detection: Floats = self.step_values @ self.rates
        self.ceilings: Floats = self.detection.sum(axis=1)
        self.quotas = quotas(self.ceilings, options.omega, options.omega_basis == "reachable")
        self._warn_of_unusable_steps()
        self.model, self.sensor = self._price_the_sensor()

    @cached_property
    def powers(self) -> list[Power]:
        return power_of_each(self.detection, self.quotas, self.options.method)

    @cached_property
    def indices(self) -> dict[str, Floats]:
        return dict(zip(("shapley", "banzhaf"), aggregate(self.powers, self.frequencies), strict=True))

    @cached_property
    def costs(self) -> Costs:
        rules = [library.rules for library in self.libraries]
        return self.model.costs(rules, [self.setters.needed_by(each) for each in rules])

    @cached_property
    def tie_breakers(self) -> list[Floats]:
        """Mean detectability, then the rules' severity with the order of names as the last word."""
        severity = np.array([sum(map(rule_weight, library.rules)) for library in self.libraries])
        by_name = np.arange(len(severity), 0, -1) / len(severity)
        return [self.frequencies @ self.detection, severity + by_name * 1e-3]

    def rules_of(self, chosen: Flags) -> list[Rule]:
        return [rule for index in np.flatnonzero(chosen) for rule in self.libraries[index].rules]

    def rates_of(self, rules: Collection[Rule]) -> Floats:
        return self._detection.rates(rules) * self._boost

    def outcome(self, chosen: Flags) -> Outcome:
        return self._outcome(self.costs.of(chosen), self.detection @ chosen)

    def outcome_of(self, alerting: Collection[Rule], loaded: Collection[Rule]) -> Outcome:
        """For any set of rules, whether or not it is made of libraries."""
        return self._outcome(self.model.of(loaded), self.step_values @ self.rates_of(alerting))

    def _outcome(self, price: Floats, detectability: Floats) -> Outcome:
        effective = reaches(detectability, self.quotas)
        mean, share = float(self.frequencies @ detectability), float(self.frequencies @ effective)
        return Outcome(price, detectability, effective, mean, share)

    def _warn_of_unusable_steps(self) -> None:
        unseen = [name for name, rates in zip(self.classes, self.rates, strict=True) if not rates.any()]
        if slips := [repr(name) for name in unseen if is_mistyped_id(name)]:
            log.warning(f"not ids like T1071.001 or CVE-2021-44228, so counted as blind spots: {some(slips)}")
        if not np.isfinite(self.quotas).any():
            log.warning("no choice of these rules covers any of the sequences, so every power index is 0")

    def _price_the_sensor(self) -> tuple[CostModel, Sensor]:
        options, rules = self.options, self.rule_set.rules
        categories = list(dict.fromkeys(library.category for library in self.libraries))
        coefficients = load_coefficients(optional_path(options.costs), self.rule_set.engine, categories)
        traffic: Traffic | None = read_traffic(Path(options.traffic), options.percentile) if options.traffic else None
        rate = options.connections_per_second or (traffic.rate if traffic else None)
        connections = traffic.connections if traffic else coefficients.connections
        model = CostModel(coefficients, connections, rules)
        held = sum(connections.values()) if rate is None else rate * CONNECTION_SECONDS
        bare = model.bare + np.array([0, held * model.connection_memory])
        return model, Sensor(bare, model.of([*rules, *self.setters.needed_by(rules)]), rate, options.cores or 1.0)


def _unmapped(libraries: Collection[Library], mapping: Mapping) -> list[str]:
    names = sorted({each.category for each in libraries if not each.protected} - mapping.categories.keys())
    if names:
        log.warning(f"not in the mapping, so judged by their rules' classtypes and tags: {some(names, 10)}")
    return names


def _classes(sequences: Collection[AttackSequence], mapping: Mapping) -> list[str]:
    """Classes that no sequence uses are here too, because efficiency is measured against the whole scope."""
    used = (step.attack for sequence in sequences for step in sequence.steps)
    return [*used, *(name for scope in mapping.categories.values() for name in scope)]


def _step_values(sequences: list[AttackSequence], classes: list[str], options: Options) -> Floats:
    """The value function: sequences by classes, each row summing to 1."""
    index = {name: position for position, name in enumerate(classes)}
    values = np.zeros((len(sequences), len(classes)))
    for row, sequence in enumerate(sequences):
        for number, step in enumerate(sequence.steps, 1):
            value = step.damage if options.value == "damage" else 1.0
            values[row, index[step.attack]] += value * (
                options.final_step_weight if number == len(sequence.steps) else 1
            )
    totals = values.sum(axis=1, keepdims=True)
    return values / np.where(totals, totals, 1)
