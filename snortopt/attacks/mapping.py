"""The mapping file: which attack classes a category, a classtype or a word in a message detects."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from snortopt.attacks.model import attack_class
from snortopt.core.document import Node, load_yaml
from snortopt.data import BUILT_IN_MAPPING
from snortopt.rules.categories import named_categories, vendor_neutral

FORMAT = 1
Scope = dict[str, float]


@dataclass(frozen=True)
class Mapping:
    """`categories` has the rule set's own names. Those in `exact` take their scope and nothing more."""

    categories: dict[str, Scope]
    exact: frozenset[str]
    classtypes: dict[str, Scope]
    keywords: dict[str, Scope]


def load_mapping(path: Path | None, present: Collection[str]) -> Mapping:
    built_in = _document(BUILT_IN_MAPPING)
    by_neutral_name = {vendor_neutral(name): scope for name, scope in _scopes(built_in, "categories").items()}
    categories = {
        name: by_neutral_name[key] for name in present if (key := vendor_neutral(name)) in by_neutral_name
    }
    classtypes, keywords = _scopes(built_in, "classtypes"), _scopes(built_in, "keywords")
    exact: dict[str, Scope] = {}
    if path:
        own = _document(path)
        if not any(own.get(section).entries() for section in ("categories", "classtypes", "keywords")):
            own.fail("no categories, classtypes or keywords")
        for name, node in own.get("categories").entries().items():
            exact |= dict.fromkeys(named_categories(name, node, present), _scope(node))
        classtypes |= _scopes(own, "classtypes")
        keywords |= _scopes(own, "keywords")
    return Mapping(categories | exact, frozenset(exact), classtypes, keywords)


def _document(path: Path) -> Node:
    document = load_yaml(path)
    document.fields(optional=("format", "categories", "classtypes", "keywords"))
    document.check_format(FORMAT)
    return document


def _scopes(document: Node, section: str) -> dict[str, Scope]:
    return {name.lower(): _scope(node) for name, node in document.get(section).entries().items()}


def _scope(node: Node) -> Scope:
    if node.pairs is None:
        return {attack_class(item.text()): 1.0 for item in node.one_or_more()}
    scope: Scope = {}
    for name, rate in node.entries().items():
        if attack_class(name) in scope:
            rate.fail("this class is named twice")
        scope[attack_class(name)] = rate.number(most=1)
    return scope
