"""Cuts parts into pieces, so that rules of like cost and worth are chosen together."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from snortopt.cost.terms import distinguishing_work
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
    """The pieces of all the parts, in the order of the parts.

    Rules share a piece if they share a part and a key in `lines`, and no set in `apart` divides them. A protected part,
    which is kept unless it is excluded, is divided only by `apart`.
    """
    pieces = []
    for index, part in enumerate(parts):
        groups: dict[Hashable, list[Rule]] = defaultdict(list)
        for rule in part.rules:
            groups[None if part.protected else lines.get(rule)].append(rule)
        divided = list(groups.values())
        for rules in apart:
            divided = _divided_by(divided, rules)
        pieces += [Piece(index, tuple(rules)) for rules in divided]
    return tuple(pieces)


def _divided_by(groups: list[list[Rule]], rules: Collection[Rule]) -> list[list[Rule]]:
    """Each group cut into its members that are among `rules` and those that are not. Empty halves are dropped."""
    halves = []
    for group in groups:
        halves.append([rule for rule in group if rule in rules])
        halves.append([rule for rule in group if rule not in rules])
    return [half for half in halves if half]


def fine_lines(rules: Sequence[Rule], votes: Floats, worth: Floats, setters: Setters) -> dict[Rule, Hashable]:
    """For each rule, a key that it shares with the rules of like cost and worth.

    The key holds the scans that the rule and its setters need, and the grade of its vote or, if it has none, of its
    worth. A setter's key also holds what it sets, so that where it has to be paid for anyway it can alert too. `votes`
    and `worth` have a value for each rule. A vote is what the rule adds to the detection of the sequences.
    """
    has_vote = votes > 0
    levels = np.where(has_vote, _grades(votes), _grades(worth))
    grades = zip(has_vote.tolist(), levels.tolist(), strict=True)
    needed = setters.all_needed(rules)
    through_setters: dict[State, frozenset[tuple[str, ...]]] = {}
    lines: dict[Rule, Hashable] = {}
    for rule, grade in zip(rules, grades, strict=True):
        scans = distinguishing_work(rule.scanned)
        if rule.state != NO_STATE:
            if rule.state not in through_setters:
                setter_scans = (distinguishing_work(setter.scanned) for setter in setters.needed_by([rule]))
                through_setters[rule.state] = frozenset().union(*setter_scans)
            scans |= through_setters[rule.state]
        lines[rule] = (scans, grade, rule.state.sets if rule in needed else None)
    return lines


def _grades(values: Floats) -> Floats:
    """The grade of each value: 0 from the mean up to 3 times it, 1 up to 9 times, and so on in both directions.

    Grades stop at the lowest and the highest. A value of 0 gets a grade below them all.
    """
    ratios = np.maximum(values / (values.mean() or 1), 1e-300)
    grades = np.floor(np.log(ratios) / np.log(_GRADE_RATIO) + 1e-9)
    return np.where(values > 0, np.clip(grades, _LOWEST_GRADE, _HIGHEST_GRADE), _LOWEST_GRADE - 1)
