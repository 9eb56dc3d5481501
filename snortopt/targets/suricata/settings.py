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
from snortopt.deployment.configs.thresholds import suppressed_by
from snortopt.rules.model import RuleId
from snortopt.targets.suricata.config import Config
from snortopt.targets.suricata.protocols import is_parsed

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


def engine_settings(config: Config) -> EngineSettings:
    # A depth of 0 is no limit.
    depth = (config.values[_DEPTH].parsed(parse_depth) if config.text(_DEPTH) else 0) or None
    is_all_at_home = is_every_address("$HOME_NET", partial(_address_variable, config))
    return EngineSettings(
        name=config.text("sensor-name"),
        search_method=config.text("mpm-algo").lower().replace("auto", ""),
        skipping=_own_skipping(config, depth),
        offer=Skipping(flows=depth or MOST_DEPTH, tls=LONG_FLOW, quic=LONG_FLOW),
        timeouts=tuple(_timeouts(config)),
        spared_ports=COMMAND_PORTS | _own_command_ports(config),
        uses_netmap=_uses_netmap(config),
        limits=tuple(
            (name, node.parsed(parse_depth)) for name, node in config.values.items() if name.endswith(".memcap")
        ),
        suppressed=_suppressed(config),
        home_net=parse_group("$HOME_NET", partial(_address_variable, config)),
        held_bytes=_held_bytes(config),
        unknown_traffic=frozenset({FLOWS} if is_all_at_home else ()),
    ).objecting(*_objections(config), *[ALL_AT_HOME] * is_all_at_home)


def _address_variable(config: Config, name: str) -> str:
    return config.text(f"vars.address-groups.{name.replace('_', '-')}")


def _held_bytes(config: Config) -> int:
    sizes = (node for name, node in config.values.items() if name.endswith("response-body-minimal-inspect-size"))
    return max([HELD_BYTES, *(each.parsed(parse_depth) + _ROOM_FOR_HEADERS for each in sizes)])


def _own_skipping(config: Config, depth: int | None) -> Skipping:
    tls = AFTER_HANDSHAKE if config.text(_TLS_HANDLING).lower() == "bypass" else None
    if config.is_true("stream.bypass"):
        return Skipping(flows=depth, other_tcp=depth, tls=lowest(tls, depth))
    # The costs are measured at the stock depth, so without a bypass only a lower one changes them.
    return Skipping(reply_bodies=depth if depth and depth < MB else None, tls=tls)


def _timeouts(config: Config) -> Iterator[tuple[str, int]]:
    """Those that are too short, each with the seconds that it needs."""

    def seconds(name: str, default: int) -> int:
        return int(config.text(name)) if config.text(name).isdecimal() else default

    for transport in _TRANSPORTS:
        section = f"flow-timeouts.{transport}"
        for name, (model, default, default_of_model, longest) in _TIMEOUTS.items():
            needed = seconds(f"{section}.{model}", default_of_model)
            if config.unread_files:
                needed = max(needed, longest)
            if seconds(f"{section}.{name}", default) < needed:
                yield f"{section}.{name}", needed


def _own_command_ports(config: Config) -> set[int]:
    """Where a plant has moved these protocols. A negation or a wide range would spare too much, and is ignored."""
    ports: set[int] = set()
    for name in ("MODBUS-PORTS", "DNP3-PORTS"):
        if "!" not in (text := config.text(f"vars.port-groups.{name}")):
            for first, last in re.findall(r"(\d{1,5})(?::(\d{1,5}))?", text):
                listed = range(int(first), min(int(last or first), 65535) + 1)
                ports.update(listed if len(listed) <= 100 else ())
    return ports


def _objections(config: Config) -> Iterator[Objection]:
    if config.is_true("firewall.enabled"):
        yield _FIREWALL
    if _is_inline(config):
        yield INLINE
    if any(config.is_true(f"{each}.bypass") for each in _inline_interfaces(config, "af-packet")):
        yield _OFFLOADS
    yield from _objections_of_outputs(config)
    for name in config.unread_files:
        yield unread(f"the included {name}")
    if config.text(_TLS_HANDLING).lower() == "full":
        yield _INSPECTS_TLS
    if not is_parsed(config, "http"):
        yield Objection("the config does not parse HTTP", CLEARTEXT, binds=True)
    for traffic in (TLS, QUIC):
        if not is_parsed(config, traffic):
            yield Objection(f"the config does not parse {traffic.upper()}", frozenset({traffic}), binds=True)


def _suppressed(config: Config) -> frozenset[RuleId]:
    """With no threshold-file, Suricata reads the threshold.config in the folder of its configs."""
    name = config.text("threshold-file")
    path = find_here(name or "threshold.config", config.main)
    if not path or not os.access(path, os.R_OK):
        if name:
            log.warning(
                located(f"{name} cannot be read here, so any rules that it suppresses count as alerting", config.main)
            )
        return frozenset()
    return suppressed_by(read_text(path).replace("\\\n", " ").split("\n"))


def _uses_netmap(config: Config) -> bool:
    """The command line picks the capture method. The stock config has an example for each, and netmap's is on eth2."""
    interfaces = {config.text(f"{each}.interface") for each in config.entries("netmap")} - {"default", ""}
    is_only_an_example = interfaces == {"eth2"} and config.has("af-packet")
    return (bool(interfaces) and not is_only_an_example) or bool(_inline_interfaces(config, "netmap"))


def _is_inline(config: Config) -> bool:
    # These two capture methods are always inline, and the stock config leaves their sections empty.
    has_queue = any(name.startswith(("nfq.", "ipfw.")) for name in config.values)
    has_bridge = any(_inline_interfaces(config, each) for each in ("af-packet", "netmap", "dpdk.interfaces"))
    return has_queue or has_bridge or config.is_true("stream.inline") or config.is_true("napatech.inline")


def _inline_interfaces(config: Config, capture: str) -> list[str]:
    """The entries that count if any interface forwards packets: those that do, and the default one."""
    entries = config.entries(capture)
    defaults = [each for each in entries if config.text(f"{each}.interface") == "default"]
    default_mode = config.text(f"{defaults[0]}.copy-mode") if defaults else ""
    inline = []
    for entry in entries:
        mode = config.text(f"{entry}.copy-mode")
        is_paired = config.text(f"{entry}.copy-iface") not in ("", "none")
        # Appliances leave "ips" in the default entry while they are passive, and pair interfaces to go inline.
        if (mode == "ips" and entry not in defaults) or (is_paired and (mode or default_mode) == "ips"):
            inline.append(entry)
    return inline + defaults if inline else []


def _objections_of_outputs(config: Config) -> Iterator[Objection]:
    for entry in config.entries("outputs"):
        if config.is_true(f"{entry}.pcap-log.enabled"):
            is_selective = config.text(f"{entry}.pcap-log.conditional").lower() in ("alerts", "tag")
            yield _RECORDS_ALERTS if is_selective else RECORDS_PACKETS
        if config.is_true(f"{entry}.tcp-data.enabled"):
            yield RECORDS_PACKETS
        if config.is_true(f"{entry}.file-store.enabled") or config.is_true(f"{entry}.http-body-data.enabled"):
            yield _STORES_FILES
        if config.is_true(f"{entry}.eve-log.enabled"):
            for files in (f"{each}.files" for each in config.entries(f"{entry}.eve-log.types")):
                if config.entries(f"{files}.force-hash") or config.is_true(f"{files}.force-md5"):
                    yield _HASHES_FILES
