"""generate: reads the inputs, runs the pipeline, and writes its output."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from snortopt.core.errors import UnacceptedLossError, log
from snortopt.core.writing import check_replaceable
from snortopt.deployment.folder import write_output
from snortopt.deployment.target import Destination
from snortopt.inputs.destination import check_folder, header_of, read_destination, with_last_plan
from snortopt.inputs.last_night import check_against_last_plan
from snortopt.inputs.read import Inputs, input_digests, request_of
from snortopt.inputs.recorded import origin_of
from snortopt.options import DEFAULT_OUTPUT, Options, optional_path
from snortopt.pipeline import Draft
from snortopt.pipeline import generate as run_pipeline
from snortopt.results.compare import compare
from snortopt.results.describe import Origin
from snortopt.results.documents import PlanDocument
from snortopt.results.site import tripped, tripped_text
from snortopt.workflows.measuring import COSTS_FILE, bench_of, measured
from snortopt.workflows.verifying import for_the_engine, loadable, read_for_the_engine, trial_of, verified


def generate(options: Options, output: Path | None, force: bool) -> PlanDocument:
    folder, base = output or Path(DEFAULT_OUTPUT), optional_path(options.base)
    check_folder(options, folder)
    if options.pcap and output is not None:
        check_replaceable(folder / COSTS_FILE, force)
    options = for_the_engine(with_last_plan(options, folder))
    request, bench, inputs = request_of(options), bench_of(options), read_for_the_engine(options)
    if output is not None:
        check_against_last_plan(options, inputs.rule_set, inputs.current, folder)
    for note in inputs.current.unknown if inputs.current else ():
        log.warning(note)
    # A measured run is recorded as the quick one that gives the same output.
    recorded = replace(options, pcap=(), costs=folder / COSTS_FILE) if options.pcap else options
    destination = read_destination(recorded, inputs, folder, base)
    origin = origin_of(recorded, input_digests(options, inputs))

    run = partial(_draft, options=recorded, destination=destination, origin=origin)
    if options.pcap:
        if options.verify:
            inputs = loadable(inputs, destination, origin, trial_of(options))
        run = partial(measured, run=run, request=request, bench=bench)
    draft = verified(inputs, run, trial_of(options))[1] if options.verify else run(inputs)
    if options.fail_on:
        _refuse_losses(options, inputs, draft)

    if output is not None:
        write_output(output, draft.all_files(), base, force)
    return draft.document


def _refuse_losses(options: Options, inputs: Inputs, draft: Draft) -> None:
    """Against what is deployed, so that a loss which was once accepted does not fail every night."""
    lost, deployed_is_known = draft.document.lost, False
    if inputs.current is not None:
        change = compare(inputs.current, draft.plan, inputs.target.name, inputs.target.reapplies_actions)
        lost, deployed_is_known = change.lost, change.before_is_known
    if lost and (refused := tripped(options.fail_on, lost)):
        raise UnacceptedLossError(f"{tripped_text(refused, deployed_is_known)}; nothing was changed")


def _draft(inputs: Inputs, options: Options, destination: Destination, origin: Origin) -> Draft:
    """The reference is recorded only now, because measuring may have corrected it."""
    fixed = replace(options, budget_reference=inputs.reference())
    destination, origin = replace(destination, header=header_of(fixed)), origin_of(fixed, origin.inputs)
    return run_pipeline(inputs, request_of(options), destination, origin)
