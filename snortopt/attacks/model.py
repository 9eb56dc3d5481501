"""Steps and sequences, which describe attacks, and the spelling of attack classes."""

import re
from dataclasses import dataclass

from snortopt.attacks.techniques import current_id

_TECHNIQUE = re.compile(r"T\d{4}(\.\d{3})?", re.IGNORECASE | re.ASCII)
_CVE = re.compile(r"CVE-\d{4}-\d{4,}", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True, slots=True)
class Step:
    """One step of an attack: a technique, a CVE or another attack class, and the harm that it does."""

    attack: str
    damage: float = 1.0


@dataclass(frozen=True, slots=True)
class AttackSequence:
    """An attack as a list of steps, with a `weight` for how often it happens relative to the others.

    For example, AttackSequence("web shell", 2.0, (Step("T1190"), Step("T1505.003"))). If the sequence is one path of a
    graph, or comes from an alert log, `graph` is the name of that graph or log.
    """

    name: str
    weight: float
    steps: tuple[Step, ...]
    graph: str | None = None


def attack_class(written: str) -> str:
    """The standard spelling of a class: ids are put in upper case, and a revoked id becomes its successor."""
    name = written.strip()
    return current_id(name.upper()) if is_technique(name) or is_cve(name) else name


def is_technique(name: str) -> bool:
    return bool(_TECHNIQUE.fullmatch(name))


def is_cve(name: str) -> bool:
    return bool(_CVE.fullmatch(name))


def parent_of(technique: str) -> str:
    """T1059 for its sub-technique T1059.001, and for itself."""
    return technique[: len("T1059")]


def is_mistyped_id(name: str) -> bool:
    """Whether a name starts like a technique or CVE id but is neither, such as "T119"."""
    return bool(re.match(r"(?:\w+\.)?(?:T ?\d\w\w|CVE)", name, re.IGNORECASE)) and not (
        is_technique(name) or is_cve(name)
    )


def rule_class(gid: int, sid: int) -> str:
    """The class of whatever one rule detects, for steps taken from an alert log."""
    return f"sid:{sid}" if gid == 1 else f"sid:{gid}:{sid}"
