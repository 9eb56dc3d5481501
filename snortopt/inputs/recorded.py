"""Options as plan.json and the output's header record them, and reading them back."""

import os
import shlex
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import msgspec

from snortopt.core.errors import SnortoptError
from snortopt.core.patterns import named_files
from snortopt.data import BUILT_IN_ATTACKS
from snortopt.deployment.plan_file import StoredPlan
from snortopt.options import PATH_OPTIONS, Options, flag

_DEFAULTS = {field.name: field.default for field in fields(Options)}
_ALWAYS_RECORDED = ("split", "events")
# What was deployed and what has alerted are history: recording them would make every run differ from the last.
_NEVER_RECORDED = ("current", "alerts", "time_limit", "fail_on", "older_names")
_STORED_TYPES = {field.name: str | list[str] if field.name in PATH_OPTIONS else field.type for field in fields(Options)}


def parse_stored_options(plan: StoredPlan) -> dict[str, Any]:
    options = {}
    for name, value in plan.document.options.items():
        try:
            options[name] = msgspec.convert(value, _STORED_TYPES[name])
        except KeyError:
            raise SnortoptError(f"options: unknown key {name!r}", plan.path) from None
        except msgspec.ValidationError as error:
            raise SnortoptError(f"options: {name}: {error}", plan.path) from None
    return options


def recorded_options(options: Options) -> dict[str, Any]:
    """Those that differ from the defaults, with paths made absolute so that the plan can be used anywhere."""
    return _recorded({name: getattr(options, name) for name in _DEFAULTS} | {"split": options.split is not False})


def amended(recorded: dict[str, Any], **changes: Any) -> dict[str, Any]:
    """Recorded options, as they would have been with these values."""
    as_given = {name: tuple(value) if isinstance(value, list) else value for name, value in recorded.items()}
    return _recorded(_DEFAULTS | as_given | changes)


def _recorded(values: dict[str, Any]) -> dict[str, Any]:
    recorded = {}
    for name, default in _DEFAULTS.items():
        value = values[name]
        if name in _NEVER_RECORDED or (value == default and name not in _ALWAYS_RECORDED):
            continue
        if name in PATH_OPTIONS:
            value = [_absolute(path) for path in value] if isinstance(value, tuple) else _absolute(value)
        recorded[name] = list(value) if isinstance(value, tuple) else value
    return recorded


def _absolute(path: str | os.PathLike[str]) -> str:
    return BUILT_IN_ATTACKS if str(path) == BUILT_IN_ATTACKS else os.path.abspath(path)


def with_short_paths(recorded: dict[str, Any]) -> dict[str, Any]:
    """For a command that is typed in this folder."""

    def short(path: str) -> str:
        return path.removeprefix(os.path.join(os.getcwd(), ""))

    paths = {name: recorded[name] for name in PATH_OPTIONS if name in recorded}
    return recorded | {
        name: list(map(short, each)) if isinstance(each, list) else short(each) for name, each in paths.items()
    }


def command_line(recorded: dict[str, Any]) -> str:
    return shlex.join(["snortopt", "generate", *_arguments(recorded)])


def _arguments(recorded: dict[str, Any]) -> Iterator[str]:
    for name, value in recorded.items():
        for each in value if isinstance(value, list) else [value]:
            yield flag(f"no_{name}" if each is False else name)
            if not isinstance(each, bool):
                yield f"{each:.12g}" if isinstance(each, float) else str(each)


def restore_options(plan: StoredPlan, given: dict[str, Any]) -> Options:
    """The plan's own options, under those given now."""
    stored = {name: value for name, value in parse_stored_options(plan).items() if name not in ("base", "min_gain")}
    # The rules are grouped as they were for the plan.
    stored["older_names"] = [each.name for each in plan.document.categories]
    options = Options(**{"rules": (), **stored, "target": plan.document.target, **given})
    if "rules" not in given and (
        missing := [path for path in options.rules if not named_files(Path(path))[0].exists()]
    ):
        raise SnortoptError(f"was made from {missing[0]}, which is not here; give --rules", plan.path)
    return options
