"""Worth follows what a flow log shows of the site."""

import ipaddress
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import FIXTURES, read_rules, rule, run, run_json, selected, write

from snortopt.core.networks import parse_group
from snortopt.cost.traffic import read_traffic
from snortopt.rules.services import CLIENTS, DNS, INDUSTRIAL, SERVERS, WEB, Defended, defended_by

INSIDE, OUTSIDE = "10.0.0.5", "198.51.100.7"


def conn_log(*flows):
    """Each is a client, a server, a port, and the bytes of the reply."""
    header = "#fields\tts\tid.orig_h\tid.resp_h\tid.resp_p\tproto\tservice\torig_bytes\tresp_bytes\n"
    rows = (f"{n}\t{a}\t{b}\t{port}\ttcp\t-\t500\t{size}\n" for n, (a, b, port, size) in enumerate(flows * 50))
    return write("conn.log", header + "".join(rows))


ON_A_CLIENT, OUTBOUND = "metadata:attack_target Client_Endpoint; ", "$HOME_NET any -> $EXTERNAL_NET any"


@pytest.mark.parametrize(
    ("engine", "header", "options", "defended"),
    [
        ("suricata", "http $EXTERNAL_NET any -> $HTTP_SERVERS any", "flow:to_server; ", (SERVERS, {WEB})),
        ("suricata", "tcp $EXTERNAL_NET any -> $HTTP_SERVERS any", "flow:to_server; ", (SERVERS, {WEB})),
        ("suricata", "tcp $HTTP_SERVERS any -> any any", "", (SERVERS, {WEB})),
        ("suricata", "tcp any any -> [$HOME_NET,$HTTP_SERVERS] any", "flow:to_server; ", None),
        ("suricata", f"http {OUTBOUND}", "flow:to_client; ", (SERVERS, {WEB})),
        ("suricata", f"dns {OUTBOUND}", "flow:to_server; metadata:attack_target Web_Server; ", (SERVERS, {WEB})),
        ("suricata", f"http {OUTBOUND}", "flow:to_server; metadata:attack_target Client_and_Server; ", None),
        ("suricata", f"http {OUTBOUND}", "flow:to_server; ", None),
        ("suricata", f"http {OUTBOUND}", f"flow:to_server; {ON_A_CLIENT}metadata:affected_product Linux; ", None),
        ("suricata", "http any any -> $HOME_NET any", f"flow:from_server; {ON_A_CLIENT}", (CLIENTS, {WEB})),
        ("suricata", "dns $HOME_NET any -> any any", f"{ON_A_CLIENT}dns.query; ", (CLIENTS, {DNS})),
        ("suricata", "http any any -> any any", "metadata:attack_target Web_Server; ", (SERVERS, {WEB})),
        ("suricata", "tcp any any -> $HOME_NET [502,20000]", "", (SERVERS, {INDUSTRIAL})),
        ("suricata", "tcp any any -> $HOME_NET 7001", "", (SERVERS, {"port 7001"})),
        ("snort2", "tcp $EXTERNAL_NET any -> $HOME_NET $HTTP_PORTS", "flow:to_server; ", (SERVERS, {WEB})),
        ("snort2", "tcp any any -> $HOME_NET any", "flow:to_server; metadata:service smtp; ", (SERVERS, {"mail"})),
        ("snort3", "tcp any any -> $HOME_NET", "flow:to_server; service:http,imap; ", (SERVERS, {WEB, "mail"})),
        ("snort3", "http", "", None),
    ],
)
def test_what_a_rule_defends(engine, header, options, defended):
    text = f'alert {header} (msg:"m"; {options}content:"text"; sid:1;)\n'
    assert defended_by(read_rules(write("a.rules", text), engine=engine).rules[0]) == defended


def zeek(client, server, port, times=40, **more):
    fields = {"ts": 1, "id.orig_h": client, "id.orig_p": 40000, "id.resp_h": server, "id.resp_p": port, "proto": "tcp"}
    sizes = {"orig_bytes": 500, "resp_bytes": 900, "orig_pkts": 5, "resp_pkts": 5, "history": "ShADadFf"}
    return [fields | sizes | more] * times


def eve(client, server, port, times=40, **more):
    flow = {"pkts_toserver": 1, "pkts_toclient": 1, "bytes_toserver": 90, "bytes_toclient": 120, "state": "new"}
    ends = {"src_ip": client, "dest_ip": server, "dest_port": port, "proto": "UDP", "app_proto": "snmp"}
    return [{"timestamp": 1, "event_type": "flow", "flow": flow} | ends | more] * times


def site_of(records):
    return read_traffic([write("log", "\n".join(map(json.dumps, records)))], 95, needs_rate=False).site


BROWSING, PEER = zeek(INSIDE, OUTSIDE, 443), "10.0.0.9"


@pytest.mark.parametrize(
    ("records", "service", "counts"),
    [
        pytest.param(BROWSING, WEB, False, id="an office"),
        pytest.param(BROWSING * 9 + zeek(INSIDE, PEER, 502, 1), INDUSTRIAL, True, id="one connection"),
        pytest.param(BROWSING + zeek(PEER, INSIDE, 50000, 1, history="DdAa", **{"id.orig_p": 102}), INDUSTRIAL, True),
        pytest.param(BROWSING + zeek(OUTSIDE, INSIDE, 80, history="ShR", resp_bytes=0), WEB, False, id="a scan"),
        pytest.param(BROWSING + eve(OUTSIDE, INSIDE, 161), "SNMP", False, id="ICMP errors"),
        pytest.param(BROWSING + zeek(INSIDE, PEER, 8080, service="http,ssl"), WEB, False, id="a proxy"),
        pytest.param(
            zeek(INSIDE, PEER, 8080, service="http,ssl") + zeek(INSIDE, PEER, 8080, service="http"), WEB, False
        ),
        pytest.param(BROWSING + zeek(OUTSIDE, INSIDE, 7777, 1), WEB, True, id="a server that is not recognised"),
        pytest.param(BROWSING + zeek(OUTSIDE, "203.0.113.1", 80, 1), WEB, True, id="a few foreign flows"),
        pytest.param(BROWSING + zeek(OUTSIDE, "203.0.113.1", 80, local_resp=True), WEB, True, id="local by Zeek"),
    ],
)
def test_a_service_counts_because_it_is_there(records, service, counts):
    site = site_of(records)
    assert site.doubt is None and (site.factor(Defended(SERVERS, frozenset({service}))) >= 1) == counts


