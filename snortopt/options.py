"""Everything that decides a plan. The command line, the settings file and the Python API all fill this."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import check_bypass
from snortopt.core.values import check_share, parse_version
from snortopt.targets import TARGET_NAMES

StrPath = str | PathLike[str]

DEFAULT_OUTPUT = "snortopt-out"
PATH_OPTIONS = (
    *("rules", "attacks", "mapping", "costs", "traffic", "traffic_mix", "findings", "alerts"),
    *("disable_conf", "enable_conf", "drop_conf", "base", "current", "templates", "pcap", "config", "engine_path"),
)
LOSS_KINDS = ("findings", "exploited", "blocking", "critical", "top-category")
NO_LOSS_KIND = "none"
_REPEATABLE = ("rules", "attacks", "keep", "exclude", "pcap", "findings", "alerts", "fail_on", "traffic", "traffic_mix")
_IN_CORES = ("traffic", "connections_per_second", "cores")
CHOICES = {
    "omega_basis": ("reachable", "absolute"),
    "objective": ("shapley", "banzhaf", "effective"),
    "method": ("auto", "exact", "normal"),
    "value": ("damage", "count"),
    "events": ("keep", "choose"),
    "budget_of": ("rules", "engine", "current"),
    "target": TARGET_NAMES,
    "policy": ("connectivity", "balanced", "security", "max-detect"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the command-line option of the same name. Bad values raise SnortoptError.

    A choice is `split` unless that is False, and a ranking only if it is True. With no `bypass` nothing is skipped,
    as with "off", but verify may advise one. Unless `inline` is given, the sensor may be inline or passive.
    """

    rules: Sequence[StrPath]
    budget_cpu: float | None = None
    budget_memory: int | None = None
    attacks: Sequence[StrPath] = ()
    mapping: StrPath | None = None
    costs: StrPath | None = None
    traffic: Sequence[StrPath] = ()
    percentile: float = 95.0
    connections_per_second: float | None = None
    cores: float | None = None
    omega: float = 0.6
    omega_basis: str = "reachable"
    objective: str = "shapley"
    method: str = "auto"
    value: str = "damage"
    final_step_weight: float = 1.0
    unweighted: bool = False
    split: bool | None = None
    keep: Sequence[str] = ()
    exclude: Sequence[str] = ()
    policy: str | None = None
    disable_conf: StrPath | None = None
    enable_conf: StrPath | None = None
    engine_version: str | None = None
    strict: bool = False
    target: str | None = None
    base: StrPath | None = None
    current: StrPath | None = None
    min_gain: float = 0.0
    templates: StrPath | None = None
    sensor_rules: str | None = None
    sensor_output: str | None = None
    events: str = "choose"
    traffic_mix: Sequence[StrPath] = ()
    verify: bool = False
    pcap: Sequence[StrPath] = ()
    config: StrPath | None = None
    engine_path: StrPath | None = None
    time_limit: float | None = None
    bypass: str | int | None = None
    budget_of: str = "rules"
    budget_reference: float | None = None
    inline: bool | None = None
    findings: Sequence[StrPath] = ()
    alerts: Sequence[StrPath] = ()
    fail_on: Sequence[str] = ()
    drop_conf: StrPath | None = None
    # No option: the names of categories that come from an older file. See inputs/older_names.py.
    older_names: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name in _REPEATABLE:
            value = getattr(self, name) or ()
            object.__setattr__(self, name, (value,) if isinstance(value, str | PathLike) else tuple(value))
        object.__setattr__(self, "fail_on", tuple(kind for each in self.fail_on for kind in _kinds_in(each)))
        if self.bypass is not None:
            object.__setattr__(self, "bypass", str(self.bypass).strip().lower())
        if not self.rules:
            raise SnortoptError("--rules is required: a folder, a file or an archive of rules")
        for name in (*CHOICES, *_CHECKS):
            try:
                check_option(name, getattr(self, name))
            except ValueError as error:
                raise SnortoptError(f"{flag(name)}: {error}") from None
        if self.traffic and self.traffic_mix:
            raise SnortoptError("give --traffic or --traffic-mix, not both")
        if self.budget_of != "rules" and (given := [name for name in _IN_CORES if getattr(self, name)]):
            raise SnortoptError(f"{flag(given[0])} makes the budget a share of cores, so it cannot go with --budget-of")
        if self.budget_reference is not None and self.budget_of != "current":
            raise SnortoptError("--budget-reference goes with --budget-of current")
        if self.cores is not None and not self.traffic and self.connections_per_second is None:
            raise SnortoptError("--cores needs --traffic or --connections-per-second to describe the load")

    @property
    def compares(self) -> bool:
        """Whether the operator has asked for anything that goes by what is deployed."""
        return bool(self.current or self.min_gain or set(self.fail_on) - {NO_LOSS_KIND} or self.budget_of == "current")

    @property
    def flow_logs(self) -> list[Path]:
        return list(map(Path, self.traffic or self.traffic_mix))


def optional_path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_option(name: str, value: Any) -> None:
    """Raises ValueError with the cause."""
    if value is not None and name in CHOICES and value not in CHOICES[name]:
        raise ValueError(f"{value!r} is not one of {', '.join(CHOICES[name])}")
    if value is not None and name in _CHECKS:
        _CHECKS[name](value)


def _between(least: float, most: float) -> Callable[[float], None]:
    def check(number: float) -> None:
        if math.isnan(number) or not least <= number <= most:
            raise ValueError(f"{number:g} is not from {least:g} to {most:g}")

    return check


def _kinds_in(text: str) -> list[str]:
    return text.lower().replace(",", " ").split() or [NO_LOSS_KIND]


def _loss_kinds(given: str | Sequence[str]) -> None:
    for kind in _kinds_in(given) if isinstance(given, str) else given:
        if kind not in (*LOSS_KINDS, NO_LOSS_KIND):
            raise ValueError(f"{kind!r} is not one of {', '.join(LOSS_KINDS)}, or {NO_LOSS_KIND}")


def _memory(size: int) -> None:
    if not size > 0:
        raise ValueError(f"{size} is not a size above 0")


_CHECKS: dict[str, Callable[[Any], object]] = {
    "budget_cpu": check_share,
    "omega": check_share,
    "budget_memory": _memory,
    "percentile": _between(1, 100),
    "connections_per_second": _between(0.001, 1e9),
    "cores": _between(0.01, 1e4),
    "final_step_weight": _between(0.001, 1e6),
    "min_gain": _between(0, 1),
    "time_limit": _between(0.001, 1e6),
    "engine_version": parse_version,
    "bypass": check_bypass,
    "fail_on": _loss_kinds,
    "budget_reference": _between(0.001, 1e6),
}
