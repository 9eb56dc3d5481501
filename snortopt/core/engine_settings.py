"""The settings of an engine that decide what it costs: how much traffic it skips, and how it searches the rest."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from snortopt.core.values import parse_size

OFF, AUTO = "off", "auto"
KB, MB = 1 << 10, 1 << 20
_LEAST_DEPTH, MOST_DEPTH = 4 * KB, 1024 * MB


class Skipping(NamedTuple):
    """What an engine leaves uninspected.

    Past `depth` bytes it skips whole TCP `flows`, or else only the bodies of HTTP replies. Snort 3 has a depth of its
    own for what clients send. It may skip `tls` and `quic` after their handshakes.
    """

    depth: int | None = None
    flows: bool = False
    tls: bool = False
    quic: bool = False
    request_depth: int | None = None


NO_SKIPPING = Skipping()


@dataclass(frozen=True)
class EngineSettings:
    """As a config has them, without anything that we added to it. An empty `search_method` is the stock one.

    --bypass may set what is on `offer`, at a depth of at most `most_depth`. It never goes past `own_depth`, which the
    config sets whether or not it skips what lies there. With no offer, the first of the `objections` says why; with
    one, they are reasons not to take it unasked. `http_server` is a statement that Snort 2 needs repeated.
    """

    search_method: str = ""
    skipping: Skipping = NO_SKIPPING
    offer: Skipping | None = None
    own_depth: int | None = None
    most_depth: int = MOST_DEPTH
    objections: tuple[str, ...] = ()
    http_server: str = ""
    has_hyperscan: bool | None = None

    def at(self, depth: int | None) -> Skipping:
        """What the engine skips when it is given this depth."""
        offer = self.offer or self.skipping
        return offer._replace(
            depth=_lower(depth, self.own_depth),
            request_depth=offer.request_depth and _lower(depth, offer.request_depth),
        )


STOCK = EngineSettings()


def _lower(*depths: int | None) -> int | None:
    return min((depth for depth in depths if depth is not None), default=None)


def parse_depth(text: str) -> int:
    """As in suricata.yaml, kb and mb are powers of 1024. Raises ValueError with the cause."""
    return parse_size(re.sub(r"(?i)([kmg])b$", r"\1", text.strip()))


def check_bypass(text: str) -> None:
    if text.lower() in (OFF, AUTO):
        return
    try:
        depth = parse_depth(text)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not off, auto, or a size such as 256kb") from None
    if not _LEAST_DEPTH <= depth <= MOST_DEPTH:
        raise ValueError(f"{text!r} is not a size from {format_depth(_LEAST_DEPTH)} to {format_depth(MOST_DEPTH)}")


def format_depth(depth: int) -> str:
    """As Suricata writes it."""
    return f"{depth // MB}mb" if depth % MB == 0 else f"{depth // KB}kb" if depth % KB == 0 else str(depth)
