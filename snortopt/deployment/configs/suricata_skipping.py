"""What a suricata.yaml skips and how it searches, and what in it speaks against skipping more."""

import os
import re
from collections.abc import Iterator
from functools import partial

from snortopt.core.engine_settings import ALL_AT_HOME, INLINE, RECORDS_PACKETS, EngineSettings, Objection, unread
from snortopt.core.errors import located, log
from snortopt.core.networks import is_every_address, parse_group
from snortopt.core.skipping import (
    AFTER_HANDSHAKE,
    ALL_TRAFFIC,
    CLEARTEXT,
    COMMAND_PORTS,
    FLOWS,
    HELD_BYTES,
    KB,
    LONG_FLOW,
    MB,
    MOST_DEPTH,
    QUIC,
    TLS,
    Skipping,
    lowest,
    parse_depth,
)
from snortopt.core.text import read_text
from snortopt.deployment.configs.listing import find_here
from snortopt.deployment.configs.protocols import is_parsed
from snortopt.deployment.configs.suricata_settings import Settings
from snortopt.deployment.configs.thresholds import suppressed_by
from snortopt.rules.model import RuleId

_DEPTH = "stream.reassembly.depth"
_TLS_HANDLING = "app-layer.protocols.tls.encryption-handling"
# A skipped flow has timeouts of its own. Each must be as long as the one named here, or an IPS forgets a flow that
# rests, and drops its next packet. Then come Suricata's defaults for the two, and the longest that appliances ship.
_TIMEOUTS = {
    "bypassed": ("established", 100, 300, 3600),
    "emergency-bypassed": ("emergency-established", 50, 100, 300),
}
_TRANSPORTS = ("tcp", "udp")
_ROOM_FOR_HEADERS = 8 * KB
_FIREWALL = Objection("the config is a firewall, whose rules must see every packet", ALL_TRAFFIC)
_STORES_FILES = Objection("the config stores files, and large ones would be cut short", CLEARTEXT)
_HASHES_FILES = Objection("the config hashes files, and large ones would get no hash", CLEARTEXT)
_RECORDS_ALERTS = Objection("the config records the flows that alert, and long ones would be cut short", CLEARTEXT)
_INSPECTS_TLS = Objection("the config has encryption-handling: full", frozenset({TLS}))
_OFFLOADS = Objection(
    "the sensor is inline and has its capture do the skipping (bypass: yes), which forgets a connection that rests "
    "for 100 seconds, whatever the timeouts are",
    ALL_TRAFFIC,
    binds=True,
)

# For a sensor whose config is not given.
UNKNOWN_CONFIG = EngineSettings(
    offer=Skipping(flows=MOST_DEPTH, tls=LONG_FLOW, quic=LONG_FLOW),
    timeouts=tuple(
        (f"flow-timeouts.{transport}.{name}", longest)
        for transport in _TRANSPORTS
        for name, (*_, longest) in _TIMEOUTS.items()
    ),
)


def engine_settings(settings: Settings) -> EngineSettings:
    # A depth of 0 is no limit.
    depth = (settings.values[_DEPTH].parsed(parse_depth) if settings.text(_DEPTH) else 0) or None
    is_all_at_home = is_every_address("$HOME_NET", partial(_address_variable, settings))
    return EngineSettings(
        search_method=settings.text("mpm-algo").lower().replace("auto", ""),
        skipping=_own_skipping(settings, depth),
        offer=Skipping(flows=depth or MOST_DEPTH, tls=LONG_FLOW, quic=LONG_FLOW),
        timeouts=tuple(_timeouts(settings)),
        spared_ports=COMMAND_PORTS | _own_command_ports(settings),
        uses_netmap=_uses_netmap(settings),
        limits=tuple(
            (name, node.parsed(parse_depth)) for name, node in settings.values.items() if name.endswith(".memcap")
        ),
        suppressed=_suppressed(settings),
        home_net=parse_group("$HOME_NET", partial(_address_variable, settings)),
        held_bytes=_held_bytes(settings),
        unknown_traffic=frozenset({FLOWS} if is_all_at_home else ()),
    ).objecting(*_objections(settings), *[ALL_AT_HOME] * is_all_at_home)


def _address_variable(settings: Settings, name: str) -> str:
    return settings.text(f"vars.address-groups.{name.replace('_', '-')}")


def _held_bytes(settings: Settings) -> int:
    sizes = (node for name, node in settings.values.items() if name.endswith("response-body-minimal-inspect-size"))
    return max([HELD_BYTES, *(each.parsed(parse_depth) + _ROOM_FOR_HEADERS for each in sizes)])


def _own_skipping(settings: Settings, depth: int | None) -> Skipping:
    tls = AFTER_HANDSHAKE if settings.text(_TLS_HANDLING).lower() == "bypass" else None
    if settings.is_true("stream.bypass"):
        return Skipping(flows=depth, other_tcp=depth, tls=lowest(tls, depth))
    # The costs are measured at the stock depth, so without a bypass only a lower one changes them.
    return Skipping(reply_bodies=depth if depth and depth < MB else None, tls=tls)


