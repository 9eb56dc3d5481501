import random
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product
from pathlib import Path

import pytest
from support import write

from snortopt import SnortoptError
from snortopt.attacks.load import load_attacks

START = "attackerLocated(internet)"


def vulnerability(name):
    return f"vulExists(host,'{name}',service,remoteExploit,privEscalation)"


def save(rules, goals, shuffler=None):
    """`rules` gives each fact's ways, each a list of needs. Numbered depth first from each goal, as MulVAL does."""
    vertices, arcs, numbers = [], [], {}

    def visit(fact):
        if fact not in numbers:
            numbers[fact] = len(vertices)
            vertices.append((fact, "OR" if fact in rules else "LEAF"))
            for needs in rules.get(fact, ()):
                rule = len(vertices)
                vertices.append(("RULE 1 (exploit)", "AND"))
                arcs.extend([(numbers[fact], rule), *((rule, visit(need)) for need in needs)])
        return numbers[fact]

    for goal in goals:
        visit(goal)
    ids = list(range(1, len(vertices) + 1))
    if shuffler:
        shuffler(ids)
    write("g/VERTICES.CSV", "".join(f'{ids[n]},"{label}","{kind}",0\n' for n, (label, kind) in enumerate(vertices)))
    write("g/ARCS.CSV", "".join(f"{ids[result]},{ids[need]},-1\n" for result, need in arcs))


def paths():
    sequences = load_attacks([Path("g/VERTICES.CSV")], ())[0]
    return {tuple(step.attack for step in each.steps): each.weight for each in sequences}


def network(hops):
    """Each host has one vulnerability, named after it. A hop from nowhere is from the attacker."""
    rules = {}
    for source, host in hops:
        rules[f"execCode({host})"] = [[vulnerability(host), f"netAccess({host})"]]
        rules.setdefault(f"netAccess({host})", []).append([f"execCode({source})" if source else START])
    return rules


def needs_of(rules, facts):
    found = list(facts)
    for fact in found:
        found += {need for needs in rules.get(fact, ()) for need in needs} - set(found)
    return found


@pytest.mark.parametrize("seed", range(60))
def test_paths_match_enumeration_on_graphs_with_cycles(seed):
    generator = random.Random(seed)
    facts = list("abcdef")
    rules = {
        fact: [
            [vulnerability(f"{fact}{way}"), *generator.sample([*facts, START, START], generator.choice((1, 1, 2)))]
            for way in range(generator.randint(1, 3))
        ]
        for fact in facts
    }
    rules["a"].append([vulnerability(f"a{len(rules['a'])}"), START])
    goals = ["a"]
    for fact in generator.sample(facts, 3):
        goals += [] if fact in needs_of(rules, goals) else [fact]
    expected = {}
    for ways, goal in product(product(*(range(len(rules[fact])) for fact in facts)), goals):
        step = {fact: f"{fact}{way}" for fact, way in zip(facts, ways, strict=True)}
        chosen = {fact: [rules[fact][way]] for fact, way in zip(facts, ways, strict=True)}
        before = {
            step[fact]: [step[need] for need in chosen[fact][0] if need in rules]
            for fact in needs_of(chosen, [goal])
            if fact in rules
        }
        try:
            TopologicalSorter(before).prepare()
        except CycleError:
            continue
        expected[frozenset(before)] = before
    save(rules, goals)
    found = paths()
    assert Counter(map(frozenset, found)) == Counter(list(expected))
    assert list(found.values()) == pytest.approx([1 / len(expected)] * len(expected))
    for path in found:
        assert all(set(expected[frozenset(path)][step]) <= set(path[:n]) for n, step in enumerate(path))


def test_hosts_that_reach_each_other_are_taken_in_both_orders():
    save(network([("", "a"), ("", "b"), "ab", "ba", "ac", "bc", "ca"]), ["execCode(c)"])
    assert {"".join(path) for path in paths()} == {"ac", "bc", "abc", "bac"}


def test_a_goal_that_a_later_goal_needs_is_still_a_goal():
    save(network([("", "a"), "ab"]), ["execCode(a)", "execCode(b)"])
    assert paths() == {("a",): 0.5, ("a", "b"): 0.5}


@pytest.mark.parametrize("shuffler", [list.reverse, random.Random(1).shuffle])
def test_other_numbering_keeps_the_goals_and_says_what_is_guessed(shuffler, caplog):
    save(network([("", "a"), "ab", ("", "c"), "cc"]), ["execCode(b)", "execCode(c)"], shuffler)
    assert paths() == {("a", "b"): 0.5, ("c",): 0.5}
    assert "taking execCode(c)" in caplog.text


def test_a_sample_has_only_real_paths_and_every_goal(caplog):
    hosts = "abcdefghijkl"
    hops = [("", "a"), ("", "b"), ("", "z"), *(hop for hop in product(hosts, hosts) if hop != ("a", "l"))]
    save(network(hops), ["execCode(l)", "execCode(z)"])
    found = paths()
    assert "sampled" in caplog.text and found == paths() and sum(found.values()) == pytest.approx(1)
    assert {path[-1] for path in found} == {"l", "z"} and {step for path in found for step in path} == {*hosts, "z"}
    for path in found:
        assert set(pairwise(("", *path))) <= set(hops) and len(set(path)) == len(path)


def test_a_derived_vulnerability_is_one_step():
    rules = network([("", "a"), "ab"])
    rules[vulnerability("a")] = [["vulExists(host,a,service)", "vulProperty(a,remoteExploit,privEscalation)"]]
    save(rules, ["execCode(b)"])
    assert paths() == {("a", "b"): 1}


def test_goals_without_a_path_or_a_step_are_named(caplog):
    save(network([("", "a"), "bc", "cb"]) | {"dos(d)": [[START]]}, ["dos(d)", "execCode(a)", "execCode(b)"])
    assert paths() == {("a",): 1}
    assert "to reach dos(d), execCode(b); left out" in caplog.text


def test_a_vertex_without_arcs_is_no_goal(caplog):
    save(network([("", "a")]), ["execCode(a)", vulnerability("stray")])
    assert paths() == {("a",): 1} and "no arc touches vulExists(host,'stray'" in caplog.text


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("VERTICES", '1,"dos(a)","OR",0', "CSV:7: id 1 is already that of execCode"),
        ("ARCS", "3,2,-1", "CSV:6: vertex 3 is a LEAF"),
    ],
)
def test_a_contradiction_is_refused(name, line, cause):
    save(network([("", "a")]), ["execCode(a)"])
    write(f"g/{name}.CSV", Path(f"g/{name}.CSV").read_text() + line)
    with pytest.raises(SnortoptError, match=cause):
        paths()
