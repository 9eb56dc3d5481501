import json
import struct
from pathlib import Path

import pytest
from support import FIXTURES, refusal, suricata_run, tcp_conversation, write, write_pcap

from snortopt.cost.traffic import read_traffic
from snortopt.cost.volume import BY_SERVICE
from snortopt.engine.captures.capture import read_capture


def test_captures_are_sorted_into_classes_whatever_their_link_type(caplog):
    frames = (
        tcp_conversation(8000, [b"GET / HTTP/1.1\r\n\r\n"])
        + tcp_conversation(22, [b"SSH-2.0"])
        + tcp_conversation(80, [])
    )
    assert read_capture([write_pcap("a", frames)]).connections == {"http": 1, "tcp": 2}
    assert read_capture([write_pcap("b", [each[14:] for each in frames], link=101)]).connections == {
        "http": 1,
        "tcp": 2,
    }
    assert read_capture([write("c", Path("a").read_bytes()[:400])]).connections
    assert "cut short" in caplog.text
    assert "not a pcap" in refusal("calibrate", "--rules", FIXTURES, "--pcap", write("d", "text"))


def ip(protocol, payload):
    header = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(payload), 0, 0, 64, protocol, 0) + bytes(
        [10, 0, 0, 1, 10, 0, 0, 2]
    )
    return bytes(12) + b"\x08\x00" + header + payload


def udp(port, payload):
    return ip(17, struct.pack("!HHHH", 50000, port, 8 + len(payload), 0) + payload)


WRAPPINGS = {
    "none": lambda frame: frame,
    "two vlans": lambda frame: frame[:12] + b"\x88\xa8\0\1\x81\0\0\2" + frame[12:],
    "mpls": lambda frame: frame[:12] + b"\x88\x47\0\1\0\x40\0\2\1\x40" + frame[14:],
    "pseudowire": lambda frame: bytes(12) + b"\x88\x47\0\2\1\x40" + bytes(4) + frame,
    "pppoe": lambda frame: frame[:12] + b"\x88\x64\x11\0\0\1" + struct.pack("!HH", len(frame) - 12, 0x21) + frame[14:],
    "gre": lambda frame: ip(47, b"\x20\0\x08\0" + bytes(4) + frame[14:]),
    "bridged gre": lambda frame: ip(47, b"\0\0\x65\x58" + frame),
    "erspan 1": lambda frame: ip(47, b"\0\0\x88\xbe" + frame),
    "erspan 2": lambda frame: ip(47, b"\x10\0\x88\xbe" + bytes(4) + b"\x10" + bytes(7) + frame),
    "vxlan": lambda frame: udp(4789, b"\x08" + bytes(7) + frame),
    "geneve": lambda frame: udp(6081, b"\0\0\x65\x58" + bytes(4) + frame),
}


def test_wrapped_connections_count_as_suricata_counts_them(suricata):
    request, reply = b"GET / HTTP/1.1\r\nHost: a\r\n\r\n", b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"
    frames = [
        wrap(frame)
        for number, wrap in enumerate(WRAPPINGS.values())
        for client in (0, 1)
        for frame in tcp_conversation(80, [request, reply], 40000 + 2 * number + client)
    ]
    capture = read_capture([write_pcap("wrapped.pcap", frames)])
    suricata_run("logs", "-S", write("none.rules", "alert tcp any any -> any 1 (sid:1;)\n"), "-r", "wrapped.pcap")
    events = map(json.loads, Path("logs/eve.json").read_text().splitlines())
    flows = [each["flow"] for each in events if each["event_type"] == "flow" and each["proto"] == "TCP"]
    assert capture.connections == {"http": len(flows)} == {"http": 2 * len(WRAPPINGS)}
    assert capture.volume["http", "request.packets"] == sum(flow["pkts_toserver"] for flow in flows)
    assert capture.volume["http", "reply.bytes"] == len(flows) * len(reply)


@pytest.mark.parametrize("wrap", WRAPPINGS.values(), ids=WRAPPINGS)
def test_a_frame_cut_anywhere_is_no_error(wrap):
    frame = wrap(tcp_conversation(80, [b"GET /"])[3])
    assert read_capture([write_pcap("a", [frame[:size] for size in range(1, len(frame) + 1)])]).connections


def test_a_snap_length_is_named(caplog):
    frames = tcp_conversation(80, [b"GET /" + bytes(1000)])
    records = b"".join(struct.pack("<IIII", 1, 0, min(len(each), 96), len(each)) + each[:96] for each in frames)
    cut = write("cut.pcap", write_pcap("empty", []).read_bytes() + records)
    assert "cut.pcap: a snap length of 96 bytes" in refusal("calibrate", "--rules", FIXTURES, "--pcap", cut)
    assert read_capture([write("little.pcap", write_pcap("whole", frames * 20).read_bytes() + records)]).connections
    assert "little.pcap: a snap length of 96 bytes" in caplog.text


def test_a_connection_whose_opening_is_missing_is_midstream_in_a_capture_and_in_suricatas_log(suricata):
    talk = [b"GET / HTTP/1.1\r\nHost: a\r\n\r\n", b"HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\n" + bytes(900)]
    path = write_pcap("cut.pcap", tcp_conversation(80, talk, 40000) + tcp_conversation(80, talk, 40001)[3:])
    suricata_run("logs", "-S", write("none.rules", "alert tcp any any -> any 1 (sid:1;)\n"), "-r", path)
    logged = read_traffic([Path("logs/eve.json")], 95, needs_rate=False)
    assert logged.connections == read_capture([path]).connections == {"http": 1, "midstream": 1}
    assert {name: count for (name, measure), count in logged.volume.items() if measure == BY_SERVICE} == {"http": 2}
