"""Where output goes: -o, the sensor's paths, --base and --templates."""

import os
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError
from snortopt.core.text import one_line
from snortopt.core.version import WRITTEN_BY
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.whole_config import read_base
from snortopt.deployment.target import Destination
from snortopt.deployment.templating import Templates
from snortopt.inputs.job import Job
from snortopt.inputs.read import Inputs
from snortopt.inputs.recorded import command_line


def check_folder(folder: Path, rules: list[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise SnortoptError("is a file; -o takes a folder", folder)
    if any(folder.exists() and os.path.exists(path) and folder.samefile(path) for path in rules):
        raise SnortoptError("-o is a --rules folder, whose next run would read our output as rules", folder)


def header_of(recorded: dict[str, Any]) -> list[str]:
    """The comment at the top of each file that we write."""
    return [f"{WRITTEN_BY}. Edits are lost when this runs again:", command_line(recorded)]


def read_destination(
    job: Job, inputs: Inputs, folder: Path, base: Path | None, recorded: dict[str, Any]
) -> Destination:
    """`base` is a config to edit, and `recorded` are the options for the header to name."""
    sensor_output = (job.placement.sensor_output or os.path.abspath(folder)).rstrip("/") or "/"
    if one_line(sensor_output) != sensor_output:
        raise SnortoptError(f"no config can hold the path {sensor_output!r}; choose another -o or --sensor-output")
    target = inputs.target
    return Destination(
        sensor_output,
        job.placement.sensor_rules,
        Templates(job.placement.templates),
        header_of(recorded),
        read_base(base, target.read, inputs.rule_set) if base and isinstance(target, IncludeTarget) else None,
        bool(job.rules.enable_conf or job.rules.policy),
        (inputs.switches.disable, inputs.switches.enable),
    )
