"""From options to inputs, with what only the deployed output and the installed engine can tell."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.engine.installed import ask_version, find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.process import scratch_space
from snortopt.inputs.deployed import find_deployed
from snortopt.inputs.job import Job, unpack
from snortopt.inputs.read import Inputs, read_inputs
from snortopt.inputs.reference import read_last_reference
from snortopt.options import Options, optional_path
from snortopt.rules.syntax.dialect import Engine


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


def read_job_inputs(job: Job) -> Inputs:
    """An engine that will run anyway is also asked what its config means, and how it can search."""
    engine_run = job.trial or job.bench
    return read_inputs(job, partial(_ask_the_engine, engine_run.program) if engine_run else None)


def _ask_the_engine(
    program: Path | None, engine: Engine, config: Path | None, as_read: EngineSettings
) -> EngineSettings:
    """If the engine is missing or cannot read the config, the settings stay `as_read`, and loading will say why."""
    with suppress(SnortoptError), scratch_space() as scratch:
        installed = find_engine(engine, program)
        as_read = replace(as_read, has_hyperscan=installed.has_hyperscan())
        if config:
            return replace(Launcher(installed, config, scratch).settings, has_hyperscan=as_read.has_hyperscan)
    return as_read
