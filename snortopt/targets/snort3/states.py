"""Snort 3's rule states: stubs such as `block (gid:1; sid:7; enable;)`, which turn a rule on or off and set its action.

Of a rule's stubs the last counts. Ours stand before the operator's, so that they turn on what would otherwise be off,
as under Talos's policies, and yet leave each rule the action that the operator gives it.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from snortopt.core import limits
from snortopt.core.text import read_text
from snortopt.deployment.configs.listing import UNKNOWN, find_here
from snortopt.rules.model import BLOCKING_ACTIONS, TEXT_RULE_GID, RuleId

_ITEM = re.compile(
    r"""
    \#[^\n]* | /\*.*?\*/                      # a comment
    | \binclude \s+ (?P<path> \S+ )
    | \b (?P<action> \w+ ) \s* \( (?P<options> [^()]* ) \)
    """,
    re.VERBOSE | re.DOTALL,
)


def stubs(actions: Iterable[tuple[RuleId, str]]) -> list[str]:
    """Each turns one rule on, with this action."""
    return [f"{action} (gid:{gid}; sid:{sid}; enable;)" for (gid, sid), action in sorted(actions)]


class State(NamedTuple):
    """What the last stub of a rule says."""

    is_off: bool
    blocks: bool


def read_states(text: str, configs: Sequence[Path], depth: int = 0) -> dict[RuleId, State] | None:
    """From a value of ips.states, or None if some of it is not here. Relative paths start from one of the `configs`."""
    if UNKNOWN in text or depth > limits.INCLUDE_DEPTH:
        return None
    states: dict[RuleId, State] = {}
    for item in _ITEM.finditer(text):
        if item["path"]:
            path = next(filter(None, (find_here(item["path"], config) for config in configs)), None)
            if not path or (included := read_states(read_text(path), [path], depth + 1)) is None:
                return None
            states |= included
        elif item["options"]:
            options = dict(re.findall(r"(\w+)\s*:\s*(\w+)", item["options"]))
            gid, sid = options.get("gid", str(TEXT_RULE_GID)), options.get("sid", "")
            is_off = options.get("enable") == "no"
            if gid.isdecimal() and sid.isdecimal():
                states[int(gid), int(sid)] = State(is_off, not is_off and item["action"].startswith(BLOCKING_ACTIONS))
    return states
