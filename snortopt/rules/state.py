"""Reads what a rule does with flowbits, xbits, hostbits, flowints and datasets."""

import re
from collections.abc import Iterable

from snortopt.rules.model import State
from snortopt.rules.syntax.dialect import Engine

STATE_KEYWORDS = frozenset({"flowbits", "xbits", "hostbits", "flowint", "dataset"})


def read_state(options: Iterable[tuple[str, str]], engine: Engine) -> State:
    sets: list[str] = []
    clears: list[str] = []
    needs: list[tuple[str, ...]] = []
    wants: list[str] = []
    written: list[str] = []
    for keyword, value in options:
        if keyword == "flowint":
            name, verb, *_ = (*(word.strip() for word in value.split(",")), "")
            if verb in ("+", "-", "="):
                sets.append(f"flowint {name}")
            elif verb in ("notset", "isnotset"):
                wants.append(f"flowint {name}")
            else:
                needs.append((f"flowint {name}",))
            continue
        if keyword == "dataset":
            verb, name, *settings = (*(word.strip() for word in value.split(",")), "")
            (sets if verb == "set" else wants).append(f"dataset {name}")
            (sets if any(each.startswith("type") for each in settings) else wants).append(f"dataset type of {name}")
            continue
        if keyword == "flowbits":
            written.append("noalert" if value.lower() == "noalert" else value)
        verb, subject, extra, *_ = (*(word.strip() for word in value.split(",")), "", "")
        verb = verb.lower()
        group = extra if keyword == "flowbits" else ""
        clauses = _clauses(keyword, subject, group, engine)
        names = [name for clause in clauses for name in clause]
        if verb in ("set", "setx", "toggle"):
            sets += names + [f"flowbit group {group}"] * bool(group)
        elif verb == "unset":
            clears += names
        elif verb == "isset":
            needs += clauses
        elif verb == "isnotset":
            wants += names
    return State(tuple(sets), tuple(clears), tuple(needs), tuple(wants), tuple(written))


def _clauses(keyword: str, subject: str, group: str, engine: Engine) -> list[tuple[str, ...]]:
    if keyword != "flowbits":
        return [(f"xbit {subject}",)]
    if group and subject in ("any", "all"):
        return [(f"flowbit group {group}",)]
    # Suricata takes a&b as one name.
    parts = [subject] if engine is Engine.SURICATA else subject.split("&")
    return [tuple(f"flowbit {name}" for name in re.split(r"\s*\|\s*", part.strip())) for part in parts]
