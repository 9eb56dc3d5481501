"""What an engine's work costs on one machine."""

from dataclasses import dataclass, field

from snortopt.cost.terms import SKIPPED_PACKET, TERMS, Terms
from snortopt.cost.volume import Volume
from snortopt.rules.syntax.dialect import Engine


@dataclass(frozen=True)
class Coefficients:
    """All that a costs file says: what each kind of work costs, and on what traffic.

    `prices` has the coefficients of the `terms` by name, in nanoseconds or bytes.

    `traffic` is what they were measured on, and `references` are other kinds of traffic. `corrections` multiply what a
    category's rules cost of their own. A category that is priced `by_hand`, under its name and a resource, pays no term
    of that resource. `reserve` is the share of a budget to leave unspent. Prices that are `per_connection` take no
    notice of a connection's size, and those `by_what_is_written` none of how Snort groups rules by their ports.
    """

    engine: Engine
    engine_version: str
    traffic: Volume
    prices: dict[str, float]
    terms: Terms = TERMS
    references: dict[str, Volume] = field(default_factory=dict)
    corrections: dict[str, float] = field(default_factory=dict)
    by_hand: dict[tuple[str, int], float] = field(default_factory=dict)
    reserve: float = 0.0
    check: dict[str, float] = field(default_factory=dict)
    origin: str = ""
    is_own: bool = False
    per_connection: bool = False
    by_what_is_written: bool = False

    @property
    def price_skipping(self) -> bool:
        """Those of an earlier release know nothing of the sizes of flows."""
        return SKIPPED_PACKET in self.prices
