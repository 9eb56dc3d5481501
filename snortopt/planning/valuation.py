"""What rules are worth: the sequences, the value of their steps, and what detects each step."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from snortopt.attacks.depth import Replays
from snortopt.attacks.detection import Detection
from snortopt.attacks.evidence import Evidence
from snortopt.attacks.mapping import Mapping
from snortopt.attacks.model import AttackSequence, is_mistyped_id
from snortopt.attacks.worth import Worth, worth_of
from snortopt.core.errors import log, some
from snortopt.game.detectability import Floats, quotas
from snortopt.rules.model import Rule


@dataclass(frozen=True)
class Scoring:
    """The options of the same names."""

    omega: float
    omega_basis: str
    method: str
    value: str
    final_step_weight: float
    unweighted: bool


@dataclass(frozen=True)
class Valuation:
    """Arrays have sequences and classes in the order of the attributes of those names."""

    rules: Sequence[Rule]
    scoring: Scoring
    sequences: list[AttackSequence]
    classes: list[str]
    frequencies: Floats
    step_values: Floats
    ceilings: Floats
    quotas: Floats
    detection: Detection
    boost: Floats
    evidence: Worth
    replays: Replays

    def rates_of(self, groups: Sequence[Collection[Rule]]) -> Floats:
        """Classes by groups."""
        return self.detection.rates(groups) * self.boost[:, None]

    @cached_property
    def standing(self) -> dict[Rule, float]:
        """For naming the rules that matter most first: a rule's vote and, to break ties, its worth."""
        return dict(zip(self.rules, (self.votes + 1e-6 * self.evidence.overall).round(15).tolist(), strict=True))

    @cached_property
    def votes(self) -> Floats:
        """What each rule adds to mean detectability, with every sequence scaled to its ceiling."""
        weights = self.frequencies / np.where(self.ceilings, self.ceilings, 1)
        return self.detection.by_rule(weights @ self.step_values * self.boost)


def value(
    rules: Sequence[Rule],
    sequences: list[AttackSequence],
    mapping: Mapping,
    evidence: Evidence,
    scoring: Scoring,
    more_classes: Collection[str] = (),
) -> Valuation:
    worth = worth_of(rules, evidence, mapping)
    sequences = _as_relevant(sequences, worth)
    weights = np.array([sequence.weight for sequence in sequences])
    classes = list(dict.fromkeys([*_classes(sequences, mapping), *more_classes]))
    detection = Detection(rules, mapping, classes, worth)
    totals = detection.rates([rules])[:, 0]
    # Unweighted, any class within reach counts in full, shared among the parts that reach it.
    boost = 1 / np.where(totals, totals, 1) if scoring.unweighted else np.ones(len(totals))
    step_values = _step_values(sequences, classes, scoring)
    ceilings = step_values @ (totals * boost)
    needed = quotas(ceilings, scoring.omega, scoring.omega_basis == "reachable")
    unseen = [name for name, total in zip(classes, totals, strict=True) if not total]
    if slips := [repr(name) for name in unseen if is_mistyped_id(name)]:
        log.warning(f"not ids like T1071.001 or CVE-2021-44228, so counted as blind spots: {some(slips)}")
    if not np.isfinite(needed).any():
        log.warning("no choice of these rules covers any of the sequences, so every power index is 0")
    return Valuation(
        rules,
        scoring,
        sequences,
        classes,
        weights / weights.sum(),
        step_values,
        ceilings,
        needed,
        detection,
        boost,
        worth,
        evidence.replays,
    )


def _as_relevant(sequences: list[AttackSequence], worth: Worth) -> list[AttackSequence]:
    """Evidence that this rule set has nothing for is no blind spot: a small feed has no recorded history."""
    relevant = [
        replace(sequence, weight=sequence.weight * relevance)
        for sequence in sequences
        if (relevance := max(worth.relevance.get(step.attack, 1.0) for step in sequence.steps))
    ]
    return relevant if any(sequence.weight for sequence in relevant) else sequences


def _classes(sequences: Collection[AttackSequence], mapping: Mapping) -> list[str]:
    """Classes that no sequence uses are here too, because efficiency is measured against the whole scope."""
    used = (step.attack for sequence in sequences for step in sequence.steps)
    return [*used, *(name for scope in mapping.categories.values() for name in scope)]


def _step_values(sequences: list[AttackSequence], classes: list[str], scoring: Scoring) -> Floats:
    """The value function: sequences by classes, each row summing to 1."""
    index = {name: position for position, name in enumerate(classes)}
    values = np.zeros((len(sequences), len(classes)))
    for row, sequence in enumerate(sequences):
        for number, step in enumerate(sequence.steps, 1):
            worth = step.damage if scoring.value == "damage" else 1.0
            values[row, index[step.attack]] += worth * (
                scoring.final_step_weight if number == len(sequence.steps) else 1
            )
    totals = values.sum(axis=1, keepdims=True)
    return values / np.where(totals, totals, 1)
