"""The defaults that depend on the last run and on the installed engine. They are filled in before any unpacking."""

from dataclasses import replace
from pathlib import Path

from snortopt.core.errors import log
from snortopt.deployment.plan_file import PLAN_FILE
from snortopt.engine.installed import installed_version
from snortopt.inputs.reference import last_reference
from snortopt.options import Options, optional_path


def with_deployed_plan(options: Options, folder: Path) -> Options:
    """--min-gain and --fail-on go by what is deployed, and the output folder's own plan is the default for that."""
    compares = options.min_gain or options.fail_on
    if options.current and not compares and options.budget_of != "current":
        log.warning("--current only sets the target here; add --min-gain to keep its selection")
    if options.current or not compares:
        return options
    last = folder / PLAN_FILE
    return replace(options, current=last if last.is_file() else options.base)


def with_last_reference(options: Options, folder: Path) -> Options:
    """--budget-of current stays a share of the load that the last run recorded."""
    if options.budget_of != "current" or options.budget_reference:
        return options
    return replace(options, budget_reference=last_reference(folder, optional_path(options.current)))


def with_engine_version(options: Options) -> Options:
    """If an engine will run, rules are read for its version, unless the operator gave one."""
    if options.engine_version or not (options.verify or options.pcap):
        return options
    return replace(options, engine_version=installed_version(optional_path(options.engine_path)))
