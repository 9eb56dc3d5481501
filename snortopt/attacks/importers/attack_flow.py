"""MITRE Attack Flow: the Builder's .afb files and STIX bundles."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from snortopt.attacks.graph import Graph, grouped, reached, sequences_of
from snortopt.attacks.model import AttackSequence, Step, attack_class, is_technique
from snortopt.attacks.techniques import techniques_named
from snortopt.core.errors import SnortoptError, counted, located, log, some
from snortopt.core.nodes import Node

# The Builder publishes an arrow as one of these properties of its tail where it can, and else as a relationship.
_STIX_LINKS = (
    "effect_refs", "on_true_refs", "on_false_refs", "asset_refs", "command_ref",
    "object_ref", "object_refs", "analysis_sco_refs", "dst_ref",
)  # fmt: skip
_STIX_KINDS = {"attack-action": "action", "attack-condition": "condition", "attack-operator": "OR_operator"}
_FLOW_KINDS = ("action", "condition", "OR_operator", "AND_operator")
_UNNAMED = "no technique: "

Arrow = tuple[str, str]


class _Block(NamedTuple):
    """A box in a flow's diagram. `kind` is the Builder's name for its type, such as "action" or "AND_operator"."""

    kind: str
    properties: Mapping[str, Node]


def read_builder_file(document: Node) -> list[AttackSequence]:
    """The sequences of an .afb file.

    An arrow is stored as a line between two latches. A latch belongs to an anchor, and an anchor to a block.
    """
    name = ""
    blocks: dict[str, _Block] = {}
    owners: dict[str, str] = {}
    lines = []
    for item in document.need("objects").items():
        if not item.get("template").empty:
            document.fail("saved by an older Attack Flow Builder; publish it from there as a STIX bundle")
        identity, kind = item.need("instance").text(), item.need("id").text()
        properties = _pairs(item.get("properties"))
        if kind.endswith("line"):
            lines.append((_text(item.get("source")), _text(item.get("target"))))
        elif kind.endswith("anchor"):
            owners |= dict.fromkeys((latch.text() for latch in item.get("latches").items()), identity)
        elif kind == "flow":
            name = _text(properties.get("name"))
        elif anchors := [anchor.text() for anchor in item.get("anchors").entries().values()]:
            owners |= dict.fromkeys(anchors, identity)
            if not _text(properties.get("technique_id")) and "ttp" in properties:
                properties["technique_id"] = _pairs(properties["ttp"]).get("technique", Node(item.file, None))
            blocks[identity] = _Block(kind, properties)

    def block_of(latch: str) -> str:
        return owners.get(owners.get(latch, ""), "")

    arrows = [(block_of(tail), block_of(head)) for tail, head in lines]
    joined = [(tail, head) for tail, head in arrows if tail in blocks and head in blocks]
    if loose := len(arrows) - len(joined):
        log.warning(located(f"{counted(loose, 'arrow')} with a loose end; left out", document.file))
    return _build_sequences(name, document.file, list(blocks), blocks, joined)


def read_stix_bundle(document: Node) -> list[AttackSequence]:
    """The sequences of all the flows in a STIX bundle."""
    objects = {item.need("id").text(): item for item in document.need("objects").items()}
    flows = [item for item in objects.values() if item.get("type").scalar == "attack-flow"]
    if not flows:
        document.fail("this STIX bundle holds no attack-flow object")
    blocks = {identity: _stix_block(item) for identity, item in objects.items()}
    arrows = [arrow for item in objects.values() for arrow in _stix_arrows(item)]
    starts = [[ref.text() for ref in flow.get("start_refs").one_or_more()] for flow in flows]
    named = dict.fromkeys(ref for refs in (*starts, *arrows) for ref in refs)
    # Other objects, such as ATT&CK's, are often kept outside the bundle.
    if missing := [ref for ref in named if ref not in blocks and ref.partition("--")[0] in _STIX_KINDS]:
        log.warning(located(f"the bundle lacks {some(missing)}; its arrows are left out", document.file))
    arrows = [(tail, head) for tail, head in arrows if tail in blocks and head in blocks]
    members = [list(blocks)] if len(flows) == 1 else _members(starts, blocks, arrows, document.file)
    return [
        sequence
        for flow, own in zip(flows, members, strict=True)
        for sequence in _build_sequences(_text(flow.get("name")), document.file, own, blocks, arrows)
    ]


def _stix_block(item: Node) -> _Block:
    kind = _text(item.get("type"))
    if kind == "attack-operator" and _text(item.get("operator")).upper() == "AND":
        return _Block("AND_operator", item.entries())
    return _Block(_STIX_KINDS.get(kind, kind.replace("-", "_")), item.entries())


def _stix_arrows(item: Node) -> Iterator[Arrow]:
    identity = item.need("id").text()
    for key, refs in item.entries().items():
        if key in _STIX_LINKS:
            yield from ((identity, ref.text()) for ref in refs.one_or_more())
        elif key == "src_ref" and _text(refs):
            # The one arrow that is stored at its head: from an address to network traffic.
            yield _text(refs), identity
    # Of any type: a line in the Builder may name its own.
    if item.get("type").scalar == "relationship":
        yield item.need("source_ref").text(), item.need("target_ref").text()


def _members(starts: list[list[str]], blocks: dict[str, _Block], arrows: list[Arrow], file: str) -> list[list[str]]:
    """The ids of the blocks of each flow, in a bundle that holds several flows.

    A flow owns what its start_refs lead to. It also owns what is joined to that and reached from no start, because
    start_refs never point into a loop.
    """
    heads = grouped(arrows)
    led_to = [reached(filter(blocks.__contains__, refs), heads) for refs in starts]
    owned = {identity for each in led_to for identity in each}
    neighbours = grouped([*arrows, *((head, tail) for tail, head in arrows)])
    members = [reached(each, neighbours, owned) for each in led_to]
    owned.update(*members)
    if strays := [_name(block) for key, block in blocks.items() if block.kind == "action" and key not in owned]:
        log.warning(located(f"no flow of the bundle leads to {some(strays)}; left out", file))
    return members


def _build_sequences(
    name: str, file: str, members: list[str], blocks: dict[str, _Block], arrows: list[Arrow]
) -> list[AttackSequence]:
    """The sequences of the one flow whose blocks are `members`."""
    graph = Graph(name or Path(file).stem, file, annotated=True)
    own = set(members)
    heads = grouped(arrow for arrow in arrows if own.issuperset(arrow))
    # Order settles parallel steps and where a loop is cut. Publishing keeps ids, but not the order of arrows.
    for identity in sorted(reached((each for each in members if blocks[each].kind in _FLOW_KINDS), heads), key=_uuid):
        block = blocks[identity]
        graph.steps[identity] = _step(block, blocks, file) if block.kind == "action" else None
        graph.edges += [(identity, head) for head in sorted(heads.get(identity, ()), key=_uuid)]
        if block.kind == "AND_operator":
            graph.needs_all.add(identity)
    steps = [step for step in graph.steps.values() if step]
    if all(step.attack.startswith(_UNNAMED) for step in steps):
        cause = f"none of its {len(steps)} actions names an ATT&CK technique" if steps else "it has no actions"
        raise SnortoptError(f"flow {graph.name!r} is unusable: {cause}", graph.file)
    return sequences_of(graph)


def _step(action: _Block, blocks: dict[str, _Block], file: str) -> Step:
    """The step of an action. If no technique is found for it, its class is made from its name."""
    technique, ref = (_plain_id(_text(action.properties.get(key))) for key in ("technique_id", "technique_ref"))
    if ref and not is_technique(technique):
        pattern = blocks.get(ref) or blocks.get(_uuid(ref))
        technique = (ref if is_technique(ref) else _technique_of(pattern)) or technique
        if not technique:
            cause = f"{_name(action)!r} is a blind spot: the file has no technique id for {ref}; give it a technique_id"
            log.warning(located(cause, file))
    return Step(attack_class(technique) or _UNNAMED + _name(action))


def _plain_id(text: str) -> str:
    """Turns "1566" or the Builder's label "[ENT] T1566 Phishing" into "T1566". Other text is unchanged."""
    found = re.fullmatch(r"(\d{4}(?:\.\d{3})?)|(?:\[\w+\] *)?T(\d{4}(?:\.\d{3})?)(?: .*)?", text)
    return f"T{found[1] or found[2]}" if found else text


def _technique_of(pattern: _Block | None) -> str:
    """The technique id of a STIX attack pattern, from its references or else its name. It is empty if unknown."""
    if pattern is None or pattern.kind != "attack_pattern":
        return ""
    references = pattern.properties.get("external_references")
    for reference in references.items() if references else ():
        # CAPEC's id may come first.
        technique = _text(reference.get("external_id")) if reference.pairs else ""
        if is_technique(technique) or (technique and _text(reference.get("source_name")).startswith("mitre-")):
            return technique
    named = techniques_named(_name(pattern))
    return named[0] if len(named) == 1 else ""


def _name(block: _Block) -> str:
    return _text(block.properties.get("name")) or "unnamed action"


def _uuid(identity: str) -> str:
    return identity.rpartition("--")[2]


def _pairs(node: Node) -> dict[str, Node]:
    """Reads the Builder's list of [key, value] pairs as a dictionary."""
    pairs = (pair.items() for pair in node.items())
    return {pair[0].text(): pair[1] for pair in pairs if len(pair) == 2}


def _text(node: Node | None) -> str:
    return (node.scalar or "").strip() if node else ""
