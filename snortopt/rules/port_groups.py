"""What a rule makes Snort scan. It looks only for the fast pattern, in the packets that the rule's ports pick."""

import re
from functools import cache

from snortopt.rules.inspection import Inspection, Layout, Side, inspection_of, side_of
from snortopt.rules.syntax.header import Header

_BOTH_WAYS = (Side("request", "any", ()), Side("reply", "any", ()))
# Both Snorts' stock configs make this 1024 and up, where Suricata's has one port.
_WIDE_VARIABLES = re.compile("ORACLE_PORTS")


def as_snort_scans(written: Inspection, header: Header, layout: Layout, text: str) -> Inspection:
    if not (written.fast or written.sides):
        return written
    fast = written.fast
    if fast == "raw" and "http" in layout.buffers and "fast_pattern" not in text:
        fast = "http"
    return _scanned(written, fast, header.protocol, _sides(header.source_port, header.destination_port), layout.sticky)


@cache
def _scanned(written: Inspection, fast: str, protocol: str, sides: tuple[Side, ...], is_snort3: bool) -> Inspection:
    buffers = {fast} - {""}
    if not is_snort3 and fast in ("app", "file"):
        # Snort 2 has one matcher for these and for raw payload, and runs it on every packet of those ports.
        fast = "raw" if fast == "app" else fast
        buffers = {fast, "raw"}
    if is_snort3 and protocol == "http" and sides == _BOTH_WAYS:
        sides = tuple(Side(side.name, "web", ("http",)) for side in written.sides)
    strength = (written.short, written.tiny, written.pcre)
    found = inspection_of(protocol, fast or None, frozenset(buffers), sides, strength, inert=False)
    return found._replace(path="file") if fast == "file" else found


@cache
def _sides(source_port: str, destination_port: str) -> tuple[Side, ...]:
    """The flow's direction is tested only after the scan. A rule on over a thousand ports counts as one on any."""
    ports = {"request": destination_port, "reply": source_port}
    named = tuple(side_of(name, each) for name, each in ports.items() if each != "any")
    is_wide = any(side.kind == "any" for side in named) or _WIDE_VARIABLES.search(source_port + destination_port)
    return _BOTH_WAYS if is_wide or not named else named
