import csv
import gzip
import json
import random
import re
from itertools import product
from pathlib import Path

import pytest
from support import FIXTURES, refusal, rule, run, run_json, write

from snortopt import SnortoptError
from snortopt.attacks.graph import Graph, sequences_of
from snortopt.attacks.load import load_attacks
from snortopt.attacks.model import Step, attack_class
from snortopt.data import BUILT_IN_MAPPING, BUILT_IN_SEQUENCES


def load(*paths, known=()):
    return load_attacks([Path(path) for path in paths], known)[0]


def paths_of(text, name="attacks.yaml"):
    return {tuple(step.attack for step in each.steps): each.weight for each in load(write(name, text))}


def test_and_needs_every_input_and_or_needs_one():
    edges = "edges: [[a, c], [b, c], [c, d]]"
    assert paths_of(f"graphs: [{{{edges}}}]") == {("a", "c", "d"): 0.5, ("b", "c", "d"): 0.5}
    assert paths_of(f"graphs: [{{{edges}, and: [c], nodes: {{c: {{attack: null}}}}}}]") == {("a", "b", "d"): 1}
    tree = "trees: [{weight: 4, goal: {attack: goal, and: [a, {or: [b, t1190]}]}}]"
    assert paths_of(tree) == {("a", "b", "goal"): 2, ("a", "T1190", "goal"): 2}


def test_cycles_end():
    assert paths_of("graphs: [{edges: [[a, b], [b, c], [c, b], [c, c], [c, d]]}]") == {("a", "b", "c", "d"): 1}
    assert [len(path) for path in paths_of("graphs: [{edges: [[a, b], [b, c], [c, a]]}]")] == [3]


@pytest.mark.parametrize("seed", range(25))
def test_paths_match_enumeration_of_choices(seed):
    generator = random.Random(seed)
    nodes = list("abcdefg")
    edges = [(a, b) for a in nodes for b in nodes if a < b and generator.random() < 0.35]
    needs_all = set(generator.sample(nodes, 2))
    inputs = {node: [a for a, b in edges if b == node] for node in nodes}
    expected = set()
    for picks in product(*(inputs[node] or [None] for node in nodes)):
        pick = dict(zip(nodes, picks, strict=True))
        for goal in set(nodes) - {a for a, _ in edges}:
            path = [goal]
            for node in path:
                path += inputs[node] if node in needs_all else filter(None, [pick[node]])
            expected.add(frozenset(path))
    graph = Graph("g", "g", steps={node: Step(node) for node in nodes}, edges=edges, needs_all=needs_all)
    assert {frozenset(step.attack for step in each.steps) for each in sequences_of(graph)} == expected
    graph.edges += [(b, a) for a, b in edges[:3]]
    assert {step.attack for each in sequences_of(graph) for step in each.steps} == set(nodes)


def test_a_huge_graph_is_sampled_and_keeps_its_weight(caplog):
    edges = [[f"n{level}{a}", f"n{level + 1}{b}"] for level in range(60) for a in "xyz" for b in "xyz"]
    text = json.dumps({"graphs": [{"edges": edges}]})
    paths = paths_of(text)
    assert len(paths) == 256 and sum(paths.values()) == pytest.approx(1)
    assert paths == paths_of(text) and "sampled, with a fixed seed" in caplog.text
    with pytest.raises(SnortoptError, match="limit of 5,000 nodes"):
        paths_of(json.dumps({"graphs": [{"edges": [[n, n + 1] for n in range(6000)]}]}))


