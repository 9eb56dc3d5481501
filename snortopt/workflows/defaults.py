"""The defaults that depend on what is deployed and on the installed engine. They are filled in before any unpacking."""

from dataclasses import replace
from pathlib import Path

from snortopt.engine.installed import installed_version
from snortopt.inputs.deployed import find_deployed
from snortopt.inputs.job import Job, unpack
from snortopt.inputs.reference import last_reference
from snortopt.options import Options, optional_path


def job_for(options: Options, folder: Path, with_commented: bool = False, trusts_current: bool = False) -> Job:
    """The job of any command that chooses for this output `folder`, so that all of them choose alike."""
    deployed = find_deployed(options, folder, trusts_current)
    if options.budget_of == "current" and not options.budget_reference:
        options = replace(options, budget_reference=last_reference(folder, deployed))
    return unpack(with_engine_version(options), with_commented, deployed)


def with_engine_version(options: Options) -> Options:
    """If an engine will run, rules are read for its version, unless the operator gave one."""
    if options.engine_version or not (options.verify or options.pcap):
        return options
    return replace(options, engine_version=installed_version(optional_path(options.engine_path)))
