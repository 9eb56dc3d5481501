"""The migrations of plan.json. Format 1 had four shapes, and each added keys to the one before.

The first two name no sids, but only categories and parts. The third and fourth may have a bypass.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from snortopt.results.documents import CategoryChoice, PlanDocument, Sids
from snortopt.rules.categories import former_categories
from snortopt.rules.ids import ranges_by_category
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.parts import ALWAYS, WHOLE, Part, make_parts
from snortopt.rules.setters import Setters

Json = dict[str, Any]


def as_format_2(plan: Json) -> Json:
    """Changes the plan in place. Whatever has the wrong type is left for the reader to name."""
    for options in _objects(plan, "options"):
        _fill(options, split=False, events="keep")
    for load in _objects(plan, "predicted"):
        _fill(load, cpu_range=None, megabits_per_second=None)
    for category in _objects(plan, "categories"):
        _fill(category, left_out=[])
        for part in _objects(category, "parts"):
            _fill(part, rules_selected=part.get("rules") if part.get("selected") else 0)
    for holder in (plan, *_objects(plan, "better"), *_objects(plan, "better_with_bypass")):
        for evidence in _objects(holder, "evidence"):
            _fill(evidence, expected=None)
    for bypass in _objects(plan, "bypass"):
        _migrate_bypass(bypass)
    return plan | {"format": 2}


def _migrate_bypass(bypass: Json) -> None:
    if bypass.get("depth_bytes") is None:
        # The engine's largest depth stood here where none was set.
        bypass["request_depth_bytes"] = None
    elif bypass.get("flows") and not bypass.get("tls") and "encrypted_after_bytes" not in bypass:
        # The third shape's depth cut TLS too.
        bypass |= {"tls": True, "encrypted_after_bytes": bypass["depth_bytes"]}


def _objects(holder: Json, key: str) -> Iterator[Json]:
    value = holder.get(key)
    return (each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict))


def _fill(holder: Json, **missing: object) -> None:
    holder |= {key: value for key, value in missing.items() if key not in holder}


def with_sids(plan: PlanDocument, rule_set: RuleSet) -> PlanDocument:
    """For a plan that names none, each of these rules goes with its part."""
    categories = {each.name: each for each in plan.categories}
    left_out = {label for each in plan.categories for label in each.left_out} | {each.id for each in plan.rejected}
    parts = make_parts(rule_set.rules, split=True, keep_events=plan.options["events"] == "keep")
    chosen = {
        rule for part in parts for rule in part.rules if _selects(categories, part, rule) and rule.label not in left_out
    }
    setters = Setters(rule_set, as_suricata_update=plan.target == "suricata-update").needed_by(chosen)
    return replace(plan, sids=Sids(*map(ranges_by_category, (chosen, set(rule_set.rules) - chosen, setters))))


def _selects(categories: dict[str, CategoryChoice], part: Part, rule: Rule) -> bool:
    """The plan may have the rule in a wider category, or a local rule in an ordinary part."""
    name = next(filter(categories.__contains__, (part.category, *former_categories(rule))), None)
    if name is None or not (category := categories[name]).selected:
        return False
    listed = {each.name: each.selected for each in category.parts}
    if all(listed.values()):
        return True
    kind = rule.inspection.path if part.kind == ALWAYS and not rule.protected and ALWAYS not in listed else part.kind
    return listed.get(kind, False) or (kind != ALWAYS and listed.get(WHOLE, False))
