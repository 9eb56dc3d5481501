"""How often each rule fired, by a sensor's alert logs."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import reduce
from operator import or_
from pathlib import Path

from snortopt.attacks.importers.history import FAST_ALERT, is_log, rule_of, without_port
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.logs import SkippedLines, json_record, refuse_array
from snortopt.core.text import stream_lines, text_start
from snortopt.rules.model import RuleId

_NO_ALERT_LOG = "not Suricata's EVE, Snort 3's alert_json, or a fast log"
_FAST_ID = re.compile(r"^[^{]*?\[(\d{1,10}):(\d{1,10}):\d+\]")
# The month, day and time. Each of an engine's logs has them, in its local time.
_MOMENT = re.compile(r"(?<!\d)(\d\d)[-/](\d\d)(?:/\d{4})?[T-](\d\d:\d\d:\d\d(?:\.\d+)?)")
# For each rule, a fingerprint of each of its alerts.
_Fingerprints = dict[RuleId, Sequence[int]]


def count_alerts(files: Sequence[Path], named: Collection[Path]) -> Counter[RuleId]:
    """An alert that is in several logs counts once. Only files that are `named` outright have to be alert logs."""
    logs: list[_Fingerprints] = []
    others: list[Path] = []
    for path in files:
        start = text_start(path, 1 << 16).lstrip()
        refuse_array(start, path)
        if is_log(start):
            logs.append(_read_fingerprints(path))
        elif start and path in named:
            raise SnortoptError(_NO_ALERT_LOG, path)
        elif start:
            others.append(path)
    if not logs and others:
        raise SnortoptError(f"{_NO_ALERT_LOG}, and no other file here has alerts", others[0])
    if not logs:
        raise SnortoptError("the log is empty, so it cannot tell which alerts would be lost", files[0])
    if unexpected := [path.name for path in others if not path.name.startswith(("suricata", "stats"))]:
        log.warning(located(f"not alert logs, so skipped: {some(unexpected)}", others[0].parent))
    rules = dict.fromkeys(rule for each in logs for rule in each)
    return Counter({rule: reduce(or_, (Counter(each.get(rule, ())) for each in logs)).total() for rule in rules})


def _read_fingerprints(path: Path) -> _Fingerprints:
    found: dict[RuleId, array[int]] = defaultdict(lambda: array("q"))
    skipped, is_readable = SkippedLines(path), False
    for rule, fingerprint in skipped.parse_each(stream_lines(path), _alert_on):
        is_readable = True
        if rule:
            found[rule].append(fingerprint)
    if not is_readable:
        raise SnortoptError("no line of this log can be read as an alert", path)
    skipped.report()
    return dict(found)


def _alert_on(line: str) -> tuple[RuleId | None, int]:
    """The rule, if the record is an alert, and a fingerprint that is the same in each of an engine's logs."""
    rule: RuleId | None
    if not line.startswith("{") and (found := _FAST_ID.search(line)):
        rule, time, whole = (int(found[1]), int(found[2])), found[0], FAST_ALERT.search(line)
        source = without_port(whole["source"], whole["protocol"]) if whole else ""
    else:
        record = json_record(line)
        rule, time = rule_of(record), str(record.get("timestamp", ""))
        source = str(record.get("src_ip") or record.get("src_addr") or record.get("src_ap", "").rpartition(":")[0])
    moment = _MOMENT.search(time)
    return rule, hash((moment.groups(), source) if moment else line)
