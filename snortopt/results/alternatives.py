"""Whether --split, --events choose or --bypass would keep clearly more at the same budget."""

from dataclasses import replace

from snortopt.core.engine_settings import AUTO, OFF
from snortopt.core.errors import SnortoptError
from snortopt.core.values import percent
from snortopt.planning.bypass import objection
from snortopt.planning.plan import Plan, best_of, choose, index_name, rungs_of
from snortopt.results.documents import Alternative
from snortopt.results.figures import evidence_of, tidy
from snortopt.rules.categories import is_events

_CLEARLY_MORE = 0.04
# A second flag is named only if it adds this much to the first.
_WORTH_A_FLAG = 0.01
_FEWEST_ATTACKS = 20


def better_choice(plan: Plan) -> Alternative | None:
    game = plan.problem.game
    has_events = game.keep_events and any(
        part.protected and (is_events(part.category) or any(rule.event for rule in part.rules)) for part in game.parts
    )
    # Where next to nothing is kept, twice as much is clearly more too.
    own = _merit(plan)
    best, to_beat = None, min(own + _CLEARLY_MORE, 2 * own + 1e-9)
    for splits, frees_events in ((True, False), (False, True), (True, True)):
        if to_beat > 1 or (splits and game.split) or (frees_events and not has_events):
            continue
        other = _chosen_with(plan, splits, frees_events)
        if other and (merit := _merit(other)) >= to_beat:
            flags = ["--split"] * splits + ["--events choose"] * frees_events
            best, to_beat = (other, flags), merit + _WORTH_A_FLAG
    return _alternative(plan, *best) if best else None


def with_bypass(plan: Plan) -> Alternative | None:
    if plan.request.bypass != OFF or plan.chosen.all() or objection(plan.problem):
        return None
    request = replace(plan.request, objective=index_name(plan.request.objective), bypass=AUTO)
    other = best_of(rungs_of(plan.problem, request)[1:], request)
    if other is None or _merit(other) < _merit(plan) + _WORTH_A_FLAG:
        return None
    found = _alternative(plan, other, ["--bypass auto"])
    return replace(found, description=f"{found.description} A padded attack then goes unseen.")


def _chosen_with(plan: Plan, splits: bool, frees_events: bool) -> Plan | None:
    # A hint is not worth the minutes that `effective` can take.
    game, objective = plan.problem.game, index_name(plan.request.objective)
    keep_events = game.keep_events and not frees_events
    problem = plan.problem.regrouped(game.split or splits, keep_events, only_shapley=objective == "shapley")
    try:
        return choose(problem, replace(plan.request, objective=objective))
    except SnortoptError:
        return None  # A pin names a part that these flags do away with.


def _goes_by_evidence(plan: Plan) -> bool:
    evidence = evidence_of(plan.problem, ())
    return evidence.used_for_choosing and evidence.attacks >= _FEWEST_ATTACKS


def _merit(plan: Plan) -> float:
    """From 0 to 1: the evidence kept or, where that is not what decides, the share of detectability."""
    if _goes_by_evidence(plan):
        return evidence_of(plan.problem, plan.rules).kept or 0.0
    worth = plan.problem.worth
    ceiling = float(worth.frequencies @ worth.ceilings)
    return plan.outcome.mean_detectability / ceiling if ceiling else 1.0


def _alternative(plan: Plan, other: Plan, flags: list[str]) -> Alternative:
    if other.request.objective != plan.request.objective:
        flags = [*flags, f"--objective {other.request.objective}"]
    now, then = (evidence_of(each.problem, each.rules) for each in (plan, other))
    if _goes_by_evidence(plan):
        gain = f"loses {percent(1 - (then.kept or 0))} of recorded alerts, not {percent(1 - (now.kept or 0))}"
    else:
        gain = f"keeps {percent(_merit(other))} of what all rules detect, not {percent(_merit(plan))}"
    description = f"Add {' '.join(flags)}, and this budget {gain}."
    return Alternative(flags, then, tidy(other.outcome.mean_detectability), description)
