"""verify --stats: whether the engine runs an output, and whether it has stopped dropping packets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import counted
from snortopt.core.text import read_text
from snortopt.core.values import percent
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Listing
from snortopt.deployment.rule_files import BYPASS_FILE, GENERATED_FOLDER
from snortopt.engine.counters.advice import budget_for, causes, is_negligible, why_overload_may_not_show
from snortopt.engine.counters.drops import Drops, Tally
from snortopt.engine.counters.period import Period
from snortopt.engine.counters.reading import read_periods
from snortopt.engine.loading.written import Written
from snortopt.options import optional_path
from snortopt.results.documents import Document
from snortopt.targets import engine_target

_SKIPPED = ("flow_bypassed.local_pkts", "flow_bypassed.local_capture_pkts", "flow_bypassed.pkts")
# With fewer packets than this, it may be chance that no flow was long enough to be skipped.
_ENOUGH_PACKETS = 10_000
# A config or a rule manager may add about so many rules of its own, such as those for the engine's events.
_OTHER_RULES = 1000


@dataclass(frozen=True)
class EffectDocument(Document):
    """The drops `before` and `since` the engine took up the output. Each figure is None if the counters do not tell.

    `next_budget` is a share of the whole engine, and is given if the sensor still drops packets.
    """

    ok: bool
    in_effect: bool
    before: Drops | None
    since: Drops | None
    rules_loaded: int | None
    rules_planned: int
    packets_skipped: int | None
    next_budget: float | None
    failures: list[str]
    remarks: list[str]


@dataclass
class _Starts:
    """The periods of a log at which the engine may have taken up the output, by their numbers. None means none."""

    periods: int = 0
    last: Period | None = None
    last_load: int | None = None
    last_change_of_rules: int | None = None
    most_rules: int = 0
    first_load_since_written: int | None = None
    first_since_written: int | None = None


def effect(folder: Path, logs: Sequence[Path], config: Path | None) -> EffectDocument:
    written = Written(folder)
    written_at = written.plan.path.stat().st_mtime
    starts = _starts(read_periods(logs), written_at)
    loaded = starts.last.rules if starts.last else None
    planned = written.planned + _rules_of_the_bypass(folder)
    failures: list[str] = []
    remarks: list[str] = []
    taken_up = _taken_up(starts, remarks)
    if loaded is not None and not _is_the_plans_count(written, loaded, planned, starts, remarks):
        failures.append(f"The engine has {counted(loaded, 'rule')} loaded, where this output has {planned:,}.")
    elif starts.last and 0 < starts.last.reloaded < written_at <= starts.last.ended and not starts.last_change_of_rules:
        failures.append("The engine has not loaded its rules since this output was written.")
    elif taken_up is None:
        failures.append("The log ends before this output was written, and shows no restart or reload.")
    if failures or taken_up is None:
        taken_up = starts.periods

    before, since = Tally(), Tally()
    for number, period in enumerate(read_periods(logs)):
        (before if number < taken_up else since).add(period)
    skipped = _packets_skipped(written, since)
    if skipped == 0 and since.total["decoder.pkts"] >= _ENOUGH_PACKETS:
        failures.append("The plan has a bypass, but the engine has skipped no packet.")
    in_effect = not failures
    if failures:
        failures.append("So the change is not in effect. Check the config's include line, and restart the engine.")

    drops, next_budget = since.drops(), None
    if in_effect and not since.periods:
        failures.append("The log has no packets since the engine took up this output; try again after a busy hour.")
    elif in_effect and (unknown := why_overload_may_not_show(since, _uses_netmap(written, config))):
        remarks.append(f"{unknown}, so it is not known whether the sensor keeps up.")
    elif in_effect and drops and not is_negligible(drops):
        deployed = written.plan.document.need("predicted").need("engine_cpu_ratio").number()
        next_budget = budget_for(drops, min(deployed, 1))
        failures += [f"The sensor still drops packets: {percent(drops.at_worst)} at worst.", *causes(since.total)]
    return EffectDocument(
        not failures, in_effect, before.drops(), drops, loaded, planned, skipped, next_budget, failures, remarks
    )


def _starts(periods: Iterable[Period], written_at: float) -> _Starts:
    found = _Starts()
    for number, period in enumerate(periods):
        last, is_later = found.last, period.ended >= written_at
        # The period of a reload began under the old rules, so the new ones count from the next.
        first_whole = number if period.is_first_of_a_run else number + 1
        if last and (period.is_first_of_a_run or period.reloaded != last.reloaded):
            found.last_load = first_whole
            if is_later and found.first_load_since_written is None:
                found.first_load_since_written = first_whole
        if last and period.rules != last.rules:
            found.last_change_of_rules = first_whole
        if is_later and found.first_since_written is None:
            found.first_since_written = number
        found.most_rules = max(found.most_rules, period.rules or 0)
        found.periods, found.last = number + 1, period
    return found


def _taken_up(starts: _Starts, remarks: list[str]) -> int | None:
    """The number of the first period under this output. Copying a folder changes its time, so that counts least."""
    counts_rules = starts.last is not None and starts.last.rules is not None
    known = [each for each in (starts.last_change_of_rules, starts.first_load_since_written) if each is not None]
    if known:
        return max(known)
    if starts.last is not None and not starts.last.ended:
        remarks.append("This log has no times, so its last run is taken to have had this output.")
        return starts.last_load or 0
    if starts.first_since_written is not None and not counts_rules:
        if starts.first_since_written:
            remarks.append("This log shows no reloads. One is taken to have followed when the output was written.")
        return starts.first_since_written
    if starts.last_load is not None:
        remarks.append("The engine last loaded its rules before these files were written or copied here.")
        return starts.last_load
    return 0 if counts_rules else None


def _is_the_plans_count(written: Written, loaded: int, planned: int, starts: _Starts, remarks: list[str]) -> bool:
    if isinstance(written.target, IncludeTarget) and not written.base:
        return loaded == planned
    # A rule manager turns off the few rules that the engine's config cannot run.
    if loaded < 0.98 * planned:
        return False
    # Other rules load too, so the question is whether the count is nearer to the plan's or to that of all rules.
    dropped = len(written.plan.sids("dropped"))
    if loaded <= planned + dropped / 2 or starts.most_rules - loaded >= dropped / 2:
        return True
    if dropped < _OTHER_RULES and loaded > planned + dropped:
        remarks.append(
            "The engine loads other rules too, so their number cannot show whether the plan's are in effect."
        )
        return True
    return False


def _uses_netmap(written: Written, config: Path | None) -> bool:
    config = config or written.base or optional_path(written.options.get("config"))
    if config is None or not config.is_file():
        return False
    return engine_target(written.engine).read_settings(config, read_text(config), Listing()).uses_netmap


def _rules_of_the_bypass(folder: Path) -> int:
    path = folder / GENERATED_FOLDER / BYPASS_FILE
    return sum(line.startswith("alert") for line in read_text(path).split("\n")) if path.is_file() else 0


def _packets_skipped(written: Written, since: Tally) -> int | None:
    """Only Suricata counts them."""
    if not written.plan.bypass or "decoder.pkts" not in since.total:
        return None
    return int(sum(since.total[name] for name in _SKIPPED))
