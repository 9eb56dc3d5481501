"""The worked example of Zhu and Başar, through the command line, with the corrections of docs/model.md."""

import csv

import pytest
from support import run, run_json, selected, write

NAMES = ["l1", "l2", "l3", "l4"]


def table(ranking, index):
    return [
        [{vote["name"]: vote[index] for vote in game["libraries"]}.get(name, 0) for name in NAMES]
        for game in ranking["sequences"]
    ]


def test_both_tables(paper):
    ranking = run_json("rank", *paper)
    shared_rows = [[1, 0, 0, 0], [1 / 2, 1 / 2, 0, 0], [1 / 3, 1 / 3, 1 / 3, 0]]
    assert table(ranking, "shapley") == [pytest.approx(row) for row in ([2 / 3, 1 / 6, 1 / 6, 0], *shared_rows)]
    assert table(ranking, "banzhaf") == [pytest.approx(row) for row in ([3 / 5, 1 / 5, 1 / 5, 0], *shared_rows)]
    assert table(ranking, "swings")[0] == [6, 2, 2, 0]
    assert ranking["method"]["name"] == "exact"


@pytest.mark.parametrize("as_graph", [False, True])
def test_aggregate_indices(paper, as_graph):
    if as_graph:
        edges = "[a1, a2], [a2, a3], [a3, a4], [a4, a5], [a2, a6], [a3, a7], [a4, a8]"
        write("attacks.yaml", f"graphs: [{{name: tree, edges: [{edges}]}}]")
    ranking = run_json("rank", *paper)
    assert [each["name"] for each in ranking["categories"]] == NAMES
    assert [each["shapley"] for each in ranking["categories"]] == pytest.approx([5 / 8, 1 / 4, 1 / 8, 0])
    assert [each["banzhaf"] for each in ranking["categories"]] == pytest.approx([73 / 120, 31 / 120, 16 / 120, 0])
    assert ranking["dummies"] == ["l4"]


def test_half_the_budget_picks_l1_and_l2(paper):
    plan = run_json("generate", *paper, "--budget-cpu", "0.5")
    assert selected(plan) == {"l1", "l2"}
    assert plan["predicted"]["cpu"] == pytest.approx(0.5)
    assert [each["effective"] for each in plan["sequences"]] == [True] * 4
    assert plan["coverage"]["detectability"] == pytest.approx((3 / 5 + 2 / 3 + 1 + 3 / 5) / 4)


def test_a_dummy_is_kept_when_there_is_room(paper):
    assert selected(run_json("generate", *paper, "--budget-cpu", "1")) == set(NAMES)


def test_efficiency_and_weighted_detectability(paper):
    write("mapping.yaml", "categories: {l1: {a1: 0.5, a2: 1}, l2: [a3, a7], l3: [a4, a8], l4: [a6]}")
    first = run_json("generate", *paper, "--budget-cpu", "1")["sequences"][0]
    assert (first["unweighted_detectability"], first["detectability"]) == pytest.approx((4 / 5, 3.5 / 5))
    assert (first["efficiency"], first["weighted_efficiency"]) == pytest.approx((4 / 7, 3.5 / 7))
    unweighted = run_json("generate", *paper, "--budget-cpu", "1", "--unweighted")
    assert unweighted["sequences"][0]["detectability"] == pytest.approx(4 / 5)


@pytest.mark.parametrize(
    ("options", "ceiling"),
    [([], 3 / 4), (["--value", "count"], 1 / 2), (["--final-step-weight", "5"], 3 / 8)],
)
def test_value_function(paper, options, ceiling):
    write("attacks.yaml", "sequences: [{steps: [{attack: a1, damage: 3}, a5]}]")
    assert run_json("rank", *paper, *options)["sequences"][0]["ceiling"] == pytest.approx(ceiling)


def test_omega_bases_and_a_sequence_that_nothing_wins(paper):
    write("attacks.yaml", "sequences: [{name: faint, steps: [a1, x, y, z]}]")
    assert run_json("rank", *paper)["unwinnable"] == ["faint"]
    reachable = run_json("rank", *paper, "--omega-basis", "reachable")
    assert reachable["categories"][0]["shapley"] == 1
    assert {spot["attack"] for spot in reachable["blind_spots"]} == {"x", "y", "z"}


def test_tables_and_csv(paper):
    text = run("rank", *paper, "--per-sequence").stdout
    assert ["S1", "0.6667", "0.1667", "0.1667", "0.0000"] in [line.split() for line in text.splitlines()]
    rows = list(csv.DictReader(run("rank", *paper, "--format", "csv", "--method", "normal").stdout.splitlines()))
    assert (rows[0]["name"], rows[0]["method"]) == ("l1", "normal")


def test_explain_says_what_would_have_to_go(paper):
    arguments = [*paper, "--budget-cpu", "0.5"]
    for name, kind in (("l3", "category"), ("3", "sid"), ("a8", "technique")):
        explanation = run_json("explain", name, *arguments)
        assert (explanation["kind"], explanation["selected"], explanation["to_make_room"]) == (
            kind,
            False,
            ["l2"],
        )
    assert "No choice within the budget" in run("explain", "S4", *arguments, "--omega", "1").stdout
    assert run_json("explain", "S2", *arguments, "--omega", "1")["to_make_room"] == ["l2"]
    assert "blind spot" in run("explain", "t1190", *arguments).stdout
    assert "did you mean" in run("explain", "l11", *arguments, expect=2).stderr


def test_effective_is_suggested_when_it_protects_more(paper):
    # l1 has half of the power, but wins nothing without l2, which does not fit beside it.
    write("attacks.yaml", "sequences: [{weight: 3, steps: [a1, a3]}, {weight: 1, steps: [a6]}]")
    arguments = [*paper, "--budget-cpu", "0.25"]
    assert "--objective effective" in run("generate", *arguments).stdout
    assert run_json("explain", "l1", *arguments)["effective_objective_share"] == pytest.approx(0.25)
    plan = run_json("generate", *arguments, "--objective", "effective")
    assert (selected(plan), plan["objective"]["gap"]) == ({"l4"}, 0)
