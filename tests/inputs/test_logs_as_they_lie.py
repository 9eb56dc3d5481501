"""Logs and captures give the same result however a sensor has cut, packed or wrapped them."""

import bz2
import gzip
import json
import lzma
import os
import struct
import threading
from pathlib import Path

import lz4.frame
import pytest
import pyzstd
from support import FIXTURES, refusal, rule, run, run_json, suricata_run, tcp_conversation, write, write_pcap

from snortopt.engine.captures.capture import read_capture

ASK = ["generate", "--rules", FIXTURES, "--budget-cpu", "0.7"]
PACKERS = [gzip.compress, bz2.compress, lzma.compress, pyzstd.compress, lz4.frame.compress]
ALERTS = [(60 * n, f"10.0.0.{n % 3}", 9000001 + n % 7) for n in range(40)]


def stamp(second):
    return f"2026-01-02T10:{second // 60:02}:{second % 60:02}.000000+0000"


def eve_lines():
    for second, host, sid in ALERTS:
        common = {"timestamp": stamp(second), "src_ip": host, "dest_ip": "203.0.113.9", "proto": "TCP", "dest_port": 80}
        flow = {"pkts_toserver": 9, "pkts_toclient": sid % 50, "bytes_toserver": 900, "bytes_toclient": sid % 50 * 999}
        yield json.dumps(common | {"event_type": "alert", "alert": {"signature_id": sid}}) + "\n"
        yield json.dumps(common | {"event_type": "flow", "flow": flow}) + "\n"


def figures(*arguments):
    plan = run_json(*ASK, *arguments)
    return plan["predicted"], plan["coverage"], [(each["weight"], each["ceiling"]) for each in plan["sequences"]]


def rotated(lines):
    for number, pack in enumerate(PACKERS):
        write(f"logs/eve.json.{number}", pack("".join(lines[len(lines) - 15 * (number + 1) :][:15]).encode()))
    write("logs/eve.json.9", "".join(lines[: -15 * len(PACKERS)]))
    write("logs/eve.json", "")
    write("logs/suricata.log", "Notice: all is well\n")
    return ["logs"]


def cut(lines):
    return [write("cut", lines[0][30:] + "".join(lines))]


def emptied_and_with_a_huge_record(lines):
    return [write("hole", "\0" * 100_000 + "".join([*lines[:9], "x" * 2**21 + "\n", *lines[9:]]))]


def in_syslog(lines):
    logged = ["engine started\n", *lines]
    return [write("messages", "".join(f"Jan  2 10:00:00 ids suricata[7]: {line}" for line in logged))]


def in_two(lines):
    return [write("b", "".join(lines[33:])), write("a", "".join(lines[:33])), write("c", '{"event_type":"stats"}\n')]


def by_a_pattern(lines):
    rotated(lines)
    return ["logs/eve.json*"]


def piped(lines):
    os.mkfifo(path := f"pipe-{len(os.listdir())}")
    threading.Thread(target=Path(path).write_bytes, args=[gzip.compress("".join(lines).encode())], daemon=True).start()
    return [path]


@pytest.mark.parametrize("option", ["--attacks", "--traffic"])
@pytest.mark.parametrize("form", [rotated, cut, emptied_and_with_a_huge_record, in_syslog, in_two, by_a_pattern, piped])
def test_a_log_means_the_same_in_any_form(option, form):
    lines = list(eve_lines())
    given = [word for path in form(lines) for word in (option, path)]
    assert figures(*given) == figures(option, write("whole.json", "".join(lines)))


@pytest.mark.parametrize(
    "layout",
    [
        "01/02/2026-{time}.000000  [**] [1:{sid}:1] m [**] [Priority: 1] {{TCP}} {host}:1 -> 203.0.113.9:80",
        "01/02-{time}.000000  [Drop] [**] [1:{sid}:1] m [**] [Priority: 1] {{ICMP}} {host} -> 203.0.113.9",
        '26/01/02-{time}.000000 [**] [1:{sid}:1] "m" [**] [Priority: 1] {{UDP}} 203.0.113.9:53 -> {host}:2',
        "Jan  2 {time} ids snort[7]: [1:{sid}:1] m [Priority: 1] {{TCP}} {host}:1 -> 203.0.113.9:80",
    ],
)
def test_a_fast_log_is_the_same_history_as_eve(layout):
    text = "".join(layout.format(time=stamp(second)[11:19], host=host, sid=sid) + "\n" for second, host, sid in ALERTS)
    assert figures("--attacks", write("fast.log", text)) == figures("--attacks", write("eve", "".join(eve_lines())))


