"""The rules that a config's list of files loads."""

from pathlib import Path

from snortopt.core.writing import is_signed
from snortopt.deployment.configs.listing import UNKNOWN, Listing, Reference, find_here
from snortopt.deployment.configs.names import Names, is_generated, plain_path
from snortopt.deployment.deployed import add_rule_file
from snortopt.deployment.rule_files import DIRECTIVES_FILE, GENERATED_FOLDER, SETTERS_FILE, SOME
from snortopt.rules.categories import MERGED_NAMES
from snortopt.rules.current import Current
from snortopt.rules.model import RuleSet
from snortopt.rules.setters import Setters


def add_listing(current: Current, listing: Listing, rule_set: RuleSet) -> None:
    current.unknown += listing.unknown
    current.is_opaque = any(UNKNOWN in each.base_name for each in listing.references) or bool(
        listing.unknown and not listing.references
    )
    names = Names(rule_set)
    has_lost_setters = False
    for reference in listing.references:
        here = _find(reference)
        by_name = names.rules(reference)
        if here and (by_name is None or (is_generated(reference) and is_signed(here))):
            add_rule_file(current, here, rule_set)
        elif by_name is not None:
            current.load(by_name)
        elif reference.base_name == SETTERS_FILE:
            has_lost_setters = True
        elif reference.base_name != DIRECTIVES_FILE:
            current.has_unread_rule_set |= reference.base_name in MERGED_NAMES or _is_some(reference)
            current.unknown.append(reference.describe(_why_unknown(reference)))
    if has_lost_setters:
        # The file is on the sensor only, and held what these rules needed when it was written.
        current.silenced |= Setters(rule_set).needed_by(current.rules)


def _find(reference: Reference) -> Path | None:
    if UNKNOWN in reference.base_name:
        return None
    beside = f"{GENERATED_FOLDER}/{reference.base_name}"
    found = find_here(beside, reference.config) if is_generated(reference) else None
    return found or find_here(plain_path(reference), reference.config)


def _is_some(reference: Reference) -> bool:
    return is_generated(reference) and reference.base_name.endswith(f".{SOME}.rules")


def _why_unknown(reference: Reference) -> str:
    if UNKNOWN in reference.base_name:
        return "its name cannot be known without running the config"
    if reference.base_name in MERGED_NAMES:
        return "a merged file that is not here; copy it from the sensor and give it as --current"
    if _is_some(reference):
        return f"its name does not say which rules it holds; put the sensor's {GENERATED_FOLDER} beside this config"
    return "not in --rules"
