"""--bypass on Suricata: silent rules that recognise a flow and skip it once it is long, and reading them back."""

import re
from collections.abc import Collection, Iterator
from itertools import count

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.skipping import (
    COUNTED_FROM,
    KB,
    LEAST_SEGMENT,
    Skipping,
)
from snortopt.rules.model import Rule

# Far above any range that a vendor or an operator uses.
_OUR_SIDS = range(3_999_999_999, 0, -1)
_ANY = "any any -> any any"
# On Suricata 7, a reset with no ACK flag makes stream_size wrap around. With "flags:!R" the engine would try
# the rule only on packets that open or close a connection.
_NO_BARE_RESET = "flags:A+;"
_SKIP_TLS, _SKIP_QUIC, _SKIP_FLOWS = "skip long TLS flows", "skip long QUIC flows", "skip other long TCP flows"


def bypass_rules(bypass: Skipping, settings: EngineSettings, theirs: Collection[Rule]) -> list[str]:
    """Our sids, flowbits and counter are none that `theirs` have."""
    taken = {rule.id[1] for rule in theirs}
    sids = (sid for sid in _OUR_SIDS if sid not in taken)
    return [
        f'alert {header} (msg:"snortopt: {message}"; {options} noalert; sid:{next(sids)}; rev:1;)'
        for header, message, options in _rules(bypass, settings, _free_prefix(theirs))
    ]


def _free_prefix(theirs: Collection[Rule]) -> str:
    texts = [rule.text for rule in theirs if "snortopt" in rule.text]
    prefixes = (f"snortopt{number or ''}." for number in count())
    return next(prefix for prefix in prefixes if not any(prefix in text for text in texts))


def _rules(bypass: Skipping, settings: EngineSettings, prefix: str) -> Iterator[tuple[str, str, str]]:
    """The header, message and options of each rule. `prefix` starts the names of flowbits."""
    spared = f"![{','.join(map(str, sorted(settings.spared_ports)))}]"
    ends = f"any {spared} -> any {spared}"
    if bypass.tls is not None:
        # The engine shows the server's random bytes only after the client's hello, and as zeros until the server's.
        # Unlike ssl_state, this holds on 7 and 8, inline or not. Unlike tls.sni, it holds with no server name.
        both_hellos = r'flow:to_client; tls.random; pcre:"/[^\x00]/";'
        yield f"tls {_ANY}", "both TLS hellos were parsed", f"{both_hellos} flowbits:set,{prefix}tls;"
        yield (
            f"tcp {ends}",
            _SKIP_TLS,
            f"flowbits:isset,{prefix}tls; {_NO_BARE_RESET} {_longer_than(bypass.tls)} bypass;",
        )
    if bypass.quic is not None:
        # The engine calls nearly any datagram to port 443 QUIC, but finds a server name only in a real hello.
        hello, answer, size = f"{prefix}quic_hello", f"{prefix}quic_answer", f"{prefix}quic_kb"
        yield f"quic {_ANY}", "a QUIC hello was parsed", f"flow:to_server; quic.sni; bsize:>0; flowbits:set,{hello};"
        yield (
            f"quic {_ANY}",
            "a QUIC server answered",
            f"flow:to_client; quic.version; bsize:>0; flowbits:set,{answer};",
        )
        # Suricata 7 cannot test the size of a UDP flow, so its datagrams of a kilobyte or more are counted.
        counting = f"flowbits:isset,{hello}; flowbits:isset,{answer}; dsize:>{KB - 1}; flowint:{size},+,1;"
        yield f"udp {_ANY}", "count QUIC's large datagrams", counting
        yield f"udp {_ANY}", _SKIP_QUIC, f"flowbits:isset,{hello}; flowint:{size},>,{bypass.quic // KB}; bypass;"
    if bypass.flows is not None:
        yield from _depth_rules(bypass.flows, settings.held_bytes, prefix, f"http1 {ends}")


def _depth_rules(depth: int, held_bytes: int, prefix: str, http: str) -> Iterator[tuple[str, str, str]]:
    """Rules that skip an HTTP connection once the engine has inspected its replies to the depth.

    A bypass frees what the engine holds, uninspected, and stream_size counts bytes that may not be acknowledged yet.
    So what the engine has really inspected is counted too. In other protocols it holds a client's short message back
    until the connection ends, so none of those is skipped.
    """
    own, inspected = f"{prefix}own_server", f"{prefix}inspected"
    is_counted = _longer_than(COUNTED_FROM, "server")
    # A negated HOME_NET would not load where that is any address.
    yield "http1 $HOME_NET any -> any any", "spare own servers", f"flow:to_client; {is_counted} flowbits:set,{own};"
    adding = f"flowint:{inspected},+,1;"
    # A client acknowledges one segment or two at a time.
    for segments in (1, 2):
        has_them = f"flow:to_client,only_stream; {is_counted} isdataat:{segments * LEAST_SEGMENT - 1};"
        yield http, "count the inspected segments of a download", f"flowbits:isnotset,{own}; {has_them} {adding}"
    is_inspected = f"flowint:{inspected},>,{(depth + held_bytes) // LEAST_SEGMENT};"
    yield http, _SKIP_FLOWS, f"flow:to_client; {is_inspected} {_longer_than(depth, 'server')} bypass;"
    # The count stops at the engine's own depth. There the engine has inspected and logged all that it ever will.
    at_its_depth = f"flow:to_client; {is_counted} stream-event:reassembly_depth_reached;"
    yield http, "skip a download at the engine's own depth", f"flowbits:isnotset,{own}; {at_its_depth} bypass;"


def _longer_than(size: int, side: str = "either") -> str:
    """Without the prefilter, the engine would try the whole rule on every packet of every short flow."""
    return f"stream_size:{side},>,{size}; prefilter;"


def timeout_lines(settings: EngineSettings) -> list[str]:
    if not settings.timeouts:
        return []
    return [
        "# For --bypass: a skipped flow is remembered as long as any other, or an IPS would drop it after a rest.",
        "# A key with dots changes one setting, and leaves the rest of its section alone.",
        *(f"{name}: {seconds}" for name, seconds in settings.timeouts),
    ]


def bypass_in(text: str) -> Skipping:
    """What our own rules in this text make the engine skip."""

    def threshold(message: str) -> int | None:
        found = re.search(rf'^alert .*"snortopt: {message}".*,>,(\d+);(?: prefilter;)? bypass;', text, re.MULTILINE)
        return int(found[1]) if found else None

    quic = threshold(_SKIP_QUIC)
    return Skipping(flows=threshold(_SKIP_FLOWS), tls=threshold(_SKIP_TLS), quic=quic and quic * KB)
