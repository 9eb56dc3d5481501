"""Where output goes: -o, the sensor's paths, --base and --templates."""

import os
from dataclasses import replace
from pathlib import Path

from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import one_line
from snortopt.core.version import WRITTEN_BY
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.whole_config import read_base
from snortopt.deployment.plan_file import PLAN_FILE
from snortopt.deployment.target import Destination
from snortopt.deployment.templating import Templates
from snortopt.inputs.read import Inputs
from snortopt.inputs.recorded import command_line, recorded_options
from snortopt.inputs.reference import with_last_reference
from snortopt.options import Options, optional_path
from snortopt.targets import engine_target


def check_folder(options: Options, folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise SnortoptError("is a file; -o takes a folder", folder)
    if any(folder.exists() and os.path.exists(path) and folder.samefile(path) for path in options.rules):
        raise SnortoptError("-o is a --rules folder, whose next run would read our output as rules", folder)


def with_last_plan(options: Options, folder: Path) -> Options:
    """--min-gain and --fail-on go by what is deployed, and the folder's own plan is the default for that."""
    compares = options.min_gain or options.fail_on
    if options.current and not compares and options.budget_of != "current":
        log.warning("--current only sets the target here; add --min-gain to keep its selection")
    if compares and not options.current:
        last = folder / PLAN_FILE
        options = replace(options, current=last if last.is_file() else options.base)
    return with_last_reference(options, folder)


def header_of(options: Options) -> list[str]:
    return [f"{WRITTEN_BY}. Edits are lost when this runs again:", command_line(recorded_options(options))]


def read_destination(options: Options, inputs: Inputs, folder: Path, base: Path | None) -> Destination:
    sensor_output = (options.sensor_output or os.path.abspath(folder)).rstrip("/") or "/"
    if one_line(sensor_output) != sensor_output:
        raise SnortoptError(f"no config can hold the path {sensor_output!r}; choose another -o or --sensor-output")
    target = inputs.target
    return Destination(
        sensor_output,
        options.sensor_rules,
        Templates(optional_path(options.templates)),
        engine_target(inputs.rule_set.engine),
        header_of(options),
        read_base(base, target.read, inputs.rule_set) if base and isinstance(target, IncludeTarget) else None,
        bool(options.enable_conf or options.policy),
        (inputs.switches.disable, inputs.switches.enable),
    )
