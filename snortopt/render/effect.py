"""What verify --stats prints."""

import shlex

from snortopt.core.errors import counted
from snortopt.core.values import percent
from snortopt.counters.causes import LimitHit
from snortopt.counters.drops import Drops
from snortopt.render.terminal import Page
from snortopt.workflows.effect import MORE_TO_DO, NOT_IN_EFFECT, TOO_EARLY, WORKED, EffectDocument

_VERDICTS = {
    WORKED: "It worked.",
    NOT_IN_EFFECT: "It is not in effect.",
    MORE_TO_DO: "It is in effect, but more must be done.",
    TOO_EARLY: "It is too early to tell.",
}


def effect_text(result: EffectDocument) -> str:
    """With several engines, the worst comes last, and only that one has its verdict said in full."""
    page = Page()
    for engine in (*reversed(result.other_engines), result):
        if result.other_engines:
            page.labelled("Engine", f"{engine.log}: {engine.verdict.replace('-', ' ')}")
        _add_engine(page, engine)
        if result.other_engines:
            page.line()
    page.line(_VERDICTS[result.verdict], "bold green" if result.ok else "bold red")
    return page.text()


def add_limits(page: Page, label: str, limits: list[LimitHit]) -> None:
    for limit in limits:
        page.labelled(label if limit.matters else "Notes", limit.description, "bold red" if limit.matters else "bold")
        if limit.line:
            page.verbatim(limit.line)


def _add_engine(page: Page, engine: EffectDocument) -> None:
    page.labelled("Before", _drops(engine.before))
    page.labelled("Since", _drops(engine.since))
    if engine.rules_loaded is not None:
        page.labelled("Rules", f"{engine.rules_loaded:,} loaded; this output has {engine.rules_planned:,}")
    if engine.packets_skipped is not None:
        page.labelled("Skipped", f"{counted(engine.packets_skipped, 'packet')}, on purpose, by the bypass")
    page.labelled("Notes", engine.remarks)
    page.labelled("Because", engine.failures, "bold red")
    add_limits(page, "Limit", engine.limits)
    if engine.next_flags:
        next_step = "Put these in your settings, or give them to every run. Then generate, and review what is lost:"
        page.labelled("Next", next_step, "bold cyan")
        page.verbatim(shlex.join(engine.next_flags))


def _drops(drops: Drops | None) -> list[str]:
    if drops is None:
        return []
    periods = counted(drops.periods, "period")
    return [f"{percent(drops.overall)} of packets dropped in {periods}, and {percent(drops.at_worst)} at worst"]
