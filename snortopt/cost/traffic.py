"""A sensor's connection rates, from Zeek's conn.log or Suricata's EVE flow records."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.logs import RECORD_ERRORS, SkippedLines, json_record, seconds
from snortopt.core.text import stream_lines
from snortopt.cost.classes import traffic_class

# A longer silence is a gap in the log, not a quiet network.
_LONGEST_SILENCE_SECONDS = 3600
_SHORTEST_LOG_SECONDS = 60
_UNSET = ("-", "(empty)", "")
# Ethernet, IP and TCP headers with options: a flow of packets no larger carried no payload.
_EMPTY_PACKET_BYTES = 78


@dataclass(frozen=True)
class Traffic:
    """`connections` gives the mix of classes; `rate` is connections a second, of all classes together."""

    connections: dict[str, float]
    rate: float
    percentile: float


def read_traffic(path: Path, percentile: float) -> Traffic:
    by_second: Counter[int] = Counter()
    by_class: Counter[str] = Counter()
    skipped = SkippedLines(path)
    columns: list[str] = []
    for number, line in stream_lines(path):
        if line.lstrip().startswith("#"):
            columns = line.split()[1:] if line.startswith("#fields") else columns
            continue
        if not columns and not by_class and not line.lstrip().startswith("{"):
            cause = "not a Zeek conn.log (TSV with its #fields line, or JSON) or a Suricata EVE log"
            raise SnortoptError(cause, path, number)
        try:
            record = _tsv_record(columns, line) if columns else json_record(line)
            if connection := _eve_flow(record) if "event_type" in record else _zeek_connection(record):
                by_second[int(connection[0])] += 1
                by_class[connection[1]] += 1
        except RECORD_ERRORS as error:
            skipped.add(number, error)
    skipped.report()
    if not by_class:
        raise SnortoptError("no Zeek connections or EVE flow records in this log", path)
    return Traffic(
        {name: float(count) for name, count in by_class.items()}, _rate(by_second, percentile, path), percentile
    )


def _rate(by_second: Counter[int], percentile: float, path: Path) -> float:
    gaps = (later - earlier - 1 for earlier, later in pairwise(sorted(by_second)))
    quiet = sum(gap for gap in gaps if gap <= _LONGEST_SILENCE_SECONDS)
    span = quiet + len(by_second)
    if span < _SHORTEST_LOG_SECONDS:
        log.warning(located(f"covers only {span} s, which says little about the sensor's busy times", path))
    counts = np.concatenate([np.zeros(quiet), list(by_second.values())])
    # On a network that is idle for most seconds, the percentile would be zero.
    return float(np.percentile(counts, percentile, method="higher")) or by_second.total() / span


def _tsv_record(columns: list[str], line: str) -> dict[str, Any]:
    cells = line.split("\t") if "\t" in line else line.split()
    if len(cells) != len(columns):
        raise ValueError(f"{len(cells)} fields where the header has {len(columns)}")
    return {name: cell for name, cell in zip(columns, cells, strict=True) if cell not in _UNSET}


def _zeek_connection(record: dict[str, Any]) -> tuple[float, str]:
    port = record["id"]["resp_p"] if "id" in record else record["id.resp_p"]
    payload = int(record.get("orig_bytes") or 0) + int(record.get("resp_bytes") or 0)
    services = (record.get("service") or "").lower().split(",")
    return seconds(record["ts"]), traffic_class(record["proto"].lower(), services, int(port), payload > 0)


def _eve_flow(record: dict[str, Any]) -> tuple[float, str] | None:
    if record["event_type"] != "flow":
        return None
    flow = record.get("flow", {})
    packets, size = (flow.get(f"{what}_toserver", 0) + flow.get(f"{what}_toclient", 0) for what in ("pkts", "bytes"))
    has_payload = size > packets * _EMPTY_PACKET_BYTES
    kind = traffic_class(
        record["proto"].lower(), [record.get("app_proto", "")], record.get("dest_port", 0), has_payload
    )
    return seconds(flow.get("start") or record["timestamp"]), kind
