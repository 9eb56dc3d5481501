"""What a snort.lua skips and how it searches, and the lines that make it skip more."""

import re
from collections.abc import Iterator

from snortopt.core.engine_settings import MOST_DEPTH, EngineSettings, Skipping
from snortopt.targets.snort3.lua import Table, Text, Value

STOCK_OFFER = Skipping(tls=True, request_depth=MOST_DEPTH)
# A DAQ module's mode stands in a list, which the Lua reader does not keep.
_INLINE = re.compile(r"""^(?:(?!--).)*\bmode\s*=\s*["']inline["']""", re.MULTILINE)


def engine_settings(names: Table, text: str) -> EngineSettings:
    request, response = (_written(names, "http_inspect", f"{side}_depth") for side in ("request", "response"))
    request_depth, depth = (int(each) if each.isdecimal() else None for each in (request, response))
    skipping = Skipping(depth, tls=_written(names, "ssl", "trust_servers") == "true", request_depth=request_depth)
    offer = STOCK_OFFER if request_depth is None else STOCK_OFFER._replace(request_depth=request_depth)
    method = _written(names, "search_engine", "search_method")
    return EngineSettings(method, skipping, offer, depth, objections=tuple(_objections(names, text)))


def _objections(names: Table, text: str) -> Iterator[str]:
    if _written(names, "ips", "mode") == "inline" or _INLINE.search(text):
        yield "the config is inline, and what is skipped cannot be blocked"
    switches = [(table, f"enable_{what}") for table in ("file_id", "file_policy") for what in ("capture", "signature")]
    if any(_written(names, *switch) == "true" for switch in switches):
        yield "the config stores or hashes files, and large ones would be cut short"


def _written(value: Value, *keys: str) -> str:
    """A string, a number or a word such as true, as it is written."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value.pieces[0].token.text if isinstance(value, Text) and len(value.pieces) == 1 else ""


def skipping_lines(skipping: Skipping) -> list[str]:
    depths = {"request_depth": skipping.request_depth, "response_depth": skipping.depth}
    return [
        "-- What --bypass skips.",
        *["ssl = ssl or { }", "ssl.trust_servers = true"] * skipping.tls,
        "http_inspect = http_inspect or { }",
        *(f"http_inspect.{name} = {depth}" for name, depth in depths.items() if depth not in (None, MOST_DEPTH)),
    ]
