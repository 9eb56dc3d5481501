"""ATT&CK Navigator layers. A layer has no order, so it is one sequence, with scores as damage."""

from pathlib import Path

from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.nodes import Node
from snortopt.core.values import parse_number

# The lists that annotate a technique, each with what an item needs unless it is a divider.
_LISTS = {"metadata": ("name", "value"), "links": ("label", "url")}


class BlankLayerError(SnortoptError):
    """A Navigator layer that lists no technique."""

    pass


def read_layer(layer: Node) -> list[AttackSequence]:
    name = (layer.get("name").scalar or "").strip() or Path(layer.file).stem
    enabled = [entry for entry in layer.get("techniques").items() if _flag(entry, "enabled", default=True)]
    # The Navigator also saves parents that were merely unfolded. Only a script or a person lists bare ids.
    listed = [entry for entry in enabled if not _flag(entry, "showSubtechniques", default=False)]
    damage: dict[str, float] = {}
    for entry in list(filter(_is_annotated, enabled)) or listed:
        technique = attack_class(entry.need("techniqueID").text())
        score = entry.get("score").parsed(parse_number) if entry.get("score").scalar else 1.0
        damage[technique] = max(score, damage.get(technique, 0))
    steps = tuple(Step(technique, score) for technique, score in damage.items() if score)
    if not steps:
        raise BlankLayerError(f"layer {name!r} has no enabled technique with a score above 0", layer.file)
    if harmless := [technique for technique, score in damage.items() if not score]:
        log.warning(located(f"layer {name!r} scores {some(harmless)} at 0 or less; left out", layer.file))
    return [AttackSequence(name, 1.0, steps)]


def _is_annotated(entry: Node) -> bool:
    return any(entry.get(key).scalar for key in ("score", "color", "comment")) or any(
        not item.get("divider").empty or all(item.get(field).scalar for field in fields)
        for key, fields in _LISTS.items()
        for item in entry.get(key).items()
    )


def _flag(entry: Node, key: str, *, default: bool) -> bool:
    return default if entry.get(key).empty else entry.get(key).flag()
