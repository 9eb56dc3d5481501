"""What a suricata.yaml skips and how it searches, and the lines that make it skip more."""

from collections.abc import Iterator

from snortopt.core.engine_settings import MB, EngineSettings, Skipping, format_depth, parse_depth
from snortopt.core.nodes import Node
from snortopt.deployment.configs.suricata_settings import Settings

_DEPTH, _BYPASS = "stream.reassembly.depth", "stream.bypass"
_TLS = "app-layer.protocols.tls.encryption-handling"
STOCK_OFFER = Skipping(flows=True, tls=True, quic=True)
_NO = ("0", "no", "false", "off")


def engine_settings(settings: Settings) -> EngineSettings:
    depth = (settings.values[_DEPTH].parsed(parse_depth) if settings.text(_DEPTH) else 0) or None
    flows = settings.is_true(_BYPASS) and depth is not None
    # The costs are measured at the stock depth, so without a bypass only a lower one changes them.
    skipping = Skipping(depth if flows or (depth or MB) < MB else None, flows, settings.text(_TLS).lower() == "bypass")
    offer = STOCK_OFFER._replace(quic=not settings.is_false("app-layer.protocols.quic.enabled"))
    method = settings.text("mpm-algo").lower().replace("auto", "")
    return EngineSettings(method, skipping, offer, depth, objections=tuple(dict.fromkeys(_objections(settings))))


def _objections(settings: Settings) -> Iterator[str]:
    modes = [value for name in ("af-packet", "netmap", "dpdk") for value in _values(settings, name, "copy-mode")]
    if settings.is_true("stream.inline") or settings.text("nfq.mode") or "ips" in (each.scalar for each in modes):
        yield "the config is inline, and what is skipped cannot be blocked"
    if any(map(_is_on, _values(settings, "outputs", "file-store"))):
        yield "the config stores files, and large ones would be cut short"
    for log in filter(_is_on, _values(settings, "outputs", "eve-log")):
        if any(each.elements or each.scalar for each in _found(log, "force-hash")):
            yield "the config hashes files, and large ones would get no hash"


def _is_on(output: Node) -> bool:
    return bool(output.pairs) and (output.get("enabled").scalar or "no").lower() not in _NO


def _values(settings: Settings, section: str, key: str) -> Iterator[Node]:
    for name, node in settings.values.items():
        if name.partition(".")[0] == section:
            yield from _found(node, key)


def _found(node: Node, key: str) -> Iterator[Node]:
    """The values of this key, at any depth."""
    for name, value in node.pairs or ():
        yield from [value] if name.scalar == key else _found(value, key)
    for each in node.elements or ():
        yield from _found(each, key)


def skipping_lines(skipping: Skipping) -> list[str]:
    return [
        "# What --bypass skips. A key with dots changes one setting, and leaves the rest of its section alone.",
        f"{_BYPASS}: true",
        *([f"{_DEPTH}: {format_depth(skipping.depth)}"] if skipping.depth else []),
        *[f"{_TLS}: bypass"] * skipping.tls,
    ]
