"""The losses that stop a run: those that --fail-on names, and a download that has lost most of a file."""

from collections.abc import Sequence

from snortopt.core.errors import UnacceptedLossError, log, some
from snortopt.planning.plan import Plan
from snortopt.results.documents import Lost, Tripped

DOWNLOAD = "download"


def tripped(kinds: Sequence[str], lost: Lost | None, shrunk: Sequence[str]) -> list[Tripped]:
    """One entry for each of the `kinds` of loss that has occurred. `shrunk` names files that lost most rules."""
    names = {DOWNLOAD: list(shrunk)}
    if lost:
        names |= {
            "findings": lost.findings,
            "exploited": lost.exploited_cves,
            "blocking": [rule.id for rule in lost.blocking],
            "critical": [rule.id for rule in lost.critical],
            "top-category": [lost.top_category.name] if lost.top_category else [],
        }
    return [Tripped(kind, names[kind]) for kind in names if kind in kinds and names[kind]]


def refuse(losses: Sequence[Tripped], deployed_is_known: bool) -> None:
    """Raises unless there are none."""
    if losses:
        against = "what is deployed" if deployed_is_known else "all rules"
        named = "; ".join(f"{each.kind}: {some(each.names, 10)}" for each in losses)
        accept = "snortopt diff says why. To accept them, run generate once with --fail-on none"
        raise UnacceptedLossError(f"refusing these losses against {against}: {named}; nothing was changed. {accept}")


def warn_if_nothing_blocks(kinds: Sequence[str], plan: Plan, lost: Lost | None) -> None:
    if "blocking" not in kinds:
        return
    if plan.problem.settings.is_passive:
        log.warning("--fail-on blocking guards nothing, for the sensor is passive")
    elif not (lost and lost.blocking) and not any(each.blocks for each in plan.as_loaded.values()):
        log.warning(
            "--fail-on blocking guards nothing: no rule blocks. If a manager makes some block, give --drop-conf"
        )
