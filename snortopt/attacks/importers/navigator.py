"""ATT&CK Navigator layers. A layer has no order, so it is one sequence, with scores as damage."""

from pathlib import Path

from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.nodes import Node
from snortopt.core.values import parse_number

# The lists that annotate a technique, each with what an item needs unless it is a divider.
_LISTS = {"metadata": ("name", "value"), "links": ("label", "url")}
_DEFAULT_SCORE = 1.0
# A layer does not say how often its attack happens, so all layers weigh the same.
_LAYER_WEIGHT = 1.0


class BlankLayerError(SnortoptError):
    """A layer that gives no step: it selects no enabled technique, or scores all those selected at 0 or less."""

    pass


def read_layer(layer: Node) -> list[AttackSequence]:
    """The layer as one sequence, with a step for each selected technique that scores above 0.

    A technique with no score counts as 1, and one that is listed twice takes its higher score. There is no upper limit.
    """
    name = (layer.get("name").scalar or "").strip() or Path(layer.file).stem
    damage: dict[str, float] = {}
    for entry in _selected_entries(layer):
        technique = attack_class(entry.need("techniqueID").text())
        score = entry.get("score").parsed(parse_number) if entry.get("score").scalar else _DEFAULT_SCORE
        damage[technique] = max(score, damage.get(technique, 0))
    steps = tuple(Step(technique, score) for technique, score in damage.items() if score)
    if not steps:
        raise BlankLayerError(f"layer {name!r} has no enabled technique with a score above 0", layer.file)
    if harmless := [technique for technique, score in damage.items() if not score]:
        log.warning(located(f"layer {name!r} scores {some(harmless)} at 0 or less; left out", layer.file))
    return [AttackSequence(name, _LAYER_WEIGHT, steps)]


def _selected_entries(layer: Node) -> list[Node]:
    """The enabled entries that are annotated or, if none is, the enabled entries that are not unfolded parents."""
    enabled = [entry for entry in layer.get("techniques").items() if _flag(entry, "enabled", default=True)]
    # The Navigator also saves parents that were merely unfolded. Only a script or a person lists bare ids.
    listed = [entry for entry in enabled if not _flag(entry, "showSubtechniques", default=False)]
    if annotated := list(filter(_is_annotated, enabled)):
        return annotated
    return listed


def _is_annotated(entry: Node) -> bool:
    """Whether the entry has a score, a colour, a comment, or a valid item of metadata or links."""
    if any(entry.get(key).scalar for key in ("score", "color", "comment")):
        return True
    for key, required_fields in _LISTS.items():
        for item in entry.get(key).items():
            is_divider = not item.get("divider").empty
            if is_divider or all(item.get(field).scalar for field in required_fields):
                return True
    return False


def _flag(entry: Node, key: str, *, default: bool) -> bool:
    return default if entry.get(key).empty else entry.get(key).flag()
