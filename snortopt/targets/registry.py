"""Every target, and how to tell which of them a file belongs to."""

import re
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.core.nodes import load_json
from snortopt.core.text import text_start
from snortopt.rules.syntax.dialect import ANY_ACTION, Engine
from snortopt.targets import snort2, snort3, suricata
from snortopt.targets.base import IncludeTarget
from snortopt.targets.managers import PULLEDPORK, SURICATA_UPDATE, ManagerTarget

INCLUDE_TARGETS: dict[str, IncludeTarget] = {
    "suricata": suricata.TARGET,
    "snort2": snort2.TARGET,
    "snort3": snort3.TARGET,
}
MANAGER_TARGETS: dict[str, ManagerTarget] = {"suricata-update": SURICATA_UPDATE, "pulledpork": PULLEDPORK}
PLAN, RULES = "plan", "rules"

_BY_SUFFIX = {".yaml": "suricata", ".yml": "suricata", ".lua": "snort3", ".json": PLAN, ".rules": RULES}
_BY_CONTENT = [
    (kind, re.compile(pattern, re.MULTILINE))
    for kind, pattern in (
        (PLAN, r'\A\s*\{\s*"'),
        ("suricata", r"^(?:%YAML|rule-files:|default-rule-path:)"),
        ("snort3", r"^(?:ips\b[\w.]* *=|HOME_NET *=|--)"),
        ("snort2", r"^[ \t]*(?:(?:ip|port)?var +\w+ |preprocessor )|^[ \t#]*include +[^\s]+\.(?:rules|conf)"),
        (RULES, rf"^(?:{ANY_ACTION}) [^(\n]*\("),
        ("suricata-update", r"^[ \t]*(?:\d+|group:|re:|metadata:|filename:|pcre:)"),
    )
]


def kind_of(path: Path) -> str:
    """A target's name, PLAN or RULES."""
    start = text_start(path, 1 << 18)
    if kind := _BY_SUFFIX.get(path.suffix.lower()):
        return kind
    if re.search(r"(?:dis|en)ablesid", path.name):
        return "pulledpork"
    if re.search(r"disable|enable", path.name):
        return "suricata-update"
    for kind, pattern in _BY_CONTENT:
        if pattern.search(start):
            return kind
    raise SnortoptError("not a suricata.yaml, snort.conf, snort.lua, disable.conf, .rules file or plan.json", path)


def target_of(path: Path) -> str | None:
    kind = kind_of(path)
    if kind == PLAN:
        return load_json(path).need("target").choice([*INCLUDE_TARGETS, *MANAGER_TARGETS])
    return None if kind == RULES else kind


def engine_for(target: str, dialect: Engine | None) -> Engine:
    if target == "pulledpork":
        return Engine.SNORT2 if dialect is Engine.SNORT2 else Engine.SNORT3
    return Engine.SURICATA if target == "suricata-update" else Engine(target)
