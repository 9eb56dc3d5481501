"""What is known of a sensor's config: what it skips, how it searches, and what speaks against skipping more."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from snortopt.core.networks import AddressGroup
from snortopt.core.skipping import (
    AFTER_HANDSHAKE,
    ALL_TRAFFIC,
    CLEARTEXT,
    COMMAND_PORTS,
    HELD_BYTES,
    MOST_DEPTH,
    NO_SKIPPING,
    TLS,
    Skipping,
    lowest,
)


class Objection(NamedTuple):
    """A reason not to skip some kinds of `traffic`. `auto` heeds it. A bypass that is asked for does if it `binds`."""

    reason: str
    traffic: frozenset[str]
    binds: bool = False


INLINE = Objection("the sensor is inline, and what is skipped cannot be blocked", CLEARTEXT)
MAY_BE_INLINE = Objection(
    "some rules block, so the sensor may be inline; if it is passive, give --no-inline", CLEARTEXT
)
ALL_AT_HOME = Objection("HOME_NET is any address, and a depth spares the site's own servers", CLEARTEXT)
NO_DOWNLOADS = Objection("the flow log's long HTTP flows are all with the site's own servers", CLEARTEXT)
KEEPS_FILES = Objection("the config stores or hashes files, and large ones would be cut short", CLEARTEXT)
RECORDS_PACKETS = Objection("the config records all packets, and skipped ones would be missing", ALL_TRAFFIC)


def traffic_of(objections: Iterable[Objection]) -> frozenset[str]:
    """The kinds of traffic that any of these is against skipping."""
    return frozenset().union(*(each.traffic for each in objections))


def unread(what: str) -> Objection:
    return Objection(f"{what} could not be read, and may make the sensor inline or have it store files", CLEARTEXT)


@dataclass(frozen=True)
class EngineSettings:
    """The settings of an engine, as its config has them without anything that we added.

    An empty `search_method` is the stock one, and None is one that is not known. `offer` has the kinds of traffic that
    --bypass can skip on this engine. Its depths are upper limits, so that one which the config sets is never raised.
    The engine takes no depth above `most_depth`. It `is_passive` only if the operator says so.
    `limits` are those on memory and flows that the config sets, by name. It may give the sensor a `name`.

    Rules are named by gid and sid. Those in `suppressed` never alert, and there a 0 stands for any number. Those in
    `disabled` are loaded but not run, and those in `blocking` block whatever their own action is. `home_net` is None
    if it is any address, or not known.

    The settings named in `unknown` could not be worked out without running the
    config. Because of them it may skip the `unknown_traffic` already, so that no saving is claimed for skipping that.

    The other fields are what a target needs to write a bypass. Snort 2 needs the options of its `http_server` repeated.
    Suricata needs `timeouts` raised, by their names, and is told which ports a bypass spares.
    It may have up to `held_bytes` of a download that it has not inspected yet.
    """

    name: str = ""
    search_method: str | None = ""
    has_hyperscan: bool | None = None
    skipping: Skipping = NO_SKIPPING
    offer: Skipping = NO_SKIPPING
    most_depth: int = MOST_DEPTH
    objections: tuple[Objection, ...] = ()
    http_server: str = ""
    timeouts: tuple[tuple[str, int], ...] = ()
    spared_ports: frozenset[int] = COMMAND_PORTS
    held_bytes: int = HELD_BYTES
    uses_netmap: bool = False
    is_passive: bool = False
    limits: tuple[tuple[str, int], ...] = ()
    suppressed: frozenset[tuple[int, int]] = frozenset()
    disabled: frozenset[tuple[int, int]] = frozenset()
    blocking: frozenset[tuple[int, int]] = frozenset()
    home_net: AddressGroup | None = None
    unknown: tuple[str, ...] = ()
    unknown_traffic: frozenset[str] = frozenset()

    def skipping_with(self, bypass: Skipping | None) -> Skipping:
        """What the engine is priced as skipping under this bypass, or under none."""
        own = self.skipping
        if TLS in self.unknown_traffic:
            # Rules that scan encrypted payload may cost nothing already, so dropping them is no sure saving either.
            own = replace(own, tls=AFTER_HANDSHAKE)
        return own.plus(bypass and bypass.without(self.unknown_traffic))

    def bypass_at(self, depth: int | None) -> Skipping:
        """All that --bypass can skip with this depth. With no depth, that is only encrypted traffic."""
        impossible = traffic_of(each for each in self.objections if each.binds)
        offer = self.offer.without(impossible)
        if depth is None:
            return offer.without(CLEARTEXT)
        limits = {each: offer.after(each) for each in CLEARTEXT if offer.after(each) is not None}
        return replace(offer, **{each: lowest(depth, limit) for each, limit in limits.items()})

    def skips_more_with(self, bypass: Skipping) -> bool:
        """Whether this bypass adds anything to what the config skips already."""
        return self.skipping.plus(bypass) != self.skipping

    def objecting(self, *more: Objection) -> "EngineSettings":
        return replace(self, objections=tuple(dict.fromkeys((*self.objections, *more))))


STOCK = EngineSettings()
