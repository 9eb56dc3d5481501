"""--alerts and --findings take the files as their tools leave them."""

import json

import pytest
from support import refusal, rule, run, write

from snortopt.attacks.scanners import read_scan
from snortopt.inputs.findings import read_alerts

GENERATE = ["generate", "--rules", "a.rules", "--budget-cpu", "1"]


def fast(second, day=4):
    return f"03/0{day}/2024-10:00:0{second}.123456  [**] [1:7:1] m [**] {{UDP}} 10.0.0.5:1234 -> 203.0.113.5:53\n"


def eve(second):
    ends = {"src_ip": "10.0.0.5", "dest_ip": "203.0.113.5"}
    stamp = f"2024-03-04T10:00:0{second}.123456+0100"
    return {"timestamp": stamp, "event_type": "alert", **ends, "alert": {"gid": "1", "signature_id": "7"}}


def lines(*records):
    return "".join(json.dumps(each) + "\n" for each in records)


def test_a_log_folder_counts_each_alert_once():
    write("log/fast.log", fast(1) + fast(1) + fast(2))
    write("log/fast.log.1", fast(1, day=3))
    write("log/eve.json", lines(eve(1), eve(1), eve(2), eve(3)))
    write("log/suricata.log", "[7 - Suricata-Main] 2024-03-04 10:00:00 Notice: suricata: This is Suricata\n")
    folder = write("log/stats.log", "decoder.pkts | Total | 5\n").parent
    assert read_alerts([folder]) == {(1, 7): 5}


def test_a_folder_with_no_alert_log_is_no_all_clear():
    write("a.rules", rule(7))
    write("log/suricata.log", "Notice: suricata: This is Suricata\n")
    assert "no other file here has alerts" in refusal(*GENERATE, "--alerts", "log")


@pytest.mark.parametrize(
    "envelope",
    [
        lambda record: {"rule": {"level": 3, "id": "86601"}, "agent": {"id": "001"}, "data": record},
        lambda record: {"firewall_name": "edge", "event_timestamp": "1709546401", "event": record},
        lambda record: {"logStream": "a", "message": json.dumps({"event": record})},
    ],
)
def test_eve_inside_another_tools_record(envelope):
    assert read_alerts([write("log", lines(envelope(eve(1)), envelope(eve(2))))]) == {(1, 7): 2}


@pytest.mark.parametrize("alert", ["text", {"signature_id": "seven"}, {"signature_id": None}])
def test_a_damaged_record_is_described_in_our_own_words(alert):
    write("a.rules", rule(7))
    said = run(*GENERATE, "--alerts", write("log", lines(eve(1), eve(2) | {"alert": alert}))).stderr
    assert "log:2: a field has a value of the wrong kind; 1 line skipped" in said


def vuln(key, state="VULNERABLE", more=""):
    return f'<table key="{key}"><elem key="state">{state}</elem>{more}</table>'


REFERENCE = '<table key="refs"><elem>https://example.org/?name=CVE-2014-0160</elem></table>'


@pytest.mark.parametrize(
    ("name", "output", "tables", "cves"),
    [
        ("ssl-heartbleed", "", vuln("NMAP-1", more=REFERENCE), ["CVE-2014-0160"]),
        (
            "smb-vuln",
            "",
            vuln("2008-4250", more='<table key="ids"><elem>CVE:2008-4250</elem></table>'),
            ["CVE-2008-4250"],
        ),
        ("http-vuln-cve2012-1823", "", vuln("NMAP-1", "LIKELY VULNERABLE"), ["CVE-2012-1823"]),
        ("http-shellshock", "", vuln("CVE-2014-6271", more=REFERENCE), ["CVE-2014-6271"]),
        ("http-vuln-cve2010-0738", "/jmx-console/: Vulnerable", "", ["CVE-2010-0738"]),
        ("smtp-vuln-cve2010-4344", "The server is not Exim: NOT VULNERABLE", "", []),
        ("ssl-heartbleed", "", vuln("NMAP-1", "NOT VULNERABLE", REFERENCE), []),
    ],
)
def test_nmap_has_a_finding_wherever_its_script_puts_the_cve(name, output, tables, cves):
    scan = write("scan.xml", f'<nmaprun><script id="{name}" output="{output}">{tables}</script></nmaprun>')
    assert [each.cve for each in read_scan(scan)] == cves
