"""The memory that datasets and lists of file hashes take."""

from collections import defaultdict
from collections.abc import Collection

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.terms import DATASET_ENTRY, HASH_ENTRY, MEMORY
from snortopt.rules.model import Rule, RuleSet


def list_memory(rule_set: RuleSet, coefficients: Coefficients) -> list[tuple[float, list[Rule]]]:
    """For each list that came with the rules, its bytes in the engine and the rules that name it."""
    users: dict[tuple[bytes, bool], list[Rule]] = defaultdict(list)
    for rule in (*rule_set.rules, *rule_set.dormant) if rule_set.side_files else ():
        for name in rule.side_files if (rule.category, MEMORY) not in coefficients.by_hand else ():
            if (data := rule_set.side_files.get((rule.file, name))) and not name.endswith(".lua"):
                users[data, "dataset" in rule.text or "datarep" in rule.text].append(rule)
    found = []
    for (data, is_dataset), rules in users.items():
        if entry := coefficients.prices.get(DATASET_ENTRY if is_dataset else HASH_ENTRY):
            # A dataset's strings are in base64, and hashes in hex.
            found.append((entry * (data.count(b"\n") + 1) + len(data) * (0.75 if is_dataset else 0.5), rules))
    return found


def lists_among(rule_set: RuleSet, coefficients: Coefficients, loaded: Collection[Rule]) -> float:
    """The bytes of the lists that these rules load."""
    return sum(size for size, users in list_memory(rule_set, coefficients) if not set(users).isdisjoint(loaded))
