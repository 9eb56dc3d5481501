"""init --stats: what a sensor's counters show to be wrong, and the budget that follows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from snortopt.attacks.dropping import kept_despite
from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.core.values import percent
from snortopt.counters.causes import LimitHit, limits_hit, thread_faults
from snortopt.counters.drops import NEGLIGIBLE, Drops, Tally, why_overload_may_not_show
from snortopt.counters.engines import read_engine_logs
from snortopt.counters.mix import counted_volume, counters_text
from snortopt.counters.period import INSPECTED
from snortopt.options import Options
from snortopt.planning.overload import Outlook, share_seen
from snortopt.workflows.budgeting import find_budget_today, knows_its_traffic, propose


@dataclass(frozen=True)
class Diagnosis:
    """The `budget` with its `reasons`. The `limits` and `faults` are to be mended before any rule is dropped.

    `counters` is the text of those that tell the mix of traffic, if the budget rests on them. `inline` is None if
    it is not known whether the sensor is. `today` is None unless it drops packets.
    """

    budget: float
    reasons: list[str]
    limits: list[LimitHit]
    faults: list[str]
    inline: bool | None
    counters: str | None
    today: Outlook | None


def _inline_by(tallies: Collection[Tally], as_told: bool | None) -> bool | None:
    if as_told or any(each.is_inline for each in tallies):
        return True
    return False if all(each.is_passive for each in tallies) else as_told


def diagnose(logs: Sequence[Path], options: Options, settings: EngineSettings) -> Diagnosis:
    """Several engines get one choice of rules, so it is made for the one that loses most."""
    tallies = {engine.name: Tally(engine.periods()) for engine in read_engine_logs(logs)}
    if not (tallies := {name: tally for name, tally in tallies.items() if tally.periods}):
        raise SnortoptError("its counters show no packets", logs[0])
    name = min(tallies, key=lambda name: share_seen(tallies[name].spread()))
    tally, inline = tallies[name], _inline_by(tallies.values(), options.inline)
    hit = sorted((each for tally in tallies.values() for each in limits_hit(tally, dict(settings.limits))), key=_share)
    limits = list({each.setting: each for each in hit}.values())
    budget, reasons, today = _propose_budget(tally, replace(options, inline=inline), limits, settings.uses_netmap)
    if len(tallies) > 1:
        reasons.insert(0, f"Of these {len(tallies)} engines, that of {name} loses most.")
    is_counted = not knows_its_traffic(options) and counted_volume(tally.total) is not None
    faults = list(dict.fromkeys(fault for each in tallies.values() for fault in thread_faults(each.total)))
    counters = counters_text(tally.total) if is_counted else None
    return Diagnosis(budget, reasons, limits, faults, inline, counters, today)


def _share(limit: LimitHit) -> float:
    return limit.share


def _propose_budget(
    tally: Tally, options: Options, limits: list[LimitHit], uses_netmap: bool
) -> tuple[float, list[str], Outlook | None]:
    drops, unknown = tally.drops(), why_overload_may_not_show(tally, uses_netmap)
    if drops is None or unknown:
        reasons = [
            f"{unknown}, so the budget keeps the rules as they are.",
            "If the sensor is short of CPU, give --budget-cpu.",
        ]
        return find_budget_today(options, tally), reasons, None
    stray = (
        [f"One period dropped {percent(drops.stray)}, as may happen at a reload, and is not counted."]
        if drops.stray
        else []
    )
    if drops.at_worst < NEGLIGIBLE:
        found = f"{percent(drops.overall)} of {tally.total[INSPECTED]:,.0f} packets were dropped"
        reasons = [f"{found}, so there is nothing to gain from fewer rules.", *stray]
        return find_budget_today(options, tally), reasons, None
    proposal = propose(options, tally, drops)
    seen = f"About {percent(proposal.today.seen)} of what the rules could detect is seen today"
    if any(each.matters for each in limits):
        despite_limits = proposal.today.seen * kept_despite(max(map(_share, limits)))
        seen = (
            f"At most {percent(despite_limits)} of what the rules could detect is seen today, "
            f"and about {percent(proposal.today.seen)} once the limits are raised"
        )
    return proposal.budget, [_drops_text(drops), *stray, f"{seen}.", *proposal.what_it_gives()], proposal.today


def _drops_text(drops: Drops) -> str:
    found = f"{percent(drops.overall)} of all packets were dropped"
    if drops.periods > 1:
        found += f", and {percent(drops.at_worst)} in the worst {drops.worst_periods:,} of {drops.periods:,} periods"
    return f"{found}."
