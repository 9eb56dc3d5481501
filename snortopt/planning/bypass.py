"""Turns --bypass into the bypasses to try, and says what holds the others back.

The option is `off`, `auto`, `encrypted` or a depth, which is the number of bytes of a flow that are inspected.
"""

from collections.abc import Collection
from typing import NamedTuple

from snortopt.attacks.depth import MOSTLY_LOST
from snortopt.core.engine_settings import Objection, traffic_of
from snortopt.core.errors import SnortoptError, log, some
from snortopt.core.skipping import (
    ALL_TRAFFIC,
    AUTO,
    CLEARTEXT,
    ENCRYPTED,
    KB,
    MB,
    MOST_DEPTH,
    OFF,
    QUIC,
    REQUEST_BODIES,
    TLS,
    Skipping,
    format_depth,
    parse_depth,
)
from snortopt.planning.problem import Problem
from snortopt.rules.model import Rule

# Below this, losses grow quickly and savings hardly do.
LEAST_AUTO_DEPTH = 64 * KB
_DEPTHS = (MB, 256 * KB, LEAST_AUTO_DEPTH)
_OLD_COSTS = Objection(
    "these --costs are from an earlier release, and cannot price it until they are measured again", ALL_TRAFFIC
)


class AutoSteps(NamedTuple):
    """The `bypasses` that `auto` may take, from the one that skips least, and in words what `held_back` the others."""

    bypasses: list[Skipping]
    held_back: list[str]


def apply_each_bypass(problem: Problem, bypass: str, insisted_on: Collection[Rule]) -> list[Problem]:
    """The problem under each bypass that this value of the option allows, from the one that skips least."""
    if bypass == OFF:
        return [problem.bypassing(None)]
    if bypass == AUTO:
        return [problem.bypassing(each) for each in (None, *auto_steps(problem, insisted_on).bypasses)]
    return [problem.bypassing(_resolve_asked(problem, bypass))]


def auto_steps(problem: Problem, insisted_on: Collection[Rule] = ()) -> AutoSteps:
    """The bypasses that `auto` may take: encrypted traffic first, and then ever lower depths.

    None of them skips traffic that has an objection, and none hides most of what a rule matches that is `insisted_on`.
    """
    settings = problem.settings
    objections = _objections(problem)
    held_back = list(map(held_back_by, objections))
    # Snort would cut uploads to the site's own servers too, where the attacker chooses the padding.
    left_alone = traffic_of(objections) | {REQUEST_BODIES}
    for traffic in (TLS, QUIC):
        only_this = settings.bypass_at(None).without(left_alone | (ALL_TRAFFIC - {traffic}))
        if names := _names_of_mostly_lost(problem, only_this, insisted_on):
            held_back.append(
                held_back_by(Objection(f"that would hide most of what {names} can match", frozenset({traffic})))
            )
            left_alone |= {traffic}

    bypasses: list[Skipping] = []
    own_depth = settings.offer.depth if settings.offer.depth != MOST_DEPTH else None
    for depth in (None, own_depth, *(each for each in _DEPTHS if each <= settings.most_depth)):
        bypass = settings.bypass_at(depth).without(left_alone)
        if bypass in bypasses or not settings.skips_more_with(bypass):
            continue
        if depth is not None and (names := _names_of_mostly_lost(problem, bypass, insisted_on)):
            held_back.append(
                f"sets no depth of {format_depth(depth)} or less: that would hide most of what {names} can match"
            )
            break
        bypasses.append(bypass)
    return AutoSteps(bypasses, [f"--bypass auto {each}" for each in held_back])


def held_back_by(objection: Objection) -> str:
    """What `auto` does about an objection, and why, as in "sets no depth: the sensor is inline"."""
    if objection.traffic == ALL_TRAFFIC:
        return f"stays off: {objection.reason}"
    if objection.traffic == CLEARTEXT:
        return f"sets no depth: {objection.reason}"
    return f"leaves {' and '.join(sorted(objection.traffic)).upper()} alone: {objection.reason}"


def warn_of_bypass(problem: Problem, bypass: str, insisted_on: Collection[Rule]) -> None:
    """Says where the option is not followed as the operator might expect."""
    if bypass == AUTO:
        for note in auto_steps(problem, insisted_on).held_back:
            log.warning(note)
        return
    depth = _depth_asked(bypass)
    asked_for = ALL_TRAFFIC - CLEARTEXT if depth is None else ALL_TRAFFIC
    for objection in _objections(problem):
        if objection.traffic & asked_for and objection.binds:
            log.warning(f"--bypass {held_back_by(objection)}")
        elif objection.traffic & asked_for:
            log.warning(f"--bypass is set as you ask, though {objection.reason}")
    own_depth = problem.settings.offer.depth
    if depth is not None and own_depth is not None and own_depth < depth:
        log.warning(f"the config's own depth of {format_depth(own_depth)} is below --bypass, and stays")
    if problem.bypass is None:
        log.warning(f"--bypass {bypass} adds nothing to what the config skips already")


def _objections(problem: Problem) -> list[Objection]:
    """The objections to skipping on this sensor. If some are to all traffic, only those are given."""
    objections = list(problem.settings.objections)
    if not problem.model.coefficients.price_skipping:
        objections.append(_OLD_COSTS)
    return [each for each in objections if each.traffic == ALL_TRAFFIC] or objections


def _names_of_mostly_lost(problem: Problem, bypass: Skipping, rules: Collection[Rule]) -> str:
    """The labels of the rules that this bypass blinds or nearly so, for a message. It is empty if there are none."""
    sight = problem.bypassing(bypass).sight if rules else {}
    mostly_lost = sorted((rule for rule in rules if sight.get(rule, 1) <= MOSTLY_LOST), key=lambda rule: rule.id)
    return some([rule.label for rule in mostly_lost]) if mostly_lost else ""


def _depth_asked(bypass: str) -> int | None:
    return None if bypass == ENCRYPTED else parse_depth(bypass)


def _resolve_asked(problem: Problem, bypass: str) -> Skipping | None:
    """The bypass for `encrypted` or a depth, or None if the config skips that already. Raises if it cannot be set."""
    settings, depth = problem.settings, _depth_asked(bypass)
    skipping = settings.bypass_at(depth)
    needed = ALL_TRAFFIC - CLEARTEXT if depth is None else CLEARTEXT
    obstacles = [each.reason for each in settings.objections if each.binds and each.traffic & needed]
    if obstacles and all(skipping.after(each) is None for each in needed):
        raise SnortoptError(f"--bypass cannot be set here: {obstacles[0]}")
    if depth is not None and depth > settings.most_depth:
        engine = problem.rule_set.engine
        raise SnortoptError(f"--bypass: {engine.label} takes no depth above {format_depth(settings.most_depth)}")
    return skipping if settings.skips_more_with(skipping) else None
