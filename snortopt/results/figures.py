"""Figures that several documents share."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from math import fsum
from typing import SupportsFloat

import numpy as np

from snortopt.attacks.model import is_technique, parent_of
from snortopt.attacks.worth import RECORDED
from snortopt.cost.terms import CPU
from snortopt.cost.volume import wire_bytes
from snortopt.game.detectability import Flags, Floats
from snortopt.game.indices import GRID
from snortopt.planning.problem import Outcome, Problem
from snortopt.results.documents import BlindSpot, Coverage, EvidenceKept, Load, Method, SequenceResult
from snortopt.rules.model import Rule

# The ways to compute the power indices, from the most exact to the least.
_METHODS = {
    "exact": "exact",
    "grid": f"exact, on weights rounded to a grid of {GRID:,} or finer",
    "hybrid": "approximate: the heaviest parts exactly, the rest as a normal variable",
    "normal": "the paper's normal approximation",
}


def tidy(number: SupportsFloat) -> float:
    """Rounds to 12 decimals, since later digits differ between processors. Adding 0.0 turns -0.0 into 0.0."""
    return round(float(number), 12) + 0.0


def parts_by_category(problem: Problem) -> dict[str, list[int]]:
    """For each category, the indices of its parts in `game.parts`. The list may be empty."""
    found: dict[str, list[int]] = {name: [] for name in problem.rule_set.categories}
    for index, part in enumerate(problem.game.parts):
        found[part.category].append(index)
    return found


def pieces_in(problem: Problem, parts: Iterable[int]) -> list[int]:
    return [piece for part in parts for piece in problem.pieces_of[part]]


def with_pieces(chosen: Flags, pieces: list[int]) -> Flags:
    """A copy of `chosen`, which has a flag for each piece, with these pieces chosen too."""
    more = chosen.copy()
    more[pieces] = True
    return more


def rule_count(problem: Problem, pieces: Iterable[int]) -> int:
    return sum(len(problem.pieces[index].rules) for index in pieces)


def is_chosen_by_evidence(problem: Problem) -> bool:
    return any(step.attack == RECORDED for sequence in problem.valuation.sequences for step in sequence.steps)


def evidence_of(problem: Problem, alerting: Collection[Rule]) -> EvidenceKept:
    """What the `alerting` rules keep of new and of recorded attacks, under the problem's bypass."""
    worth, chosen = problem.valuation.worth, set(alerting)
    score, attacks = worth.scorecard.of(chosen, problem.sight), len(worth.scorecard.attacks)
    exploited = None
    if worth.exploited:
        exploited = tidy(fsum(problem.sight.get(rule, 1) for rule in worth.exploited & chosen) / len(worth.exploited))
    expected = problem.expected_share(chosen)
    return EvidenceKept(
        expected=None if expected is None else tidy(expected),
        kept=tidy(score.evidence) if attacks else None,
        caught=None if score.caught is None else tidy(score.caught),
        attacks=attacks,
        exploited=exploited,
        used_for_choosing=is_chosen_by_evidence(problem),
    )


def load_of(problem: Problem, outcome: Outcome, loaded: Collection[Rule]) -> Load:
    """The predicted CPU and memory of the `loaded` rules, setters included, whose outcome is given.

    `cpu` is in the budget's unit. That can fall below 0 where a bypass saves more than the rules add, and is then given
    as 0. `engine_cpu_ratio` is a share of the whole engine with all rules. The ranges cover other kinds of traffic.
    A log shows no payload, so that of the engine's CPU stays even with one.
    """
    sensor, price = problem.sensor, outcome.price
    # For each other kind of traffic, the sensor on it and the price that these rules add.
    others = problem.pricing.on_other_traffic(loaded)
    bits = sensor.most_connections_per_second(price) * wire_bytes(problem.model.traffic) * 8
    return Load(
        cpu=tidy(max(sensor.cpu(price), 0)),
        engine_cpu_ratio=tidy(sensor.engine_cpu_ratio(price)),
        memory_bytes=sensor.memory(price),
        reload_memory_bytes=sensor.reload_memory(price),
        cpu_range=None if problem.demand.log else _span([max(each.cpu(added), 0) for each, added in others]),
        megabits_per_second=float(f"{bits / 1e6:.3g}") if 0 < bits < np.inf else None,
        engine_cpu_range=_span([each.engine_cpu_ratio(added) for each, added in others]),
        microseconds=tidy(sensor.bare[CPU] + price[CPU]),
    )


