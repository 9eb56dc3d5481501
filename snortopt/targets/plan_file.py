"""plan.json: the options that it records, and reading it back."""

import os
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError, located, some
from snortopt.core.nodes import Node, load_json
from snortopt.data import BUILT_IN_ATTACKS
from snortopt.options import PATH_OPTIONS, Options, flag
from snortopt.rules.libraries import ALWAYS, WHOLE, Library
from snortopt.rules.model import RuleSet

FORMAT = 1
PLAN_FILE = "plan.json"
_DEFAULTS = {field.name: field.default for field in fields(Options)}


@dataclass(frozen=True)
class StoredPlan:
    path: Path
    document: Node
    target: str
    selected_categories: set[str]
    selected_parts: dict[str, set[str]]
    rule_counts: dict[str, int]

    def selects(self, library: Library) -> bool:
        """For a library of any splitting."""
        if library.category not in self.selected_parts:
            return library.category in self.selected_categories
        parts = self.selected_parts[library.category]
        return library.part in parts or (WHOLE in parts and library.part != ALWAYS)

    def digests(self, section: str) -> dict[str, str]:
        return {key.scalar or "": digest.text() for key, digest in self.document.get(section).pairs or []}

    def changes_in(self, rule_set: RuleSet) -> str | None:
        recorded = set(self.digests("inputs").values())
        changed = [Path(name).name for name, digest in rule_set.digests.items() if digest not in recorded]
        cause = f"the rules have changed since this plan was made: {some(changed)}"
        return located(cause, self.path) if changed else None

    def options(self) -> dict[str, Any]:
        stored = self.document.need("options").fields(optional=_DEFAULTS)
        return {name: _option(name, node) for name, node in stored.items()}


def read_plan(path: Path) -> StoredPlan:
    document = load_json(path)
    document.need("format")
    document.check_format(FORMAT)
    categories: set[str] = set()
    parts: dict[str, set[str]] = {}
    counts: dict[str, int] = {}
    for category in document.need("categories").items():
        name = category.need("name").scalar or ""
        if category.need("selected").flag():
            categories.add(name)
            if not category.get("rules_selected").empty:
                counts[name] = int(category.get("rules_selected").number())
        listed = category.get("parts").items()
        if not all(part.need("selected").flag() for part in listed) or (listed and name not in categories):
            chosen = {part.need("name").text() for part in listed if part.get("selected").flag()}
            parts[name] = chosen if name in categories else set()
    return StoredPlan(path, document, document.need("target").text(), categories, parts, counts)


def _option(name: str, node: Node) -> Any:
    if name == "rules" or isinstance(_DEFAULTS[name], tuple):
        return [item.scalar or "" for item in node.items()]
    if isinstance(_DEFAULTS[name], bool):
        return node.flag()
    kind = str(next(field.type for field in fields(Options) if field.name == name))
    if "float" in kind:
        return node.number()
    return int(node.number(2**60)) if "int" in kind else node.text()


def recorded_options(options: Options) -> dict[str, Any]:
    """Those that differ from the defaults, with paths made absolute so that the plan can be used anywhere."""
    recorded = {}
    for name, default in _DEFAULTS.items():
        value = getattr(options, name)
        # What was deployed before is history: recording it would make every run differ from the last.
        if value == default or name == "current":
            continue
        if name in PATH_OPTIONS:
            value = [_absolute(path) for path in value] if isinstance(value, tuple) else _absolute(value)
        recorded[name] = list(value) if isinstance(value, tuple) else value
    return recorded


def _absolute(path: str | os.PathLike[str]) -> str:
    return BUILT_IN_ATTACKS if str(path) == BUILT_IN_ATTACKS else os.path.abspath(path)


def command_line(options: Options) -> str:
    return shlex.join(["snortopt", "generate", *_arguments(recorded_options(options))])


def _arguments(recorded: dict[str, Any]) -> Iterator[str]:
    for name, value in recorded.items():
        for each in value if isinstance(value, list) else [value]:
            yield flag(name)
            if each is not True:
                yield f"{each:.12g}" if isinstance(each, float) else str(each)


def options_of(plan: StoredPlan, given: dict[str, Any]) -> Options:
    """The plan's own options, under those given now."""
    stored = {name: value for name, value in plan.options().items() if name not in ("base", "min_gain")}
    options = Options(**{"rules": (), **stored, "target": plan.target, **given})
    if "rules" not in given and (missing := [path for path in options.rules if not os.path.exists(path)]):
        raise SnortoptError(f"was made from {missing[0]}, which is not here; give --rules", plan.path)
    return options
