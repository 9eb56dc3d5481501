"""What init prints."""

import shlex

from snortopt.core.errors import some
from snortopt.options import DEFAULT_OUTPUT
from snortopt.render.effect import add_limits
from snortopt.render.terminal import Page
from snortopt.workflows.starting import Start


def start_text(start: Start, file: str) -> str:
    page, found, installed = Page(), start.found, start.found.installed
    if start.diagnosis:
        add_limits(page, "First", start.diagnosis.limits)
        page.labelled("First", start.diagnosis.faults, "bold red")
    if start.faster_search:
        page.labelled("First", start.faster_search.description, "bold cyan")
        page.verbatim(start.faster_search.line)
    missing = "none on PATH for these rules, so the output will not be verified"
    page.labelled(
        "Engine", f"{installed.engine.label} {installed.version}, {installed.program}" if installed else missing
    )
    page.labelled("Config", [str(found.config)] if found.config else [])
    earlier = [f"as in {found.earlier.path}, because the sensor's own are already reduced"] if found.earlier else []
    page.labelled("Rules", [some(list(map(str, found.rules)), 4), *earlier])
    page.labelled("Budget", start.diagnosis.reasons if start.diagnosis else [], "bold green")
    bypass = [f"auto {each}" for each in start.held_back]
    if start.bypass:
        bypass.insert(0, f"auto: it skips only what the budget needs, and at most {start.bypass.description}")
        bypass.append(f"{start.bypass.price}; to refuse that, set bypass: off")
    page.labelled("Bypass", bypass, "bold yellow")
    page.line()
    page.line(f"Wrote {file}. Next, choose the rules, and see what would change:")
    page.verbatim("snortopt generate")
    page.verbatim(
        f"snortopt diff --plan {DEFAULT_OUTPUT}/plan.json --current {shlex.quote(str(start.current or 'YOUR-CONFIG'))}"
    )
    return page.text()
