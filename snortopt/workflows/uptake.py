"""When an engine took up an output, going by its counters."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from snortopt.core.text import read_text
from snortopt.counters.drops import Tally
from snortopt.counters.period import Period
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.rule_files import BYPASS_FILE, GENERATED_FOLDER
from snortopt.engine.loading.written import Written

# Logs round their times to the second.
_ROUNDING_SECONDS = 2
# A rule manager turns off the few rules that the engine's config cannot run.
_LEAST_SHARE_LOADED = 0.98
# A config or a rule manager may add about so many rules of its own.
_OTHER_RULES = 1000


@dataclass(frozen=True)
class Expected:
    """An output, as counters can know it: by its `date`, and by the number of its `rules`.

    `dropped` is the number of the rules that it leaves out, or None if the engine loads no rules but its own.
    """

    date: float
    rules: int
    dropped: int | None

    @staticmethod
    def of(written: Written) -> "Expected":
        """plan.json is written with every change, and also when only what it was made from has changed."""
        paths = [written.folder / name for name in written.plan.document.outputs]
        dates = [path.stat().st_mtime for path in paths if path.is_file()]
        date = min(written.plan.path.stat().st_mtime, max(dates, default=float("inf")))
        bypass = written.folder / GENERATED_FOLDER / BYPASS_FILE
        skipping = sum(line.startswith("alert") for line in read_text(bypass).split("\n")) if bypass.is_file() else 0
        is_whole_list = isinstance(written.target, IncludeTarget) and not written.base
        return Expected(date, written.planned + skipping, None if is_whole_list else len(written.plan.dropped))

    def may_be(self, loaded: int, most_earlier: int) -> bool:
        """Whether an engine with so many rules can be running this output."""
        if self.dropped is None:
            return loaded == self.rules
        if loaded < _LEAST_SHARE_LOADED * self.rules:
            return False
        # Other rules load too, so the question is whether the count is nearer to the plan's or to that of all rules.
        has_fallen = loaded <= self.rules + self.dropped / 2 or most_earlier - loaded >= self.dropped / 2
        cannot_tell = self.dropped < _OTHER_RULES and loaded > self.rules + self.dropped
        return has_fallen or cannot_tell


@dataclass
class Uptake:
    """An engine's periods, divided at the restart or reload with which its last run took the output up.

    That was at `loaded_at`, or never if that is None. Where the log cannot show a reload, the periods that began
    after the output's date are `perhaps` under it.
    """

    before: Tally = field(default_factory=Tally)
    perhaps: Tally = field(default_factory=Tally)
    since: Tally = field(default_factory=Tally)
    loaded_at: float | None = None
    last: Period = field(default_factory=lambda: Period(0, {}))
    has_other_rules: bool = False


def find_uptake(periods: Iterable[Period], output: Expected) -> Uptake:
    found, most_rules, date = Uptake(), 0, output.date - _ROUNDING_SECONDS
    for period in periods:
        found.last = period
        found.has_other_rules = period.rules is not None and not output.may_be(period.rules, most_rules)
        most_rules = max(most_rules, period.rules or 0)
        # An engine loads its rules some time after it starts, but reads no packet before that.
        is_fresh_start = period.is_first_of_a_run and period.started >= date
        loaded_at = period.started if is_fresh_start else max(period.started, period.reloaded)
        # A restart may have raised a limit or taken the output away, so earlier runs do not speak for this one.
        if found.has_other_rules or period.is_first_of_a_run:
            found.before.absorb(found.since)
            found.since, found.loaded_at = Tally(), None
        if not found.has_other_rules and found.loaded_at is None and loaded_at >= date:
            found.loaded_at = loaded_at
        if period.is_first_of_a_run:
            found.before.absorb(found.perhaps)
            found.perhaps = Tally()
        _tally_for(period, found, date).add(period)
    return found


def _tally_for(period: Period, found: Uptake, date: float) -> Tally:
    if period.is_backlog:
        return found.before
    if found.loaded_at is not None:
        return found.since if period.began >= found.loaded_at - _ROUNDING_SECONDS else found.before
    may_have_reloaded = period.rules is None and (period.began >= date or not period.ended)
    return found.perhaps if may_have_reloaded else found.before
