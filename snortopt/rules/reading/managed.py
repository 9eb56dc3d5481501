"""Which rules each rule manager reads, with its default settings. It passes over the others without a word."""

import re

from snortopt.rules.categories import is_local
from snortopt.rules.model import Rule

_UPDATE_ACTIONS = ("alert ", "pass ", "drop ", "reject ")
_PORK_2_ACTIONS = ("alert", "pass", "drop")
_PORK_2_SID = re.compile(r"\ssid:\s*\d+\s*;", re.IGNORECASE)
_PORK_3_SID = re.compile(r"[^(]*\(.+sid:\d+;.+\)")


def unread_by_suricata_update(rule: Rule) -> str | None:
    """What it is about this rule that the manager does not read."""
    name = rule.file.base_name
    if name.endswith("deleted.rules") or not name.endswith(".rules"):
        return name
    if not rule.text.startswith(_UPDATE_ACTIONS):
        return f"the action {rule.text.split(None, 1)[0]}"
    if rule.line in rule.file.continued_comments:
        return "a rule after a comment that ends in a backslash"
    if "sid" not in rule.text or (rule.id[0] != 1 and "gid" not in rule.text):
        return "sid or gid in capitals"
    return None if rule.id[1] else "sid 0"


def unread_by_pulledpork_2(rule: Rule) -> str | None:
    if rule.file.base_name in ("deleted.rules", "experimental.rules"):
        return rule.file.base_name
    if rule.action not in _PORK_2_ACTIONS:
        return f"the action {rule.action}"
    if "\n" in rule.text and not is_local(rule.category):
        return "a rule of several lines"
    return None if _PORK_2_SID.search(rule.text) else "a rule with no space before sid:"


def unread_by_pulledpork_3(rule: Rule) -> str | None:
    if rule.file.base_name in ("snort3-deleted.rules", "includes.rules"):
        return rule.file.base_name
    if "\n" in rule.text:
        return "a rule of several lines"
    return None if _PORK_3_SID.match(rule.text) else "a sid that is spaced, or is the first or last option"
