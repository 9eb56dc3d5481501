"""One module or folder for each target, and their registry. Each gives a `TARGET` of deployment.target's type.

A target is imported when it is asked for, so that --help can list the names and load nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from snortopt.deployment.configs.include_target import IncludeTarget
    from snortopt.deployment.target import Target

TARGET_NAMES = ("suricata", "snort2", "snort3", "suricata-update", "pulledpork")


def target_named(name: str) -> "Target":
    target: Target = import_module(f"{__name__}.{name.replace('-', '_')}").TARGET
    return target


def engine_target(engine: str) -> "IncludeTarget":
    """The target that is this engine's own config."""
    return cast("IncludeTarget", target_named(engine))
