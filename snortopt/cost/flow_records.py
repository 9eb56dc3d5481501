"""The connections in Zeek's conn.log and in Suricata's EVE flow records."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from snortopt.attacks.site import Conversation, End
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.logs import (
    BadRecordError,
    json_record,
    log_files,
    read_records,
    refuse_array,
    seconds,
)
from snortopt.core.text import text_start
from snortopt.cost.classes import is_quic, is_spared, traffic_class
from snortopt.cost.volume import HEADER_BYTES, Connection

_TRANSPORTS = ("tcp", "udp")
_UNSET = ("-", "(empty)", "")
# Ethernet, IP and TCP headers with options: a flow of packets no larger carried no payload.
_EMPTY_PACKET_BYTES = 78
_FULL_PACKET_BYTES = 1400
_FLOW_LOG = re.compile(r'^#fields|^\s*\{|\{.*"(?:event_type|ts)" ?:', re.MULTILINE)
_CONN_FIELDS = {"conn_state", "history", "orig_bytes", "resp_bytes", "orig_pkts", "orig_ip_bytes"}
_PLAIN_FIELD = re.compile(r"ts|uid|id(?:\..*)?|proto|service|duration|[_@].*")


class NoFlowsError(SnortoptError):
    """The files are no flow logs, or have no flows in them."""


class FlowRecord(NamedTuple):
    """One connection of a log. Its times are in seconds, and it `is_sized` if the log gives its packets or bytes."""

    start: float
    end: float
    connection: Connection
    is_sized: bool
    is_midstream: bool
    conversation: Conversation


def flow_records(paths: Sequence[Path]) -> Iterator[FlowRecord]:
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


def _records(path: Path) -> Iterator[FlowRecord]:
    columns: list[str] = []

    def parse(line: str) -> FlowRecord | None:
        if line.startswith("#fields"):
            columns[:] = line.split()[1:]
        if line.lstrip().startswith("#"):
            return None
        fields = _tsv_record(columns, line) if columns else json_record(line)
        return _eve_flow(fields) if "event_type" in fields else _zeek_connection(fields, columns or fields)

    return read_records(path, parse)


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


def _zeek_connection(fields: dict[str, Any], names: Collection[str]) -> FlowRecord | None:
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
    return FlowRecord(
        start, end, Connection(kind, packets, payload, quic, spared), is_sized, is_midstream, conversation
    )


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


def _eve_flow(fields: dict[str, Any]) -> FlowRecord | None:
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
    return FlowRecord(start, end, connection, is_sized, is_midstream, conversation)
