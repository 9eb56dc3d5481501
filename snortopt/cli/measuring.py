"""The commands that run the real engine: calibrate and verify."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from snortopt.cli import parameters
from snortopt.cli.parameters import DURATION, PATH, option, options_from
from snortopt.cli.settings import settings_option
from snortopt.options import optional_path


@click.command()
@parameters.rule_options
@parameters.engine_options
@option(
    "--time-limit", type=DURATION, default="10m", help="How long to measure, such as 90 (seconds) or 10m. Default: 10m."
)
@option(
    "-o",
    "--output",
    type=PATH,
    default="costs.yaml",
    metavar="FILE",
    help="The costs file to write. Default: costs.yaml.",
)
@parameters.force
@parameters.as_json
@settings_option
def calibrate(output: str, force: bool, as_json: bool, time_limit: float, **values: Any) -> None:
    """Measure what rules cost on your engine and traffic.

    \b
    Example:
      snortopt calibrate --rules ./rules --pcap traffic.pcap -o costs.yaml
    """
    from snortopt.cli.console import progress_line, show, show_json
    from snortopt.core.writing import check_replaceable, write_file
    from snortopt.cost.export import costs_document, costs_text
    from snortopt.render.findings import calibration_text
    from snortopt.workflows import measuring

    options = options_from(values)
    if not options.pcap:
        raise click.UsageError("--pcap is required: a capture of the sensor's ordinary traffic")
    check_replaceable(Path(output), force)
    with progress_line() as progress:
        fitted = measuring.calibrate(replace(options, time_limit=time_limit), progress)
    write_file(Path(output), costs_text(fitted))
    if as_json:
        show_json(costs_document(fitted))
    else:
        show(calibration_text(fitted, output))


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@parameters.engine_options
@click.option("--rules", "moved_rules", type=PATH, multiple=True, help="The rules, if they have moved since generate.")
@click.option(
    "--stats",
    "stats_logs",
    type=PATH,
    multiple=True,
    metavar="LOG",
    help="The sensor's counters. Tells whether the output is in effect and has worked, and runs no engine.",
)
@parameters.as_json
@settings_option
@click.pass_context
def verify(
    context: click.Context,
    folder: str,
    pcap: tuple[str, ...],
    config: str | None,
    engine_path: str | None,
    moved_rules: tuple[str, ...],
    stats_logs: tuple[str, ...],
    as_json: bool,
) -> None:
    """Have the real engine load and replay the output.

    Exits 1 if loading fails, or if a replay exceeds the budget by more than its noise. With --stats, exits 0 only if
    the counters show that the output is in effect and has worked.

    \b
    Example:
      snortopt verify snortopt-out --pcap traffic.pcap
    """
    from snortopt.cli.console import show, show_json
    from snortopt.core.text import json_text
    from snortopt.engine import verify as verification
    from snortopt.engine.loading.written import Written
    from snortopt.render.effect import effect_text
    from snortopt.render.findings import verify_text
    from snortopt.workflows.effect import judge_effect

    if stats_logs:
        if context.get_parameter_source("pcap") is ParameterSource.COMMANDLINE:
            raise click.UsageError("--stats runs no engine, so it cannot go with --pcap")
        written = Written(Path(folder), list(map(Path, moved_rules)))
        outcome = judge_effect(written, list(map(Path, stats_logs)), optional_path(config))
        show(json_text(outcome.to_dict()) if as_json else effect_text(outcome))
        context.exit(0 if outcome.ok else 1)
    result = verification.verify(
        Path(folder),
        list(map(Path, pcap)),
        optional_path(config),
        optional_path(engine_path),
        list(map(Path, moved_rules)),
    )
    if as_json:
        show_json(result.to_dict())
    else:
        show(verify_text(result))
    context.exit(0 if result.ok else 1)
