"""The terms that memory is priced in. Costs files of format 1 price CPU in them too, for each connection."""

from functools import cache

from snortopt.rules.inspection import Inspection

BARE = "bare"
# Memory for each line of a dataset, and of a list of file hashes.
DATASET_ENTRY, HASH_ENTRY = "entry.dataset", "entry.hash"
_BUFFERS = ("dns", "tls", "http", "file", "app")
_UNFILTERED = tuple(f"no-pattern.{reach}" for reach in ("http", "tls", "tcp", "udp", "port"))
_RAW = (
    *(f"raw-tcp.{side}.{kind}" for side in ("request", "reply") for kind in ("any", "web", "port")),
    *("raw-udp.any", "raw-udp.port"),
)
# A scan gets dearer quickly with its first patterns and slowly after that, so only its first rules pay these.
# Each term is paid by at most this many rules.
SCAN_TERMS = {
    **{f"scan.{name}": 1 for name in (*_BUFFERS, *_RAW, "ip", *_UNFILTERED)},
    **{f"scan-{feature}.{name}": 1 for name in _RAW for feature in ("short", "tiny")},
    **{f"first{count}.{name}": count for name in _RAW for count in (20, 300)},
    **{f"first300.{name}": 300 for name in ("dns", "tls", "http", "file")},
}
RULE_TERMS = (
    *(
        f"{feature}.{path}"
        for path in (*_BUFFERS, "raw-tcp", "raw-udp", "raw-port")
        for feature in ("rule", "short", "tiny", "pcre")
    ),
    *(f"rule.{name}" for name in ("ip", *_UNFILTERED)),
)
TERMS = (BARE, *SCAN_TERMS, *RULE_TERMS)


@cache
def terms_of(inspection: Inspection) -> tuple[str, ...]:
    path, protocol, transport = inspection.path, inspection.protocol, inspection.transport
    if inspection.event:
        return ("rule.app",)
    if path == "ip":
        return ("scan.ip", "rule.ip")
    if path == "no-pattern":
        reach = protocol if protocol in ("http", "tls") else transport if inspection.is_wide else "port"
        return (f"scan.no-pattern.{reach}", f"rule.no-pattern.{reach}")
    scanned = [buffer for buffer in inspection.buffers if buffer != "raw"]
    if "raw" in inspection.buffers and transport == "tcp":
        scanned += [f"raw-tcp.{side.name}.{side.kind}" for side in inspection.sides]
    if "raw" in inspection.buffers and (transport == "udp" or protocol == "ip"):
        scanned.append("raw-udp.any" if inspection.is_wide else "raw-udp.port")
    features = ("short",) * inspection.short + ("tiny",) * inspection.tiny + ("pcre",) * inspection.pcre
    kinds = ("scan", "first20", "first300", *(f"scan-{feature}" for feature in features))
    scans = [term for name in scanned for kind in kinds if (term := f"{kind}.{name}") in SCAN_TERMS]
    return (*scans, *(f"{feature}.{path}" for feature in ("rule", *features)))
