"""What a snort.conf skips and how it searches, and the lines that make it skip more."""

import re
from collections.abc import Sequence

from snortopt.core.engine_settings import KB, EngineSettings, Skipping

STOCK_SETTINGS = EngineSettings(
    skipping=Skipping(tls=True),
    objections=("Snort 2's depth is part of http_inspect_server, so give your whole snort.conf as --config",),
)
# Snort takes one byte less.
_MOST_DEPTH = 64 * KB
_DEFAULT_DEPTH = 300
_SERVER = re.compile(r"preprocessor\s+http_inspect_server\s*:\s*server\s+(default|\{[^}]*\})(.*)", re.IGNORECASE)
_DEPTH = re.compile(r"\s(?:server_)?flow_depth\s+(-?\d+)")
# Snort refuses a second default server, but any other comes before it.
_EVERY_SERVER = "{ 0.0.0.0/1 128.0.0.0/1 ::/1 8000::/1 }"
_OBJECTIONS = {
    r"^config\s+(?:policy_mode|daq_mode)\s*:\s*inline\b": "the config is inline, and what is skipped cannot be blocked",
    r"^preprocessor\s+file_inspect\b": "the config stores or hashes files, and large ones would be cut short",
}


def engine_settings(statements: Sequence[str]) -> EngineSettings:
    if not statements:
        return STOCK_SETTINGS
    text = "\n".join(statements).lower()
    method = "ac-split" if re.search(r"search-method\s+ac(?:-split|-q|-nq|-std)?(?![\w-])", text) else "ac-bnfa"
    tls = bool(re.search(r"^preprocessor\s+ssl\b.*noinspect_encrypted", text, re.MULTILINE))
    servers = {" ".join(found[1].lower().split()): found[2] for found in map(_SERVER.match, statements) if found}
    if not (options := servers.get(_EVERY_SERVER) or servers.get("default")):
        return EngineSettings(method, Skipping(tls=tls), objections=STOCK_SETTINGS.objections)
    written = int(found[1]) if (found := _DEPTH.search(options)) else _DEFAULT_DEPTH
    depth = None if not written else _MOST_DEPTH if written >= _MOST_DEPTH - 1 else max(written, 1)
    objections = tuple(why for pattern, why in _OBJECTIONS.items() if re.search(pattern, text, re.MULTILINE))
    return EngineSettings(method, Skipping(depth, tls=tls), Skipping(tls=tls), depth, _MOST_DEPTH, objections, options)


def skipping_lines(skipping: Skipping, own: EngineSettings) -> list[str]:
    options = " ".join(_DEPTH.sub("", own.http_server).split())
    depth = min(skipping.depth or 0, _MOST_DEPTH - 1)
    return [
        "# What --bypass skips. These are the options of your default server, so generate again if you change those.",
        f"preprocessor http_inspect_server: server {_EVERY_SERVER} {options} server_flow_depth {depth}",
    ]
