import subprocess

import pytest
from support import read_rules, rule, run_json, selected, write

from snortopt.cost.work import work_of


def test_a_keyword_is_a_buffer_only_where_suricata_says_so(suricata):
    listed = subprocess.run(["suricata", "--list-keywords=csv"], capture_output=True, text=True).stdout
    rows = [line.split(";") for line in listed.splitlines()[1:] if ";" in line]
    keywords = {
        row[0]: "sticky" in (row[1] + row[3]).lower() or "modifier" in row[3]
        for row in rows
        if "." in row[0] or row[0].startswith(("tls_", "krb5"))
    }
    keywords["file.data"] = True  # Its table leaves that one unmarked.
    lines = [
        f'alert tcp any any -> any any ({name}; content:"example"; sid:{n};)\n' for n, name in enumerate(keywords, 1)
    ]
    found = [rule.inspection.fast != "raw" for rule in read_rules(write("x.rules", "".join(lines))).rules]
    assert dict(zip(keywords, found, strict=True)) == keywords and len(keywords) > 100


@pytest.mark.parametrize(
    ("engine", "header", "options", "part", "scans"),
    [
        ("snort2", "tcp any any -> any [445,1024:]", 'dce_stub_data; content:"abcdef";', "app", {"request", "reply"}),
        (
            "snort2",
            "tcp any any -> any $ORACLE_PORTS",
            'flow:to_server; content:"abcdef";',
            "raw-port",
            {"request", "reply"},
        ),
        ("snort3", "tcp any any -> any any", 'flow:to_server; content:"abcdef";', "raw-tcp", {"request", "reply"}),
        ("snort2", "tcp any any -> any 80", 'content:"abcdef";', "raw-tcp", {"request"}),
        (
            "snort2",
            "tcp any any -> any 32771:34000",
            'flow:to_server; content:"abcdef";',
            "raw-port",
            {"request", "reply"},
        ),
        (
            "snort3",
            "tcp any any -> any [1:600,700:1200]",
            'flow:to_server; content:"abcdef";',
            "raw-port",
            {"request", "reply"},
        ),
        ("snort2", "tcp any any -> any 6666:7000", 'flow:to_server; content:"abcdef";', "raw-port", set()),
        ("snort2", "tcp any 21 -> any 1024:", 'flow:to_server; content:"abcdef";', "raw-tcp", {"request", "reply"}),
        ("snort3", "tcp any 21 -> any 1024:", 'flow:to_server; content:"abcdef";', "raw-tcp", set()),
        (
            "snort2",
            "tcp any any -> any 1024:",
            "dce_iface:11111111-2222-3333-4444-555555555555;",
            "no-pattern",
            {"request", "reply"},
        ),
        ("snort2", "tcp any any -> any any", "sip_method:invite;", "no-pattern", {"request", "reply"}),
        ("snort3", "tcp any any -> any any", "sip_method:invite;", "no-pattern", set()),
        ("snort2", "tcp any any -> any 80", 'content:"abcdef"; content:"/a"; http_uri;', "raw-tcp", set()),
        ("suricata", "tcp any any -> any $ORACLE_PORTS", 'flow:to_server; content:"abcdef";', "raw-port", set()),
    ],
)
def test_snort_scans_by_ports_alone_and_parts_keep_their_names(engine, header, options, part, scans):
    (found,) = read_rules(write("x.rules", f'alert {header} (msg:"m"; {options} sid:1;)\n'), engine=engine).rules
    assert found.inspection.path == part
    assert {work[2] for work in work_of(found.scanned) if work[:2] == ("stream", "http")} == scans


@pytest.mark.parametrize("engine", ["snort2", "snort3"])
@pytest.mark.parametrize(
    ("ports", "scans_downloads"),
    [("$FILE_DATA_PORTS -> any any", True), ("any -> any any", True), ("any -> any 25", False)],
)
def test_a_file_rule_for_mail_costs_snort_nothing_in_downloads(engine, ports, scans_downloads):
    text = f'alert tcp any {ports} (msg:"m"; file_data; content:"abcdef"; sid:1;)\n'
    (found,) = read_rules(write("x.rules", text), engine=engine).rules
    assert found.inspection.path == "file"
    assert (("file", "http", "reply") in work_of(found.scanned)) == scans_downloads


def test_snort_2s_sensitive_data_rules_are_priced_and_may_be_dropped():
    scanning = 'alert tcp any any -> any 80 (msg:"cards"; sd_pattern:2,credit_card; sid:2; gid:138;)\n'
    event = 'alert ( msg:"odd"; sid:1; gid:119; )\n'
    write("rules/a.rules", rule(1, "fast_pattern:only; ") + event)
    write("rules/sensitive-data.rules", scanning)
    plan = run_json("generate", "--rules", "rules", "--target", "snort2", "--budget-cpu", "0.6", "-o", "out")
    assert selected(plan) == {"a"} and plan["rules"]["selected"] == 2
