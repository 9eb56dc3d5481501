"""What an engine's work costs on one machine."""

from dataclasses import dataclass, field

from snortopt.cost.terms import SKIPPED_PACKET, TERMS, Terms
from snortopt.cost.volume import Volume
from snortopt.rules.syntax.dialect import Engine


@dataclass(frozen=True)
class Coefficients:
    """The contents of a costs file: what each kind of work costs, and the traffic that this was measured on.

    traffic             The traffic of the measurement.
    prices              The value of each coefficient by its name, in nanoseconds or bytes. See terms.py.
    terms               The terms that those coefficients belong to.
    references          Other kinds of traffic by name, which give a range of predictions if there is no flow log.
    corrections         For a category, a factor on the CPU terms that every rule pays. Shared costs are unchanged.
    by_hand             The operator's price for a whole category, in microseconds or bytes, under a key such as
                        ("emerging-dns", CPU). The category then pays no term of that resource.
    reserve             The share of the room for rules to leave unspent.
    check               How good the measurement was: the number of "runs", the mean "cpu_error" and "memory_error"
                        on runs left out of the fit, and the "noise" between identical engines. Any may be missing.
    origin              Where the costs came from, in words for the operator.
    is_own              Whether the operator measured or wrote them, as opposed to their being built in.
    per_connection      Whether prices ignore the size of a connection, as those of format 1 do.
    by_what_is_written  Whether rules are priced by their text alone (`Rule.inspection`), ignoring how Snort groups
                        them by their ports (`Rule.scanned`). Older costs files need this.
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
        """Whether these costs can price skipping. Older costs files lack the coefficient for a skipped packet."""
        return SKIPPED_PACKET in self.prices
