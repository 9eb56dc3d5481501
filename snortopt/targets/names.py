"""Matches the rule files that a config names to our rule set, by name."""

import posixpath
import re
from fnmatch import fnmatchcase
from itertools import takewhile

from snortopt.rules.categories import MERGED_NAMES, file_category, vendor_neutral
from snortopt.rules.libraries import WHOLE, make_libraries
from snortopt.rules.model import Rule, RuleFile, RuleSet
from snortopt.targets.base import GENERATED_FOLDER, UNKNOWN, Reference
from snortopt.targets.rule_files import file_name

_ADDRESS_LISTS = {"botcc", "botcc.portgrouped", "ciarmy", "compromised", "drop", "dshield", "tor"}


class Names:
    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set = rule_set
        self._parts: dict[str, list[Rule]] = {file_name(name): [] for name in rule_set.categories}
        for library in make_libraries(rule_set.rules, split=True):
            self._parts[file_name(library.category)] += library.rules
            if library.part != WHOLE:
                self._parts[file_name(library.category, library.part)] = list(library.rules)

    def files(self, reference: Reference) -> list[RuleFile]:
        """Of files with one name, those whose folders agree best with the path."""
        name = _unescaped(reference.base_name)
        if is_generated(reference) or UNKNOWN in name:
            return []
        found = [file for file in self._rule_set.files if file.base_name == name]
        if not found and is_glob(reference):
            found = [file for file in self._rule_set.files if fnmatchcase(file.base_name, name)]
            return [file for file in found if _folders_agree(file, reference)] or found
        found = found or [file for file in self._rule_set.files if _edition_free(file.base_name) == _edition_free(name)]
        agreement = {file: _agreement(file, reference) for file in found}
        return [file for file in found if agreement[file] == max(agreement.values())]

    def rules(self, reference: Reference) -> list[Rule] | None:
        """What the reference loads, or None if its name tells us nothing."""
        if files := self.files(reference):
            for file in files:
                files += [each for each in self._rule_set.files[file].includes if each not in files]
            by_id = self._rule_set.by_id
            return [
                by_id[rule.id] if rule.id[1] else rule for file in files for rule in self._rule_set.files[file].enabled
            ]
        # A category file of the sensor's can also be a category of our merged file.
        return self._parts.get(reference.base_name)

    def manages(self, reference: Reference) -> bool:
        return is_generated(reference) or reference.base_name in MERGED_NAMES or self.rules(reference) is not None


def is_generated(reference: Reference) -> bool:
    return posixpath.basename(posixpath.dirname(reference.path)) == GENERATED_FOLDER


def is_glob(reference: Reference) -> bool:
    return bool(re.search(r"(?<!\\)[*?\[]", reference.base_name))


def plain_path(reference: Reference) -> str:
    return posixpath.normpath(_unescaped(reference.path))


def _unescaped(path: str) -> str:
    return re.sub(r"\\(.)", r"\1", path)


def _edition_free(base_name: str) -> str:
    """ET's Snort edition puts emerging- before the address lists that its Suricata edition names plainly."""
    neutral = vendor_neutral(file_category(base_name))
    return neutral if neutral in _ADDRESS_LISTS else base_name


def _agreement(file: RuleFile, reference: Reference) -> int:
    here = posixpath.normpath(f"{file.root.as_posix() if file.root else 'rules'}/{file.name}")
    pairs = zip(reversed(here.split("/")[:-1]), reversed(plain_path(reference).split("/")[:-1]), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _folders_agree(file: RuleFile, reference: Reference) -> bool:
    folder = posixpath.dirname(file.name)
    return not folder or posixpath.dirname(reference.path).endswith(folder)
