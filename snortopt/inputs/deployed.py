"""What is deployed: deciding which file tells that, and reading it."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.patterns import named_files
from snortopt.core.text import read_text, text_start
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.names import is_generated
from snortopt.deployment.deployed import add_plan, add_rule_file
from snortopt.deployment.plan_file import PLAN_FILE, StoredPlan, read_plan, read_plan_behind
from snortopt.deployment.target import Marks
from snortopt.options import Options, StrPath
from snortopt.results.current import Current
from snortopt.rules.model import RuleSet
from snortopt.rules.syntax.dialect import ANY_ACTION
from snortopt.targets import TARGET_NAMES, find_target

PLAN, RULES = "plan", "rules"
_START_CHARACTERS = 1 << 18
_SUFFIXES = {".json": PLAN, ".rules": RULES}
_MARKS = {PLAN: Marks(content=r'\A\s*\{\s*"', rank=0), RULES: Marks(content=rf"^(?:{ANY_ACTION}) [^(\n]*\(", rank=4)}


@dataclass(frozen=True)
class DeployedFile:
    """The file that tells what is deployed. If its `kind` is PLAN, it has been read as the `plan`."""

    path: Path
    kind: str
    plan: StoredPlan | None = None

    @staticmethod
    def at(path: Path) -> "DeployedFile":
        kind = detect_kind(path)
        return DeployedFile(path, kind, read_plan(path) if kind == PLAN else None)


def find_deployed(options: Options, folder: Path, trusts_current: bool = False) -> DeployedFile | None:
    """What is deployed is --current, or else the plan in the output `folder`, or else --base.

    A --current that is the download, or merely names its files, shows tonight's rules and not the sensor's. So the plan
    in the folder comes before it, unless the caller `trusts_current` because it was just asked about that very file.
    """
    last = folder / PLAN_FILE
    if options.current:
        given = DeployedFile.at(Path(options.current))
        if trusts_current or not last.is_file() or not _shows_the_download(given, options.rules):
            return given
        log.info(f"{options.current} shows the download, so {last} tells what is deployed.")
    try:
        if last.is_file():
            return DeployedFile.at(last)
    except SnortoptError as error:
        if options.compares:
            raise
        log.warning(f"{error}; the download is not checked against it")
    return DeployedFile.at(Path(options.base)) if options.base and options.compares else None


def _shows_the_download(given: DeployedFile, rules: Sequence[StrPath]) -> bool:
    if given.kind == RULES:
        place = Path(os.path.realpath(given.path))
        sources = [Path(os.path.realpath(file)) for each in rules for file in named_files(Path(each))]
        return any(map(place.is_relative_to, sources))
    if given.kind == PLAN or is_signed(given.path):
        return False
    target = find_target(given.kind)
    with suppress(SnortoptError):
        if isinstance(target, IncludeTarget):
            references = target.read(given.path, read_text(given.path)).references
            return not any(is_signed(each.config) or is_generated(each) for each in references)
    return target.is_manager


def detect_kind(path: Path) -> str:
    """A target's name, PLAN or RULES: by suffix, else by name, else by content."""
    start, targets = text_start(path, _START_CHARACTERS), list(map(find_target, TARGET_NAMES))
    suffixes = _SUFFIXES | {suffix: target.name for target in targets for suffix in target.suffixes}
    if kind := suffixes.get(path.suffix.lower()):
        return kind
    known = sorted((_MARKS | {target.name: target.marks for target in targets}).items(), key=lambda each: each[1].rank)
    for kind, marks in known:
        if marks.name and re.search(marks.name, path.name):
            return kind
    for kind, marks in known:
        if marks.content and re.search(marks.content, start, re.MULTILINE):
            return kind
    raise SnortoptError("not a suricata.yaml, snort.conf, snort.lua, disable.conf, .rules file or plan.json", path)


def read_current(deployed: DeployedFile, rule_set: RuleSet) -> Current:
    path, kind, plan = deployed.path, deployed.kind, deployed.plan
    current = Current(path, kind)
    if kind in TARGET_NAMES and find_target(kind).is_manager:
        # Lists say nothing of the rules that the vendor has added or removed since.
        plan = read_plan_behind(path)
    elif not plan and path.is_file() and not text_start(path).strip():
        log.warning(located("the file is empty, so the sensor is taken to load no rules", path))
    if plan:
        add_plan(current, plan, rule_set)
    elif kind == RULES:
        add_rule_file(current, path, rule_set)
    else:
        current = find_target(kind).read_current(path, rule_set)
    current.silenced -= current.rules
    current.unknown = list(dict.fromkeys(current.unknown))
    return current
