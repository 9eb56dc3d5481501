"""Coefficients as the text of a costs file."""

from dataclasses import replace
from pathlib import Path

import yaml

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.nodes import parse_yaml
from snortopt.core.version import WRITTEN_BY
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.reading import BUILT_IN_TRAFFIC, CPU_NAMES, FORMAT, MEMORY_NAMES, built_in_path, read_measured
from snortopt.cost.terms import OPEN_MEMORY
from snortopt.cost.volume import MEASURES, Volume, connections_in

_HEADER = f"""\
# {WRITTEN_BY}. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
"""


def costs_text(coefficients: Coefficients) -> str:
    return _text(costs_document(coefficients))


def built_in_texts(coefficients: Coefficients, settings: EngineSettings) -> dict[Path, str]:
    """The text of the two files that store these coefficients as built-in costs, by their paths.

    One has the coefficients of this engine and search method. The other has the traffic, which all built-in costs
    share.
    """
    document = costs_document(coefficients)
    traffic = {key: document.pop(key) for key in ("traffic", "references")}
    return {built_in_path(coefficients.engine, settings): _text(document), BUILT_IN_TRAFFIC: _text(traffic)}


def _text(document: dict[str, object]) -> str:
    return _HEADER + yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=100)


def costs_document(coefficients: Coefficients) -> dict[str, object]:
    """The contents of a costs file as plain data, with its numbers rounded.

    "work" has the CPU coefficients. "references" are other kinds of traffic to predict for, "corrections" are factors
    on the per-rule CPU of categories, and "check" says how good the measurement was. Prices by hand are not written.
    """
    prices = coefficients.prices
    optional = {
        "reserve": round(coefficients.reserve, 4),
        "references": {name: _by_class(volume) for name, volume in coefficients.references.items()},
    }
    return {
        "format": FORMAT,
        "engine": str(coefficients.engine),
        "engine_version": coefficients.engine_version,
        "check": _rounded(coefficients.check),
        "traffic": _by_class(coefficients.traffic),
        "work": _rounded({name: prices[name] for name in CPU_NAMES if name in prices}),
        "memory": _rounded({name: prices[name] for name in MEMORY_NAMES if name in prices}),
        "connection_memory": _rounded({each: prices[name] for each, name in OPEN_MEMORY.items() if name in prices}),
        "corrections": _rounded(coefficients.corrections),
    } | {key: value for key, value in optional.items() if value}


def as_stored(coefficients: Coefficients) -> Coefficients:
    """Measured coefficients as they would be read back from their file, so that the file gives the same choice."""
    stored = read_measured(parse_yaml(costs_text(coefficients), "costs"), coefficients.engine)
    # The file stores neither field. Costs that were just measured are the operator's own, as they are once loaded.
    return replace(stored, origin=coefficients.origin, is_own=True)


def _by_class(volume: Volume) -> dict[str, dict[str, float]]:
    return {
        name: _rounded({measure: volume[name, measure] for measure in MEASURES if volume.get((name, measure))})
        for name in connections_in(volume)
    }


def _rounded(numbers: dict[str, float]) -> dict[str, float]:
    """Rounds to four significant digits, or to a whole number from 1000 up."""
    return {
        name: round(value) if value >= 1000 or value % 1 == 0 else float(f"{value:.4g}")
        for name, value in numbers.items()
    }
