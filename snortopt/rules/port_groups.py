"""What a rule makes Snort scan. It looks only for the fast pattern, in the packets that the rule's ports pick."""

import re
from collections.abc import Sequence
from functools import cache

from snortopt.rules.inspection import Inspection, Layout, Side, inspection_of, is_fast_pattern, side_of
from snortopt.rules.syntax.header import Header

_BOTH_WAYS = (Side("request", "any", ()), Side("reply", "any", ()))
# Both Snorts' stock configs make this 1024 and up, where Suricata's has one port.
_WIDE_VARIABLES = re.compile("ORACLE_PORTS")
_RANGE = re.compile(r"(\d{1,5}):(\d{1,5})")
# Both Snorts' bleedover_port_limit.
_MANY_PORTS = 1024
# These options make a raw fast pattern of their own.
_SNORT2_OWN_PATTERNS = {"dce_iface", "sip_method", "sip_stat_code"}
_SNORT3_OWN_PATTERNS = {"dce_iface"}


def as_snort_scans(written: Inspection, header: Header, layout: Layout, values: Sequence[str]) -> Inspection:
    """What Snort scans for a rule that is `written` to inspect this. `values` are those of its options."""
    if not (written.fast or written.sides):
        return written
    fast, is_snort3 = written.fast, layout.sticky
    is_raw_beside_http = fast == "raw" and "http" in layout.buffers
    if is_raw_beside_http and not any(is_fast_pattern(index, layout, values) for index, _ in layout.patterns):
        fast = "http"
    if not fast and layout.keywords & (_SNORT3_OWN_PATTERNS if is_snort3 else _SNORT2_OWN_PATTERNS):
        fast = "raw"
    sides = _sides(header.source_port, header.destination_port, is_snort3)
    return _scanned(written, fast, header.protocol, sides, is_snort3)


@cache
def _scanned(written: Inspection, fast: str, protocol: str, sides: tuple[Side, ...], is_snort3: bool) -> Inspection:
    is_file = fast == "file"
    if is_file and all(side.kind == "port" for side in sides):
        # Half of Talos's file rules are twins for mail. They take as much memory, but never see a download.
        fast = "app"
    buffers = {fast} - {""}
    if not is_snort3 and fast in ("app", "file"):
        # Snort 2 has one matcher for these and for raw payload, and runs it on every packet of those ports.
        fast = "raw" if fast == "app" else fast
        buffers = {fast, "raw"}
    if is_snort3 and protocol == "http" and sides == _BOTH_WAYS:
        sides = tuple(Side(side.name, "web", ("http",)) for side in written.sides)
    strength = (written.short, written.tiny, written.pcre)
    found = inspection_of(protocol, fast or None, frozenset(buffers), sides, strength, inert=False)
    return found._replace(path="file") if is_file else found


@cache
def _sides(source_port: str, destination_port: str, is_snort3: bool) -> tuple[Side, ...]:
    """The flow's direction is tested only after the scan.

    Very many ports count as any. Snort 2 then disregards the rule's other port too.
    """
    ports = {"request": destination_port, "reply": source_port}
    named = [side_of(name, "any" if _are_many(each) else each) for name, each in ports.items() if each != "any"]
    narrow = tuple(side for side in named if side.kind != "any")
    return narrow if narrow and (is_snort3 or len(narrow) == len(named)) else _BOTH_WAYS


def _are_many(ports: str) -> bool:
    in_ranges = sum(int(last) - int(first) + 1 for first, last in _RANGE.findall(ports))
    return bool(_WIDE_VARIABLES.search(ports)) or in_ranges >= _MANY_PORTS
