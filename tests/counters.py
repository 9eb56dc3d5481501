"""Made-up counters of a Suricata sensor, as EVE or as stats.log."""

import json
import os
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

from support import write

PACKETS = 600_000


class Stretch(NamedTuple):
    """So many minutes with so many rules, after a restart, a reload or neither. `each_minute` has further counters."""

    dropped: float
    rules: int = 0
    after: str = "restart"
    minutes: int = 10
    packets: int = PACKETS
    each_minute: dict | None = None


def records(stretches, start):
    time, uptime, reloaded, totals = start, 0, start, {}
    for stretch in stretches:
        if stretch.after == "restart":
            uptime, totals = 0, {}
        reloaded = reloaded if stretch.after == "nothing" else time
        lost = round(stretch.packets * stretch.dropped)
        minute = {"capture.kernel_drops": lost, "decoder.pkts": stretch.packets - lost} | (stretch.each_minute or {})
        for _ in range(stretch.minutes):
            time, uptime = time + 60, uptime + 60
            totals |= {name: count + totals.get(name, 0) * ("memuse" not in name) for name, count in minute.items()}
            yield time, uptime, dict(totals), stretch.rules, reloaded


def eve(path, stretches, start, keep=slice(None), **fields):
    lines = []
    for time, uptime, totals, rules, reloaded in list(records(stretches, start))[keep]:
        stats = {"uptime": uptime, "detect": {"engines": [{"last_reload": iso(reloaded), "rules_loaded": rules}]}}
        for name, count in totals.items():
            *sections, last = name.split(".")
            place = stats
            for section in sections:
                place = place.setdefault(section, {})
            place[last] = count
        lines.append(json.dumps({"timestamp": iso(time), "event_type": "stats", "stats": stats, **fields}) + "\n")
    return write(path, "".join(lines))


def stats_log(path, stretches, start, keep=slice(None), hours_east=None):
    """The file was last changed at its last record. It is dated in this machine's zone unless another is given."""
    zone, text = None if hours_east is None else timezone(timedelta(hours=hours_east)), ""
    for time, uptime, totals, *_ in list(records(stretches, start))[keep]:
        days, hours, minutes = uptime // 86400, uptime // 3600 % 24, uptime // 60 % 60
        text += f"Date: {datetime.fromtimestamp(time, zone):%m/%d/%Y -- %H:%M:%S} "
        text += f"(uptime: {days}d, {hours:02}h {minutes:02}m 00s)\n"
        text += "".join(f"{name} | Total | {count}\n" for name, count in totals.items())
    os.utime(write(path, text), (time, time))
    return path


def iso(time):
    return datetime.fromtimestamp(time, UTC).isoformat()