def test_the_real_engines_two_logs_agree(suricata):
    frames = tcp_conversation(80, [b"text9000001", b"text9000002"]) + tcp_conversation(25, [b"text9000003"], 40001)
    rules = write("x.rules", rule(9000001) + rule(9000002) + rule(9000003))
    suricata_run("logs", "-r", write_pcap("in.pcap", frames), "-S", rules)
    assert figures("--attacks", "logs/fast.log") == figures("--attacks", "logs/eve.json")


@pytest.mark.parametrize("with_path", [True, False])
def test_zeeks_other_records_are_no_connections(with_path):
    def line(kind, number, **more):
        record = {"ts": 1.7e9 + number, "uid": "C", "id.resp_p": 53, "proto": "udp"} | more
        return json.dumps(record | ({"_path": kind} if with_path else {})) + "\n"

    conn = [line("conn", n, conn_state="SF", orig_bytes=40, resp_bytes=90) for n in range(90)]
    mixed = conn + [line("dns", n, query="example.org") for n in range(90)]
    assert figures("--traffic", write("all", "".join(mixed))) == figures("--traffic", write("conn", "".join(conn)))


def test_a_refusal_names_its_cause():
    array = write("eve.json", json.dumps(list(map(json.loads, eve_lines())), indent=1, sort_keys=True))
    for option in ("--attacks", "--traffic"):
        assert "one JSON array" in refusal(*ASK, option, array)
    twice = ["--disable-conf", write("a.conf", "1\n"), "--disable-conf", write("b.conf", "2\n")]
    assert "--disable-conf is given twice" in run(*ASK, *twice, expect=2).stderr
    assert "--budget-cpu is given twice" in run(*ASK, "--budget-cpu", "1").stderr
    for text in ("split: true\nbudget-cpu:\xa00.7\n", "keep:\n\xa0\xa0- local\n", "keep:\n  -\xa0local\n"):
        write("snortopt.yaml", text)
        assert "snortopt.yaml:2: " in refusal(*ASK) and "no-break space" in refusal(*ASK)


def timed(path, packets, link=1):
    records = [struct.pack("<IIII", 1_700_000_000 + at, 0, len(frame), len(frame)) + frame for at, frame in packets]
    return write(path, write_pcap(path, [], link).read_bytes() + b"".join(records))


def test_connections_span_the_files_of_each_thread():
    threads = [list(enumerate(tcp_conversation(80, [b"GET / HTTP/1.1", b"x" * 9000], 40000 + n))) for n in (0, 1)]
    threads = [[(2 * at + n, frame) for at, frame in each] for n, each in enumerate(threads)]
    for thread, packets in enumerate(threads):
        for number in range(0, len(packets), 5):
            path = timed(f"log/log.{thread}.{number}.pcap", packets[number : number + 5])
            write(path, PACKERS[number // 5 % 5](path.read_bytes()))
    whole, parts = read_capture([timed("whole.pcap", sorted(threads[0] + threads[1]))]), read_capture([Path("log")])
    assert parts.connections == {"http": 2} and parts.mixed.starting_at(0) == whole.mixed.starting_at(0)
    assert read_capture([Path("whole.pcap"), write("copy.pcap", Path("whole.pcap").read_bytes())]).connections == {
        "http": 4
    }


@pytest.mark.parametrize(
    ("link", "header"),
    [
        (9, b"\xff\x03\x00\x21"),
        (50, b"\x0f\x00\x08\x00"),
        (104, b"\x0f\x00\x08\x00"),
        (113, bytes(14) + b"\x81\x00\x00\x05\x08\x00"),
        (117, b"\x3d" + bytes(63)),
        (105, bytes(24) + b"\xaa\xaa\x03\0\0\0\x08\x00"),
        (778, b""),
    ],
)
def test_every_link_type_gives_the_same_connection(link, header):
    frames = tcp_conversation(80, [b"GET / HTTP/1.1", b"x" * 3000])
    other = write_pcap("other.pcap", [header + frame[14:] for frame in frames], link)
    assert read_capture([other]).volume == read_capture([write_pcap("plain.pcap", frames)]).volume
