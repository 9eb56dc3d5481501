"""The defaults that depend on what is deployed and on the installed engine. They are filled in before any unpacking."""

from dataclasses import replace
from pathlib import Path

from snortopt.engine.installed import ask_version
from snortopt.inputs.deployed import find_deployed
from snortopt.inputs.job import Job, unpack
from snortopt.inputs.reference import read_last_reference
from snortopt.options import Options, optional_path


def make_job(options: Options, folder: Path, with_commented: bool = False, trusts_current: bool = False) -> Job:
    """The job of any command that chooses for this output `folder`, so that all of them choose alike."""
    deployed = find_deployed(options, folder, trusts_current)
    if options.budget_of == "current" and not options.budget_reference:
        options = replace(options, budget_reference=read_last_reference(folder, deployed))
    return unpack(fill_engine_version(options), with_commented, deployed)


def fill_engine_version(options: Options) -> Options:
    """If an engine will run, rules are read for its version, unless the operator gave one."""
    if options.engine_version or not (options.verify or options.pcap):
        return options
    return replace(options, engine_version=ask_version(optional_path(options.engine_path)))
