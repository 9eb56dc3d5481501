"""verify --stats: what the counters prove of an output. Each engine is judged by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from snortopt.core.engine_settings import INLINE, EngineSettings
from snortopt.core.errors import SnortoptError, counted
from snortopt.core.skipping import AUTO
from snortopt.core.values import percent
from snortopt.counters.causes import LimitHit, limits_hit, thread_faults
from snortopt.counters.drops import NEGLIGIBLE, Drops, Tally, why_overload_may_not_show
from snortopt.counters.engines import EngineLog, read_engine_logs
from snortopt.counters.mix import counted_volume
from snortopt.engine.loading.written import Written
from snortopt.inputs.job import SensorFacts
from snortopt.inputs.recorded import restore_options
from snortopt.inputs.settings import read_sensor_settings
from snortopt.options import optional_path
from snortopt.planning.overload import share_seen
from snortopt.results.documents import Document
from snortopt.workflows.budgeting import WORTH_A_CHANGE, knows_its_traffic, propose
from snortopt.workflows.uptake import Expected, Uptake, find_uptake

# From the worst to the best.
NOT_IN_EFFECT, MORE_TO_DO, TOO_EARLY, WORKED = VERDICTS = ("not-in-effect", "more-to-do", "too-early", "worked")
_SKIPPED = ("flow_bypassed.local_pkts", "flow_bypassed.local_capture_pkts", "flow_bypassed.pkts")
# The constants below are judgements. A period is about as busy as another if it has this share of its packets.
_AS_BUSY = 0.8
# More than init asks for, so that the budget which it proposes is not at once found too high.
_WORTH_ANOTHER_CHANGE = 2 * WORTH_A_CHANGE
# Where a log cannot show a reload, drops that fall to this share show it.
_CLEARLY_FEWER = 0.5


@dataclass(frozen=True)
class EffectDocument(Document):
    """The `verdict` on the engine of one `log`, and its drops `before` and `since` it took up the output.

    A figure is None if the counters do not tell. `next_budget` is a share of the whole engine, and `next_flags` ask for
    it. Of several engines this is the one with the worst verdict, and the rest are the `other_engines`.
    """

    ok: bool
    verdict: str
    in_effect: bool
    log: str
    before: Drops | None
    since: Drops | None
    rules_loaded: int | None
    rules_planned: int
    packets_skipped: int | None
    limits: list[LimitHit]
    next_budget: float | None
    next_flags: list[str]
    failures: list[str]
    remarks: list[str]
    other_engines: list["EffectDocument"] = field(default_factory=list)


class _Answer(NamedTuple):
    verdict: str
    reasons: list[str]
    next_budget: float | None = None
    next_flags: tuple[str, ...] = ()


def judge_effect(written: Written, logs: Sequence[Path], config: Path | None) -> EffectDocument:
    judge = _Judge(written, logs, config)
    worst, *others = sorted(map(judge.engine, read_engine_logs(logs)), key=lambda each: VERDICTS.index(each.verdict))
    return replace(worst, other_engines=others)


class _Judge:
    """Judges engines against one output."""

    def __init__(self, written: Written, logs: Sequence[Path], config: Path | None) -> None:
        self._written, self._logs, self._output = written, logs, Expected.of(written)
        recorded = written.base or optional_path(written.options.get("config"))
        self._config = config or (recorded if recorded and recorded.is_file() else None)
        sensor = SensorFacts(config=self._config, inline=bool(written.options.get("inline")))
        self._settings: EngineSettings = read_sensor_settings(sensor, written.engine)

    def engine(self, log: EngineLog) -> EffectDocument:
        uptake, remarks = find_uptake(log.periods(), self._output), []
        doubt = self._doubt_of_uptake(uptake, log)
        since = uptake.since if uptake.loaded_at is not None else uptake.perhaps
        if uptake.loaded_at is None and not doubt:
            remarks.append("This log shows no reloads, but the drops fell once the output was written.")
        # A limit has to be raised whichever rules run.
        limits = limits_hit(since if since.periods else uptake.before, dict(self._settings.limits))
        answer = doubt or self._outcome(uptake.before, since, limits)
        if answer.verdict == MORE_TO_DO and uptake.last.rules is None:
            remarks.append("This log does not tell which rules are loaded, so first check the config's include line.")
        is_ok = answer.verdict == WORKED
        has_skipped = self._written.plan.bypass and "decoder.pkts" in since.total
        return EffectDocument(
            ok=is_ok,
            verdict=answer.verdict,
            in_effect=doubt is None,
            log=log.name,
            before=uptake.before.drops(),
            since=since.drops(),
            rules_loaded=uptake.last.rules,
            rules_planned=self._output.rules,
            packets_skipped=int(sum(since.total[name] for name in _SKIPPED)) if has_skipped else None,
            limits=limits,
            next_budget=answer.next_budget,
            next_flags=list(answer.next_flags),
            failures=[] if is_ok else answer.reasons,
            remarks=remarks + answer.reasons * is_ok,
        )

    def _doubt_of_uptake(self, uptake: Uptake, log: EngineLog) -> _Answer | None:
        """None if the counters show that the engine runs the output."""
        last, what_to_do = uptake.last, "Check the config's include line, and restart the engine."
        if (last.ended or log.changed) < self._output.date and uptake.loaded_at is None:
            return _Answer(
                TOO_EARLY, ["The log ends before this output was written. If that was copied, keep its times."]
            )
        if uptake.has_other_rules:
            counts = f"{counted(last.rules or 0, 'rule')} loaded, where this output has {self._output.rules:,}"
            return _Answer(NOT_IN_EFFECT, [f"The engine has {counts}.", what_to_do])
        if uptake.loaded_at is not None or _have_drops_fallen(uptake.before, uptake.perhaps):
            return None
        if last.rules is not None:
            return _Answer(
                NOT_IN_EFFECT, ["The engine has not loaded its rules since this output was written.", what_to_do]
            )
        unproven = "This log shows no restart since the output was written, and it cannot show a reload."
        return _Answer(TOO_EARLY, [unproven, "Restart the engine, or give Suricata's EVE stats."])

    def _outcome(self, before: Tally, since: Tally, limits: list[LimitHit]) -> _Answer:
        """For an engine that runs the output."""
        if not since.periods:
            return _Answer(TOO_EARLY, ["The log has no packets since the engine took up this output."])
        if any(each.matters for each in limits):
            return _Answer(MORE_TO_DO, ["The engine loses traffic to a limit, which fewer rules do not cure."])
        drops, unknown = since.drops(), why_overload_may_not_show(since, self._settings.uses_netmap)
        if drops is None or (unknown and why_overload_may_not_show(before, self._settings.uses_netmap)):
            return _Answer(TOO_EARLY, [f"{unknown}, so it is not known whether the sensor keeps up."])
        answer = self._remaining(since, drops) if drops.at_worst >= NEGLIGIBLE else _Answer(WORKED, [])
        if answer.verdict == WORKED and not _was_as_busy(before, since):
            rates = (
                f"{before.rate_when_dropping():,.0f} packets a second, and has since had at most {since.busiest:,.0f}"
            )
            return _Answer(TOO_EARLY, [f"The sensor dropped at {rates}. Try again after a busy hour."])
        return answer

    def _remaining(self, since: Tally, drops: Drops) -> _Answer:
        """Drops remain. They are a failure unless ending them would cost more."""
        is_inline = since.is_inline or INLINE in self._settings.objections
        cost, faults = 1 - share_seen(since.spread()), list(thread_faults(since.total))
        still = f"It still drops {percent(drops.at_worst)} at worst, which loses about {percent(cost)} of the alerts."
        if not is_inline and cost < _WORTH_ANOTHER_CHANGE:
            return _Answer(WORKED, [still, "That is too little to give up more rules for."])
        try:
            options = restore_options(self._written.plan, self._as_a_share_of_the_engine(is_inline))
        except SnortoptError as error:
            return _Answer(MORE_TO_DO, [still, *faults, f"A lower budget cannot be weighed: {error}."])
        proposal = propose(replace(options, bypass=options.bypass or AUTO), since, drops)
        if proposal.lower is None:
            return _Answer(MORE_TO_DO, [still, *faults, *proposal.what_it_gives()])
        if not is_inline and proposal.gain < _WORTH_ANOTHER_CHANGE:
            reasons = [still, *faults] if faults else [still, "A lower budget would give up about as much, or more."]
            return _Answer(MORE_TO_DO if faults else WORKED, reasons)
        flags = ["--budget-cpu", f"{proposal.budget:g}", "--budget-of", "engine"]
        if proposal.lower.skips and not options.bypass:
            flags += ["--bypass", AUTO]
        if since.is_inline and not self._written.options.get("inline"):
            flags.append("--inline")
        if not knows_its_traffic(options) and counted_volume(since.total):
            flags += [word for path in self._logs for word in ("--traffic-mix", str(path))]
        return _Answer(MORE_TO_DO, [still, *faults, *proposal.what_it_gives()], proposal.budget, tuple(flags))

    def _as_a_share_of_the_engine(self, is_inline: bool) -> dict[str, object]:
        """The options to lay over the plan's own, so that it is weighed against lower budgets with no engine run."""
        recorded, moved = self._written.options, self._written.moved_rules
        return {
            **dict.fromkeys(("budget_reference", "traffic", "connections_per_second", "cores")),
            "budget_of": "engine",
            "traffic_mix": recorded.get("traffic") or recorded.get("traffic_mix"),
            "current": self._written.plan.path,
            "config": self._config,
            "inline": is_inline or recorded.get("inline"),
            "verify": False,
            **({"rules": moved} if moved else {}),
        }


def _was_as_busy(before: Tally, since: Tally) -> bool:
    return since.busiest >= _AS_BUSY * before.rate_when_dropping()


def _have_drops_fallen(before: Tally, after: Tally) -> bool:
    then, now = before.drops(), after.drops()
    if then is None or now is None or then.at_worst < NEGLIGIBLE:
        return False
    return now.at_worst <= _CLEARLY_FEWER * then.at_worst and _was_as_busy(before, after)
