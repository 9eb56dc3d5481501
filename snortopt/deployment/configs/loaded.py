"""The rules that a config's list of files loads."""

from pathlib import Path

from snortopt.core.errors import located, some
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.listing import UNKNOWN, Listing, Reference, find_here
from snortopt.deployment.configs.names import Names, has_merged_name, is_generated, is_glob, plain_path
from snortopt.deployment.deployed import add_plan, add_rule_file
from snortopt.deployment.plan_file import StoredPlan, read_plan_behind
from snortopt.deployment.rule_files import (
    BYPASS_FILE,
    DIRECTIVES_FILE,
    GENERATED_FOLDER,
    SETTERS_FILE,
    SOME,
    STATES_FILE,
)
from snortopt.results.current import Current
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

_COPY_THE_FOLDER = f"put the sensor's {GENERATED_FOLDER} beside this config"


def add_listing(current: Current, listing: Listing, rule_set: RuleSet) -> None:
    notes = [*listing.computed, *listing.unknown]
    if listing.states:
        cause = "ips.states is not read; the rules that --policy leaves on, or all without it, stand in for it"
        notes.append(located(cause, *listing.states))
    current.unknown += notes
    current.included += listing.included
    current.is_opaque = any(UNKNOWN in each.base_name for each in listing.references) or bool(
        notes and not listing.references
    )
    current.has_unread_rule_set |= listing.is_partial
    names = Names(rule_set)
    loads: dict[str | None, set[Rule]] = {}
    for tenant in dict.fromkeys(each.tenant for each in listing.references):
        # Two tenants that load one rule do not load it twice.
        current.rules = loads[tenant] = set()
        _add_references(current, [each for each in listing.references if each.tenant == tenant], names, rule_set)
    current.rules = set().union(*loads.values())
    for tenant, rules in loads.items():
        if lacking := sorted({rule.category for rule in current.rules - rules}):
            who = f"tenant {tenant}" if tenant else "the default tenant"
            cause = f"{who} lacks rules of {some(lacking)} that others load; give its file as --current to compare it"
            current.unknown.append(located(cause, current.path))


def _add_references(current: Current, references: list[Reference], names: Names, rule_set: RuleSet) -> None:
    has_lost_setters = False
    plans = {config: _plan_of(config) for config in dict.fromkeys(each.config for each in references)}
    for reference in (each for each in references if each.base_name != STATES_FILE):
        here, by_name, plan = _find(reference), names.rules(reference), plans[reference.config]
        was_input = plan and any(Path(name).name == reference.base_name for name in plan.document.inputs)
        if reference.base_name == BYPASS_FILE and here:
            current.bypass_files.append(here)
        elif reference.base_name == BYPASS_FILE:
            current.unknown.append(reference.describe(f"not here, so what it skips is not known; {_COPY_THE_FOLDER}"))
        elif by_name is None and not here and (was_input or _was_among_the_rules(reference, rule_set)):
            current.missing_files.append(reference.describe("no longer in --rules"))
        elif plan and (was_input or is_generated(reference)):
            continue  # The plan knows what it held when it was deployed.
        elif here and (by_name is None or (is_generated(reference) and is_signed(here))):
            add_rule_file(current, here, rule_set)
        elif by_name is not None:
            current.load(by_name)
        elif reference.base_name == SETTERS_FILE:
            has_lost_setters = True
        elif reference.base_name != DIRECTIVES_FILE:
            current.has_unread_rule_set |= has_merged_name(reference) or _is_some(reference)
            current.unknown.append(reference.describe(_why_unknown(reference)))
    for plan in filter(None, plans.values()):
        add_plan(current, plan, rule_set)
    if has_lost_setters:
        # The file is on the sensor only, and held what these rules needed when it was written.
        current.silenced |= Setters(rule_set).needed_by(current.rules)


def _plan_of(config: Path) -> StoredPlan | None:
    """The plan speaks for a config of ours, unless one of the rule files that it wrote has been edited since."""
    if (plan := read_plan_behind(config)) is None:
        return None
    here = (name for name in plan.document.outputs if name.endswith(".rules") and (config.parent / name).exists())
    return plan if all(map(plan.is_unchanged, here)) else None


def _was_among_the_rules(reference: Reference, rule_set: RuleSet) -> bool:
    """We list only files of --rules. Another config must name the very folder that --rules has others from."""
    if is_generated(reference) or UNKNOWN in reference.path or is_glob(reference):
        return False
    folders = {(file.root / file.name).parent for file in rule_set.files if file.root}
    return is_signed(reference.config) or (reference.config.parent / plain_path(reference)).resolve().parent in folders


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
    if has_merged_name(reference):
        return "a merged file that is not here; copy it from the sensor and give it as --current"
    if _is_some(reference):
        return f"its name does not say which rules it holds; {_COPY_THE_FOLDER}"
    return "not in --rules"
