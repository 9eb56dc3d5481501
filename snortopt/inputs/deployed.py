"""--current and --base: which target a file belongs to, and what it loads."""

import re
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.nodes import load_json
from snortopt.core.text import text_start
from snortopt.deployment.deployed import add_plan, add_rule_file, add_sids
from snortopt.deployment.managers import ManagerTarget
from snortopt.deployment.plan_file import plan_behind, read_plan
from snortopt.deployment.target import Marks
from snortopt.rules.current import Current
from snortopt.rules.model import RuleSet
from snortopt.rules.syntax.dialect import ANY_ACTION
from snortopt.targets import TARGET_NAMES, target_named

PLAN, RULES = "plan", "rules"
_START_CHARACTERS = 1 << 18
_SUFFIXES = {".json": PLAN, ".rules": RULES}
_MARKS = {PLAN: Marks(content=r'\A\s*\{\s*"', rank=0), RULES: Marks(content=rf"^(?:{ANY_ACTION}) [^(\n]*\(", rank=4)}


def kind_of(path: Path) -> str:
    """A target's name, PLAN or RULES: by suffix, else by name, else by content."""
    return _kind(path, text_start(path, _START_CHARACTERS))


def _kind(path: Path, start: str) -> str:
    targets = list(map(target_named, TARGET_NAMES))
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


def target_of(path: Path) -> str | None:
    kind = kind_of(path)
    if kind == PLAN:
        return load_json(path).need("target").choice(TARGET_NAMES)
    return None if kind == RULES else kind


def read_current(path: Path, rule_set: RuleSet) -> Current:
    start = text_start(path, _START_CHARACTERS)
    current = Current(path, _kind(path, start))
    is_list = current.kind in TARGET_NAMES and isinstance(target_named(current.kind), ManagerTarget)
    if not is_list and current.kind != PLAN and path.is_file() and not start.strip():
        log.warning(located("the file is empty, so the sensor is taken to load no rules", path))
    if current.kind == PLAN:
        plan = read_plan(path)
        add_plan(
            current, plan, rule_set, target_named(plan.document.need("target").choice(TARGET_NAMES)).setters(rule_set)
        )
    elif current.kind == RULES:
        add_rule_file(current, path, rule_set)
    elif is_list and (behind := plan_behind(path)):
        # Lists say nothing of the rules that the vendor has added or removed since.
        add_sids(current, behind, rule_set)
    else:
        current = target_named(current.kind).read_current(path, rule_set)
    current.silenced -= current.rules
    current.unknown = list(dict.fromkeys(current.unknown))
    return current
