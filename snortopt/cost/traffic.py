"""A sensor's connection rate and the size of its connections, from Zeek's conn.log or Suricata's EVE flow records."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from snortopt.attacks.site import Conversation, End, Site, facing_the_server
from snortopt.core.engine_settings import STOCK, EngineSettings
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.logs import (
    RECORD_ERRORS,
    BadRecordError,
    SkippedLines,
    json_record,
    log_files,
    refuse_array,
    seconds,
)
from snortopt.core.skipping import LONG_FLOW
from snortopt.core.text import stream_lines, text_start
from snortopt.cost.classes import MIDSTREAM, is_quic, is_spared, traffic_class
from snortopt.cost.volume import BY_SERVICE, HEADER_BYTES, MEASURES, Connection, Volume, add_connection, connections_in

# A longer silence is a gap in the log, not a quiet network.
_LONGEST_SILENCE_SECONDS = 3600
_SHORTEST_LOG_SECONDS = 60
_TRANSPORTS = ("tcp", "udp")
_UNSET = ("-", "(empty)", "")
# Ethernet, IP and TCP headers with options: a flow of packets no larger carried no payload.
_EMPTY_PACKET_BYTES = 78
_FULL_PACKET_BYTES = 1400
# A connection shorter than this is counted whole, wherever it lies in the log.
_LONG_SECONDS = 60
_FLOW_LOG = re.compile(r'^#fields|^\s*\{|\{.*"(?:event_type|ts)" ?:', re.MULTILINE)
_CONN_FIELDS = {"conn_state", "history", "orig_bytes", "resp_bytes", "orig_pkts", "orig_ip_bytes"}
_PLAIN_FIELD = re.compile(r"ts|uid|id(?:\..*)?|proto|service|duration|[_@].*")


class NoFlowsError(SnortoptError):
    """The files are no flow logs, or have no flows in them."""


@dataclass(frozen=True)
class Traffic:
    """What a flow log tells of a sensor's traffic.

    `rate` is connections a second, of all classes together, and `basis` says which figure of the log it is.

    `volume` has the connections whose size the log gives, and `unsized` counts the others by class. `site` is what
    their addresses and ports tell. If it `serves_all_long_flows` of HTTP, a depth has nothing to skip.
    """

    volume: Volume
    unsized: dict[str, float]
    rate: float
    basis: str
    site: Site
    serves_all_long_flows: bool = False

    @property
    def connections(self) -> dict[str, float]:
        return dict(Counter(connections_in(self.volume)) + Counter(self.unsized))

    def sized_like(self, typical: Volume) -> Volume:
        """The volume of all the log's connections, with an estimate for those of unknown size.

        Each is taken to be the average of its class: in the log if that has any with a size, and otherwise in
        `typical`.
        """
        volume = dict(self.volume)
        for name, count in self.unsized.items():
            like = self.volume if (name, "connections") in self.volume else typical
            for measure in MEASURES:
                average = like.get((name, measure), 0) / (like.get((name, "connections")) or 1)
                each = 1 if measure == "connections" else average
                volume[name, measure] = self.volume.get((name, measure), 0) + count * each
        return volume


class _Record(NamedTuple):
    """One connection of a log. Its times are in seconds, and it `is_sized` if the log gives its packets or bytes."""

    start: float
    end: float
    connection: Connection
    is_sized: bool
    is_midstream: bool
    conversation: Conversation


def read_traffic(
    paths: Sequence[Path], percentile: float, needs_rate: bool = True, settings: EngineSettings = STOCK
) -> Traffic:
    """Reads flow logs, or folders of them. The rate is this `percentile` (0 to 100) of the connections per second.

    If the caller `needs_rate`, a very short log draws a warning.
    """
    path, site = paths[0], Site(settings.home_net)
    starts: Counter[int] = Counter()
    volume: dict[tuple[str, str], float] = defaultdict(float)
    unsized: Counter[str] = Counter()
    long: list[_Record] = []
    long_flows_served: set[bool] = set()
    first_end = np.inf
    for record in _records_in_all(paths):
        starts[int(record.start)] += 1
        conversation = facing_the_server(record.conversation) if record.is_midstream else record.conversation
        site.add(conversation)
        if settings.offer.flows is not None and _is_long_http(record.connection):
            is_served = site.is_in_home_net(conversation.server)
            long_flows_served.add(is_served)
            if is_served or record.connection.bytes[1] < LONG_FLOW:
                record = record._replace(connection=record.connection._replace(is_spared=True))
        first_end = min(first_end, record.end)
        volume[record.connection.traffic_class, BY_SERVICE] += 1
        if record.is_midstream:
            record = record._replace(connection=record.connection._replace(traffic_class=MIDSTREAM))
        if not record.is_sized:
            unsized[record.connection.traffic_class] += 1
        elif record.end - record.start > _LONG_SECONDS and record.start < first_end:
            long.append(record)
        else:
            add_connection(volume, record.connection)
    if not starts:
        raise NoFlowsError("no Zeek connections or EVE flow records in this log", path)
    # A log is written as connections end, so it begins when the first one does. Of those begun before, it has few.
    within = Counter({second: count for second, count in starts.items() if second >= int(first_end)})
    if 2 * within.total() < starts.total():
        within, first_end = starts, min(starts)
    for start, end, connection, *_ in long:
        add_connection(volume, connection, share=min((end - first_end) / (end - start), 1))
    rate, basis = _rate(within, percentile, path if needs_rate else None)
    return Traffic(dict(volume), dict(unsized), rate, basis, site, long_flows_served == {True})


def _is_long_http(connection: Connection) -> bool:
    return connection.traffic_class == "http" and max(connection.bytes) > LONG_FLOW


def _records_in_all(paths: Sequence[Path]) -> Iterator[_Record]:
    """The records of all these files and folders.

    A folder of logs holds many kinds, so there only a file that is named outright has to be a flow log.
    """
    others, has_records = [], False
    for file in log_files(paths):
        start = text_start(file, 1 << 16)
        refuse_array(start, file)
        if _FLOW_LOG.search(start) or not start.strip():
            for record in _records(file):
                has_records = True
                yield record
        elif file in paths:
            raise NoFlowsError(
                "not a Zeek conn.log (TSV with its #fields line, or JSON) or a Suricata EVE log", file, 1
            )
        else:
            others.append(file.name)
    if others and has_records:
        log.warning(located(f"not logs of Zeek or EVE, so skipped: {some(others)}", paths[0]))


def _records(path: Path) -> Iterator[_Record]:
    skipped = SkippedLines(path)
    columns: list[str] = []
    for number, line in stream_lines(path):
        if line.lstrip().startswith("#"):
            columns = line.split()[1:] if line.startswith("#fields") else columns
            continue
        try:
            fields = _tsv_record(columns, line) if columns else json_record(line)
            record = _eve_flow(fields) if "event_type" in fields else _zeek_connection(fields, columns or fields)
        except RECORD_ERRORS as error:
            skipped.add(number, error)
            continue
        if record:
            yield record
    skipped.report()


def _rate(by_second: Counter[int], percentile: float, path: Path | None) -> tuple[float, str]:
    """Connections a second, and words that say which figure it is. With no `path`, a short log draws no warning."""
    gaps = (later - earlier - 1 for earlier, later in pairwise(sorted(by_second)))
    quiet = sum(gap for gap in gaps if gap <= _LONGEST_SILENCE_SECONDS)
    span = quiet + len(by_second)
    if path and span < _SHORTEST_LOG_SECONDS:
        log.warning(located(f"covers only {span} s, which says little about the sensor's busy times", path))
    counts = np.concatenate([np.zeros(quiet), list(by_second.values())])
    if busy := float(np.percentile(counts, percentile, method="higher")):
        return busy, f"percentile {percentile:g} of the log"
    return by_second.total() / span, "the log's mean, as most of its seconds are idle"


def _tsv_record(columns: list[str], line: str) -> dict[str, Any]:
    cells = line.split("\t") if "\t" in line else line.split()
    if len(cells) != len(columns):
        raise BadRecordError(f"{len(cells)} fields where the header has {len(columns)}")
    return {name: cell for name, cell in zip(columns, cells, strict=True) if cell not in _UNSET}


def _amount(fields: dict[str, Any], name: str) -> float | None:
    if fields.get(name) is None:
        return None
    if not 0 <= (amount := float(fields[name])) < 1e18:
        raise BadRecordError(f"{name} is {amount:g}")
    return amount


def _zeek_connection(fields: dict[str, Any], names: Collection[str]) -> _Record | None:
    """The connection in a Zeek record, or None if the record is not of conn.log.

    Zeek's other logs name a connection's ends too, and may share a stream with it.
    """
    is_plain = all(map(_PLAIN_FIELD.fullmatch, names))
    if fields.get("_path", "conn") not in ("conn", "conn_red") or (_CONN_FIELDS.isdisjoint(names) and not is_plain):
        return None
    if "id" in fields:
        fields = fields | {f"id.{name}": value for name, value in fields["id"].items()}
    port = fields["id.resp_p"]
    transport = fields["proto"].lower()
    sent, received = (_zeek_payload(fields, end) for end in ("orig", "resp"))
    services = (fields.get("service") or "").lower().split(",")
    kind = traffic_class(transport, services, int(port), bool(sent or received))
    payload = (sent or 0.0, received or 0.0)
    out, back = (_amount(fields, f"{end}_pkts") for end in ("orig", "resp"))
    packets = _packets_for(payload, transport) if out is None or back is None else (out, back)
    start = seconds(fields["ts"])
    is_sized = any(each is not None for each in (sent, received, out, back))
    is_midstream = transport == "tcp" and any(payload) and "s" not in (fields.get("history") or "s").lower()
    end = start + (_amount(fields, "duration") or 0)
    quic, spared = is_quic(transport, services, int(port)), is_spared(services, int(port))
    client, server = (_zeek_end(fields, end) for end in ("orig", "resp"))
    history = fields.get("history")
    if history:
        # Capitals are the client's. D is data, and A an acknowledgement, which shows that the server spoke.
        is_answered = "d" in history or (transport == "tcp" and {"A", "D"} <= set(history))
    else:
        is_answered = bool(received) if received is not None else any(services) and back != 0
    # A single byte is a keep-alive, which a dead peer does not answer.
    is_one_sided = transport == "tcp" and sum(payload) > 1 and 0 in (out, back)
    conversation = Conversation(
        client, server, services, sum(packets), is_answered and transport in _TRANSPORTS, is_one_sided
    )
    return _Record(start, end, Connection(kind, packets, payload, quic, spared), is_sized, is_midstream, conversation)


def _zeek_end(fields: dict[str, Any], end: str) -> End:
    is_local = {"T": True, "F": False, True: True, False: False}.get(fields.get(f"local_{end}", ""))
    return End(str(fields.get(f"id.{end}_h", "")), int(fields.get(f"id.{end}_p", 0)), is_local)


def _zeek_payload(fields: dict[str, Any], end: str) -> float | None:
    """The payload bytes from one end, "orig" or "resp", capped by its bytes on the wire.

    Zeek takes TCP's bytes from sequence numbers, which can be wildly more than it saw.
    """
    payload, on_the_wire = _amount(fields, f"{end}_bytes"), _amount(fields, f"{end}_ip_bytes")
    return payload if payload is None or on_the_wire is None else min(payload, on_the_wire)


def _packets_for(payload: tuple[float, float], transport: str) -> tuple[float, float]:
    """Estimates the packets from the client and from the server, for a log that gives only bytes.

    It assumes full packets and, for TCP, the handshakes and an acknowledgement for every second packet.
    """
    out, back = (-(-size // _FULL_PACKET_BYTES) for size in payload)
    return (out + back / 2 + 4, back + out / 2 + 3) if transport == "tcp" else (out, back)


def _eve_flow(fields: dict[str, Any]) -> _Record | None:
    if fields["event_type"] != "flow":
        return None
    flow = fields.get("flow", {})
    # The totals include what was skipped, as they must, or one night's bypass would deepen the next.
    out, back, sent, received = (
        _amount(flow, name) or 0 for name in ("pkts_toserver", "pkts_toclient", "bytes_toserver", "bytes_toclient")
    )
    has_payload = sent + received > (out + back) * _EMPTY_PACKET_BYTES
    transport = fields["proto"].lower()
    services, port = [fields.get("app_proto", "")], fields.get("dest_port", 0)
    kind = traffic_class(transport, services, port, has_payload)
    headers = HEADER_BYTES
    if transport != "tcp":
        headers -= 12  # UDP's header is that much shorter.
    if ":" in fields.get("src_ip", ""):
        headers += 20  # And IPv6's is longer.
    payload = (max(sent - out * headers, 0), max(received - back * headers, 0))
    start = seconds(flow.get("start") or fields["timestamp"])
    end = max(seconds(flow["end"]), start) if flow.get("end") else start
    # Suricata gives a state to each TCP connection that it follows.
    is_midstream = has_payload and "tcp" in fields and not (fields["tcp"].get("state") or fields.get("app_proto"))
    connection = Connection(kind, (out, back), payload, is_quic(transport, services, port), is_spared(services, port))
    is_sized, is_parsed = "pkts_toserver" in flow, fields.get("app_proto", "failed") != "failed"
    is_answered = is_parsed if not is_sized else back > 0 and (is_parsed or received > back * _EMPTY_PACKET_BYTES)
    # An ICMP error counts as a packet from the server, but leaves a UDP flow new.
    is_refused = transport == "udp" and flow.get("state") == "new"
    conversation = Conversation(
        End(str(fields.get("src_ip", "")), int(fields.get("src_port", 0))),
        End(str(fields.get("dest_ip", "")), int(port)),
        [*services, fields.get("app_proto_orig", "")],
        out + back,
        is_answered=is_answered and not is_refused and transport in _TRANSPORTS,
        is_one_sided=transport == "tcp" and has_payload and 0 in (out, back),
    )
    return _Record(start, end, connection, is_sized, is_midstream, conversation)
