"""--bypass on Suricata: silent rules that recognise a flow and skip it once it is long, and reading them back."""

import re
from collections.abc import Collection, Iterator
from itertools import count

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.skipping import AFTER_HANDSHAKE, KB, NO_SKIPPING, Skipping, parse_depth
from snortopt.rules.model import Rule

# Far above any range that a vendor or an operator uses.
_OUR_SIDS = range(3_999_999_999, 0, -1)
_ANY = "any any -> any any"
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
    tcp = f"tcp any {spared} -> any {spared}"
    if bypass.tls is not None:
        # The engine shows the server's random bytes only after the client's hello, and as zeros until the server's.
        # Unlike ssl_state, this holds on 7 and 8, inline or not. Unlike tls.sni, it holds with no server name.
        both_hellos = r'flow:to_client; tls.random; pcre:"/[^\x00]/";'
        yield f"tls {_ANY}", "both TLS hellos were parsed", f"{both_hellos} flowbits:set,{prefix}tls;"
        yield tcp, _SKIP_TLS, f"flowbits:isset,{prefix}tls; {_longer_than(bypass.tls)} bypass;"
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
        # Suricata 8 refuses several negated protocols in one rule, so each protocol marks its own flows.
        past_the_depth = _longer_than(bypass.flows)
        for name in settings.spared_protocols:
            marking = f"app-layer-protocol:{name}; {past_the_depth} flowbits:set,{prefix}spared;"
            yield f"tcp {_ANY}", f"no depth for {name}", marking
        yield tcp, _SKIP_FLOWS, f"flowbits:isnotset,{prefix}spared; {past_the_depth} bypass;"


def _longer_than(size: int) -> str:
    """Without the prefilter, the engine would try the whole rule on every packet of every short flow."""
    return f"stream_size:either,>,{size}; prefilter;"


def timeout_lines(settings: EngineSettings) -> list[str]:
    if not settings.timeouts:
        return []
    return [
        "# For --bypass: a skipped flow is remembered as long as any other, or an IPS would drop it after a rest.",
        "# A key with dots changes one setting, and leaves the rest of its section alone.",
        *(f"{name}: {seconds}" for name, seconds in settings.timeouts),
    ]


def bypass_in(text: str) -> Skipping:
    """What our own config lines and rules, joined into this text, make the engine skip."""

    def threshold(message: str) -> int | None:
        found = re.search(rf'^alert .*"snortopt: {message}".*,>,(\d+);(?: prefilter;)? bypass;', text, re.MULTILINE)
        return int(found[1]) if found else None

    quic = threshold(_SKIP_QUIC)
    by_rules = Skipping(flows=threshold(_SKIP_FLOWS), tls=threshold(_SKIP_TLS), quic=quic and quic * KB)
    return by_rules.plus(_by_settings(text))


def _by_settings(text: str) -> Skipping:
    """An earlier release wrote settings of the stream engine, and a rule only for QUIC."""
    found = re.search(r"^stream\.reassembly\.depth: (\d+(?:kb|mb)?)\s*$", text, re.MULTILINE)
    if not found:
        return NO_SKIPPING
    depth = parse_depth(found[1])
    skips_tls = "\napp-layer.protocols.tls.encryption-handling: bypass" in text
    skips_quic = "snortopt: skip QUIC once the server has answered" in text
    return Skipping(depth, tls=AFTER_HANDSHAKE if skips_tls else depth, quic=AFTER_HANDSHAKE if skips_quic else None)
