"""The operator's own alerts, from Suricata's EVE or Snort 3's alert_json, as sequences."""

import ipaddress
import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from snortopt.attacks.model import AttackSequence, Step, attack_class, rule_class
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.logs import RECORD_ERRORS, SkippedLines, json_record, seconds
from snortopt.core.text import stream_lines
from snortopt.rules.model import RuleId

QUIET_SECONDS = 1800
_SWEEP_EVERY_HOSTS = 50_000
_SNORT_TIME = re.compile(r"(?:(\d\d)/)?(\d\d)/(\d\d)-(\d\d):(\d\d):(\d\d)")
_INSIDE = [ipaddress.ip_network(network) for network in ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7")]


class _Alert(NamedTuple):
    time: float
    host: str
    attack: str


@dataclass(slots=True)
class _Episode:
    first: float
    last: float
    steps: dict[str, float] = field(default_factory=dict)

    def ordered(self) -> tuple[str, ...]:
        return tuple(sorted(self.steps, key=self.steps.__getitem__))


def read_history(path: Path, known_rules: Container[RuleId]) -> list[AttackSequence]:
    """An episode is the distinct alerts of one host until it has been quiet for half an hour."""
    episodes: dict[str, _Episode] = {}
    finished: Counter[tuple[str, ...]] = Counter()
    skipped = SkippedLines(path)
    for number, line in stream_lines(path):
        try:
            alert = _alert(json_record(line), known_rules)
        except RECORD_ERRORS as error:
            skipped.add(number, error)
            continue
        if alert is None:
            continue
        episode = episodes.get(alert.host)
        if episode and (_is_over(episode, alert.time) or len(episode.steps) >= limits.HISTORY_STEPS):
            finished[episodes.pop(alert.host).ordered()] += 1
        episode = episodes.setdefault(alert.host, _Episode(alert.time, alert.time))
        episode.first, episode.last = min(episode.first, alert.time), max(episode.last, alert.time)
        episode.steps[alert.attack] = min(alert.time, episode.steps.get(alert.attack, alert.time))
        if len(episodes) % _SWEEP_EVERY_HOSTS == 0 and len(episode.steps) == 1:
            for host in [host for host, other in episodes.items() if _is_over(other, alert.time)]:
                finished[episodes.pop(host).ordered()] += 1
    finished.update(episode.ordered() for episode in episodes.values())
    skipped.report()
    if not finished:
        raise SnortoptError("this log holds no alerts", path)
    if len(finished) > limits.HISTORY_SEQUENCES:
        cause = f"{len(finished):,} distinct sequences; the {limits.HISTORY_SEQUENCES:,} most frequent are used"
        log.warning(located(cause, path))
    return [
        AttackSequence(f"{path.name} #{number}", float(count), tuple(map(Step, attacks)), path.name)
        for number, (attacks, count) in enumerate(finished.most_common(limits.HISTORY_SEQUENCES), 1)
    ]


def _is_over(episode: _Episode, now: float) -> bool:
    return not episode.first - QUIET_SECONDS <= now <= episode.last + QUIET_SECONDS


def _alert(record: dict[str, Any], known_rules: Container[RuleId]) -> _Alert | None:
    techniques = []
    if "event_type" in record:
        if record["event_type"] != "alert":
            return None
        alert = record["alert"]
        gid, sid = int(alert.get("gid", 1)), int(alert["signature_id"])
        techniques = alert.get("metadata", {}).get("mitre_technique_id", [])
        time, source, target = seconds(record["timestamp"]), record["src_ip"], record["dest_ip"]
    else:
        ids = (record.get("gid", 1), record["sid"]) if "sid" in record else record["rule"].split(":")[:2]
        gid, sid = map(int, ids)
        time = seconds(record["seconds"]) if "seconds" in record else _snort_seconds(record["timestamp"])
        source, target = (record.get(f"{end}_addr") or record[f"{end}_ap"].rpartition(":")[0] for end in ("src", "dst"))
    # A rule that has since been withdrawn still tells which technique was seen.
    attack = attack_class(techniques[0]) if techniques and (gid, sid) not in known_rules else rule_class(gid, sid)
    return _Alert(time, str(source if _is_inside(source) and not _is_inside(target) else target), attack)


def _snort_seconds(stamp: str) -> float:
    if not (found := _SNORT_TIME.match(stamp)):
        return seconds(stamp)
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups())
    return datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC).timestamp()


@lru_cache(maxsize=4096)
def _is_inside(address: str) -> bool:
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return False
    return any(parsed in network for network in _INSIDE)
