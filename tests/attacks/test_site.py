"""Worth follows what a flow log shows of the site."""

import ipaddress
import json
import subprocess
import sys

import pytest
from support import FIXTURES, read_rules, rule, run, run_json, selected, write

from snortopt.core.networks import parse_group
from snortopt.rules.services import CLIENTS, DNS, INDUSTRIAL, SERVERS, WEB, defended_by

INSIDE, OUTSIDE = "10.0.0.5", "198.51.100.7"


def conn_log(*flows):
    """Each is a client, a server, a port, and the bytes of the reply."""
    header = "#fields\tts\tid.orig_h\tid.resp_h\tid.resp_p\tproto\tservice\torig_bytes\tresp_bytes\n"
    rows = (f"{n}\t{a}\t{b}\t{port}\ttcp\t-\t500\t{size}\n" for n, (a, b, port, size) in enumerate(flows * 50))
    return write("conn.log", header + "".join(rows))


@pytest.mark.parametrize(
    ("engine", "header", "options", "hosts", "services"),
    [
        ("suricata", "http $EXTERNAL_NET any -> $HTTP_SERVERS any", "flow:to_server; ", {SERVERS}, {WEB}),
        ("suricata", "http $HOME_NET any -> $EXTERNAL_NET any", "flow:to_client; ", {SERVERS}, {WEB}),
        ("suricata", "http $EXTERNAL_NET any -> $HOME_NET any", "flow:from_server; ", {CLIENTS}, {WEB}),
        ("suricata", "dns $HOME_NET any -> any any", "dns.query; ", {CLIENTS}, {DNS}),
        ("suricata", "http any any -> any any", "metadata:attack_target Web_Server; ", {SERVERS}, {WEB}),
        ("suricata", "tcp any any -> $HOME_NET [502,20000]", "", {SERVERS}, {INDUSTRIAL}),
        ("suricata", "udp $EXTERNAL_NET 53 -> $HOME_NET any", "", {CLIENTS}, {DNS}),
        ("suricata", "tcp any any -> $HOME_NET 7001", "", {SERVERS}, {"port 7001"}),
        ("snort2", "tcp $EXTERNAL_NET any -> $HOME_NET $HTTP_PORTS", "flow:to_server; ", {SERVERS}, {WEB}),
        (
            "snort2",
            "tcp $EXTERNAL_NET any -> $SMTP_SERVERS any",
            "flow:to_server; metadata:service smtp; ",
            {SERVERS},
            {"mail"},
        ),
        (
            "snort3",
            "tcp $EXTERNAL_NET any -> $HOME_NET",
            "flow:to_client; service:http,imap; ",
            {CLIENTS},
            {WEB, "mail"},
        ),
        ("snort3", "http", "", {CLIENTS, SERVERS}, {WEB}),
    ],
)
def test_what_a_rule_defends(engine, header, options, hosts, services):
    text = f'alert {header} (msg:"m"; {options}content:"text"; sid:1;)\n'
    assert defended_by(read_rules(write("a.rules", text), engine=engine).rules[0]) == (hosts, services)


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("[10.0.0.0/8, !10.9.0.0/16]", "10.1.1.1", "10.9.1.1"),
        ("[$LAN,![192.0.2.4,192.0.2.5]]", "192.0.2.6", "192.0.2.5"),
        ("2001:db8::/32 203.0.113.1-203.0.113.9", "203.0.113.9", "2001:db9::1"),
    ],
)
def test_home_net_in_the_engines_syntax(text, inside, outside):
    group = parse_group(text, {"LAN": "192.0.2.0/24"}.get)
    assert ipaddress.ip_address(inside) in group and ipaddress.ip_address(outside) not in group


def test_a_home_net_that_tells_nothing():
    assert all(parse_group(text, lambda name: "$LOOP") is None for text in ("any", "$LOOP", "!10.0.0.0/8", ""))


