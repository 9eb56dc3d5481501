"""Whether --split, --events choose or --bypass would keep clearly more at the same budget."""

from dataclasses import replace

from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import AUTO, ENCRYPTED, OFF
from snortopt.core.values import percent
from snortopt.planning.plan import Plan, choose, index_name, make_candidates, most_valuable, solve_each
from snortopt.results.documents import Alternative
from snortopt.results.figures import evidence_of, is_chosen_by_evidence, tidy
from snortopt.rules.categories import is_events

# These two are gains in merit, which `_merit` defines.
_CLEARLY_MORE = 0.04
# A second flag is named only if it adds this much to the first.
_WORTH_A_FLAG = 0.01
# With fewer recorded attacks, plans are compared by detectability instead of by evidence.
_FEWEST_ATTACKS = 20


def find_better_choice(plan: Plan) -> Alternative | None:
    """What --split, --events choose or both would keep at this budget; None unless it is clearly more."""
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
        other = _choose_with(plan, splits, frees_events)
        if other and (merit := _merit(other)) >= to_beat:
            flags = [flag for flag, is_used in (("--split", splits), ("--events choose", frees_events)) if is_used]
            best, to_beat = (other, flags), merit + _WORTH_A_FLAG
    return _alternative(plan, *best) if best else None


def find_better_bypass(plan: Plan) -> Alternative | None:
    """What a bypass would keep at this budget; None if one was asked for, or if it would gain too little.

    It proposes --bypass encrypted if that keeps nearly as much as --bypass auto, and otherwise auto.
    """
    if plan.request.bypass != OFF or plan.chosen.all():
        return None
    request = replace(plan.request, objective=index_name(plan.request.objective), bypass=AUTO)
    plans = solve_each(make_candidates(plan.problem, request)[1:], request)
    best, to_beat = most_valuable(plans), _merit(plan) + _WORTH_A_FLAG
    if best is None or _merit(best) < to_beat:
        return None
    # Where the config or a pin holds auto back from some encrypted traffic, --bypass encrypted would skip more.
    encrypted = next((each for each in plans if each.bypass == plan.problem.settings.bypass_at(None)), None)
    if encrypted is not None and _merit(encrypted) + _WORTH_A_FLAG > _merit(best):
        found = _alternative(plan, encrypted, [f"--bypass {ENCRYPTED}"])
        return replace(found, description=f"{found.description} No cleartext is skipped.")
    found = _alternative(plan, best, [f"--bypass {AUTO}"])
    sentences = [found.description]
    if best.bypass is not None and best.bypass.depth is not None:
        sentences.append("A padded attack then goes unseen.")
    if encrypted is not None and _merit(encrypted) >= to_beat:
        sentences.append(f"--bypass {ENCRYPTED} skips no cleartext, and {_in_words(encrypted)}.")
    return replace(found, description=" ".join(sentences))


def _choose_with(plan: Plan, splits: bool, frees_events: bool) -> Plan | None:
    """The plan for the same budget with --split or --events choose added; None if that cannot be made."""
    # A hint is not worth the minutes that `effective` can take.
    game, objective = plan.problem.game, index_name(plan.request.objective)
    keep_events = game.keep_events and not frees_events
    problem = plan.problem.regrouped(game.split or splits, keep_events, only_shapley=objective == "shapley")
    try:
        return choose(problem, replace(plan.request, objective=objective))
    except SnortoptError:
        return None  # A pin names a part that these flags do away with.


def _goes_by_evidence(plan: Plan) -> bool:
    """Whether plans are compared by the evidence that they keep, instead of by detectability."""
    attacks = plan.problem.valuation.worth.scorecard.attacks
    return is_chosen_by_evidence(plan.problem) and len(attacks) >= _FEWEST_ATTACKS


def _merit(plan: Plan) -> float:
    """The score by which plans are compared, from 0 to 1.

    It is the share of new attacks' alerts that is kept or, where evidence does not decide, of what all rules detect.
    """
    if _goes_by_evidence(plan):
        return plan.expected_share or 0.0
    valuation = plan.problem.valuation
    ceiling = float(valuation.frequencies @ valuation.ceilings)
    return plan.outcome.mean_detectability / ceiling if ceiling else 1.0


def _alternative(plan: Plan, other: Plan, flags: list[str]) -> Alternative:
    """Describes the `other` plan, which `flags` would give, beside the present `plan`."""
    if other.request.objective != plan.request.objective:
        flags = [*flags, f"--objective {other.request.objective}"]
    description = f"Add {' '.join(flags)}, and this budget {_in_words(other)}, not {_figure(plan)}."
    evidence = evidence_of(other.problem, other.rules)
    return Alternative(flags, evidence, tidy(other.outcome.mean_detectability), description)


def _in_words(plan: Plan) -> str:
    if _goes_by_evidence(plan):
        return f"loses {_figure(plan)} of the alerts"
    return f"keeps {_figure(plan)} of what all rules detect"


def _figure(plan: Plan) -> str:
    """The percentage that `_in_words` quotes: the alerts lost, or else the detectability kept."""
    return percent(1 - _merit(plan) if _goes_by_evidence(plan) else _merit(plan))
