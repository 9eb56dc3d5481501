"""One module or folder for each target, and their registry. Each gives a `TARGET` of deployment.target's type.

A target is imported when it is asked for, so that --help can list the names and load nothing.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, cast

from snortopt.core.errors import SnortoptError

if TYPE_CHECKING:
    from snortopt.deployment.configs.include_target import IncludeTarget
    from snortopt.deployment.target import Target

TARGET_NAMES = ("suricata", "snort2", "snort3", "suricata-update", "pulledpork")


def find_target(name: str, named_in: Path | None = None) -> "Target":
    if name not in TARGET_NAMES:
        raise SnortoptError(f"target: {name!r} is not one of {', '.join(TARGET_NAMES)}", named_in)
    target: Target = import_module(f"{__name__}.{name.replace('-', '_')}").TARGET
    return target


def engine_target(engine: str) -> "IncludeTarget":
    """The target that is this engine's own config."""
    return cast("IncludeTarget", find_target(engine))
