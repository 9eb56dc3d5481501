"""ATT&CK Navigator layers. A layer has no order, so it is one sequence, with scores as damage."""

from pathlib import Path

from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core.nodes import Node
from snortopt.core.values import parse_number


def read_layer(layer: Node) -> list[AttackSequence]:
    enabled = [
        entry for entry in layer.need("techniques").items() if entry.get("enabled").empty or entry.get("enabled").flag()
    ]
    # The Navigator also saves parents that were merely unfolded.
    marked = [entry for entry in enabled if any(entry.get(key).scalar for key in ("score", "color", "comment"))]
    damage: dict[str, float] = {}
    for entry in marked or enabled:
        technique = attack_class(entry.need("techniqueID").text())
        score = entry.get("score").parsed(parse_number) if entry.get("score").scalar else 1.0
        if score > 0:
            damage[technique] = max(score, damage.get(technique, 0))
    if not damage:
        layer.fail("this layer has no enabled technique with a score above 0")
    name = (layer.get("name").scalar or "").strip() or Path(layer.file).stem
    return [AttackSequence(name, 1.0, tuple(Step(*step) for step in damage.items()))]
