"""The command that writes the first settings: init."""

import os
from pathlib import Path

import click

from snortopt.cli.parameters import NUMBER, PATH, budget_of, option
from snortopt.cli.settings import DEFAULT_FILE


@click.command()
@option(
    "--rules",
    type=PATH,
    multiple=True,
    metavar="PATH",
    help="The rules to choose from. Default: those that the installed engine loads.",
)
@option(
    "--budget-cpu",
    type=NUMBER,
    metavar="SHARE",
    help="How much CPU the sensor may use. Default: from --stats; 1 with --budget-of current; else 0.7.",
)
@budget_of
@option("--current", type=PATH, metavar="FILE", help="What is deployed. Default: what the installed engine loads.")
@option("--config", type=PATH, metavar="FILE", help="The sensor's config. Default: that of the installed engine.")
@option(
    "--stats",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="The engine's own counters, such as stats.log, to propose a budget from; repeatable.",
)
@option("--force", is_flag=True, help=f"Replace {DEFAULT_FILE}.")
def init(
    rules: tuple[str, ...],
    budget_cpu: float | None,
    budget_of: str | None,
    current: str | None,
    config: str | None,
    stats: tuple[str, ...],
    force: bool,
) -> None:
    """Write snortopt.yaml with the recommended settings.

    \b
    Example:
      snortopt init --rules ./rules --budget-cpu 0.7 --budget-of engine
      snortopt init --stats /var/log/suricata/stats.log
    """
    from snortopt.cli.console import show
    from snortopt.core.errors import SnortoptError
    from snortopt.options import optional_path
    from snortopt.render.starting import start_text
    from snortopt.workflows.starting import Wish, start

    if os.path.lexists(DEFAULT_FILE) and not force:
        raise SnortoptError("exists; edit it, or give --force to replace it", DEFAULT_FILE)
    files = optional_path(current), optional_path(config), list(map(Path, stats))
    wish = Wish(list(map(Path, rules)), budget_cpu, budget_of, *files)
    show(start_text(start(Path(DEFAULT_FILE), wish, force), DEFAULT_FILE))
