from concurrent.futures import ThreadPoolExecutor
from itertools import product

import highspy
import numpy as np
import pytest
from support import FIXTURES

import snortopt
from snortopt.cost.model import Costs
from snortopt.planning import solve
from snortopt.planning.knapsack import Knapsack, Protection
from snortopt.planning.solve import maximise, protect

SIZE = 8


def random_knapsack(generator):
    """Small whole numbers, so that ties and exact fits are common."""
    costs = Costs(
        own=generator.integers(0, 5, (SIZE + 2, 2)) / 10,
        needs=generator.random((2, SIZE)) < 0.3,
        shared=generator.integers(0, 6, (3, 2)) / 10,
        use=generator.choice([0, 0, 0, 0.25, 0.5, 1], (3, SIZE + 2)),
    )
    pins = generator.integers(0, 12, SIZE)
    least = costs.of(pins == 0)
    room = [generator.integers(0, 14) / 10, generator.choice([generator.integers(3, 14) / 10, np.inf])]
    return Knapsack(costs, least + room, pins == 0, pins == 1)


def plain_costs(prices):
    return Costs(prices, np.zeros((0, len(prices)), bool), np.zeros((0, 2)), np.zeros((0, len(prices))))


def every_allowed_choice(knapsack):
    costs = knapsack.costs
    for flags in product([False, True], repeat=SIZE):
        chosen = np.array(flags)
        loaded = np.array([*chosen, *((needs & chosen).any() for needs in costs.needs)])
        price = sum(costs.own[loaded], np.zeros(2))
        price += sum(cost * min(use[loaded].sum(), 1) for cost, use in zip(costs.shared, costs.use, strict=True))
        pinned = chosen[knapsack.pinned_in].all() and not chosen[knapsack.pinned_out].any()
        if pinned and (price <= knapsack.capacity + 1e-9).all():
            yield chosen


@pytest.mark.parametrize("seed", range(60))
def test_goals_are_met_in_order_and_leftover_budget_is_spent(seed):
    generator = np.random.default_rng(seed)
    knapsack = random_knapsack(generator)
    goals = [generator.integers(0, 3, SIZE) / 7 for _ in range(3)]
    allowed = list(every_allowed_choice(knapsack))
    chosen, _ = maximise(knapsack, goals)

    def score(choice):
        return [round(goal @ choice, 9) for goal in goals]

    assert any((chosen == choice).all() for choice in allowed)
    assert score(chosen) == max(map(score, allowed))
    assert not any((choice >= chosen).all() and choice.sum() > chosen.sum() for choice in allowed)
    assert (maximise(knapsack, goals)[0] == chosen).all()


@pytest.mark.parametrize("seed", range(40))
def test_slight_pieces_that_the_solver_divides_never_break_a_budget_or_hide_a_loss(monkeypatch, seed):
    monkeypatch.setattr(solve, "MOST_FOR_PROOF", 0)
    monkeypatch.setattr(solve, "GAP", 0.15)
    generator = np.random.default_rng(seed)
    knapsack, goal = random_knapsack(generator), generator.random(SIZE)
    allowed = list(every_allowed_choice(knapsack))
    chosen, gap = maximise(knapsack, [goal])
    assert any((chosen == choice).all() for choice in allowed)
    assert max(goal @ choice for choice in allowed) <= goal @ chosen + gap + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_effective_matches_enumeration(seed):
    generator = np.random.default_rng(seed)
    knapsack = random_knapsack(generator)
    votes = generator.integers(0, 3, (6, SIZE))
    quotas, weights = generator.integers(1, 8, 6), generator.integers(1, 4, 6) / 10
    protection = Protection(votes / 10, np.where(votes.sum(axis=1) >= quotas, quotas / 10, np.inf), weights)
    second = generator.integers(0, 4, SIZE) / 3

    def score(choice):
        return round(weights @ (votes @ choice >= quotas), 9), round(second @ choice, 9)

    chosen, gap = protect(knapsack, protection, knapsack.pinned_in, [second], node_limit=10_000)
    assert (score(chosen), gap) == (max(map(score, every_allowed_choice(knapsack))), 0)


def test_a_work_limit_gives_a_true_gap_and_no_worse_a_choice():
    generator = np.random.default_rng(3)
    nothing = np.zeros(40, bool)
    costs = plain_costs(generator.random((40, 2)))
    knapsack = Knapsack(costs, np.array([5, np.inf]), nothing, nothing)
    detection = generator.random((40, 40)) ** 6
    protection = Protection(detection, 0.6 * detection.sum(axis=1), np.full(40, 1 / 40))
    start, _ = maximise(knapsack, [detection.sum(axis=0)])
    quick, gap = protect(knapsack, protection, start, [], node_limit=1)
    longer, _ = protect(knapsack, protection, start, [], node_limit=300)
    assert gap > 0
    assert protection.of(start) <= protection.of(quick)
    assert protection.of(longer) <= protection.of(quick) + gap + 1e-9


def test_a_hair_over_the_budget_does_not_fit():
    nothing = np.zeros(3, bool)
    costs = plain_costs(np.array([[0.5, 0], [0.5 + 1e-8, 0], [0.4, 0]]))
    chosen, _ = maximise(Knapsack(costs, np.array([1, np.inf]), nothing, nothing), [np.array([3.0, 2, 1])])
    assert chosen.tolist() == [True, False, True]


@pytest.mark.parametrize("status", ["kSolveError", "kInfeasible", "kNotset"])
def test_a_failed_solve_is_an_error_and_not_a_choice(monkeypatch, status):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: getattr(highspy.HighsModelStatus, status))
    with pytest.raises(snortopt.SnortoptError, match="the solver failed"):
        snortopt.generate(snortopt.Options(rules=FIXTURES, budget_cpu=0.7))


def test_a_solve_that_stops_at_its_limit_states_a_true_gap(monkeypatch):
    generator, nothing = np.random.default_rng(0), np.zeros(40, bool)
    prices = generator.random((40, 2)) + 1
    knapsack, goal = Knapsack(plain_costs(prices), np.array([20.0, 20.0]), nothing, nothing), prices.sum(axis=1) + 1
    best, proven = maximise(knapsack, [goal])
    monkeypatch.setattr(solve, "PROOF_NODE_LIMIT", 1)
    chosen, gap = maximise(knapsack, [goal])
    assert proven == 0 < gap and goal @ best <= goal @ chosen + gap + 1e-9


def test_a_program_that_uses_highs_itself_gets_the_same_choice_and_keeps_its_solver():
    def own_run():
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.addVar(0, 1)
        return own.run()

    def host():
        before = snortopt.generate(options)
        return before, own_run(), snortopt.generate(options)

    options = snortopt.Options(rules=FIXTURES, budget_cpu=0.7)
    with ThreadPoolExecutor(1) as fresh:
        before, status, after = fresh.submit(host).result()
    assert status == highspy.HighsStatus.kOk and before == after
