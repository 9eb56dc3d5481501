"""What rules are worth: the sequences, the value of their steps, and what detects each step."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from snortopt.attacks.depth import Replays
from snortopt.attacks.detection import Detection
from snortopt.attacks.evidence import Evidence
from snortopt.attacks.mapping import Mapping
from snortopt.attacks.model import AttackSequence, is_cve, is_mistyped_id
from snortopt.attacks.site import Site
from snortopt.attacks.worth import Worth, worth_of
from snortopt.core.errors import log, some
from snortopt.game.detectability import Floats, quotas
from snortopt.game.steps import StepValues
from snortopt.rules.model import Rule
from snortopt.rules.services import defended_by


@dataclass(frozen=True)
class Scoring:
    """How sequences are scored. Each field is the command-line option of the same name.

    A sequence is covered once the share `omega` of it is detected: of its ceiling if `omega_basis` is "reachable", and
    of all its steps if that is "absolute". `method` computes the power indices (auto, exact or normal). A step counts
    by its "damage" or by "count", as `value` says, and the last one `final_step_weight` times as much. If `unweighted`,
    a step that any rule reaches counts in full.
    """

    omega: float
    omega_basis: str
    method: str
    value: str
    final_step_weight: float
    unweighted: bool


class Listed(NamedTuple):
    """A sequence as it was given, the `row` that stands for it in the arrays, and its share of all the weight."""

    sequence: AttackSequence
    row: int
    frequency: float


@dataclass(frozen=True)
class Valuation:
    """What rules are worth against a list of attack sequences.

    By sequence, `frequencies` are the weights, scaled to sum to 1. `ceilings` are the shares that all rules together
    detect, and `quotas` the shares at which a sequence is covered. By attack class, `boost` multiplies the rates, and
    is 1 unless --unweighted is given. `site_factors` is empty if no flow log tells of the `site`.

    Of the CVEs that no rule is about, `sequences` has only the first, with the weight of them all. `listed` has each.
    """

    rules: Sequence[Rule]
    scoring: Scoring
    sequences: list[AttackSequence]
    classes: list[str]
    frequencies: Floats
    step_values: StepValues
    ceilings: Floats
    quotas: Floats
    detection: Detection
    boost: Floats
    worth: Worth
    replays: Replays
    listed: list[Listed]
    site: Site | None
    site_factors: dict[Rule, float]

    def rates_of(self, groups: Sequence[Collection[Rule]]) -> Floats:
        """The share of each attack class that each group of rules detects, in the shape (classes, groups)."""
        rates = self.detection.rates(groups)
        rates *= self.boost[:, None]
        return rates

    @cached_property
    def class_values(self) -> Floats:
        """What detecting each class in full adds to mean detectability."""
        return self.step_values.by_class(self.frequencies)

    @cached_property
    def importance(self) -> dict[Rule, float]:
        """For each rule, a figure by which to name those that matter most first: its vote and, for ties, its worth."""
        return dict(zip(self.rules, (self.votes + 1e-6 * self.worth.overall).round(15).tolist(), strict=True))

    @cached_property
    def votes(self) -> Floats:
        """What each rule adds to mean detectability, with every sequence scaled to its ceiling."""
        weights = self.frequencies / np.where(self.ceilings, self.ceilings, 1)
        return self.detection.by_rule(self.step_values.by_class(weights) * self.boost)


def value(
    rules: Sequence[Rule],
    sequences: list[AttackSequence],
    mapping: Mapping,
    evidence: Evidence,
    scoring: Scoring,
    more_classes: Collection[str] = (),
    site: Site | None = None,
) -> Valuation:
    """The valuation of these rules against the sequences. `more_classes` are rated even if no sequence has them."""
    worth = worth_of(rules, evidence, mapping)
    sequences, listed = _with_one_unknown_cve(_as_relevant(sequences, worth), worth, mapping)
    weights = np.array([sequence.weight for sequence in sequences])
    classes = list(dict.fromkeys([*_classes(sequences, mapping), *more_classes]))
    site_factors = _site_factors(rules, site)
    detection = Detection(rules, mapping, classes, worth, np.array([*site_factors.values()]) if site_factors else None)
    totals = detection.rates([rules])[:, 0]
    # Unweighted, any class within reach counts in full, shared among the parts that reach it.
    boost = 1 / np.where(totals, totals, 1) if scoring.unweighted else np.ones(len(totals))
    step_values = _step_values(sequences, classes, scoring)
    ceilings = step_values.detected(totals * boost)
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
        listed,
        site,
        site_factors,
    )


def _site_factors(rules: Sequence[Rule], site: Site | None) -> dict[Rule, float]:
    """The site factor of each rule, which is 1 for an event rule. It is empty if nothing is known of the site."""
    if site is None or site.doubt:
        return {}
    factor = cache(site.factor)
    return {rule: 1.0 if rule.event else factor(defended_by(rule)) for rule in rules}


def _as_relevant(sequences: list[AttackSequence], worth: Worth) -> list[AttackSequence]:
    """The sequences, each weighted by its most relevant step. Those of no relevance go, unless no weight would be left.

    The five classes that stand for the evidence have a relevance from 0 to 1: how far this rule set has rules for them.
    Any other class has 1. So a small feed, which has no recorded attacks, is not said to be blind to those.
    """
    relevant = []
    for sequence in sequences:
        relevance = max(worth.relevance.get(step.attack, 1.0) for step in sequence.steps)
        if relevance:
            relevant.append(replace(sequence, weight=sequence.weight * relevance))
    return relevant if any(sequence.weight for sequence in relevant) else sequences


def _with_one_unknown_cve(
    given: list[AttackSequence], worth: Worth, mapping: Mapping
) -> tuple[list[AttackSequence], list[Listed]]:
    """The sequences with those about only unknown CVEs merged into one, and where each given sequence went.

    A CVE is unknown if neither a rule nor the mapping names it. A scan may list 50,000 CVEs. Most have no rule, and a
    row and a column for each would fill the memory.
    """
    scopes = (*mapping.categories.values(), *mapping.classtypes.values(), *mapping.keywords.values())
    known = set().union(*worth.kin.cves.values(), *scopes)
    total = sum(sequence.weight for sequence in given)
    rows: list[AttackSequence] = []
    listed: list[Listed] = []
    shared_row = None
    for sequence in given:
        is_unknown = all(is_cve(step.attack) and step.attack not in known for step in sequence.steps)
        if is_unknown and shared_row is not None:
            row = shared_row
            rows[row] = replace(rows[row], weight=rows[row].weight + sequence.weight)
        else:
            row = len(rows)
            rows.append(sequence)
            shared_row = row if is_unknown else shared_row
        listed.append(Listed(sequence, row, sequence.weight / total))
    return rows, listed


def _classes(sequences: Collection[AttackSequence], mapping: Mapping) -> list[str]:
    """The attack classes of the sequences' steps, and then those of the mapping's categories, with repeats.

    Classes that no sequence uses are here too, because efficiency is measured against the whole scope.
    """
    used = (step.attack for sequence in sequences for step in sequence.steps)
    return [*used, *(name for scope in mapping.categories.values() for name in scope)]


def _step_values(sequences: list[AttackSequence], classes: list[str], scoring: Scoring) -> StepValues:
    """What each attack class counts for in each sequence: 1 or the damage for a step, with the last step weighted."""
    index = {name: position for position, name in enumerate(classes)}
    rows: list[dict[int, float]] = [defaultdict(float) for _ in sequences]
    for row, sequence in zip(rows, sequences, strict=True):
        for number, step in enumerate(sequence.steps, 1):
            damage = step.damage if scoring.value == "damage" else 1.0
            is_last = number == len(sequence.steps)
            row[index[step.attack]] += damage * scoring.final_step_weight if is_last else damage
    return StepValues(rows, len(classes))