def test_every_shared_flow_loads_or_is_refused_with_its_cause(data, caplog):
    sequences = load(data / "attack-flow")
    assert len({each.graph for each in sequences}) == 21
    assert sum(each.weight for each in sequences) == pytest.approx(21)
    assert "none of its 63 actions names an ATT&CK technique" in caplog.text and "LICENSE" in caplog.text
    pattern = re.compile(r'"technique(?:_id)?",\s*"(T\d[\d.]+)"')
    tags = {path: pattern.findall(path.read_text()) for path in (data / "attack-flow").glob("*.afb")}
    tagged_flows = {path: set(map(attack_class, names)) for path, names in tags.items() if names}
    assert len(tagged_flows) == 21
    for path, tagged in tagged_flows.items():
        found = {step.attack for each in load(path) for step in each.steps if step.attack[0] == "T"}
        assert found <= tagged and {name[:5] for name in found} == {name[:5] for name in tagged}


def test_shared_bundle_layer_and_log(data):
    (flow,) = load(data / "attack-flow-stix")
    assert [step.attack for step in flow.steps][3:] == ["T1598.003", "T1190"]
    layer = json.loads((data / "attack/Bear_APT.json").read_text())["techniques"]
    (bears,) = load(data / "attack/Bear_APT.json")
    assert {step.attack for step in bears.steps} == {each["techniqueID"] for each in layer if "color" in each}
    ranking = run_json("rank", "--rules", data / "et-open", "--attacks", data / "logs/eve-slips.json")
    assert ranking["categories"][0]["name"] == "ciarmy"


def test_a_layer_uses_scores_and_skips_what_is_disabled():
    techniques = [
        {"techniqueID": "T1190", "score": 3},
        {"techniqueID": "T1566", "score": 1, "enabled": False},
        {"techniqueID": "T1071", "showSubtechniques": True},
    ]
    assert load(write("x", json.dumps({"techniques": techniques})))[0].steps == (Step("T1190", 3),)


def test_mulval_steps_are_cves():
    vertices = """1,"execCode(db,root)","OR",0
2,"RULE 2 (remote exploit)","AND",0
3,"vulExists(db,'cve-2020-0002',sql,remoteExploit,privEscalation)","LEAF",1
4,"netAccess(db,tcp,1433)","OR",0
5,"RULE 2 (remote exploit)","AND",0
6,"vulExists(web,'CVE-2020-0001',httpd,remoteExploit,privEscalation)","LEAF",1
7,"RULE 6 (direct network access)","AND",0
8,"attackerLocated(internet)","LEAF",1
"""
    write("g/VERTICES.CSV", vertices)
    with pytest.raises(SnortoptError, match=r"ARCS\.CSV"):
        load("g/VERTICES.CSV")
    write("g/ARCS.CSV", "1,2,-1\n2,3,-1\n2,4,-1\n4,5,-1\n5,6,-1\n5,8,-1\n4,7,-1\n7,8,-1\n")
    for path in ("g", "g/VERTICES.CSV", "g/ARCS.CSV"):
        found = sorted(sorted(step.attack for step in each.steps) for each in load(path))
        assert found == [["CVE-2020-0001", "CVE-2020-0002"], ["CVE-2020-0002"]]


def eve_alert(sid, host, minute):
    stamp = f"2026-01-01T{minute // 60:02}:{minute % 60:02}:00.000000+0100"
    return {
        "timestamp": stamp,
        "event_type": "alert",
        "src_ip": "203.0.113.1",
        "dest_ip": host,
        "alert": {"signature_id": sid},
    }


def snort_alert(sid, host, minute):
    stamp = f"01/01-{minute // 60:02}:{minute % 60:02}:00.000000"
    return {"timestamp": stamp, "rule": f"1:{sid}:1", "src_ap": f"{host}:5000", "dst_ap": "203.0.113.1:80"}


@pytest.mark.parametrize("alert", [eve_alert, snort_alert])
def test_history_is_grouped_by_host_and_time(alert, caplog):
    events = [
        (1, "10.0.0.1", 0),
        (1, "10.0.0.2", 1),
        (2, "10.0.0.1", 5),
        (2, "10.0.0.2", 6),
        (2, "10.0.0.2", 7),
        (2, "10.0.0.1", 300),
    ]
    text = "".join(json.dumps(alert(*event)) + "\n" for event in events) + '{"timestamp": "cut'
    assert paths_of(gzip.compress(text.encode()), "log") == {("sid:1", "sid:2"): 2, ("sid:2",): 1}
    assert "log:7: malformed JSON" in caplog.text