@pytest.mark.parametrize(
    ("records", "why"),
    [
        (zeek(INSIDE, OUTSIDE, 443, 10), "only 10 flows"),
        (BROWSING + zeek(OUTSIDE, INSIDE, 25, history="SAD", resp_pkts=0, resp_bytes=0), "only one direction"),
        (BROWSING + zeek("2001:db8::1", "2001:db8::2", 443, 10), "20% of the flows have neither end"),
    ],
)
def test_a_log_that_is_not_known_well_marks_nothing_down(records, why):
    site = site_of(records)
    assert why in site.describe() and site.factor(Defended(SERVERS, frozenset({WEB}))) == 1


def test_packets_that_the_sensor_skipped_count_as_its_traffic():
    def volume(**more):
        flow = {"pkts_toserver": 900, "pkts_toclient": 2000, "bytes_toserver": 60_000, "bytes_toclient": 3_000_000}
        (record,) = eve(INSIDE, OUTSIDE, 80, 1, proto="TCP", app_proto="http", flow=flow | more)
        return read_traffic([write("log", json.dumps(record))], 95, needs_rate=False).volume

    assert volume(bypassed={"pkts_toclient": 1900, "bytes_toclient": 2_900_000}) == volume()


def test_a_depth_saves_nothing_on_the_sites_own_servers():
    def generate(client, server):
        log = write("log", "\n".join(map(json.dumps, zeek(client, server, 80, resp_bytes=5e6, resp_pkts=4000))))
        return run("generate", "--rules", FIXTURES, "--budget-cpu", "1", "--bypass", "64kb", "--traffic-mix", log)

    def saving(result):
        return int(re.search(r"Saves +about (-?\d+)%", result.stdout)[1])

    fetching, serving = generate(INSIDE, OUTSIDE), generate(OUTSIDE, INSIDE)
    assert saving(serving) == 0 < saving(fetching)
    assert "own servers" in serving.stderr and "own servers" not in fetching.stderr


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
    write("rules/client.rules", rule(2, options + ON_A_CLIENT, header="http $HOME_NET any -> $EXTERNAL_NET any"))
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
    log = subprocess.run([sys.executable, data.parent / "site-log", "plant"], capture_output=True, text=True).stdout
    as_zeek = []
    for number, record in enumerate(map(json.loads, log.splitlines())):
        flow, header = record["flow"], 54 if record["proto"] == "TCP" else 42
        fields = {"ts": number / 10, "id.orig_h": record["src_ip"], "id.resp_h": record["dest_ip"]}
        fields |= {"id.resp_p": record["dest_port"], "proto": record["proto"].lower(), "service": record["app_proto"]}
        for end, way in (("orig", "toserver"), ("resp", "toclient")):
            packets = flow[f"pkts_{way}"]
            fields |= {f"{end}_pkts": packets, f"{end}_bytes": flow[f"bytes_{way}"] - header * packets}
        as_zeek.append(json.dumps(fields))
    arguments = ["generate", "--rules", data / "et-open", "--split", "--budget-cpu", "0.7", "--budget-of", "engine"]
    first, second = (run_json(*arguments, "--traffic-mix", write("log", each)) for each in (log, "\n".join(as_zeek)))
    assert first["sids"] == second["sids"] and "serves industrial control" in first["site"]["description"]
    assert next(each["rules_selected"] for each in first["categories"] if each["name"] == "emerging-scada") >= 80


def test_a_rule_on_the_port_of_a_web_server_defends_it():
    write("rules/a.rules", rule(1, "flow:to_server; ", header="tcp $EXTERNAL_NET any -> $HOME_NET 7001"))
    log = write("log", conn_log((OUTSIDE, INSIDE, 7001, 9000)).read_text().replace("\t-\t", "\thttp\t"))
    assert "Site factor 1:" in run("explain", "1", "--rules", "rules", "--budget-cpu", "1", "--traffic-mix", log).stdout


def test_a_web_farm_keeps_its_rules_for_log4shell_and_web_shells(data):
    log = subprocess.run([sys.executable, data.parent / "site-log", "web"], capture_output=True, text=True).stdout
    arguments = ["--rules", data / "et-open", "--budget-cpu", "0.7", "--budget-of", "engine", "-o", "out"]
    run("generate", *arguments, "--traffic-mix", write("log", log))

    def for_its_servers(folder):
        lines = (line for path in folder.glob("*.rules") for line in path.open() if line.startswith("alert"))
        wanted = re.compile(
            r'alert (?:http|tcp) .*msg:"ET (?:EXPLOIT Apache log4j RCE|WEB_SERVER [^"]*(?i:web ?shell))'
        )
        return {re.search(r"sid:(\d+)", line)[1] for line in lines if wanted.match(line)}

    every = for_its_servers(data / "et-open")
    assert len(every) > 50 and for_its_servers(Path("out/snortopt-rules")) == every