def _timeouts(settings: Settings) -> Iterator[tuple[str, int]]:
    """Those that are too short, each with the seconds that it needs."""

    def seconds(name: str, default: int) -> int:
        return int(settings.text(name)) if settings.text(name).isdecimal() else default

    for transport in _TRANSPORTS:
        section = f"flow-timeouts.{transport}"
        for name, (model, default, default_of_model, longest) in _TIMEOUTS.items():
            needed = seconds(f"{section}.{model}", default_of_model)
            if settings.unread_files:
                needed = max(needed, longest)
            if seconds(f"{section}.{name}", default) < needed:
                yield f"{section}.{name}", needed


def _own_command_ports(settings: Settings) -> set[int]:
    """Where a plant has moved these protocols. A negation or a wide range would spare too much, and is ignored."""
    ports: set[int] = set()
    for name in ("MODBUS-PORTS", "DNP3-PORTS"):
        if "!" not in (text := settings.text(f"vars.port-groups.{name}")):
            for first, last in re.findall(r"(\d{1,5})(?::(\d{1,5}))?", text):
                listed = range(int(first), min(int(last or first), 65535) + 1)
                ports.update(listed if len(listed) <= 100 else ())
    return ports


def _objections(settings: Settings) -> Iterator[Objection]:
    if settings.is_true("firewall.enabled"):
        yield _FIREWALL
    if _is_inline(settings):
        yield INLINE
    if any(settings.is_true(f"{each}.bypass") for each in _inline_interfaces(settings, "af-packet")):
        yield _OFFLOADS
    yield from _objections_of_outputs(settings)
    for name in settings.unread_files:
        yield unread(f"the included {name}")
    if settings.text(_TLS_HANDLING).lower() == "full":
        yield _INSPECTS_TLS
    if not is_parsed(settings, "http"):
        yield Objection("the config does not parse HTTP", CLEARTEXT, binds=True)
    for traffic in (TLS, QUIC):
        if not is_parsed(settings, traffic):
            yield Objection(f"the config does not parse {traffic.upper()}", frozenset({traffic}), binds=True)


def _suppressed(settings: Settings) -> frozenset[RuleId]:
    """With no threshold-file, Suricata reads the threshold.config in the folder of its configs."""
    name = settings.text("threshold-file")
    path = find_here(name or "threshold.config", settings.main)
    if not path or not os.access(path, os.R_OK):
        if name:
            log.warning(
                located(f"{name} cannot be read here, so any rules that it suppresses count as alerting", settings.main)
            )
        return frozenset()
    return suppressed_by(read_text(path).replace("\\\n", " ").split("\n"))


def _uses_netmap(settings: Settings) -> bool:
    """The command line picks the capture method. The stock config has an example for each, and netmap's is on eth2."""
    interfaces = {settings.text(f"{each}.interface") for each in settings.entries("netmap")} - {"default", ""}
    is_only_an_example = interfaces == {"eth2"} and settings.has("af-packet")
    return (bool(interfaces) and not is_only_an_example) or bool(_inline_interfaces(settings, "netmap"))


def _is_inline(settings: Settings) -> bool:
    # These two capture methods are always inline, and the stock config leaves their sections empty.
    has_queue = any(name.startswith(("nfq.", "ipfw.")) for name in settings.values)
    has_bridge = any(_inline_interfaces(settings, each) for each in ("af-packet", "netmap", "dpdk.interfaces"))
    return has_queue or has_bridge or settings.is_true("stream.inline") or settings.is_true("napatech.inline")


def _inline_interfaces(settings: Settings, capture: str) -> list[str]:
    """The entries that count if any interface forwards packets: those that do, and the default one."""
    entries = settings.entries(capture)
    defaults = [each for each in entries if settings.text(f"{each}.interface") == "default"]
    default_mode = settings.text(f"{defaults[0]}.copy-mode") if defaults else ""
    inline = []
    for entry in entries:
        mode = settings.text(f"{entry}.copy-mode")
        is_paired = settings.text(f"{entry}.copy-iface") not in ("", "none")
        # Appliances leave "ips" in the default entry while they are passive, and pair interfaces to go inline.
        if (mode == "ips" and entry not in defaults) or (is_paired and (mode or default_mode) == "ips"):
            inline.append(entry)
    return inline + defaults if inline else []


def _objections_of_outputs(settings: Settings) -> Iterator[Objection]:
    for entry in settings.entries("outputs"):
        if settings.is_true(f"{entry}.pcap-log.enabled"):
            is_selective = settings.text(f"{entry}.pcap-log.conditional").lower() in ("alerts", "tag")
            yield _RECORDS_ALERTS if is_selective else RECORDS_PACKETS
        if settings.is_true(f"{entry}.tcp-data.enabled"):
            yield RECORDS_PACKETS
        if settings.is_true(f"{entry}.file-store.enabled") or settings.is_true(f"{entry}.http-body-data.enabled"):
            yield _STORES_FILES
        if settings.is_true(f"{entry}.eve-log.enabled"):
            for files in (f"{each}.files" for each in settings.entries(f"{entry}.eve-log.types")):
                if settings.entries(f"{files}.force-hash") or settings.is_true(f"{files}.force-md5"):
                    yield _HASHES_FILES