def test_a_slip_in_own_yaml_stops_a_folder_but_a_stray_file_does_not():
    write("attacks/good.yaml", "sequences: [{steps: [T1190]}]")
    write("attacks/notes.txt", "hello")
    assert "notes.txt" in run("rank", "--rules", FIXTURES, "--attacks", "attacks").stderr
    write("attacks/bad.yaml", "sequences:\n  - stepz: [T1190]")
    assert "bad.yaml:2: unknown key 'stepz'; did you mean steps?" in refusal(
        "rank", "--rules", FIXTURES, "--attacks", "attacks"
    )


def test_built_in_data_uses_real_techniques(data):
    with (data / "attack/enterprise_technique_tactic_v19.0.csv").open() as file:
        enterprise = {row["technique_id"] for row in csv.DictReader(file)}
    used = set(re.findall(r"T1\d{3}(?:\.\d{3})?", BUILT_IN_MAPPING.read_text() + BUILT_IN_SEQUENCES.read_text()))
    assert used - enterprise == {"T1437", "T1646", "T1660"}  # ATT&CK for Mobile
    assert len(load()) >= 25


def test_the_ranking_of_et_open_is_sane(data):
    result = run("rank", "--rules", data / "et-open", "--json")
    ranking = json.loads(result.stdout)
    place = {each["name"].removeprefix("emerging-"): n for n, each in enumerate(ranking["categories"])}
    assert place["malware"] == 0 and max(place["exploit"], place["phishing"], place["web_server"]) < 8
    assert min(place[name] for name in ("games", "chat", "p2p", "inappropriate")) > 30
    # Of its 399 rules, one fired in a recorded attack and three are for exploited CVEs, so it belongs in the middle.
    assert place["retired"] > 15
    assert not result.stderr


def ceiling(step):
    write("attacks.yaml", f"sequences: [{{steps: [{step}]}}]")
    return run_json("rank", "--rules", "rules", "--attacks", "attacks.yaml")["sequences"][0]["ceiling"]


def test_evidence_grows_slower_than_the_rule_count():
    rates = []
    for count in (1, 30, 900):
        write(
            "rules/x.rules",
            "".join(rule(n + 1, "metadata:mitre_technique_id T1499; priority:1; ") for n in range(count)),
        )
        rates.append(ceiling("T1499.004"))
    assert 0 < rates[0] < 0.1 and rates[0] < rates[1] < rates[2] < 10 * rates[0]


def test_rules_speak_for_themselves_by_cve_and_reference():
    write(
        "rules/x.rules",
        rule(1, "reference:cve,2021-44228; reference:url,attack.mitre.org/techniques/T1059/001; "),
    )
    assert ceiling("cve-2021-44228") > 0.7 and ceiling("T1059.001") > 0
    assert ceiling("CVE-2021-44229") == ceiling("T1059.003") == 0


def test_an_own_mapping_is_exact_and_overlapping_rates_are_scaled():
    write("rules/emerging-scan.rules", rule(1, "metadata:mitre_technique_id T1190; "))
    write("rules/b.rules", rule(2))
    write("mapping.yaml", "categories: {emerging-scan: {x: 0.9}, b: {x: 0.6}}")
    write("attacks.yaml", "sequences: [{steps: [x]}, {steps: [T1595, T1190]}]")
    shared, other = run_json("rank", "--rules", "rules", "--attacks", "attacks.yaml", "--mapping", "mapping.yaml")[
        "sequences"
    ]
    assert [vote["detectability"] for vote in shared["libraries"]] == pytest.approx([0.6, 0.4])
    assert other["ceiling"] == 0
