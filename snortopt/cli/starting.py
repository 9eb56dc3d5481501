"""The command that writes the first settings: init."""

import os
import shlex
from pathlib import Path

import click

from snortopt.cli.parameters import NUMBER, PATH, option
from snortopt.cli.settings import DEFAULT_FILE
from snortopt.options import DEFAULT_OUTPUT

_USUAL_BUDGET = 0.7


@click.command()
@option("--rules", type=PATH, multiple=True, metavar="PATH", help="Default: those that the installed engine loads.")
@option("--budget-cpu", type=NUMBER, default=_USUAL_BUDGET, metavar="SHARE", help=f"Default: {_USUAL_BUDGET}.")
@option("--force", is_flag=True, help=f"Replace {DEFAULT_FILE}.")
def init(rules: tuple[str, ...], budget_cpu: float, force: bool) -> None:
    """Write snortopt.yaml with the recommended settings.

    \b
    Example:
      snortopt init --rules ./rules --budget-cpu 0.7
    """
    from snortopt.cli.console import show
    from snortopt.core.errors import SnortoptError, some
    from snortopt.core.version import WRITTEN_BY
    from snortopt.core.writing import write_file
    from snortopt.deployment.templating import Templates
    from snortopt.engine.discover import discover
    from snortopt.render.terminal import Page

    if os.path.lexists(DEFAULT_FILE) and not force:
        raise SnortoptError("exists; edit it, or give --force to replace it", DEFAULT_FILE)
    found = discover([Path(path) for path in rules])
    installed, paths = found.installed, list(map(str, found.rules))
    config, target = found.config and str(found.config), installed and installed.target.name
    values = {"rules": paths, "budget": f"{budget_cpu:.12g}", "config": config, "target": target}
    write_file(Path(DEFAULT_FILE), Templates().render(DEFAULT_FILE, about=WRITTEN_BY, **values))
    page = Page()
    page.labelled(
        "Engine",
        f"{installed.engine.label} {installed.version}, {installed.program}"
        if installed
        else "none on PATH for these rules, so the output will not be verified",
    )
    page.labelled("Config", [config] if config else [])
    page.labelled("Rules", some(paths, 4))
    page.line()
    page.line(f"Wrote {DEFAULT_FILE}. Next, choose the rules, and see what would change:")
    page.verbatim("snortopt generate")
    page.verbatim(f"snortopt diff --plan {DEFAULT_OUTPUT}/plan.json --current {shlex.quote(config or 'YOUR-CONFIG')}")
    show(page.text())
