"""--bypass: the depths that a choice may take."""

from collections.abc import Collection
from dataclasses import replace

from snortopt.core.engine_settings import AUTO, KB, MB, OFF, EngineSettings, Skipping, format_depth, parse_depth
from snortopt.core.errors import SnortoptError, log, some
from snortopt.planning.problem import Problem
from snortopt.rules.exposure import QUIC, TLS, exposure_of
from snortopt.rules.model import Rule

# Below the last of these, losses grow quickly and savings hardly do.
_DEPTHS = (MB, 256 * KB, 64 * KB)


def ladder(problem: Problem, bypass: str, insisted_on: Collection[Rule]) -> list[Problem]:
    """The problem under each depth, from the one that skips least. `auto` blinds no rule that is `insisted_on`."""
    plain = problem.bypassing(None)
    if bypass not in (OFF, AUTO):
        return [problem.bypassing(_given(problem, parse_depth(bypass)))]
    if bypass == OFF or objection(problem):
        return [plain]
    settings = _sparing(problem.settings, [*insisted_on, *problem.setters.needed_by(insisted_on)])
    # With no depth, Suricata would skip nothing, but Snort 3 still skips TLS.
    depths = [settings.own_depth, *(depth for depth in _DEPTHS if depth <= settings.most_depth)]
    offers = dict.fromkeys(each for each in map(settings.at, depths) if each.depth or not each.flows)
    rungs = (problem.bypassing(each) for each in offers if each != settings.skipping)
    return [plain, *(rung for rung in rungs if not blinded(rung, insisted_on))]


def _sparing(settings: EngineSettings, rules: Collection[Rule]) -> EngineSettings:
    """With no offer to skip the encrypted traffic that these rules match."""
    offer, kinds = settings.offer or settings.skipping, {exposure_of(rule).kind for rule in rules}
    tls = offer.tls and (TLS not in kinds or settings.skipping.tls)
    return replace(settings, offer=offer._replace(tls=tls, quic=offer.quic and QUIC not in kinds))


def blinded(problem: Problem, rules: Collection[Rule]) -> list[Rule]:
    return sorted((rule for rule in rules if problem.sight.get(rule) == 0), key=lambda rule: rule.id)


def objection(problem: Problem) -> str | None:
    """Why no depth should be chosen unasked."""
    if not problem.prices.model.coefficients.price_skipping:
        return "these --costs are from an earlier release, and cannot price it until they are measured again"
    return next(iter(problem.settings.objections), None)


def warn_of_bypass(problem: Problem, bypass: str, insisted_on: Collection[Rule]) -> None:
    """Says where the option is not followed as the operator might expect."""
    settings, cause = problem.settings, objection(problem)
    if bypass == AUTO and cause:
        log.warning(f"--bypass auto stays off: {cause}")
    elif bypass == AUTO and (held := blinded(problem.bypassing(settings.at(_DEPTHS[-1])), insisted_on)):
        log.warning(f"--bypass auto may skip less than usual, so as not to blind {some([rule.label for rule in held])}")
    elif bypass not in (OFF, AUTO):
        if cause:
            log.warning(f"--bypass is set as you ask, though {cause}")
        if settings.own_depth is not None and settings.own_depth < parse_depth(bypass):
            log.warning(f"the config's own depth of {format_depth(settings.own_depth)} is below --bypass, and stays")


def _given(problem: Problem, depth: int) -> Skipping | None:
    settings, engine = problem.settings, problem.rule_set.engine
    if settings.offer is None:
        raise SnortoptError(f"--bypass cannot be set here: {settings.objections[0]}")
    if depth > settings.most_depth:
        raise SnortoptError(f"--bypass: {engine.label} takes no depth above {format_depth(settings.most_depth)}")
    return None if settings.at(depth) == settings.skipping else settings.at(depth)
