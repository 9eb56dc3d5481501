"""Which addresses are a site's own: those of its HOME_NET, or else the private ones."""

import ipaddress
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from snortopt.core import limits

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
Network = ipaddress.IPv4Network | ipaddress.IPv6Network


@dataclass(frozen=True)
class AddressGroup:
    """The addresses in `networks` that are not in `exceptions`, as in [10.0.0.0/8,!10.9.0.0/16]."""

    networks: tuple[Network, ...]
    exceptions: tuple[Network, ...] = ()

    def __contains__(self, address: Address) -> bool:
        return any(address in each for each in self.networks) and not any(address in each for each in self.exceptions)

    def __str__(self) -> str:
        return ", ".join([*map(str, self.networks), *(f"!{each}" for each in self.exceptions)])


PRIVATE = AddressGroup(tuple(map(ipaddress.ip_network, ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"))))


def parse_group(text: str, variable: Callable[[str], str]) -> AddressGroup | None:
    """`variable` gives the text of a $NAME. None if the group is `any`, or cannot be worked out."""
    text = _expanded(text, variable)
    networks: list[Network] = []
    exceptions: list[Network] = []
    # For each bracket that is open, whether it is negated.
    brackets, is_negated = [False], False
    for token in re.findall(r"""[!\[\]]|[^!\[\],\s"']+""", text):
        if token == "!":
            is_negated = not is_negated
            continue
        if token == "[":
            brackets.append(brackets[-1] != is_negated)
        elif token == "]":
            brackets = brackets[:-1] or [False]
        else:
            try:
                (exceptions if brackets[-1] != is_negated else networks).extend(_networks_in(token))
            except (ValueError, TypeError):
                return None
        is_negated = False
    return AddressGroup(tuple(networks), tuple(exceptions)) if networks else None


def is_every_address(text: str, variable: Callable[[str], str]) -> bool:
    text = _expanded(text, variable)
    return "!" not in text and bool(re.search(r"(?i)\bany\b|\b0\.0\.0\.0/0\b", text))


def _expanded(text: str, variable: Callable[[str], str]) -> str:
    for _ in range(limits.INCLUDE_DEPTH):
        text = re.sub(r"\$(\w+)", lambda found: f"[{variable(found[1]) or '?'}]", text[: limits.LINE_CHARACTERS])
    return text


def _networks_in(token: str) -> list[Network]:
    first, dash, last = token.partition("-")
    if dash:
        return list(ipaddress.summarize_address_range(ipaddress.ip_address(first), ipaddress.ip_address(last)))
    return [ipaddress.ip_network(token, strict=False)]


@lru_cache(maxsize=1 << 16)
def parse_address(text: str) -> Address | None:
    try:
        return ipaddress.ip_address(text)
    except ValueError:
        return None
