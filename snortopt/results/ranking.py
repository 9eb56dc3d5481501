"""Power indices by category and by sequence."""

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


def rank_problem(problem: Problem, objective: str) -> RankDocument:
    categories = [_category(problem, name, members) for name, members in parts_by_category(problem).items()]
    categories.sort(key=lambda category: (-getattr(category, index_name(objective)), category.name))
    games = _games(problem)
    return RankDocument(
        method_of(problem),
        categories,
        [category.name for category in categories if category.dummy],
        games,
        [game.name for game in games if game.needed is None],
        blind_spots(problem),
    )


def _category(problem: Problem, name: str, members: list[int]) -> CategoryRank:
    parts = [
        PartRank(problem.game.parts[index].kind, *_figures(problem, [index]))
        for index in members
        if problem.game.parts[index].kind != WHOLE or len(members) > 1
    ]
    is_dummy = not any(index[members].any() for index in problem.game.indices.values())
    return CategoryRank(name, *_figures(problem, members), is_dummy, parts)


def _figures(problem: Problem, members: list[int]) -> tuple[int, float, float, float]:
    shapley, banzhaf = (tidy(index[members].sum()) for index in problem.game.indices.values())
    alone = problem.costs.of(with_pieces(np.zeros(len(problem.pieces), bool), pieces_in(problem, members)))
    rules = sum(len(problem.game.parts[index].rules) for index in members)
    return rules, shapley, banzhaf, tidy(alone[CPU] * problem.sensor.cpu_unit)


def _games(problem: Problem) -> list[SequenceGame]:
    everything = problem.outcome(np.ones(len(problem.pieces), bool))
    results = sequence_results(problem, everything, problem.rates.sum(axis=1))
    games = []
    for result, listed in zip(results, problem.valuation.listed, strict=True):
        power, detection = problem.game.powers[listed.row], problem.game.votes[listed.row]
        swings = power.swings
        votes = [
            Vote(
                problem.game.parts[index].name,
                tidy(detection[index]),
                tidy(power.shapley[index]),
                tidy(power.banzhaf[index]),
                swings[index],
            )
            for index in np.flatnonzero(detection).tolist()
        ]
        votes.sort(key=lambda vote: (-vote.shapley, vote.name))
        games.append(
            SequenceGame(
                result.name,
                result.weight,
                result.ceiling,
                result.needed,
                result.unweighted_detectability,
                result.efficiency,
                result.weighted_efficiency,
                power.method,
                votes,
            )
        )
    return games