def _span(figures: list[float]) -> list[float] | None:
    return [tidy(min(figures)), tidy(max(figures))] if figures else None


def coverage_of(problem: Problem, outcome: Outcome) -> Coverage:
    return Coverage(
        effective=tidy(outcome.effective_share),
        detectability=tidy(outcome.mean_detectability),
        effective_ceiling=tidy(problem.valuation.frequencies @ np.isfinite(problem.valuation.quotas)),
        detectability_ceiling=tidy(problem.valuation.frequencies @ problem.valuation.ceilings),
    )


def method_of(problem: Problem) -> Method:
    counts = Counter(problem.game.powers[each.row].method for each in problem.valuation.listed)
    name = next(name for name in reversed(_METHODS) if name in counts)
    errors = [power.error for power in problem.game.powers]
    error = None if None in errors else tidy(problem.valuation.frequencies @ np.array(errors))
    description = _METHODS[name]
    if error:
        description += f"; estimated error {error:.1g}"
    # Rounding the weights leaves the method exact, so it keeps that name; the description has the rest.
    return Method("exact" if name == "grid" else name, dict(sorted(counts.items())), error, description)


def blind_spots(problem: Problem) -> list[BlindSpot]:
    """The attack classes of the sequences that no rule detects, from the one that most sequences have."""
    seen = dict(zip(problem.valuation.classes, (problem.full_rates.sum(axis=1) > 0).tolist(), strict=True))
    uses = Counter(
        attack
        for listed in problem.valuation.listed
        for attack in {step.attack for step in listed.sequence.steps}
        if not seen.get(attack)
    )
    return [BlindSpot(attack, count) for attack, count in sorted(uses.items(), key=lambda use: (-use[1], use[0]))]


def sequence_results(problem: Problem, outcome: Outcome, rates: Floats) -> list[SequenceResult]:
    """A result for each listed sequence. `rates` has the share that the choice detects of each attack class.

    A sequence's efficiency is high when the choice detects little besides that sequence's own steps. The weighted form
    counts each class by the rate at which it is detected, and the plain one counts it in full.
    """
    damage: dict[str, float] = defaultdict(float)
    for sequence in problem.valuation.sequences:
        for step in sequence.steps:
            damage[step.attack] = max(
                damage[step.attack], step.damage if problem.valuation.scoring.value == "damage" else 1
            )
    most_damage = np.array([damage.get(name, 1.0) for name in problem.valuation.classes])
    plain, weighted = problem.valuation.step_values.efficiency(most_damage, rates)
    unweighted = problem.valuation.step_values.detected((rates > 0).astype(float))
    return [
        SequenceResult(
            name=sequence.name,
            graph=sequence.graph,
            weight=tidy(frequency),
            detectability=tidy(outcome.detectability[row]),
            effective=bool(outcome.effective[row]),
            ceiling=tidy(problem.valuation.ceilings[row]),
            needed=tidy(problem.valuation.quotas[row]) if np.isfinite(problem.valuation.quotas[row]) else None,
            unweighted_detectability=tidy(unweighted[row]),
            efficiency=tidy(plain[row]),
            weighted_efficiency=tidy(weighted[row]),
        )
        for sequence, row, frequency in problem.valuation.listed
    ]


def main_classes(problem: Problem, pieces: list[int], most: int) -> list[tuple[str, float]]:
    """The attack classes through which these pieces add most to detectability, as pairs of a name and a rate.

    It gives up to `most`, best first. It leaves out the classes that stand for the evidence, and those that none of the
    rules names.
    """
    rates = problem.rates[:, pieces].sum(axis=1)
    worth = problem.valuation.class_values * rates
    worth[[name in problem.valuation.worth.shares for name in problem.valuation.classes]] = 0
    named = problem.valuation.detection.classes_named_by(
        [rule for piece in pieces for rule in problem.pieces[piece].rules]
    )
    found: dict[str, float] = {}
    for index in np.argsort(-worth.round(12), kind="stable")[: np.count_nonzero(worth > 0)].tolist():
        name = problem.valuation.classes[index]
        # The model credits a sub-technique to rules that speak only of its parent. That is no claim to make in words.
        if name not in named and is_technique(name):
            name = parent_of(name)
        if name in named and len(found) < most:
            found.setdefault(name, float(rates[index]))
    return list(found.items())
