"""Matches the rule files that a config names to our rule set, by name."""

import os
import posixpath
import re
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import takewhile

from snortopt.core.text import file_digest
from snortopt.deployment.configs.listing import UNKNOWN, Reference
from snortopt.deployment.rule_files import GENERATED_FOLDER, file_name
from snortopt.rules.categories import ET_LISTS, MERGED_NAMES, as_published, file_category, is_protected, vendor_neutral
from snortopt.rules.model import Rule, RuleFile, RuleSet
from snortopt.rules.parts import WHOLE, make_parts

# Talos gives the files in these the same names as its text rules.
_FOLDERS_APART = {"so_rules", "preproc_rules"}


class Names:
    """Tells which of our rules a file stands for, given only the name that a config has for it."""

    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set = rule_set
        self._loads: dict[Reference, list[Rule] | None] = {}
        self._parts: dict[str, list[Rule]] = {file_name(name): [] for name in rule_set.categories}
        for part in make_parts(rule_set.rules, split=True):
            self._parts[file_name(part.category)] += part.rules
            if part.kind != WHOLE:
                self._parts[file_name(part.category, part.kind)] = list(part.rules)

    def files(self, reference: Reference) -> list[RuleFile]:
        """Of files with one name, those whose folders agree best with the path."""
        name = _unescaped(reference.base_name)
        if is_generated(reference) or UNKNOWN in name or self._is_another_local_file(reference):
            return []
        folder = posixpath.dirname(reference.path)
        files = [file for file in self._rule_set.files if UNKNOWN in folder or _may_be_in(file, folder)]
        found = [file for file in files if file.base_name == name]
        if not found and is_glob(reference):
            found = [file for file in files if fnmatchcase(file.base_name, name)]
            return [file for file in found if _folders_agree(file, reference)] or found
        found = found or [file for file in files if _edition_free(file.base_name) == _edition_free(name)]
        # ET Pro's files are ET Open's, without its prefix.
        found = found or [file for file in files if _is_renamed(file, name, self._rule_set)]
        agreement = {file: _agreement(file, reference) for file in found}
        return [file for file in found if agreement[file] == max(agreement.values())]

    def _is_another_local_file(self, reference: Reference) -> bool:
        """Many files are named local.rules, so one that is here to be read is not judged by its name."""
        path = reference.config.parent / plain_path(reference)
        if not is_protected(file_category(reference.base_name)) or not os.path.isfile(path):
            return False
        return file_digest(path) not in self._rule_set.digests.values()

    def rules(self, reference: Reference) -> list[Rule] | None:
        """What the reference loads, or None if its name tells us nothing."""
        if reference not in self._loads:
            self._loads[reference] = self._rules(reference)
        return self._loads[reference]

    def _rules(self, reference: Reference) -> list[Rule] | None:
        if files := self.files(reference):
            for file in files:
                files += [each for each in self._rule_set.files[file].includes if each not in files]
            by_id = self._rule_set.by_id
            return [
                by_id[rule.id] if rule.id[1] else rule for file in files for rule in self._rule_set.files[file].enabled
            ]
        is_apart = posixpath.basename(posixpath.dirname(reference.path)) in _FOLDERS_APART
        if is_apart or (is_protected(file_category(reference.base_name)) and not is_generated(reference)):
            return None
        # A category file of the sensor's can also be a category of our merged file.
        if reference.base_name in self._parts or is_generated(reference):
            return self._parts.get(reference.base_name)
        name = _edition_free(reference.base_name)
        return next((rules for each, rules in self._parts.items() if _edition_free(each) == name), None)

    def manages(self, reference: Reference) -> bool:
        return is_generated(reference) or self.rules(reference) is not None


def has_merged_name(reference: Reference) -> bool:
    return reference.base_name.lower() in MERGED_NAMES


def is_generated(reference: Reference) -> bool:
    return in_generated_folder(reference.path)


def in_generated_folder(path: str) -> bool:
    return posixpath.basename(posixpath.dirname(path)) == GENERATED_FOLDER


def is_glob(reference: Reference) -> bool:
    return bool(re.search(r"(?<!\\)[*?\[]", reference.base_name))


def plain_path(reference: Reference) -> str:
    return posixpath.normpath(_unescaped(reference.path))


def _unescaped(path: str) -> str:
    return re.sub(r"\\(.)", r"\1", path)


@lru_cache(maxsize=1024)
def _edition_free(base_name: str) -> str:
    """The same for one file however it was distributed, but not for two vendors' files on one subject.

    ET's Snort edition puts emerging- before the address lists that its Suricata edition names plainly.
    """
    category = file_category(base_name)
    if is_protected(category):
        return base_name
    published, neutral = as_published(category), vendor_neutral(category)
    is_list = neutral.removesuffix(".portgrouped") in map(str.lower, ET_LISTS.values())
    return neutral if is_list else published


def _is_renamed(file: RuleFile, name: str, rule_set: RuleSet) -> bool:
    is_ets = any(rule.message.startswith(("ET ", "ETPRO ")) for rule in rule_set.files[file].enabled[:20])
    return is_ets and name == f"emerging-{file.base_name}"


def _path_here(file: RuleFile) -> str:
    return posixpath.normpath(f"{file.root.as_posix() if file.root else 'rules'}/{file.name}")


def _may_be_in(file: RuleFile, folder: str) -> bool:
    names = {posixpath.basename(folder), posixpath.basename(posixpath.dirname(_path_here(file)))}
    return len(names) == 1 or names.isdisjoint(_FOLDERS_APART)


def _agreement(file: RuleFile, reference: Reference) -> int:
    here = _path_here(file)
    pairs = zip(reversed(here.split("/")[:-1]), reversed(plain_path(reference).split("/")[:-1]), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _folders_agree(file: RuleFile, reference: Reference) -> bool:
    folder = posixpath.dirname(file.name)
    return not folder or posixpath.dirname(reference.path).endswith(folder)
