"""What the knapsack chooses among: parts cut along the lines on which cost and worth fall."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from snortopt.cost.terms import scans_of
from snortopt.game.detectability import Floats
from snortopt.rules.model import NO_STATE, Rule, State
from snortopt.rules.parts import Part
from snortopt.rules.setters import Setters

# Judgements. Each grade of rules is worth this many times the one below. The middle one starts at the mean.
_GRADE_RATIO = 3.0
_LOWEST_GRADE, _HIGHEST_GRADE = -3, 3


@dataclass(frozen=True)
class Piece:
    """Rules of one part that cost and are worth about the same, and that the solver takes or leaves together.

    `part` is the number of that part in `Game.parts`.
    """

    part: int
    rules: tuple[Rule, ...]


def cut_into_pieces(
    parts: Sequence[Part], lines: Mapping[Rule, Hashable], apart: Sequence[Collection[Rule]]
) -> tuple[Piece, ...]:
    """Rules share a piece if they share a part and a value in `lines`, and no set in `apart` divides them."""
    pieces = []
    for index, part in enumerate(parts):
        groups: dict[Hashable, list[Rule]] = defaultdict(list)
        for rule in part.rules:
            groups[None if part.protected else lines.get(rule)].append(rule)
        divided = list(groups.values())
        for rules in apart:
            halves = ([rule for rule in each if (rule in rules) == side] for each in divided for side in (True, False))
            divided = list(filter(None, halves))
        pieces += [Piece(index, tuple(rules)) for rules in divided]
    return tuple(pieces)


def fine_lines(rules: Sequence[Rule], votes: Floats, worth: Floats, setters: Setters) -> dict[Rule, Hashable]:
    """By the scans that a rule needs, its setters' included, and by the grade of its vote, or else of its worth.

    A setter stands apart, so that where it has to be paid for anyway it can alert too.
    """
    grades = zip((votes > 0).tolist(), np.where(votes > 0, _grades(votes), _grades(worth)).tolist(), strict=True)
    needed = setters.all_needed(rules)
    through_setters: dict[State, frozenset[tuple[str, ...]]] = {}
    lines: dict[Rule, Hashable] = {}
    for rule, grade in zip(rules, grades, strict=True):
        reach = scans_of(rule.scanned)
        if rule.state != NO_STATE:
            if rule.state not in through_setters:
                reaches = (scans_of(setter.scanned) for setter in setters.needed_by([rule]))
                through_setters[rule.state] = frozenset().union(*reaches)
            reach |= through_setters[rule.state]
        lines[rule] = (reach, grade, rule.state.sets if rule in needed else None)
    return lines


def _grades(values: Floats) -> Floats:
    ratios = np.maximum(values / (values.mean() or 1), 1e-300)
    grades = np.floor(np.log(ratios) / np.log(_GRADE_RATIO) + 1e-9)
    return np.where(values > 0, np.clip(grades, _LOWEST_GRADE, _HIGHEST_GRADE), _LOWEST_GRADE - 1)
