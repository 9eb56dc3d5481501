"""Snort 3's rule states: stubs such as `block (gid:1; sid:7; enable;)`, which turn a rule on or off and set its action.

Of a rule's stubs the last counts. Ours stand before the operator's, so that they turn on what would otherwise be off,
as under Talos's policies, and yet leave each rule the action that the operator gives it.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from snortopt.core import limits
from snortopt.core.text import read_text
from snortopt.deployment.configs.listing import UNKNOWN, find_here
from snortopt.rules.model import TEXT_RULE_GID, RuleId

_ITEM = re.compile(
    r"""
    \#[^\n]* | /\*.*?\*/                      # a comment
    | \binclude \s+ (?P<path> \S+ )
    | \( (?P<options> [^()]* ) \)
    """,
    re.VERBOSE | re.DOTALL,
)


def stubs(actions: Iterable[tuple[RuleId, str]]) -> list[str]:
    """Each turns one rule on, with this action."""
    return [f"{action} (gid:{gid}; sid:{sid}; enable;)" for (gid, sid), action in sorted(actions)]


def disabled_by(states: str, configs: Sequence[Path]) -> frozenset[RuleId] | None:
    """The rules that this value of ips.states turns off, or None if some of it is not here.

    A relative path in it starts from one of these `configs`.
    """
    is_off: dict[RuleId, bool] = {}
    if UNKNOWN in states or not _read(states, configs, is_off, depth=0):
        return None
    return frozenset(rule for rule, off in is_off.items() if off)


def _read(text: str, configs: Sequence[Path], is_off: dict[RuleId, bool], depth: int) -> bool:
    """Whether all of it could be read."""
    for item in _ITEM.finditer(text):
        if item["path"]:
            path = next(filter(None, (find_here(item["path"], config) for config in configs)), None)
            if not path or depth >= limits.INCLUDE_DEPTH or not _read(read_text(path), [path], is_off, depth + 1):
                return False
        elif item["options"]:
            options = dict(re.findall(r"(\w+)\s*:\s*(\w+)", item["options"]))
            gid, sid = options.get("gid", str(TEXT_RULE_GID)), options.get("sid", "")
            if gid.isdecimal() and sid.isdecimal():
                is_off[int(gid), int(sid)] = options.get("enable") == "no"
    return True
