"""What Snort 3's settings say of the sensor, whether they were read from its Lua or dumped by the engine."""

import re
from collections.abc import Iterator
from pathlib import Path

from snortopt.core import limits
from snortopt.core.engine_settings import INLINE, KEEPS_FILES, RECORDS_PACKETS, EngineSettings, Objection, unread
from snortopt.core.networks import parse_group
from snortopt.core.skipping import (
    AFTER_HANDSHAKE,
    CLEARTEXT,
    MOST_DEPTH,
    REPLY_BODIES,
    REQUEST_BODIES,
    TLS,
    Skipping,
    lowest,
)
from snortopt.deployment.configs.listing import UNKNOWN, Listing
from snortopt.rules.model import RuleId
from snortopt.targets.snort3.lua import Text
from snortopt.targets.snort3.states import read_states

# Values as text, by dotted names such as daq.modules.1.mode. UNKNOWN stands for a value, or for a table's other keys.
Flat = dict[str, str]

# For a sensor whose config is not given.
UNKNOWN_CONFIG = EngineSettings(offer=Skipping(request_bodies=MOST_DEPTH, reply_bodies=MOST_DEPTH, tls=AFTER_HANDSHAKE))
_MODULES = (
    *("http_inspect", "ssl", "search_engine", "ips", "suppress", "HOME_NET"),
    *("daq", "snort", "file_id", "file_policy", "packet_capture", "stream", "memory"),
)
_SKIPPING = {
    REQUEST_BODIES: "http_inspect.request_depth",
    REPLY_BODIES: "http_inspect.response_depth",
    TLS: "ssl.trust_servers",
}
_LIMITS = ("memory.cap", "stream.max_flows")
_SEARCH_METHOD, _STATES = "search_engine.search_method", "ips.states"
# Each setting that speaks against skipping, with a pattern for the values that do. # is any entry of a list.
_OBJECTIONS = [
    ("ips.mode", "inline", INLINE),
    ("daq.modules.#.mode", "inline", INLINE),
    ("daq.modules.#.name", "nfq|ipfw", INLINE),
    ("daq.inputs.#", r"\w+:[a-z].*", INLINE),
    ("snort.-Q", "(?!false).*", INLINE),
    ("snort.--daq-mode", "inline", INLINE),
    ("snort.--daq", "nfq|ipfw", INLINE),
    *(
        (f"{module}.{switch}{feature}", "true", KEEPS_FILES)
        for module in ("file_id", "file_policy")
        for switch in ("enable_", "rules.#.use.enable_file_", "file_policy.#.use.enable_file_")
        for feature in ("signature", "capture")
    ),
    ("packet_capture.enable", "true", RECORDS_PACKETS),
    ("snort.-L", "(?:log_)?pcap", RECORDS_PACKETS),
]


def flattened(modules: dict[str, object]) -> Flat:
    """`modules` are the globals that our Lua reader found, or the JSON of --dump-config."""
    flat = {name: text for module in _MODULES for name, text in _entries(module, modules.get(module), set())}
    return flat | {UNKNOWN: UNKNOWN} if UNKNOWN in modules else flat


def _entries(name: str, value: object, seen: set[int]) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        value = {str(number): each for number, each in enumerate(value, 1)}
    elif isinstance(value, dict) and (id(value) in seen or name.count(".") > limits.NESTING_DEPTH):
        return
    elif isinstance(value, dict):
        seen.add(id(value))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _entries(f"{name}.{key}", inner, seen)
    elif isinstance(value, Text):
        yield name, UNKNOWN if UNKNOWN in value.value else value.value
    elif value is not None:
        yield name, str(value).lower() if isinstance(value, bool) else str(value)


def engine_settings(flat: Flat, config: Path, listing: Listing) -> EngineSettings:
    request, reply, trusts = (flat.get(_SKIPPING[traffic], "") for traffic in (REQUEST_BODIES, REPLY_BODIES, TLS))
    own = Skipping(
        request_bodies=int(request) if request.isdecimal() else None,
        reply_bodies=int(reply) if reply.isdecimal() else None,
        tls=AFTER_HANDSHAKE if trusts == "true" else None,
    )
    offer = Skipping(
        request_bodies=lowest(own.request_bodies, MOST_DEPTH),
        reply_bodies=lowest(own.reply_bodies, MOST_DEPTH),
        tls=AFTER_HANDSHAKE,
    )
    states = read_states(flat.get(_STATES, ""), [config, *listing.included])
    unknown = [name for name in (*_SKIPPING.values(), _SEARCH_METHOD, _STATES) if _is_unknown(flat, name)]
    if states is None and _STATES not in unknown:
        unknown.append(_STATES)
    if any(UNKNOWN in name + value for name, value in flat.items() if name.startswith("suppress")):
        unknown.append("suppress")
    return EngineSettings(
        search_method=None if _SEARCH_METHOD in unknown else flat.get(_SEARCH_METHOD, ""),
        skipping=own,
        offer=offer,
        limits=tuple((name, int(flat[name])) for name in _LIMITS if flat.get(name, "").isdecimal()),
        suppressed=frozenset(_suppressed(flat)),
        disabled=frozenset(rule for rule, state in (states or {}).items() if state.is_off),
        blocking=frozenset(rule for rule, state in (states or {}).items() if state.blocks),
        # The stock config passes its variable on through a file that we do not read.
        home_net=parse_group(flat.get("ips.variables.nets.HOME_NET") or flat.get("HOME_NET", ""), lambda _: ""),
        unknown=tuple(unknown),
        unknown_traffic=frozenset(traffic for traffic, name in _SKIPPING.items() if name in unknown),
    ).objecting(*_objections(flat, listing))


def _is_unknown(flat: Flat, name: str) -> bool:
    """Its own value may be, or that of a table which it would be in."""
    if name in flat and UNKNOWN not in flat:
        return flat[name] == UNKNOWN
    keys = name.split(".")
    tables = [".".join(keys[:length]) for length in range(1, len(keys))]
    return UNKNOWN in flat or any(flat.get(table) == UNKNOWN or f"{table}.{UNKNOWN}" in flat for table in tables)


def _objections(flat: Flat, listing: Listing) -> Iterator[Objection]:
    numbers = {
        "1",
        *(key for name in flat if not name.startswith("suppress") for key in name.split(".") if key.isdecimal()),
    }
    unknown = []
    for setting, values, objection in _OBJECTIONS:
        for name in sorted({setting.replace("#", number) for number in numbers}):
            if _is_unknown(flat, name):
                unknown.append(name)
            elif name in flat and re.fullmatch(values, flat[name]):
                yield objection
    if unknown:
        reason = f"{unknown[0]} cannot be known without --verify, and may make the sensor inline or have it store files"
        yield Objection(reason, CLEARTEXT)
    for name in listing.unread_files:
        yield unread(f"the included {name}")


def _suppressed(flat: Flat) -> Iterator[RuleId]:
    """The entries that name no address. A number that is left out is 0."""
    for entry in {name.rpartition(".")[0] for name in flat if re.fullmatch(r"suppress\.\d+\.[gs]id", name)}:
        gid, sid = flat.get(f"{entry}.gid", "0"), flat.get(f"{entry}.sid", "0")
        if gid.isdecimal() and sid.isdecimal() and flat.get(f"{entry}.ip", "any") == "any":
            yield int(gid), int(sid)
