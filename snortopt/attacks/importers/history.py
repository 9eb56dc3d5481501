"""The operator's own alerts, from Suricata's EVE, Snort 3's alert_json or any engine's fast log, as sequences."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from snortopt.attacks.model import AttackSequence, Step, attack_class, rule_class
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.logs import BadRecordError, json_record, read_records, seconds
from snortopt.core.networks import PRIVATE, parse_address
from snortopt.rules.model import RuleId

QUIET_SECONDS = 1800
_SWEEP_EVERY_HOSTS = 50_000
_SNORT_TIME = re.compile(r"(?:(\d\d)/)?(\d\d)/(\d\d)-(\d\d):(\d\d):(\d\d)")
_JSON_RECORD = re.compile(r'\{[^\n]*"(?:event_type|rule|sid|ts)\\?" ?:')
_LOGGED_RECORD = re.compile(
    r"""
    ^ (?: [\w<] [^{\n]{0,200} )?                              # what syslog puts before a record
    \{ [^{\n]* "(?:event_type|src_ap|src_addr)" [ ]? : .* \}  # a JSON object with a key of Suricata's or Snort's
    \s* $
    """,
    re.VERBOSE | re.MULTILINE,
)
FAST_ALERT = re.compile(
    r"""
    ^ (?P<before> [^#\n]{0,200}? )                            # the time, and what syslog adds
    \[ (?P<gid> \d{1,10} ) : (?P<sid> \d{1,10} ) : \d+ \]     # [1:2000001:3]
    (?: (?: [ ] \[\*\*\] )? (?P<message> .* ) )
    \{ (?P<protocol> [\w:-]+ ) \} [ ]                         # {TCP}
    (?P<source> \S+ ) [ ] -> [ ] (?P<target> \S+ )
    """,
    re.VERBOSE | re.MULTILINE,
)
_FAST_TIME = re.compile(r"(\d\d/\d\d(?:/\d+)?)-(\d\d:\d\d:\d\d(?:\.\d+)?)")
_SYSLOG_TIME = re.compile(r"(\d{4}-\d\d-\d\dT\S+)|([A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d)")


class NoAlertsError(SnortoptError):
    """A log that is readable, and holds no alert."""


class _Alert(NamedTuple):
    time: float
    host: str
    attack: str


@dataclass(slots=True)
class _Episode:
    """One host's run of alerts. Times are in seconds, and `steps` has the time of each class's first alert."""

    first: float
    last: float
    steps: dict[str, float] = field(default_factory=dict)

    def ordered(self) -> tuple[str, ...]:
        return tuple(sorted(self.steps, key=self.steps.__getitem__))


def is_log(start: str) -> bool:
    """Whether text starts like an alert log, which has one record a line.

    The first line may be the tail of a record that was cut, and syslog mixes in other messages.
    """
    first, second, *_ = (*start.split("\n"), "")
    if '"objects"' in first or '"techniques"' in first:
        return False
    is_cut = first.rstrip().endswith("}") and _JSON_RECORD.match(second)
    return bool(
        _JSON_RECORD.match(first)
        or is_cut
        or _LOGGED_RECORD.search(start)
        or FAST_ALERT.search(start)
        or "[Raw pkt: " in first
    )


def read_history(paths: Sequence[Path], known_rules: Container[RuleId]) -> list[AttackSequence]:
    """The sequences in alert logs, each weighted by the number of episodes that gave it.

    An episode is the distinct alerts of one host until it has been quiet for half an hour, or has reached the limit on
    steps. It may span files.
    """
    episodes: dict[str, _Episode] = {}
    finished: Counter[tuple[str, ...]] = Counter()
    starts = {path: alert.time for path in paths if (alert := next(_alerts(path, known_rules), None))}
    if not starts:
        raise NoAlertsError("this log holds no alerts", paths[0])
    if quiet := [path.name for path in paths if path not in starts]:
        log.warning(f"no alerts in {some(quiet)}")
    path, *later = sorted(starts, key=starts.__getitem__)
    for alert in chain.from_iterable(_alerts(each, known_rules) for each in (path, *later)):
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
    if len(finished) > limits.HISTORY_SEQUENCES:
        cause = f"{len(finished):,} distinct sequences; the {limits.HISTORY_SEQUENCES:,} most frequent are used"
        log.warning(located(cause, path))
    return [
        AttackSequence(f"{path.name} #{number}", float(count), tuple(map(Step, attacks)), path.name)
        for number, (attacks, count) in enumerate(finished.most_common(limits.HISTORY_SEQUENCES), 1)
    ]


def rule_of(record: dict[str, Any]) -> RuleId | None:
    """The id of the rule in a JSON record of Snort's or Suricata's, or None for a record that is no alert of theirs."""
    if "event_type" not in record and isinstance(record.get("rule"), dict):
        return None  # Wazuh's log also has the alerts of its other sources.
    if "event_type" not in record:
        gid, sid = (record.get("gid", 1), record["sid"]) if "sid" in record else record["rule"].split(":")[:2]
    elif record["event_type"] == "alert":
        gid, sid = record["alert"].get("gid", 1), record["alert"]["signature_id"]
    else:
        return None
    return int(gid), int(sid)


def _alerts(path: Path, known_rules: Container[RuleId]) -> Iterator[_Alert]:
    def parse(line: str) -> _Alert | None:
        fast = None if line.startswith("{") else FAST_ALERT.search(line)
        return _fast_alert(fast) if fast else _alert(json_record(line), known_rules)

    return read_records(path, parse)


def _fast_alert(line: re.Match[str]) -> _Alert:
    source, target = (without_port(line[end], line["protocol"]) for end in ("source", "target"))
    when = _fast_seconds(line["before"], is_snort3=line["message"].startswith(' "'))
    return _Alert(when, _host(source, target), rule_class(int(line["gid"]), int(line["sid"])))


def without_port(end: str, protocol: str) -> str:
    """The address in one end of a fast log's line.

    Snort gives ports only where the protocol has them. Suricata always does, after an IPv6 address in full.
    """
    has_port = protocol in ("TCP", "UDP") or end.count(":") in (1, 8)
    return end.rpartition(":")[0] if has_port else end


def _fast_seconds(before: str, is_snort3: bool) -> float:
    """The time, in seconds since 1970, in the text before an alert of a fast log.

    The year comes last, except in Snort 3. With none, a leap year is assumed.
    """
    if found := _FAST_TIME.search(before):
        date = list(map(int, found[1].split("/")))
        if is_snort3 and len(date) == 3:
            year, month, day = date
        else:
            month, day, year, *_ = (*date, 0)
        return seconds(f"{2000 + year % 100}-{month:02}-{day:02}T{found[2]}")
    if found := _SYSLOG_TIME.search(before):
        return (
            seconds(found[1]) if found[1] else datetime.strptime(f"2000 {found[2]}Z", "%Y %b %d %H:%M:%S%z").timestamp()
        )
    raise BadRecordError("no time before the alert")


def _host(source: str, target: str) -> str:
    """The host that an alert is about: the source if only it has a private address, and otherwise the target."""
    return source if _is_inside(source) and not _is_inside(target) else target


def _is_over(episode: _Episode, now: float) -> bool:
    return not episode.first - QUIET_SECONDS <= now <= episode.last + QUIET_SECONDS


def _alert(record: dict[str, Any], known_rules: Container[RuleId]) -> _Alert | None:
    if (rule := rule_of(record)) is None:
        return None
    techniques = []
    if "event_type" in record:
        techniques = record["alert"].get("metadata", {}).get("mitre_technique_id", [])
        time, source, target = seconds(record["timestamp"]), record["src_ip"], record["dest_ip"]
    else:
        time = seconds(record["seconds"]) if "seconds" in record else _snort_seconds(record["timestamp"])
        source, target = (record.get(f"{end}_addr") or record[f"{end}_ap"].rpartition(":")[0] for end in ("src", "dst"))
    # A rule that has since been withdrawn still tells which technique was seen.
    attack = attack_class(techniques[0]) if techniques and rule not in known_rules else rule_class(*rule)
    return _Alert(time, str(_host(source, target)), attack)


def _snort_seconds(stamp: str) -> float:
    if not (found := _SNORT_TIME.match(stamp)):
        return seconds(stamp)
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups())
    return datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC).timestamp()


def _is_inside(address: str) -> bool:
    parsed = parse_address(address)
    return parsed is not None and parsed in PRIVATE
