"""MITRE Attack Flow: the Builder's .afb files and STIX bundles."""

import re
from pathlib import Path

from snortopt.attacks.graph import Graph, sequences_of
from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core.errors import SnortoptError
from snortopt.core.nodes import Node

_STIX_LINKS = ("effect_refs", "on_true_refs", "on_false_refs")
_STIX_NODES = ("attack-action", "attack-condition", "attack-operator")


def read_builder_file(document: Node) -> list[AttackSequence]:
    """Blocks own anchors, anchors own latches, and lines join latches."""
    graph = Graph(Path(document.file).stem, document.file, annotated=True)
    owners: dict[str, str] = {}
    lines = []
    for item in document.need("objects").items():
        if not item.get("template").empty:
            document.fail("saved by an older Attack Flow Builder; publish it from there as a STIX bundle")
        identity, kind = item.need("instance").text(), item.need("id").text()
        properties = _pairs(item.get("properties"))
        if kind.endswith("line"):
            lines.append([item.get("source").scalar, item.get("target").scalar])
        elif kind.endswith("anchor"):
            owners |= dict.fromkeys((latch.text() for latch in item.get("latches").items()), identity)
        elif kind == "flow":
            graph.name = _text(properties.get("name")) or graph.name
        elif anchors := [anchor.text() for anchor in item.get("anchors").entries().values()]:
            owners |= dict.fromkeys(anchors, identity)
            technique = _text(properties.get("technique_id")) or _text(
                _pairs(properties["ttp"]).get("technique") if "ttp" in properties else None
            )
            graph.steps[identity] = _step(technique, _text(properties.get("name"))) if kind == "action" else None
            if kind == "AND_operator":
                graph.needs_all.add(identity)
    for ends in lines:
        source, target = (owners.get(owners.get(end or "", ""), "") for end in ends)
        if source in graph.steps and target in graph.steps:
            graph.edges.append((source, target))
    return _checked(graph)


def read_stix_bundle(document: Node) -> list[AttackSequence]:
    objects = {item.need("id").text(): item for item in document.need("objects").items()}
    flows = [item for item in objects.values() if item.get("type").scalar == "attack-flow"]
    if not flows:
        document.fail("this STIX bundle holds no attack-flow object")
    sequences = []
    for flow in flows:
        graph = Graph(_text(flow.get("name")) or Path(document.file).stem, document.file, annotated=True)
        # One flow owns every action of its bundle; several own what their start_refs lead to.
        pending = list(objects) if len(flows) == 1 else [ref.text() for ref in flow.get("start_refs").items()]
        for identity in pending:
            item = objects.get(identity)
            if item is None or item.get("type").scalar not in _STIX_NODES or identity in graph.steps:
                continue
            is_action = item.get("type").scalar == "attack-action"
            graph.steps[identity] = (
                _step(_text(item.get("technique_id")), _text(item.get("name"))) if is_action else None
            )
            if _text(item.get("operator")).upper() == "AND":
                graph.needs_all.add(identity)
            targets = [ref.text() for key in _STIX_LINKS for ref in item.get(key).items()]
            graph.edges += [(identity, target) for target in targets]
            pending += targets
        graph.edges = [edge for edge in graph.edges if edge[1] in graph.steps]
        sequences += _checked(graph)
    return sequences


_UNNAMED = "no technique: "


def _step(technique: str, name: str) -> Step:
    if re.fullmatch(r"\d{4}(\.\d{3})?", technique):
        technique = f"T{technique}"
    return Step(attack_class(technique) or _UNNAMED + (name or "unnamed action"))


def _checked(graph: Graph) -> list[AttackSequence]:
    steps = [step for step in graph.steps.values() if step]
    if all(step.attack.startswith(_UNNAMED) for step in steps):
        cause = f"none of its {len(steps)} actions names an ATT&CK technique" if steps else "it has no actions"
        raise SnortoptError(f"flow {graph.name!r} is unusable: {cause}", graph.file)
    return sequences_of(graph)


def _pairs(node: Node) -> dict[str, Node]:
    pairs = (pair.items() for pair in node.items())
    return {pair[0].text(): pair[1] for pair in pairs if len(pair) == 2}


def _text(node: Node | None) -> str:
    return (node.scalar or "").strip() if node else ""
