"""Suricata's `requires` keyword, as far as it depends on the engine's version."""

import operator
import re

from snortopt.core.values import parse_version

DEFAULT_VERSION = "7.0.10"
_BOUND = re.compile(r"(>=|<=|>|<)\s*(\d{1,6}(?:\.\d{1,6}){0,2})", re.ASCII)
_COMPARE = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def version_allows(requirement: str, version: tuple[int, ...]) -> bool:
    """Features and keywords depend on the sensor's build, so they are taken as met."""
    for clause in requirement.split(","):
        if clause.strip().startswith("version") and not any(
            all(_COMPARE[sign](version, parse_version(bound)) for sign, bound in _BOUND.findall(span))
            for span in clause.split("|")
        ):
            return False
    return True
