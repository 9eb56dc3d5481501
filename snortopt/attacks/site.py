"""What a site serves and uses, by its flow log, and how much that makes each rule count."""

from collections import Counter
from dataclasses import dataclass, field
from math import sqrt

from snortopt.core.networks import PRIVATE, Address, AddressGroup
from snortopt.core.values import percent
from snortopt.rules.services import CLIENTS, DNS, SERVERS, WEB, Defended, service_of_port

# The constants below are judgements.
# The factor of a rule for something that the log does not show. A log is a sample, and malware opens new channels.
LEAST_FACTOR = 0.03
# A service with this share of the flows counts in full.
_FULL_SHARE = 0.5
# The description names at most so many services of each kind, and none with less than this share.
_MOST_NAMED, _LEAST_SHARE_NAMED = 3, 0.005


@dataclass
class Site:
    """Counts of the flows in a log. `home_net` is the config's, if that is known.

    Of the flows that got an answer, `served` counts by service those whose server is the site's own, and `used` those
    whose client is. In those that are `outbound`, only the client is. In `foreign` flows, neither end is.
    `served_on_ports` goes by the port alone, as many rules do.
    """

    home_net: AddressGroup | None
    flows: int = 0
    foreign: int = 0
    answered: int = 0
    served: Counter[str] = field(default_factory=Counter)
    served_on_ports: Counter[str] = field(default_factory=Counter)
    used: Counter[str] = field(default_factory=Counter)
    outbound: Counter[str] = field(default_factory=Counter)

    def add(self, client: Address, server: Address, service: str, port: int, is_answered: bool) -> None:
        """Counts one flow of the log."""
        if server.is_multicast or server.is_link_local or client.is_unspecified or str(server) == "255.255.255.255":
            return  # These never leave their segment, and say nothing of whose addresses are whose.
        own = self.home_net or PRIVATE
        has_client, has_server = client in own, server in own
        self.flows += 1
        self.foreign += not (has_client or has_server)
        if is_answered and (has_client or has_server):
            self.answered += 1
            self.served[service] += has_server
            self.served_on_ports[service_of_port(port)] += has_server
            self.used[service] += has_client
            self.outbound[service] += not has_server

    @property
    def is_mostly_foreign(self) -> bool:
        return 2 * self.foreign > self.flows

    @property
    def is_known(self) -> bool:
        """Whether the log tells enough to prefer some rules."""
        return self.answered > 0 and not self.is_mostly_foreign

    def factor(self, defended: Defended) -> float:
        """The site factor, from LEAST_FACTOR to 1, of a rule that defends these hosts and services."""
        if not self.is_known:
            return 1.0
        return LEAST_FACTOR + (1 - LEAST_FACTOR) * min(sqrt(self.share_of(defended) / _FULL_SHARE), 1)

    def share_of(self, defended: Defended) -> float:
        """The share of the answered flows that concern what a rule defends. Of several services, the busiest counts."""
        counts = [0]
        if SERVERS in defended.hosts:
            # For a rule that names no service, the log cannot show that the site runs what it defends.
            counts += [max(self.served[each], self.served_on_ports[each]) for each in defended.services]
        if CLIENTS in defended.hosts:
            # Every host asks a resolver, so that does not show a client that malware could reach.
            counts += [self.used[each] for each in defended.services - {DNS}]
            if defended.hosts == {CLIENTS} or not defended.services or DNS in defended.services:
                # Malware on a host that goes out at all may open a channel of any kind.
                counts += [self.outbound.total(), self.used[WEB]]
        return max(counts) / (self.answered or 1)

    def describe(self) -> str:
        """As in "it serves web (94%), DNS (5%); outside it uses nothing", with shares of the flows."""
        if self.is_mostly_foreign:
            outside = "HOME_NET" if self.home_net else "the private ranges"
            hint = "" if self.home_net else "; give a config that sets HOME_NET"
            return f"unknown, for most flows have neither end in {outside}{hint}"
        if not self.answered:
            return "unknown, for the log has no addresses, or no flow that got an answer"
        return f"it serves {self._main(self.served)}; outside it uses {self._main(self.outbound)}"

    def _main(self, counts: Counter[str]) -> str:
        largest = sorted(counts, key=lambda name: (-counts[name], name))[:_MOST_NAMED]
        shares = {name: counts[name] / self.answered for name in largest}
        named = [f"{name} ({percent(share)})" for name, share in shares.items() if share >= _LEAST_SHARE_NAMED]
        return ", ".join(named) or ("next to nothing" if counts.total() else "nothing")

    def blindness(self) -> str | None:
        """A warning, if the config's HOME_NET does not fit this log."""
        if not (self.home_net and self.is_mostly_foreign):
            return None
        return (
            f"{percent(self.foreign / self.flows)} of the log's flows have neither end in HOME_NET, so most rules "
            "cannot fire on them. Correct HOME_NET in the sensor's config before you drop any rule."
        )
