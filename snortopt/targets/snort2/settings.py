"""What a snort.conf skips and how it searches, and the lines that make it skip more."""

import re
from collections.abc import Iterator
from dataclasses import replace

from snortopt.core.engine_settings import INLINE, KEEPS_FILES, EngineSettings, Objection, unread
from snortopt.core.skipping import AFTER_HANDSHAKE, ALL_TRAFFIC, CLEARTEXT, KB, MOST_DEPTH, TLS, Skipping
from snortopt.deployment.configs.listing import Listing
from snortopt.deployment.configs.thresholds import suppressed_by

_GIVE_CONFIG = "Snort 2 skips through its preprocessors, so give your whole snort.conf as --config"
# The costs were measured with Talos's config, which skips TLS.
UNKNOWN_CONFIG = EngineSettings(
    skipping=Skipping(tls=AFTER_HANDSHAKE), objections=(Objection(_GIVE_CONFIG, ALL_TRAFFIC, binds=True),)
)
# Snort takes one byte less.
_MOST_DEPTH = 64 * KB
_DEFAULT_DEPTH = 300
_SERVER = re.compile(
    r"""
    preprocessor \s+ http_inspect_server \s* : \s* server \s+
    ( default | \{ [^}]* \} )   # for which servers
    ( .* )                      # its options
    """,
    re.VERBOSE | re.IGNORECASE,
)
_DEPTH = re.compile(r"\s(?:server_)?flow_depth\s+(-?\d+)")
# Snort refuses a second default server, but any other comes before it.
_EVERY_SERVER = "{ 0.0.0.0/1 128.0.0.0/1 ::/1 8000::/1 }"
_SKIP_TLS = "preprocessor ssl: noinspect_encrypted, trustservers"
_INLINE = r"""config \s+ (?:
    (?:policy_mode|daq_mode) \s*:\s* inline\b
    | daq \s*:\s* (?:nfq|ipq|ipfw)\b  # these capture methods are always inline
    | interface \s*:\s* \S+:[a-z]  # a pair of interfaces, and not an alias such as eth0:1
)"""


def engine_settings(listing: Listing) -> EngineSettings:
    if not any(each.lower().startswith(("preprocessor", "config")) for each in listing.statements):
        return replace(UNKNOWN_CONFIG, suppressed=suppressed_by(listing.statements))
    text = "\n".join(listing.statements).lower()
    is_split = re.search(r"search-method\s+ac(?:-split|-q|-nq|-std)?(?![\w-])", text)
    skips_tls = _has(r"preprocessor \s+ ssl\b .* noinspect_encrypted", text)
    servers = filter(None, map(_SERVER.match, listing.statements))
    by_address = {" ".join(found[1].lower().split()): found[2] for found in servers}
    http_server = by_address.get(_EVERY_SERVER) or by_address.get("default") or ""
    depth = _depth_in(http_server) if http_server else None
    return EngineSettings(
        search_method="ac-split" if is_split else "ac-bnfa",
        skipping=Skipping(reply_bodies=depth, tls=AFTER_HANDSHAKE if skips_tls else None),
        offer=Skipping(reply_bodies=depth or MOST_DEPTH, tls=None if skips_tls else AFTER_HANDSHAKE),
        most_depth=_MOST_DEPTH,
        objections=tuple(_objections(text, listing, bool(http_server), skips_tls)),
        http_server=http_server,
        limits=tuple(_limits(text)),
        suppressed=suppressed_by(listing.statements),
    )


def _limits(text: str) -> Iterator[tuple[str, int]]:
    for name in ("memcap", "max_tcp"):
        if found := re.search(rf"preprocessor\s+stream5_global\b.*\b{name}\s+(\d+)", text):
            yield f"the {name} of stream5_global", int(found[1])


def _depth_in(options: str) -> int | None:
    found = _DEPTH.search(options)
    written = int(found[1]) if found else _DEFAULT_DEPTH
    if written == 0:
        return None
    # With -1, Snort inspects nothing of a body.
    return _MOST_DEPTH if written >= _MOST_DEPTH - 1 else max(written, 1)


def _objections(text: str, listing: Listing, has_http_server: bool, skips_tls: bool) -> Iterator[Objection]:
    if _has(_INLINE, text):
        yield INLINE
    if _has(r"preprocessor \s+ file_inspect\b", text):
        yield KEEPS_FILES
    for name in listing.unread_files:
        yield unread(f"the included {name}")
    if not has_http_server:
        yield Objection(_GIVE_CONFIG, CLEARTEXT, binds=True)
    if not skips_tls and (reason := _why_no_ssl_line(text, listing)):
        yield Objection(reason, frozenset({TLS}), binds=True)


def _why_no_ssl_line(text: str, listing: Listing) -> str | None:
    if _has(r"preprocessor \s+ ssl\b", text):
        return "Snort takes one preprocessor ssl line; add noinspect_encrypted and trustservers to yours"
    if listing.unread_files:
        return f"Snort takes one preprocessor ssl line, and {listing.unread_files[0]} may have it"
    if not _has(r"dynamicpreprocessor \s+ (?: directory | .*ssl )", text):
        return "the config does not load the library of the ssl preprocessor (dynamicpreprocessor)"
    return None


def _has(statement: str, text: str) -> bool:
    return bool(re.search(f"^{statement}", text, re.MULTILINE | re.VERBOSE))


def skipping_lines(bypass: Skipping, own: EngineSettings) -> list[str]:
    lines = []
    if bypass.tls is not None:
        lines += ["# For --bypass: TLS is not inspected once it is encrypted.", _SKIP_TLS]
    if bypass.reply_bodies not in (None, own.skipping.reply_bodies):
        options = " ".join(_DEPTH.sub("", own.http_server).split())
        depth = min(bypass.reply_bodies or 0, _MOST_DEPTH - 1)
        lines += [
            "# For --bypass: these are the options of your default server, so generate again if you change those.",
            f"preprocessor http_inspect_server: server {_EVERY_SERVER} {options} server_flow_depth {depth}",
        ]
    return lines


def bypass_in(text: str) -> Skipping:
    """What our own lines in this text make the engine skip."""
    server = _SERVER.search(text)
    return Skipping(
        reply_bodies=_depth_in(server[2]) if server else None, tls=AFTER_HANDSHAKE if _SKIP_TLS in text else None
    )
