import json
import random
from pathlib import Path

import pytest
from support import write

from snortopt.attacks.load import load_attacks

FLOW_TYPES = ("attack-action", "attack-condition", "attack-operator")
ADDRESSES = ("ipv4-addr", "ipv6-addr", "mac-addr", "domain-name")
NOTES = ("note", "grouping", "observed-data", "opinion", "report")


def paths(path):
    return [([step.attack for step in each.steps], each.weight) for each in load_attacks([Path(path)], ())[0]]


def bundle(*objects):
    objects = [{"type": each["id"].partition("--")[0], **each} for each in objects]
    return write("flow.json", json.dumps({"type": "bundle", "objects": objects}))


def action(number, technique=None, **more):
    return {"id": f"attack-action--{number}", "name": f"Action {number}", "technique_id": technique, **more}


def relationship(tail, head, kind="related-to"):
    return {"id": f"relationship--{tail}{head}", "relationship_type": kind, "source_ref": tail, "target_ref": head}


def embed(tail, head, anchor):
    """Stores an arrow in one of its ends, where the Builder's publisher would."""
    kinds = tail["type"], head["type"]
    lists = {
        "effect_refs": kinds[0] in ("attack-action", "attack-operator") and kinds[1] in FLOW_TYPES,
        "on_true_refs": anchor == "true_anchor" and kinds[1] in FLOW_TYPES,
        "on_false_refs": anchor == "false_anchor" and kinds[1] in FLOW_TYPES,
        "asset_refs": kinds == ("attack-action", "attack-asset"),
        "object_refs": kinds[0] in NOTES,
        "analysis_sco_refs": kinds[0] == "malware-analysis",
    }
    for key in filter(lists.get, lists):
        tail.setdefault(key, []).append(head["id"])
        return True
    for applies, holder, key, other in [
        (kinds == ("attack-action", "process"), tail, "command_ref", head),
        (kinds[0] == "attack-asset", tail, "object_ref", head),
        (kinds[0] == "network-traffic", tail, "dst_ref", head),
        (kinds[0] in (*ADDRESSES, "network-traffic") and kinds[1] == "network-traffic", head, "src_ref", tail),
    ]:
        if applies and key not in holder:
            holder[key] = other["id"]
            return True
    return False


def publish(path, generator):
    saved = {each["instance"]: each for each in json.loads(Path(path).read_text())["objects"]}
    objects, ends = [{"id": "attack-flow--0"}], {}
    for identity, block in saved.items():
        if "anchors" not in block:
            continue
        kind = "operator" if block["id"].endswith("_operator") else block["id"].replace("_", "-")
        kind = f"attack-{kind}" if kind in ("action", "asset", "condition", "operator") else kind
        properties = dict(block.get("properties", ()))
        stix = {
            "type": kind,
            "id": f"{kind}--{identity}",
            "technique_id": dict(properties.get("ttp", ())).get("technique"),
        }
        stix |= {
            key: properties[key] for key in ("name", "operator", "technique_id", "technique_ref") if properties.get(key)
        }
        objects.append(stix)
        ends |= {latch: (stix, name) for name, anchor in block["anchors"].items() for latch in saved[anchor]["latches"]}
    lines = [each for each in saved.values() if "source" in each]
    for line in generator.sample(lines, len(lines)):
        (tail, anchor), (head, _) = ends[line["source"]], ends[line["target"]]
        if not embed(tail, head, anchor):
            objects.append(relationship(tail["id"], head["id"]))
    return bundle(*generator.sample(objects, len(objects)))


def draw(kinds, arrows):
    objects = []
    for n, kind in enumerate(kinds):
        properties = {"action": [["technique_id", f"T90{n:02}"]], "AND_operator": [["operator", "AND"]]}.get(kind, [])
        anchor = ("0", "true_anchor", "false_anchor")[n % 3] if kind == "condition" else "0"
        latches = [f"l{a}-{end}" for a, arrow in enumerate(arrows) for end in (0, 1) if arrow[end] == n]
        objects.append({"id": kind, "instance": f"b{n:02}", "properties": properties, "anchors": {anchor: f"a{n}"}})
        objects.append({"id": "vertical_anchor", "instance": f"a{n}", "latches": latches})
    for a in range(len(arrows)):
        objects.append({"id": "dynamic_line", "instance": f"line{a}", "source": f"l{a}-0", "target": f"l{a}-1"})
    return write("flow.afb", json.dumps({"objects": objects}))


