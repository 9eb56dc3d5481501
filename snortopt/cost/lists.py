"""The memory that datasets and lists of file hashes take."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.terms import DATASET_ENTRY, HASH_ENTRY, MEMORY
from snortopt.rules.model import Rule, RuleSet


class ListMemory(NamedTuple):
    """The bytes that one list takes in the engine, and the rules that name it."""

    size: float
    users: list[Rule]


def list_memory(rule_set: RuleSet, coefficients: Coefficients) -> list[ListMemory]:
    """The memory of each list that came with the rules. Files with the same contents count as one list."""
    users: dict[tuple[bytes, bool], list[Rule]] = defaultdict(list)
    if not rule_set.side_files:
        return []
    for rule in (*rule_set.rules, *rule_set.dormant):
        if (rule.category, MEMORY) in coefficients.by_hand:
            continue
        for name in rule.side_files:
            if (data := rule_set.side_files.get((rule.file, name))) and not name.endswith(".lua"):
                is_dataset = "dataset" in rule.text or "datarep" in rule.text
                users[data, is_dataset].append(rule)
    found = []
    for (data, is_dataset), rules in users.items():
        if entry_bytes := coefficients.prices.get(DATASET_ENTRY if is_dataset else HASH_ENTRY):
            # A dataset's strings are in base64, and hashes in hex.
            decoded_bytes = len(data) * (0.75 if is_dataset else 0.5)
            lines = data.count(b"\n") + 1
            found.append(ListMemory(entry_bytes * lines + decoded_bytes, rules))
    return found


def lists_among(rule_set: RuleSet, coefficients: Coefficients, loaded: Collection[Rule]) -> float:
    """The bytes of the lists that these rules load."""
    return sum(size for size, users in list_memory(rule_set, coefficients) if not set(users).isdisjoint(loaded))
