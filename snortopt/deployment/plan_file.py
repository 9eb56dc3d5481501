"""plan.json: reading it back."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import located, some
from snortopt.core.nodes import Node, load_json
from snortopt.core.skipping import AFTER_HANDSHAKE, Skipping
from snortopt.core.text import file_digest
from snortopt.core.writing import is_signed
from snortopt.results.documents import PLAN_FORMAT
from snortopt.rules.categories import former_categories
from snortopt.rules.ids import from_ranges
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.parts import ALWAYS, WHOLE, Part, make_parts

PLAN_FILE = "plan.json"


@dataclass(frozen=True)
class StoredPlan:
    """A plan.json of this or an earlier release, with the choice that it records."""

    path: Path
    document: Node
    target: str
    selected_categories: set[str]
    selected_parts: dict[str, set[str]]
    rule_counts: dict[str, int]
    left_out: set[str]
    listed_parts: dict[str, set[str]]

    @property
    def has_sids(self) -> bool:
        return not self.document.get("sids").empty

    def sids(self, kind: str) -> dict[RuleId, str]:
        """Those that were chosen, dropped or setters, each with the category that it was in."""
        ranges = self.document.get("sids").get(kind).pairs or []
        return {each: name.scalar or "" for name, node in ranges for each in node.parsed(from_ranges)}

    def selection(self, rules: Iterable[Rule]) -> list[Rule]:
        """A plan of an earlier release names no sids, so there a rule goes with its part."""
        if self.has_sids:
            chosen_ids = self.sids("chosen")
            return [rule for rule in rules if rule.id in chosen_ids]
        keep_events = self.document.get("options").get("events").scalar != "choose"
        parts = make_parts(rules, split=True, keep_events=keep_events)
        chosen = (rule for part in parts for rule in part.rules if self._selects(part, rule))
        return [rule for rule in chosen if rule.label not in self.left_out]

    def _selects(self, part: Part, rule: Rule) -> bool:
        """An older plan may have the rule in a wider category, or a local rule in an ordinary part."""
        category, kind = part.category, part.kind
        if category not in self.listed_parts:
            category = next(filter(self.listed_parts.__contains__, former_categories(rule)), category)
        if category not in self.selected_parts:
            return category in self.selected_categories
        if kind == ALWAYS and not rule.protected and ALWAYS not in self.listed_parts[category]:
            kind = rule.inspection.path
        kinds = self.selected_parts[category]
        return kind in kinds or (WHOLE in kinds and kind != ALWAYS)

    @property
    def bypass(self) -> Skipping | None:
        if (stored := self.document.get("bypass")).empty:
            return None
        depth, request_depth, encrypted_after = (
            None if stored.get(name).empty else int(stored.get(name).number())
            for name in ("depth_bytes", "request_depth_bytes", "encrypted_after_bytes")
        )
        tls, quic = (
            encrypted_after or AFTER_HANDSHAKE if stored.need(name).flag() else None for name in ("tls", "quic")
        )
        if not stored.need("flows").flag():
            # An earlier release recorded its largest depth where it set none.
            request_depth = None if depth is None else request_depth
            return Skipping(request_bodies=request_depth, reply_bodies=depth, tls=tls, quic=quic)
        # An earlier release, which lacks this key, set a depth that cut TLS too.
        if "encrypted_after_bytes" not in stored.entries():
            tls = tls or depth
        return Skipping(flows=depth, tls=tls, quic=quic)

    def digests(self, section: str) -> dict[str, str]:
        return {key.scalar or "": digest.text() for key, digest in self.document.get(section).pairs or []}

    def changes_in(self, rule_set: RuleSet) -> str | None:
        recorded = set(self.digests("inputs").values())
        changed = [Path(name).name for name, digest in rule_set.digests.items() if digest not in recorded]
        cause = f"the rules have changed since this plan was made: {some(changed)}"
        return located(cause, self.path) if changed else None


def plan_behind(output: Path) -> StoredPlan | None:
    """The plan that a file is an unchanged output of, if that lies beside it and names its sids."""
    path = output.with_name(PLAN_FILE)
    if not (output.is_file() and is_signed(path)):
        return None
    plan = read_plan(path)
    return plan if plan.has_sids and plan.digests("outputs").get(output.name) == file_digest(output) else None


def read_plan(path: Path) -> StoredPlan:
    document = load_json(path)
    document.need("format")
    document.check_format(PLAN_FORMAT)
    categories: set[str] = set()
    parts: dict[str, set[str]] = {}
    counts: dict[str, int] = {}
    left_out = {each.need("id").text() for each in document.get("rejected").items()}
    listed_parts: dict[str, set[str]] = {}
    for category in document.need("categories").items():
        name = category.need("name").scalar or ""
        if category.need("selected").flag():
            categories.add(name)
            if not category.get("rules_selected").empty:
                counts[name] = int(category.get("rules_selected").number())
        left_out.update(label.text() for label in category.get("left_out").items())
        listed = category.get("parts").items()
        listed_parts[name] = {part.get("name").scalar or "" for part in listed}
        if not all(part.need("selected").flag() for part in listed) or (listed and name not in categories):
            chosen = {part.need("name").text() for part in listed if part.get("selected").flag()}
            parts[name] = chosen if name in categories else set()
    return StoredPlan(path, document, document.need("target").text(), categories, parts, counts, left_out, listed_parts)