@pytest.mark.parametrize(
    ("flows", "kept"),
    [
        ([(OUTSIDE, INSIDE, 80, 9000)], "server"),
        ([(INSIDE, OUTSIDE, 80, 9000)], "client"),
        # A scan that gets no answer shows no service.
        ([(INSIDE, OUTSIDE, 80, 9000), (OUTSIDE, INSIDE, 80, 0), (OUTSIDE, INSIDE, 80, 0)], "client"),
    ],
)
def test_of_two_like_rules_the_one_that_defends_the_site_is_kept(flows, kept):
    options = "flow:to_server; classtype:trojan-activity; "
    write("rules/server.rules", rule(1, options, header="http $EXTERNAL_NET any -> $HOME_NET any"))
    write("rules/client.rules", rule(2, options, header="http $HOME_NET any -> $EXTERNAL_NET any"))
    write("costs.yaml", "categories: {server: {cpu: 1}, client: {cpu: 1}}")
    arguments = ["--rules", "rules", "--costs", "costs.yaml", "--budget-cpu", "0.5", "--traffic-mix", conn_log(*flows)]
    plan = run_json("generate", *arguments)
    assert selected(plan) == {kept} and all(each["shapley"] >= 0 for each in plan["categories"])
    factors = {name: run("explain", sid, *arguments).stdout for name, sid in (("server", 1), ("client", 2))}
    assert all(("Site factor 1:" if name == kept else "Site factor 0.03:") in said for name, said in factors.items())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", '%YAML 1.1\n---\nvars: {address-groups: {HOME_NET: "[$DMZ]", DMZ: "198.51.100.0/24"}}\n'),
        ("snort.conf", "ipvar HOME_NET [198.51.100.0/24]\n"),
        ("s.lua", "HOME_NET = [[ 198.51.100.0/24 ]]\n"),
    ],
)
def test_home_net_comes_from_the_config_and_a_wrong_one_is_named_first(name, text):
    arguments = ["generate", "--rules", FIXTURES, "--budget-cpu", "1", "--config", write(name, text), "--traffic-mix"]
    assert "it serves web (100%)" in run(*arguments, conn_log((INSIDE, OUTSIDE, 443, 9000))).stdout
    blind = run(*arguments, conn_log((INSIDE, "10.0.0.6", 443, 9000)))
    assert blind.stdout.startswith("First      100% of the log's flows have neither end in HOME_NET")


def test_with_public_addresses_and_no_config_the_site_is_unknown():
    log = conn_log((OUTSIDE, "203.0.113.9", 80, 9000))
    site = run_json("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--traffic-mix", log)["site"]
    assert site["description"].startswith("unknown") and site["blindness"] is None


def test_a_plant_keeps_its_scada_rules_from_either_kind_of_log(data):
    eve = subprocess.run([sys.executable, data.parent / "site-log", "plant"], capture_output=True, text=True).stdout
    zeek = []
    for number, record in enumerate(map(json.loads, eve.splitlines())):
        flow, header = record["flow"], 54 if record["proto"] == "TCP" else 42
        fields = {"ts": number / 10, "id.orig_h": record["src_ip"], "id.resp_h": record["dest_ip"]}
        fields |= {"id.resp_p": record["dest_port"], "proto": record["proto"].lower(), "service": record["app_proto"]}
        for end, way in (("orig", "toserver"), ("resp", "toclient")):
            packets = flow[f"pkts_{way}"]
            fields |= {f"{end}_pkts": packets, f"{end}_bytes": flow[f"bytes_{way}"] - header * packets}
        zeek.append(json.dumps(fields))
    arguments = ["generate", "--rules", data / "et-open", "--split", "--budget-cpu", "0.7", "--budget-of", "engine"]
    first, second = (run_json(*arguments, "--traffic-mix", write("log", each)) for each in (eve, "\n".join(zeek)))
    assert first["sids"] == second["sids"] and "serves industrial control" in first["site"]["description"]
    assert next(each["rules_selected"] for each in first["categories"] if each["name"] == "emerging-scada") >= 80


def test_a_rule_on_the_port_of_a_web_server_defends_it():
    write("rules/a.rules", rule(1, "flow:to_server; ", header="tcp $EXTERNAL_NET any -> $HOME_NET 7001"))
    log = write("log", conn_log((OUTSIDE, INSIDE, 7001, 9000)).read_text().replace("\t-\t", "\thttp\t"))
    assert "Site factor 1:" in run("explain", "1", "--rules", "rules", "--budget-cpu", "1", "--traffic-mix", log).stdout
