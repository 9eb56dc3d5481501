"""The mapping file: which attack classes a category, a classtype or a word in a message detects."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from snortopt.attacks.model import attack_class, is_technique
from snortopt.core.nodes import Node, load_yaml
from snortopt.data import BUILT_IN_MAPPING
from snortopt.rules.categories import named_categories, vendor_neutral

FORMAT = 2
_SECTIONS = ("categories", "classtypes", "keywords", "trust")
# The rate, from 0 to 1, at which each attack class is detected, as in {"T1190": 0.8}.
Scope = dict[str, float]
T = TypeVar("T")


@dataclass(frozen=True)
class Mapping:
    """The attack classes that each category, classtype and keyword detects, and at what rates.

    `categories` is keyed by the names in the rule set. `exact` holds the categories that the operator mapped, for which
    the labels of the rules add nothing. `trust` says, from 0 to 1, how far the labels of a category's rules are
    believed, and is 1 for a category that is not listed.
    """

    categories: dict[str, Scope]
    exact: frozenset[str]
    classtypes: dict[str, Scope]
    keywords: dict[str, Scope]
    trust: dict[str, float]


def load_mapping(path: Path | None, present: Collection[str]) -> Mapping:
    """The built-in mapping for the categories that are `present`, overlaid by the operator's file at `path`."""
    built_in = _document(BUILT_IN_MAPPING)
    categories = _for_present(_scopes(built_in, "categories"), present)
    trust = _for_present({name: node.number(1) for name, node in built_in.get("trust").entries().items()}, present)
    classtypes, keywords = _scopes(built_in, "classtypes"), _scopes(built_in, "keywords")
    exact: dict[str, Scope] = {}
    if path:
        own = _document(path)
        if not any(own.get(section).entries() for section in _SECTIONS):
            own.fail(f"expected one of {', '.join(_SECTIONS)}")
        for name, node in own.get("categories").entries().items():
            exact |= dict.fromkeys(named_categories(name, node, present), _read_scope(node))
        for name, node in own.get("trust").entries().items():
            trust |= dict.fromkeys(named_categories(name, node, present), node.number(1))
        classtypes |= _scopes(own, "classtypes")
        keywords |= _scopes(own, "keywords")
    return Mapping(categories | exact, frozenset(exact), classtypes, keywords, trust)


def _for_present(entries: dict[str, T], present: Collection[str]) -> dict[str, T]:
    """The entries under the names of the `present` categories, which are matched by their vendor-neutral names."""
    neutral = {vendor_neutral(name): value for name, value in entries.items()}
    return {name: neutral[vendor_neutral(name)] for name in present if vendor_neutral(name) in neutral}


def _document(path: Path) -> Node:
    document = load_yaml(path)
    document.fields(optional=("format", *_SECTIONS))
    document.check_format(FORMAT)
    return document


def _scopes(document: Node, section: str) -> dict[str, Scope]:
    return {name.lower(): _read_scope(node) for name, node in document.get(section).entries().items()}


def _read_scope(node: Node) -> Scope:
    """Reads classes with their rates. A class that is only listed has the rate 1."""
    if node.pairs is None:
        return {attack_class(item.text()): 1.0 for item in node.one_or_more()}
    scope: Scope = {}
    written: set[str] = set()
    for name, rate in node.entries().items():
        attack = attack_class(name)
        # A revoked id beside its successor is no slip: the file may be older than the change.
        spelling = name.upper() if is_technique(name) else attack
        if spelling in written:
            rate.fail("this class is named twice")
        written.add(spelling)
        scope[attack] = max(rate.number(most=1), scope.get(attack, 0))
    return scope
