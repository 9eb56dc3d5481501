"""Power indices by category and by sequence."""

from typing import NamedTuple

import numpy as np

from snortopt.cost.terms import CPU
from snortopt.planning.plan import index_name
from snortopt.planning.problem import Problem
from snortopt.results.documents import CategoryRank, PartRank, RankDocument, SequenceGame, Vote
from snortopt.results.figures import (
    blind_spots,
    method_of,
    parts_by_category,
    pieces_in,
    sequence_results,
    tidy,
    with_pieces,
)
from snortopt.rules.parts import WHOLE


class _Figures(NamedTuple):
    """The fields that `PartRank` and `CategoryRank` share, in their order.

    `cpu_alone` is the budget that these rules would use if no others were loaded: by default, a share of the CPU that
    all rules add.
    """

    rules: int
    shapley: float
    banzhaf: float
    cpu_alone: float


def rank_problem(problem: Problem, objective: str) -> RankDocument:
    """The result of rank, with the categories by the index that goes with `objective`, highest first."""
    categories = [_category(problem, name, members) for name, members in parts_by_category(problem).items()]
    categories.sort(key=lambda category: (-getattr(category, index_name(objective)), category.name))
    games = _games(problem)
    return RankDocument(
        method=method_of(problem),
        categories=categories,
        dummies=[category.name for category in categories if category.dummy],
        sequences=games,
        unwinnable=[game.name for game in games if game.needed is None],
        blind_spots=blind_spots(problem),
    )


def _category(problem: Problem, name: str, members: list[int]) -> CategoryRank:
    """Ranks the category whose parts have the indices `members` in `game.parts`."""
    parts = [
        PartRank(problem.game.parts[index].kind, *_figures(problem, [index]))
        for index in members
        if problem.game.parts[index].kind != WHOLE or len(members) > 1
    ]
    is_dummy = not any(index[members].any() for index in problem.game.indices.values())
    return CategoryRank(name, *_figures(problem, members), is_dummy, parts)


def _figures(problem: Problem, members: list[int]) -> _Figures:
    shapley, banzhaf = (tidy(index[members].sum()) for index in problem.game.indices.values())
    alone = problem.costs.of(with_pieces(np.zeros(len(problem.pieces), bool), pieces_in(problem, members)))
    rules = sum(len(problem.game.parts[index].rules) for index in members)
    return _Figures(rules, shapley, banzhaf, cpu_alone=tidy(alone[CPU] * problem.sensor.cpu_unit))


def _games(problem: Problem) -> list[SequenceGame]:
    """The game of each listed sequence. Its detection figures are those with all rules on."""
    everything = problem.outcome(np.ones(len(problem.pieces), bool))
    results = sequence_results(problem, everything, problem.rates.sum(axis=1))
    games = []
    for result, listed in zip(results, problem.valuation.listed, strict=True):
        power, detection = problem.game.powers[listed.row], problem.game.votes[listed.row]
        swings = power.swings
        votes = [
            Vote(
                name=problem.game.parts[index].name,
                detectability=tidy(detection[index]),
                shapley=tidy(power.shapley[index]),
                banzhaf=tidy(power.banzhaf[index]),
                swings=swings[index],
            )
            for index in np.flatnonzero(detection).tolist()
        ]
        votes.sort(key=lambda vote: (-vote.shapley, vote.name))
        games.append(
            SequenceGame(
                name=result.name,
                weight=result.weight,
                ceiling=result.ceiling,
                needed=result.needed,
                unweighted_detectability=result.unweighted_detectability,
                efficiency=result.efficiency,
                weighted_efficiency=result.weighted_efficiency,
                method=power.method,
                libraries=votes,
            )
        )
    return games
