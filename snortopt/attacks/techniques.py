"""ATT&CK's names for techniques, and the successors of those that it has revoked."""

from functools import cache

from snortopt.data import TECHNIQUES, table_rows


@cache
def _table() -> dict[str, tuple[str, str]]:
    return {technique: (name, successor) for technique, name, successor in table_rows(TECHNIQUES)}


def current_id(attack: str) -> str:
    return _table().get(attack, ("", ""))[1] or attack


def technique_name(attack: str) -> str:
    """Empty for any other class."""
    return _table().get(attack, ("", ""))[0]


def titled(attack: str) -> str:
    """For people to read."""
    return f"{attack} {technique_name(attack)}".rstrip()


def techniques_named(name: str) -> list[str]:
    return list(dict.fromkeys(current_id(each) for each, row in _table().items() if row[0].lower() == name.lower()))
