"""Coefficients as the text of a costs file."""

import yaml

from snortopt.core.version import WRITTEN_BY
from snortopt.cost.coefficients import FORMAT, Coefficients

_HEADER = f"""\
# {WRITTEN_BY} calibrate. docs/formats.md explains each key.
# cpu is in microseconds per connection of each traffic class, memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and the other terms by every rule.
"""


def costs_text(coefficients: Coefficients) -> str:
    return _HEADER + yaml.safe_dump(costs_document(coefficients), sort_keys=False, default_flow_style=None, width=100)


def costs_document(coefficients: Coefficients) -> dict[str, object]:
    return {
        "format": FORMAT,
        "engine": str(coefficients.engine),
        "engine_version": coefficients.engine_version,
        "check": _rounded(coefficients.check),
        "connections": _rounded(coefficients.connections),
        "cpu": {name: _rounded(terms) for name, terms in coefficients.cpu.items()},
        "memory": _rounded(coefficients.memory),
        "connection_memory": _rounded(coefficients.connection_memory),
        "corrections": _rounded(coefficients.corrections),
    }


def _rounded(numbers: dict[str, float]) -> dict[str, float]:
    return {
        name: round(value) if value >= 1000 or value % 1 == 0 else float(f"{value:.4g}")
        for name, value in numbers.items()
    }
