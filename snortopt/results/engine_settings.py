"""What a plan says of the engine's settings: what it skips, and whether it could search faster."""

from collections import defaultdict
from dataclasses import replace

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.skipping import AFTER_HANDSHAKE, ALL_TRAFFIC, NO_SKIPPING, Skipping, format_depth
from snortopt.core.values import percent
from snortopt.cost.model import CostModel
from snortopt.cost.reading import built_in
from snortopt.cost.search import method_in_use, usable_methods
from snortopt.cost.terms import CPU
from snortopt.results.documents import Bypass, FasterSearch
from snortopt.results.figures import tidy
from snortopt.rules.model import RuleSet

# A "price" here is what a kind of skipping gives up, in words, and not CPU or memory.
_PRICE_OF_FLOWS = (
    "past the depth, a padded attack is not seen, later requests are neither inspected nor logged, "
    "and large files are not extracted or hashed; the request for a skipped download is not logged either"
)
_PRICE_OF_BODIES = "what lies deeper in a body is not seen, so an attacker can pad it"
_PRICE_OF_LONG_FLOWS = "cleartext is inspected as before, unless it follows a fake handshake"
_PRICE_OF_TRUST = "nothing is seen past the first encrypted record, even if that is a fake"
# The least share of the engine's CPU that a faster search must save to be advised.
_WORTH_ADVISING = 0.05
_MOST_SKIPPING = Skipping(request_bodies=0, reply_bodies=0, tls=AFTER_HANDSHAKE)


def bypass_of(skipping: Skipping | None) -> Bypass | None:
    """Describes some skipping for the operator; None if nothing is skipped."""
    if skipping is None or skipping == NO_SKIPPING:
        return None
    encrypted_after = max(skipping.tls or 0, skipping.quic or 0)
    return Bypass(
        depth_bytes=skipping.depth,
        flows=skipping.flows is not None,
        tls=skipping.tls is not None,
        quic=skipping.quic is not None,
        request_depth_bytes=skipping.request_bodies,
        description=_description(skipping),
        price=_price(skipping),
        was_replayed=skipping.flows is not None,
        encrypted_after_bytes=encrypted_after if encrypted_after > AFTER_HANDSHAKE else None,
    )


def _description(skipping: Skipping) -> str:
    """What is skipped, as a phrase that follows "The engine skips"."""
    encrypted: dict[int, list[str]] = defaultdict(list)
    for name, after in (("TLS", skipping.tls), ("QUIC", skipping.quic)):
        if after is not None:
            encrypted[after].append(name)
    parts = []
    for after, names in encrypted.items():
        when = "after the handshake" if after == AFTER_HANDSHAKE else f"past {format_depth(after)}"
        parts.append(f"{' and '.join(names)} {when}")
    if skipping.flows is not None:
        parts.append(f"HTTP downloads past {format_depth(skipping.flows)}")
    elif skipping.reply_bodies is not None:
        parts.append(f"HTTP bodies past {format_depth(skipping.reply_bodies)}")
    elif skipping.request_bodies is not None:
        parts.append(f"HTTP uploads past {format_depth(skipping.request_bodies)}")
    return ", and ".join(parts)


def _price(skipping: Skipping) -> str:
    if skipping.flows is not None:
        return _PRICE_OF_FLOWS
    prices = []
    if skipping.reply_bodies is not None or skipping.request_bodies is not None:
        prices.append(_PRICE_OF_BODIES)
    if skipping.tls == AFTER_HANDSHAKE:
        prices.append(_PRICE_OF_TRUST)
    if not prices:
        return _PRICE_OF_LONG_FLOWS
    return "; ".join([*prices, "these losses are an estimate"])


def faster_search(rule_set: RuleSet, settings: EngineSettings) -> FasterSearch | None:
    """Advice to switch to the fastest search method; None if it is in use or would save too little.

    The saving compares the built-in costs of both methods, with all rules, under what the config skips or may skip.
    """
    engine, rules = rule_set.engine, rule_set.rules
    now, fastest = method_in_use(engine, settings), usable_methods(engine, settings)[0]
    if now == fastest or settings.search_method is None:
        return None
    skipping = settings.skipping.plus(_MOST_SKIPPING.without(ALL_TRAFFIC - settings.unknown_traffic))

    def times_the_bare_engine(method: str) -> float:
        """The engine's CPU with all rules and this search method, as a multiple of the bare engine's."""
        costs = built_in(engine, replace(settings, search_method=method))
        model = CostModel(costs, costs.traffic, rules, skipping=skipping)
        return 1 + float(model.of(rules)[CPU] / model.price(model.bare_use())[CPU])

    saving = 1 - times_the_bare_engine(fastest.name) / times_the_bare_engine(now.name)
    if saving < _WORTH_ADVISING:
        return None
    condition = "If it has Hyperscan, this" if fastest.needs_hyperscan and not settings.has_hyperscan else "This"
    by_default = "" if settings.search_method else " by default"
    roughly = "at least" if settings.unknown_traffic else "about"
    description = (
        f"{engine.label} searches with {now.name}{by_default}. {condition} line in its config saves {roughly} "
        f"{percent(saving)} of its CPU, and loses nothing:"
    )
    return FasterSearch(fastest.name, fastest.line, tidy(saving), description)
