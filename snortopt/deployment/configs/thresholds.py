"""The rules that a threshold.config silences altogether. Suricata and Snort 2 share its syntax."""

import re
from collections.abc import Iterable

from snortopt.rules.model import RuleId

_ENTRY = re.compile(
    r"""
    \s* suppress \s+
    gen_id \s* (?P<gid> \d{1,10} ) \s*,\s*
    sig_id \s* (?P<sid> \d{1,10} )
    (?P<rest> [^#]* )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_ANY_ADDRESS = re.compile(r"\bip\s+\[?any\]?\s*$")


def suppressed_by(statements: Iterable[str]) -> frozenset[RuleId]:
    """An entry for some addresses only, or a limit, leaves the rule some alerts."""
    entries = filter(None, map(_ENTRY.match, statements))
    return frozenset(
        (int(entry["gid"]), int(entry["sid"]))
        for entry in entries
        if "track" not in entry["rest"] or _ANY_ADDRESS.search(entry["rest"])
    )
