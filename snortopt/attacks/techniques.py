"""ATT&CK's names for techniques, and the successors of those that it has revoked."""

from functools import cache
from typing import NamedTuple

from snortopt.data import TECHNIQUES, table_rows


class _Technique(NamedTuple):
    """A row of ATT&CK's table. `successor` is the id that replaces a revoked technique, and is otherwise empty."""

    name: str
    successor: str


_UNKNOWN = _Technique(name="", successor="")


@cache
def _table() -> dict[str, _Technique]:
    return {technique: _Technique(name, successor) for technique, name, successor in table_rows(TECHNIQUES)}


def current_id(attack: str) -> str:
    """The successor of a revoked technique, as T1059.001 for T1086. Any other attack class comes back unchanged.

    Only one look-up is made, since no successor in the table has a successor of its own.
    """
    return _table().get(attack, _UNKNOWN).successor or attack


def technique_name(attack: str) -> str:
    """ATT&CK's name for a technique id. It is empty for a class that is not in the table, such as a CVE."""
    return _table().get(attack, _UNKNOWN).name


def titled(attack: str) -> str:
    """An attack class with its name, if it has one, as in "T1190 Exploit Public-Facing Application"."""
    return f"{attack} {technique_name(attack)}".rstrip()


def techniques_named(name: str) -> list[str]:
    """The current ids of the techniques that have or had this name, in any case. Each id comes once."""
    matches = (technique for technique, row in _table().items() if row.name.lower() == name.lower())
    return list(dict.fromkeys(map(current_id, matches)))
