"""The commands that choose and explain: generate, rank, explain, diff and report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from snortopt.cli import parameters
from snortopt.cli.parameters import PATH, Function, given_values, option, options_from
from snortopt.cli.sections import SectionedCommand
from snortopt.cli.settings import output_folder, settings_option
from snortopt.options import DEFAULT_OUTPUT, optional_path

_output_folder = option(
    "-o",
    "--output",
    type=PATH,
    default=DEFAULT_OUTPUT,
    metavar="DIR",
    help=f"Output folder. Default: {DEFAULT_OUTPUT}.",
)


def _is_current_typed() -> bool:
    """Whether --current was typed. One from the settings is read every night, and may by then be the download."""
    return click.get_current_context().get_parameter_source("current") is ParameterSource.COMMANDLINE


def _format(*choices: str) -> Callable[[Function], Function]:
    return option(
        "--format",
        "output_format",
        type=click.Choice(choices),
        default=choices[0],
        help=f"How the result is printed. Default: {choices[0]}.",
    )


@click.command(cls=SectionedCommand)
@parameters.plan_options
@parameters.verify_options
@parameters.tuning_options
@parameters.alerts
@parameters.fail_on
@_output_folder
@parameters.force
@option("--verbose", is_flag=True, help="Also show the model's figures, and longer lists of what is lost.")
@parameters.as_json
@parameters.debug
@settings_option
def generate(output: str, force: bool, verbose: bool, as_json: bool, **values: Any) -> None:
    """Choose rules and write the config.

    \b
    Example:
      snortopt generate --rules ./rules --budget-cpu 0.7
    """
    from snortopt.cli.console import show, show_json
    from snortopt.workflows import generating

    plan = generating.generate(options_from(values), Path(output), force)
    if as_json:
        show_json(plan.to_dict())
    else:
        from snortopt.render.summary import summary

        show(summary(plan, output, verbose))


@click.command(cls=SectionedCommand)
@parameters.rule_options
@parameters.game_options
@option("--per-sequence", is_flag=True, help="Show each sequence's game too.")
@_format("table", "json", "csv")
@option("--csv", "as_csv", is_flag=True, help="Print the ranking as CSV.")
@parameters.as_json
@parameters.debug
@settings_option
def rank(per_sequence: bool, output_format: str, as_csv: bool, as_json: bool, **values: Any) -> None:
    """Show each category's power indices.

    \b
    Example:
      snortopt rank --rules ./rules --attacks ./flows --format csv
    """
    from snortopt import api
    from snortopt.cli.console import show, show_json
    from snortopt.render.rank import rank_csv, rank_table

    ranking = api.rank(options_from(values))
    if as_json or output_format == "json":
        show_json(ranking.to_dict())
    else:
        show((rank_csv if as_csv or output_format == "csv" else rank_table)(ranking, per_sequence))


@click.command(cls=SectionedCommand)
@click.argument("name")
@parameters.plan_options
@parameters.as_json
@parameters.debug
@settings_option
def explain(name: str, as_json: bool, **values: Any) -> None:
    """Say why something is in or out.

    NAME is a category, a part (category:dns), a sid, a technique, a CVE, a sequence,
    or plain words such as log4j.

    \b
    Example:
      snortopt explain emerging-scan --rules ./rules --budget-cpu 0.7
    """
    from snortopt.cli.console import show, show_json
    from snortopt.render.findings import explanation_text
    from snortopt.results.explaining import explain as explaining
    from snortopt.workflows import reviewing

    review = reviewing.review_choice(options_from(values), True, explaining.classes_wanted(name), output_folder())
    explanation = explaining.explain(name, review.plan)
    if as_json:
        show_json(explanation.to_dict())
    else:
        show(explanation_text(explanation))


@click.command(cls=SectionedCommand)
@option("--plan", type=PATH, metavar="FILE", help="Compare with this plan.json instead of choosing anew.")
@parameters.plan_options
@parameters.verify_options
@parameters.alerts
@parameters.fail_on
@_output_folder
@_format("terminal", "patch", "markdown", "json")
@option("--verbose", is_flag=True, help="Also show the model's own measures.")
@parameters.as_json
@parameters.debug
@settings_option
@click.pass_context
def diff(
    context: click.Context,
    /,
    plan: str | None,
    output: str,
    output_format: str,
    verbose: bool,
    as_json: bool,
    **values: Any,
) -> None:
    """Compare a deployed config with the advice.

    Exits 0 if they load the same rules, 1 if not, and 3 for a loss that is refused. Writes nothing. -o is the folder
    of generate, whose plan is what is deployed unless --current is given.

    \b
    Example:
      snortopt diff --current suricata.yaml --rules ./rules --budget-cpu 0.7
    """
    from snortopt.cli.console import show, show_json
    from snortopt.render.diff import diff_markdown, diff_text
    from snortopt.render.patch import patch
    from snortopt.results.refusal import refuse
    from snortopt.workflows import reviewing

    if plan and not values["current"]:
        raise click.UsageError("--plan needs --current: the deployed config, rule file or plan.json")
    if plan:
        review = reviewing.review_stored_plan(Path(plan), given_values(values))
        if context.get_parameter_source("output") is ParameterSource.DEFAULT:
            output = str(Path(plan).parent)
    else:
        review = reviewing.review_choice(
            options_from(values), folder=Path(output), trusts_current=_is_current_typed(), is_for_next_change=True
        )
    result = review.diff()
    if as_json or output_format == "json":
        show_json(result.to_dict())
    elif output_format == "patch":
        show(patch(result, None if result.same else review.config_before_and_after(Path(output))), "surrogateescape")
    else:
        show((diff_markdown if output_format == "markdown" else diff_text)(result, verbose))
    refuse(result.tripped, result.before_is_known)
    context.exit(0 if result.same else 1)


@click.command(cls=SectionedCommand)
@parameters.plan_options
@parameters.alerts
@option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    help="The HTML file. Default: report.html, or none with --json.",
)
@option(
    "--drops",
    type=PATH,
    metavar="FILE",
    help="The file that init --stats wrote, to weigh the change against the drops.",
)
@option("--navigator", type=PATH, metavar="FILE", help="Also write coverage as an ATT&CK Navigator layer.")
@parameters.force
@parameters.as_json
@parameters.debug
@settings_option
def report(
    output: str | None, drops: str | None, navigator: str | None, force: bool, as_json: bool, **values: Any
) -> None:
    """Write the trade-off as one HTML file.

    \b
    Example:
      snortopt report --rules ./rules --budget-cpu 0.7 -o report.html
    """
    from snortopt.cli.console import progress_line, show, show_json
    from snortopt.core.text import json_text, one_line
    from snortopt.core.writing import check_replaceable, write_file
    from snortopt.deployment.templating import Templates
    from snortopt.inputs.drops_file import read_drops
    from snortopt.render.html import report_html
    from snortopt.render.navigator import navigator_layer
    from snortopt.workflows import reporting, reviewing

    options = options_from(values)
    output = output or (None if as_json else "report.html")
    for path in filter(None, (output, navigator)):
        check_replaceable(Path(path), force)
    dropping = read_drops(Path(drops)) if drops else None
    with progress_line() as progress:
        progress("Reading and ranking the rules.")
        review = reviewing.review_choice(options, folder=output_folder(), trusts_current=_is_current_typed())
        document = reporting.solve_report(review, dropping, progress)
    if output:
        write_file(Path(output), report_html(document, Templates(optional_path(options.templates))))
    if navigator:
        write_file(Path(navigator), json_text(navigator_layer(document)))
    if as_json:
        show_json(document.to_dict())
    else:
        show(one_line(f"Wrote {' and '.join(filter(None, (output, navigator)))}.") + "\n")
