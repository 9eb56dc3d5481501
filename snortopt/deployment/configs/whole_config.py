"""--base: the operator's own config with only its rule list changed."""

import os
import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import filterfalse
from pathlib import Path

from snortopt.core.errors import SnortoptError, counted, located, log, some
from snortopt.core.text import Decoded, decode, line_at, read_bytes
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.listing import UNKNOWN, Edit, Include, Listing, Reference, find_here
from snortopt.deployment.configs.names import (
    Names,
    has_merged_name,
    in_generated_folder,
    is_generated,
    is_glob,
    plain_path,
)
from snortopt.planning.plan import Plan
from snortopt.rules.categories import LOCAL_SIDS, file_category, is_protected
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.reading.load import load_rules, open_sources


@dataclass(frozen=True)
class Base:
    """The config that --base gives, with what it loads.

    `others` are the rules of the files that it lists beside ours, where those are here to be read.

    `merged` are files that hold our rules under another name, each with its further rules if those are known.
    """

    path: Path
    decoded: Decoded
    listing: Listing
    names: Names
    others: dict[Reference, tuple[Rule, ...]]
    merged: dict[Reference, list[Rule] | None]


def read_base(path: Path, read: Callable[[Path, str], Listing], rule_set: RuleSet) -> Base:
    decoded = decode(read_bytes(path), path)
    text = decoded.text
    # YAML takes these for line ends and Snort does not, so no edit by line would be safe.
    if odd := re.search("\r(?!\n)|[\x85\u2028\u2029]", text):
        raise SnortoptError(f"{odd[0]!a} ends a line here; use LF or CRLF", path, line_at(text, odd.start()))
    listing, names = read(path, editing.blank_our_block(text, path)), Names(rule_set)
    listing.references = [each for each in listing.references if each.tenant is None]
    base = Base(path, decoded, listing, names, {}, {})
    for reference in filterfalse(names.manages, listing.references):
        here = find_here(plain_path(reference), reference.config)
        if here and os.access(here, os.R_OK):
            theirs = load_rules(open_sources([here]), rule_set.engine, version=rule_set.version).rules
            if _is_merged(reference, theirs, rule_set):
                base.merged[reference] = [rule for rule in theirs if rule.id not in rule_set.by_id]
            else:
                base.others[reference] = theirs
        elif has_merged_name(reference):
            base.merged[reference] = None
    return base


def _is_merged(reference: Reference, theirs: tuple[Rule, ...], rule_set: RuleSet) -> bool:
    """A file of the operator's may hold a tuned copy of a rule or two, and is still theirs."""
    shared = sum(rule.id in rule_set.by_id for rule in theirs if rule.id[1])
    if theirs and shared == len(theirs):
        return True
    if is_protected(file_category(reference.base_name)) and not any(rule.file.merged for rule in theirs):
        return False
    local = sum(rule.id[1] in LOCAL_SIDS and rule.id not in rule_set.by_id for rule in theirs)
    if has_merged_name(reference):
        return not theirs or local < len(theirs)
    return shared > local and (theirs[0].file.merged or 2 * shared > min(len(theirs), len(rule_set.rules)))


def plan_edit(base: Base, includes: list[Include]) -> Edit:
    """A line that already names a wanted file stays; other lines of ours are commented out."""
    path, listing, names = base.path, base.listing, base.names
    for note in listing.unknown:
        log.warning(note)
    if listing.computed:
        outcome = "The files that such code lists will no longer load, so give any that you need to --rules"
        log.warning(f"{listing.computed[0]}. {outcome}")
    missing = {include.path: include for include in includes if include.path}
    remove: list[Reference] = []
    for reference in listing.references:
        if reference not in base.merged and (not names.manages(reference) or _stays(reference, missing, names)):
            continue
        if (reference.list_in or reference.config) != path and not listing.computed:
            cause = f"lists {reference.base_name}, which --base {path.name} cannot change; give this file as --base"
            raise SnortoptError(cause, reference.config, reference.line)
        remove.append(reference)
    _warn_of_surprises(remove, list(missing), base)
    named = {file_category(reference.base_name) for reference in listing.references}
    if extra := sorted({each.name for each in missing.values() if is_protected(each.name)} - named):
        log.warning(located(f"{some(extra)} is added, because such rules are kept unless excluded by name", path))
    return Edit(remove, [include for include in includes if include.path is None or include.path in missing])


def warn_of_others(base: Base, plan: Plan) -> None:
    """The operator's other files stay in the config. They may repeat our rules, or need a setter that we leave out."""
    unread = [
        each
        for each in filterfalse(base.names.manages, base.listing.references)
        if not (each in base.others or each in base.merged or is_protected(file_category(each.base_name)))
    ]
    if unread:
        files = some([each.base_name.replace(UNKNOWN, "<?>") for each in unread])
        cause = f"{files}: not here to be read, and left in; remove any that holds the same rules as --rules"
        log.warning(located(cause, unread[0].config, unread[0].line))
    loaded = {*plan.rules, *plan.setters}
    ids = {rule.id for rule in loaded if rule.id[1]}
    for reference, theirs in base.others.items():
        if twice := [rule.label for rule in theirs if rule.id in ids]:
            log.warning(reference.describe(f"repeats {some(twice)} of the plan; give it to --rules too"))
        if lost := [rule.label for rule in plan.problem.setters.in_order(theirs) if rule not in loaded]:
            cause = f"needs the setters {some(lost)}, which will not be loaded; give it to --rules too"
            log.warning(reference.describe(cause))


def _stays(reference: Reference, missing: dict[str, Include], names: Names) -> bool:
    """Also strikes the file that it stands for from `missing`."""
    if missing.pop(plain_path(reference), None):
        return True
    category = file_category(reference.base_name)
    if is_generated(reference) or is_glob(reference) or not is_protected(category):
        return False
    # The sensor's local.rules is the operator's own, whatever file of that name came with the rules.
    as_it_stands = [path for path, each in missing.items() if each.name == category and not in_generated_folder(path)]
    for path in as_it_stands:
        del missing[path]
    return bool(as_it_stands) or not names.rules(reference)


def _warn_of_surprises(remove: list[Reference], added: list[str], base: Base) -> None:
    for reference in remove:
        if (further := base.merged.get(reference)) is not None:
            labels = [rule.label for rule in sorted(further, key=lambda rule: rule.id[1] not in LOCAL_SIDS)]
            lost = f"; this loses {counted(len(labels), 'rule')} that --rules lacks: {some(labels)}" if labels else ""
            log.warning(reference.describe(f"commented out, because the plan takes its place{lost}"))
        elif is_glob(reference) or reference in base.merged:
            log.warning(reference.describe("commented out; any rules in it that --rules lacks no longer load"))
    by_name = {posixpath.basename(path): path for path in added}
    moved = [each for each in remove if each.base_name in by_name and not is_generated(each)]
    if moved:
        now = posixpath.dirname(by_name[moved[0].base_name])
        cause = (
            f"{some([each.base_name for each in moved], 2)} will now load from {now}; --sensor-rules sets that folder"
        )
        log.warning(located(cause, moved[0].config, moved[0].line))
