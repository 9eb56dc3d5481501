"""What a plan says of the engine's settings: what it skips, and whether it could search faster."""

from dataclasses import replace

from snortopt.core.engine_settings import EngineSettings, Skipping, format_depth
from snortopt.core.values import percent
from snortopt.cost.model import CostModel
from snortopt.cost.reading import built_in
from snortopt.cost.search import method_in_use, usable_methods
from snortopt.cost.terms import CPU
from snortopt.results.documents import Bypass, FasterSearch
from snortopt.results.figures import tidy
from snortopt.rules.model import RuleSet

_PRICE_OF_FLOWS = (
    "past the depth, a padded attack is not seen, later requests are neither inspected nor logged, "
    "and large files are not extracted or hashed"
)
_PRICE_OF_BODIES = "what lies deeper in a body is not seen, so an attacker can pad it; these losses are an estimate"
_WORTH_ADVISING = 0.05


def bypass_of(skipping: Skipping | None) -> Bypass | None:
    if skipping is None or not any(skipping):
        return None
    what = "flows" if skipping.flows else "HTTP bodies"
    skipped = [f"{what} past {format_depth(skipping.depth)}"] if skipping.depth else []
    if encrypted := " and ".join(["TLS"] * skipping.tls + ["QUIC"] * skipping.quic):
        skipped.append(f"{encrypted} after the handshake")
    price = (
        _PRICE_OF_FLOWS
        if skipping.flows
        else _PRICE_OF_BODIES
        if skipping.depth
        else "encrypted data is not seen; these losses are an estimate"
    )
    return Bypass(*skipping, ", and ".join(skipped), price, was_replayed=skipping.flows)


def faster_search(rule_set: RuleSet, settings: EngineSettings) -> FasterSearch | None:
    """By the built-in costs of both methods, with all rules."""
    engine, rules = rule_set.engine, rule_set.rules
    now, fastest = method_in_use(engine, settings), usable_methods(engine, settings)[0]
    if now == fastest:
        return None

    def times_the_bare_engine(method: str) -> float:
        costs = built_in(engine, replace(settings, search_method=method))
        model = CostModel(costs, costs.traffic, rules, skipping=settings.skipping)
        return 1 + float(model.of(rules)[CPU] / model.price(model.bare_use())[CPU])

    saving = 1 - times_the_bare_engine(fastest.name) / times_the_bare_engine(now.name)
    if saving < _WORTH_ADVISING:
        return None
    condition = "If it has Hyperscan, this" if fastest.needs_hyperscan and not settings.has_hyperscan else "This"
    description = (
        f"{engine.label} searches with {now.name}{' by default' * (not settings.search_method)}. {condition} line "
        f"in its config saves about {percent(saving)} of its CPU, and loses nothing:"
    )
    return FasterSearch(fastest.name, fastest.line, tidy(saving), description)