def test_the_shared_flows_give_the_same_paths_once_published(data):
    files = [path for path in sorted((data / "attack-flow").glob("*.afb")) if path.stem != "Example Attack Tree"]
    assert len(files) == 21
    for path in files:
        assert paths(publish(path, random.Random(0))) == paths(path), path.name


@pytest.mark.parametrize(
    "between",
    [
        "condition",
        "action condition",
        "asset",
        "process",
        "tool",
        "note",
        "malware_analysis",
        "ipv4_addr network_traffic",
    ],
)
def test_each_kind_of_arrow_is_followed(between):
    kinds = ["action", *between.split(), "action"]
    saved = draw(kinds, [(n, n + 1) for n in range(len(kinds) - 1)])
    expected = [f"T90{n:02}" for n, kind in enumerate(kinds) if kind == "action"]
    assert paths(publish(saved, random.Random(0))) == paths(saved) == [(expected, 1)]


@pytest.mark.parametrize("seed", range(30))
def test_random_flows_with_loops_give_the_same_paths_once_published(seed):
    generator = random.Random(seed)
    others = ["condition", "AND_operator", "OR_operator", "asset", "process", "note", "ipv4_addr", "network_traffic"]
    kinds = ["action"] * 6 + generator.choices(others, k=8)
    saved = draw(kinds, [generator.sample(range(len(kinds)), 2) for _ in range(20)])
    assert paths(publish(saved, generator)) == paths(saved)


def test_technique_ref_is_read_or_reported(caplog):
    ids = [{"source_name": "capec", "external_id": "CAPEC-98"}, {"source_name": "mitre-attack", "external_id": "T1566"}]
    flow = bundle(
        {"id": "attack-flow--0"},
        {"id": "attack-pattern--a", "external_references": ids},
        {"id": "attack-pattern--b", "name": "Kerberoasting"},
        action(1, technique_ref="attack-pattern--a"),
        action(2, "[ENT] T1190 Exploit Public-Facing Application", technique_ref="attack-pattern--a"),
        action(3, technique_ref="attack-pattern--b"),
        action(4, technique_ref="attack-pattern--c"),
    )
    assert [steps for steps, _ in paths(flow)] == [["T1566"], ["T1190"], ["T1558.003"], ["no technique: Action 4"]]
    assert len(caplog.records) == 1 and "no technique id for attack-pattern--c" in caplog.text


def test_flows_of_one_bundle_keep_their_own_actions(caplog):
    flow = bundle(
        {"id": "attack-flow--0", "start_refs": ["attack-action--1"]},
        {"id": "attack-flow--1", "start_refs": ["attack-action--3"]},
        action(1, "T1190"),
        action(2, "T1486"),
        action(3, "T1566"),
        action(4, "T1110", effect_refs=["attack-action--2"]),
        action(5, "T1046"),
        relationship("attack-action--1", "attack-action--2", "enables"),
    )
    assert paths(flow) == [(["T1190", "T1486"], 0.5), (["T1110", "T1486"], 0.5), (["T1566"], 1)]
    assert "no flow of the bundle leads to Action 5;" in caplog.text


def test_arrows_that_are_not_followed_are_reported(caplog):
    flow = bundle(
        {"id": "attack-flow--0"},
        action(1, "T1190", effect_refs=["attack-action--9"]),
        action(2, "T1486"),
    )
    assert paths(flow) == [(["T1190"], 0.5), (["T1486"], 0.5)]
    assert "lacks attack-action--9" in caplog.text
    assert paths(draw(["action"], [(0, 7)])) == [(["T9000"], 1)] and "1 arrow with a loose end" in caplog.text
