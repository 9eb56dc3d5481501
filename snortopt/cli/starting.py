"""The command that writes the first settings: init."""

import os
from pathlib import Path

import click

from snortopt.cli.parameters import NUMBER, PATH, option
from snortopt.cli.settings import DEFAULT_FILE

_USUAL_BUDGET = 0.7


@click.command()
@option("--rules", type=PATH, multiple=True, metavar="PATH", help="Default: those that the installed engine loads.")
@option("--budget-cpu", type=NUMBER, default=_USUAL_BUDGET, metavar="SHARE", help=f"Default: {_USUAL_BUDGET}.")
@option(
    "--budget-of",
    default="rules",
    help="What that is a share of: the CPU that rules add (default), or the whole engine's.",
)
@option("--force", is_flag=True, help=f"Replace {DEFAULT_FILE}.")
def init(rules: tuple[str, ...], budget_cpu: float, budget_of: str, force: bool) -> None:
    """Write snortopt.yaml with the recommended settings.

    \b
    Example:
      snortopt init --rules ./rules --budget-cpu 0.7 --budget-of engine
    """
    from snortopt.cli.console import show
    from snortopt.core.errors import SnortoptError
    from snortopt.render.starting import start_text
    from snortopt.workflows.starting import start

    if os.path.lexists(DEFAULT_FILE) and not force:
        raise SnortoptError("exists; edit it, or give --force to replace it", DEFAULT_FILE)
    show(start_text(start(Path(DEFAULT_FILE), list(map(Path, rules)), budget_cpu, budget_of), DEFAULT_FILE))
