"""plan.json: reading it back."""

from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import located, some
from snortopt.core.nodes import Node, load_json
from snortopt.results.documents import PLAN_FORMAT
from snortopt.rules.libraries import ALWAYS, WHOLE, Library
from snortopt.rules.model import RuleSet

PLAN_FILE = "plan.json"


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


def read_plan(path: Path) -> StoredPlan:
    document = load_json(path)
    document.need("format")
    document.check_format(PLAN_FORMAT)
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
