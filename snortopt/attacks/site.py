"""What a site serves and uses, by its flow log, and which rules that marks down."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from snortopt.core.errors import counted
from snortopt.core.networks import PRIVATE, Address, AddressGroup, parse_address
from snortopt.core.values import percent
from snortopt.rules.services import (
    CLIENTS,
    DNS,
    INDUSTRIAL,
    NTP,
    PROXY,
    WEB,
    Defended,
    is_named,
    service_of_flow,
    service_of_port,
)

# The constants below are judgements.
# The factor of a rule for something that the site lacks. A log is a sample, and malware opens new channels.
LEAST_FACTOR = 0.03
# That of a rule for controllers that the site has. No recorded attack is on one, so the evidence gives them too little.
_CONTROLLERS_FACTOR = 30.0
_FEWEST_FLOWS = 30
_MOST_FOREIGN_SHARE = 0.1
_MOST_NAMED = 4
# Servers and controllers use these too, so they show nobody who browses.
_HOUSEKEEPING = {DNS, NTP}


class End(NamedTuple):
    """One end of a flow. Its `address` is empty if the log has none, and it `is_local` if Zeek says so."""

    address: str
    port: int
    is_local: bool | None = None


class Conversation(NamedTuple):
    """One flow of a log, with the `protocols` that the log names.

    It `is_answered` if the server took part, as it does not for a scan of a closed port. It `is_one_sided` if it
    carried data and the sensor saw only one direction.
    """

    client: End
    server: End
    protocols: list[str]
    packets: float
    is_answered: bool
    is_one_sided: bool


class _Server(NamedTuple):
    address: Address
    port: int
    service: str


@dataclass
class Site:
    """What the flows of a log add up to. `home_net` is the config's, if that is known.

    Of the `flows`, some are `outside_home_net` at both ends. The others count only the answered ones: `foreign` those
    with neither end at home, and the rest their packets, at the site's own `servers` or `outbound` by service.
    """

    home_net: AddressGroup | None
    flows: int = 0
    outside_home_net: int = 0
    one_sided: int = 0
    answered: int = 0
    foreign: int = 0
    servers: Counter[_Server] = field(default_factory=Counter)
    outbound: Counter[str] = field(default_factory=Counter)
    foreign_services: set[str] = field(default_factory=set)
    used_at_home: set[str] = field(default_factory=set)

    def add(self, flow: Conversation) -> None:
        client, server = parse_address(flow.client.address), parse_address(flow.server.address)
        if client is None or server is None or _stays_on_its_segment(client, server):
            return
        self.flows += 1
        self.one_sided += flow.is_one_sided
        if self.home_net:
            self.outside_home_net += client not in self.home_net and server not in self.home_net
        if not flow.is_answered:
            return
        self.answered += 1
        has_client, has_server = self._is_own(client, flow.client), self._is_own(server, flow.server)
        port, packets = flow.server.port, max(round(flow.packets), 1)
        service = service_of_flow(flow.protocols, port, has_client)
        if has_server:
            self.servers[_Server(server, port, service)] += packets
            if has_client:
                self.used_at_home.add(service)
        elif has_client:
            self.outbound[service] += packets
        else:
            self.foreign += 1
            self.foreign_services |= {service, service_of_port(port)}

    def is_in_home_net(self, end: End) -> bool:
        """As the engine sees it. Its stock HOME_NET is the private ranges."""
        address = parse_address(end.address)
        return address is not None and address in (self.home_net or PRIVATE)

    def _is_own(self, address: Address, end: End) -> bool:
        if self.home_net:
            return bool(end.is_local) or address in self.home_net
        return address in PRIVATE if end.is_local is None else end.is_local

    @property
    def doubt(self) -> str | None:
        """Why the log does not show the site well, or None if it does."""
        if self.one_sided and 2 * self.one_sided >= self.answered:
            return f"the sensor saw only one direction of {counted(self.one_sided, 'flow')}"
        if self.foreign > _MOST_FOREIGN_SHARE * self.answered:
            home = "HOME_NET" if self.home_net else "the private ranges; give a config that sets HOME_NET"
            return f"{percent(self.foreign / self.answered)} of the flows have neither end in {home}"
        if self.answered < _FEWEST_FLOWS:
            return f"the log has only {counted(self.answered, 'flow')} with addresses and an answer"
        return None

    def factor(self, defended: Defended | None) -> float:
        """The site factor of a rule. It is below 1 only if the log shows well that the site lacks what it defends."""
        if defended is None or self.doubt:
            return 1.0
        if INDUSTRIAL in defended.services and INDUSTRIAL in self._served:
            return _CONTROLLERS_FACTOR
        return 1.0 if self._may_have(defended) else LEAST_FACTOR

    def _may_have(self, defended: Defended) -> bool:
        used_outside = self.outbound.keys() | self.foreign_services
        if defended.hosts == CLIENTS:
            # Malware on a host that goes out at all may open a channel of any kind.
            return bool((used_outside | (self.used_at_home & {WEB, PROXY, *defended.services})) - _HOUSEKEEPING)
        if not defended.services.isdisjoint(self._maybe_served):
            return True
        # A server that we cannot name may be anything, and a controller may lie outside.
        may_be_unnamed = any(map(is_named, defended.services)) and not all(map(is_named, self._served))
        return may_be_unnamed or INDUSTRIAL in defended.services & used_outside

    @cached_property
    def _served(self) -> Counter[str]:
        """Packets by service. A proxy's plain requests look like the web, so its tunnels speak for them."""
        proxies = {(each.address, each.port) for each in self.servers if each.service == PROXY}
        served: Counter[str] = Counter()
        for each, packets in self.servers.items():
            served[PROXY if (each.address, each.port) in proxies else each.service] += packets
        return served

    @cached_property
    def _maybe_served(self) -> set[str]:
        """Many rules go by the port alone, and an address that we take for foreign may be the site's."""
        by_port = {service_of_port(each.port) for each in self.servers}
        is_only_a_proxy = PROXY in self._served and WEB not in self._served
        return self._served.keys() | (by_port - {WEB} if is_only_a_proxy else by_port) | self.foreign_services

    def describe(self) -> str:
        """As in "it serves web (94%), DNS (6%); outside it uses nothing", with shares of the packets."""
        if self.doubt:
            return f"unknown, so no rule is marked down: {self.doubt}"
        return f"it serves {self._main(self._served)}; outside it uses {self._main(self.outbound)}"

    def _main(self, packets: Counter[str]) -> str:
        total = self._served.total() + self.outbound.total()
        names = sorted(packets, key=lambda name: (-packets[name], name))
        named = ", ".join(f"{name} ({percent(packets[name] / total)})" for name in names[:_MOST_NAMED]) or "nothing"
        return f"{named} and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else named

    def blindness(self) -> str | None:
        """A warning, if the config's HOME_NET does not fit this log."""
        if 2 * self.outside_home_net <= self.flows:
            return None
        return (
            f"{percent(self.outside_home_net / self.flows)} of the log's flows have neither end in HOME_NET, so most "
            "rules cannot fire on them. Correct HOME_NET in the sensor's config before you drop any rule."
        )


def _stays_on_its_segment(client: Address, server: Address) -> bool:
    """Such flows say nothing of whose addresses are whose."""
    return server.is_multicast or server.is_link_local or client.is_unspecified or str(server) == "255.255.255.255"


def facing_the_server(flow: Conversation) -> Conversation:
    """For a flow whose opening was not seen, and whose ends the log may have the wrong way round."""

    def likeness_to_a_server(end: End) -> tuple[bool, int]:
        return is_named(service_of_port(end.port)), -end.port

    if flow.client.port and likeness_to_a_server(flow.client) > likeness_to_a_server(flow.server):
        return flow._replace(client=flow.server, server=flow.client)
    return flow
