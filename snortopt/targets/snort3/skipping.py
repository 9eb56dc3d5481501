"""What a snort.lua skips and how it searches, and the lines that make it skip more."""

import re
from collections.abc import Iterator

from snortopt.core import limits
from snortopt.core.engine_settings import INLINE, RECORDS_PACKETS, EngineSettings, Objection, unread
from snortopt.core.skipping import AFTER_HANDSHAKE, CLEARTEXT, MOST_DEPTH, Skipping, lowest
from snortopt.deployment.configs.listing import Listing
from snortopt.targets.snort3.lua import Table, Text, Value

# For a sensor whose config is not given.
UNKNOWN_CONFIG = EngineSettings(offer=Skipping(request_bodies=MOST_DEPTH, reply_bodies=MOST_DEPTH, tls=AFTER_HANDSHAKE))
_FILES = Objection("the config stores or hashes files, and large ones would be cut short", CLEARTEXT)
_MODULES = ("http_inspect", "ssl", "search_engine", "ips", "daq", "snort", "file_id", "file_policy", "packet_capture")
# Each setting that speaks against skipping, as a pattern for "name = value". Entries of a list are numbered.
_OBJECTIONS = {
    r"(?:ips|daq\.modules\.\d+)\.mode = inline": INLINE,
    r"daq\.modules\.\d+\.name = (?:nfq|ipfw)": INLINE,
    r"daq\.inputs\.\d+ = \w+:[a-z].*": INLINE,
    r"snort\.-Q = (?!false).*": INLINE,
    r"snort\.--daq-mode = inline": INLINE,
    r"snort\.--daq = (?:nfq|ipfw)": INLINE,
    r"file_(?:id|policy)\.(?:.*\.)?enable_(?:file_)?(?:capture|signature) = true": _FILES,
    r"packet_capture\.enable = true": RECORDS_PACKETS,
    r"snort\.-L = (?:log_)?pcap": RECORDS_PACKETS,
}


def engine_settings(names: Table, listing: Listing) -> EngineSettings:
    settings = {name: text for module in _MODULES for name, text in _flattened(names.get(module), module, set())}
    request, reply = (settings.get(f"http_inspect.{side}_depth", "") for side in ("request", "response"))
    own = Skipping(
        request_bodies=int(request) if request.isdecimal() else None,
        reply_bodies=int(reply) if reply.isdecimal() else None,
        tls=AFTER_HANDSHAKE if settings.get("ssl.trust_servers") == "true" else None,
    )
    lines = [f"{name} = {value}" for name, value in settings.items()]
    objections = [why for pattern, why in _OBJECTIONS.items() if any(re.fullmatch(pattern, line) for line in lines)]
    objections += [unread(f"the included {name}") for name in listing.unread_files]
    offer = Skipping(
        request_bodies=lowest(own.request_bodies, MOST_DEPTH),
        reply_bodies=lowest(own.reply_bodies, MOST_DEPTH),
        tls=AFTER_HANDSHAKE,
    )
    method = settings.get("search_engine.search_method", "")
    return EngineSettings(search_method=method, skipping=own, offer=offer).objecting(*objections)


def _flattened(value: Value, name: str, seen: set[int]) -> Iterator[tuple[str, str]]:
    """Each string, number or word such as true, as it is written, under its dotted name."""
    if isinstance(value, Text) and len(value.pieces) == 1:
        yield name, value.pieces[0].token.text
    elif isinstance(value, dict) and id(value) not in seen and name.count(".") < limits.NESTING_DEPTH:
        seen.add(id(value))
        for key, inner in value.items():
            yield from _flattened(inner, f"{name}.{key}", seen)


def skipping_lines(bypass: Skipping) -> list[str]:
    lines = []
    if bypass.tls is not None:
        lines += ["-- For --bypass: TLS is not inspected once it is encrypted.", "ssl = ssl or { }"]
        lines += ["ssl.trust_servers = true"]
    depths = {"request_depth": bypass.request_bodies, "response_depth": bypass.reply_bodies}
    if bypass.depth is not None:
        lines += [
            "-- For --bypass: a depth is only ever lowered. -1 is no limit.",
            "http_inspect = http_inspect or { }",
        ]
    for name, depth in depths.items():
        if depth is not None:
            setting = f"http_inspect.{name}"
            lines += [f"if ({setting} or -1) < 0 or {setting} > {depth} then", f"    {setting} = {depth}", "end"]
    return lines


def bypass_in(text: str) -> Skipping:
    """What our own lines in this text make the engine skip."""
    depths = dict(re.findall(r"^ *http_inspect\.(request|response)_depth = (\d+)", text, re.MULTILINE))
    request, reply = (int(depths[side]) if side in depths else None for side in ("request", "response"))
    skips_tls = re.search(r"^ssl\.trust_servers = true", text, re.MULTILINE)
    return Skipping(request_bodies=request, reply_bodies=reply, tls=AFTER_HANDSHAKE if skips_tls else None)
