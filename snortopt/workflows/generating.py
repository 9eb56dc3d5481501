"""generate: reads the inputs, runs the pipeline, and writes its output."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from snortopt.core.errors import log
from snortopt.core.tracing import timed
from snortopt.core.writing import check_replaceable
from snortopt.deployment.folder import write_output
from snortopt.deployment.target import Destination
from snortopt.inputs.destination import check_folder, header_of, read_destination
from snortopt.inputs.download import shrunk_files
from snortopt.inputs.job import Job
from snortopt.inputs.read import Inputs, input_digests
from snortopt.inputs.recorded import amended
from snortopt.options import DEFAULT_OUTPUT, Options
from snortopt.pipeline import Draft
from snortopt.pipeline import generate as run_pipeline
from snortopt.planning.plan import Request
from snortopt.results.advice import advise
from snortopt.results.compare import compare
from snortopt.results.current import Current
from snortopt.results.describe import Origin
from snortopt.results.documents import PlanDocument
from snortopt.results.refusal import DOWNLOAD, refuse, tripped, warn_if_nothing_blocks
from snortopt.rules.model import RuleSet
from snortopt.workflows.measuring import COSTS_FILE, measure
from snortopt.workflows.preparing import make_job, read_job_inputs
from snortopt.workflows.verifying import draft_until_it_loads, drop_rejected_rules


def generate(options: Options, output: Path | None, force: bool) -> PlanDocument:
    """With no `output` it writes nothing, and paths in the result are those of the default folder."""
    folder = output or Path(DEFAULT_OUTPUT)
    if options.current and not replace(options, current=None).compares:
        log.warning("--current does not steer the choice here; add --min-gain to keep its selection")
    job = make_job(options, folder)
    check_folder(folder, job.rules.paths)
    if job.bench and output:
        check_replaceable(output / COSTS_FILE, force)
    request = job.require_request()
    inputs = read_job_inputs(job)
    if inputs.current:
        _check_download(job, inputs.rule_set, inputs.current)
    inputs, draft = _make_checked_draft(job, request, inputs, folder)
    with timed("advising"):
        draft = replace(draft, document=advise(draft.plan, draft.document, inputs.rejected))
    if set(job.fail_on) - {DOWNLOAD}:
        _refuse_losses(job.fail_on, inputs, draft)
    if output:
        with timed("writing"):
            write_output(output, draft.all_files(), job.sensor.base, force)
    return draft.document


def _check_download(job: Job, rule_set: RuleSet, current: Current) -> None:
    shrunk = shrunk_files(job, rule_set, current)
    refuse(tripped(job.fail_on, None, shrunk), deployed_is_known=True)
    for note in (*shrunk, *(current.unknown if job.compares else ())):
        log.warning(note)


def _make_checked_draft(job: Job, request: Request, inputs: Inputs, folder: Path) -> tuple[Inputs, Draft]:
    """Runs the pipeline: once, or until the engine has measured (--pcap) and loaded (--verify) its result.

    The inputs that it gives back lack the rules that the engine rejected.
    """
    # A measured run is recorded as the quick one that gives the same output.
    recorded = amended(job.recorded, pcap=(), costs=folder / COSTS_FILE) if job.bench else job.recorded
    origin = Origin(recorded, input_digests(job, inputs))
    destination = read_destination(job, inputs, folder, job.sensor.base, recorded)
    make_draft = partial(_make_draft, request=request, destination=destination, origin=origin)
    if job.bench:
        if job.trial:
            inputs = drop_rejected_rules(inputs, destination, origin, job.trial)
        make_draft = partial(measure, run=make_draft, request=request, bench=job.bench)
    if job.trial:
        return draft_until_it_loads(inputs, make_draft, job.trial)
    return inputs, make_draft(inputs)


def _make_draft(inputs: Inputs, request: Request, destination: Destination, origin: Origin) -> Draft:
    """One run of the pipeline. The budget's reference is recorded only now, because measuring may have corrected it."""
    recorded = amended(origin.options, budget_reference=inputs.reference())
    destination = replace(destination, header=header_of(recorded))
    return run_pipeline(inputs, request, destination, Origin(recorded, origin.inputs))


def _refuse_losses(kinds: list[str], inputs: Inputs, draft: Draft) -> None:
    """--fail-on. It counts against what is deployed, so that a loss which was once accepted does not fail again."""
    lost, current = draft.document.lost, inputs.current
    if current:
        lost = compare(current, draft.plan, inputs.target.name, inputs.target.is_manager).lost
    warn_if_nothing_blocks(kinds, draft.plan, lost)
    refuse(tripped(kinds, lost, []), deployed_is_known=current is not None and current.is_known)
