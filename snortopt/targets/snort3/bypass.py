"""--bypass on Snort 3: the lines that make it skip more, and reading them back."""

import re

from snortopt.core.skipping import AFTER_HANDSHAKE, Skipping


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
