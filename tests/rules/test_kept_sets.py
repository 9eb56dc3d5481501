"""Rule sets as people keep them: their own rules, distributions' names, free feeds, and lists beside the rules."""

import base64
import json
from pathlib import Path

import pytest
from support import (
    ROOT,
    priced,
    read_rules,
    rule,
    run,
    run_json,
    selected,
    suricata_run,
    tcp_conversation,
    write,
    write_pcap,
    written_rules,
)

from snortopt.attacks.mapping import load_mapping
from snortopt.deployment.plan_file import read_plan
from snortopt.rules.categories.feeds import FEED_CATEGORIES
from snortopt.rules.parts import make_parts

EVERYTHING = ["--budget-cpu", "1", "-o", "out"]


def protected_sids(path):
    parts = make_parts(read_rules(path).rules, split=True)
    return sorted(each.id[1] for part in parts if part.protected for each in part.rules)


@pytest.mark.parametrize("name", ["custom", "Custom_Rules", "local2", "myrules", "my-site", "user", "OPNsense"])
def test_the_usual_names_are_protected(name):
    assert protected_sids(write(f"{name}.rules", rule(7))) == [7]


@pytest.mark.parametrize("name", ["emerging-user_agents", "mysql", "customer", "known", "Custom-urlhaus"])
def test_other_names_are_not(name):
    assert protected_sids(write(f"{name}.rules", rule(7))) == []


def test_local_sids_are_protected_unless_they_are_a_feeds():
    write("r/acme.rules", rule(1000001))
    write("r/emerging-games.rules", rule(1, msg="ET GAMES a") + rule(1000002, msg="ET GAMES tuned"))
    write("r/emerging-scan.rules", rule(1000003, msg="ET SCAN a"))
    write("r/urlhaus.rules", rule(1000004))
    write("r/bulk.rules", "".join(rule(1100000 + n) for n in range(300)))
    assert protected_sids("r") == [1000001, 1000002]
    assert "unless you --keep them: bulk" in run("generate", "--rules", "r", *EVERYTHING).stderr


def test_a_local_rule_outlives_its_file():
    arguments = priced({"a": rule(1), "b": rule(2) + rule(3) + rule(1000001)}, {"b": 3})
    run("generate", *arguments, "--budget-cpu", "0.55", "-o", "out")
    assert sorted(written_rules("out")) == [1, 1000001]


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("snort_malware-cnc", "malware-cnc"),
        ("snort_server-other.so", "server-other"),
        ("snort_netbios", "netbios"),
        ("VRT-exploit-kit", "exploit-kit"),
        ("registered-os-windows", "os-windows"),
        ("emerging_pro-scan", "emerging-scan"),
        ("ET-emerging-phishing", "emerging-phishing"),
        ("20_emerging-web_server", "emerging-web_server"),
        ("abuse.ch.feodotracker", "feodotracker"),
        ("sslbl_blacklist-ruleset", "sslblacklist"),
        ("sslblacklist_tls_cert", "sslblacklist"),
        ("extrarule-urlhaus_suricata", "urlhaus"),
    ],
)
def test_a_distributions_name_is_mapped_as_the_publishers(name, published):
    scopes = load_mapping(None, [name, published]).categories
    assert scopes[name] == scopes[published] != {}


def test_a_config_may_name_our_file_as_its_distribution_does():
    write("r/malware-cnc.rules", rule(1))
    write("r/emerging-sql.rules", rule(2))
    current = write("s.yaml", "rule-files: [/s/snort_malware-cnc.rules, /s/snort_sql.rules]")
    diff = run_json("diff", "--rules", "r", "--budget-cpu", "1", "--current", current, expect=1)
    assert [each["name"] for each in diff["added"]] == ["emerging-sql"]


FEEDS = {
    "feodotracker": rule(11, msg="Feodo Tracker: x"),
    "sslblacklist": rule(12, msg="SSLBL: a certificate"),
    "ja3_fingerprints": rule(13, msg="SSLBL: a JA3 hash"),
    "sslipblacklist": rule(14, msg="SSLBL: a host"),
    "stamus-lateral": rule(3115000),
    "urlhaus": "".join(rule(1000000 + n, msg="URLhaus x") for n in range(60)),
}


@pytest.mark.parametrize("name", ["suricata", "anything"])
def test_feeds_stay_apart_in_a_merged_file_and_are_mapped(name):
    write(f"{name}.rules", rule(1, msg="ET SCAN a") + "".join(FEEDS.values()))
    plan = run_json("generate", "--rules", f"{name}.rules", *EVERYTHING)
    assert (selected(plan), plan["unmapped"]) == ({"emerging-scan", *FEEDS}, [])
    assert load_mapping(None, FEED_CATEGORIES).categories.keys() == FEED_CATEGORIES


@pytest.fixture
def with_a_feed():
    write("suricata.rules", rule(1, msg="ET SCAN a") + rule(2) + FEEDS["feodotracker"])
    return ["generate", "--rules", "suricata.rules", *EVERYTHING]


def test_the_remainder_of_a_merged_file_has_no_feed(with_a_feed):
    assert selected(run_json(*with_a_feed, "--exclude", "suricata-other")) == {"emerging-scan", "feodotracker"}


@pytest.mark.parametrize(
    ("option", "newest", "text"),
    [
        ("--settings", 2, "keep: [suricata-other]"),
        ("--mapping", 2, "categories: {suricata-other: [T1190]}"),
        ("--costs", 5, "categories: {suricata-other: {cpu: 1}}"),
    ],
)
def test_in_an_older_file_the_remainder_has_the_feeds_that_it_had(with_a_feed, option, newest, text):
    for first_line in ("", f"format: {newest - 1}\n"):
        older = [option, write("older.yaml", first_line + text)]
        assert selected(run_json(*with_a_feed, *older)) == {"emerging-scan", "suricata-other"}
    assert run_json("diff", "--plan", "out/plan.json", "--current", "out/plan.json")["same"]
    assert "feodotracker" in selected(run_json(*with_a_feed, *older, "--keep", "feodotracker"))
    assert "feodotracker" in selected(run_json(*with_a_feed, option, write("new.yaml", f"format: {newest}\n{text}")))


def test_an_older_plan_selects_what_it_did():
    write("r/suricata.rules", rule(1, msg="ET SCAN a") + FEEDS["feodotracker"])
    write("r/acme.rules", rule(2, header="udp any any -> any any") + rule(3) + rule(1000001))
    stored = json.loads((ROOT / "tests/stored/format-1/plan.json").read_text())
    category, part = stored["categories"][0], stored["categories"][0]["parts"][0]
    parts = [part | {"name": "raw-tcp", "selected": True}, part | {"name": "raw-udp", "selected": False}]
    categories = [category | {"name": "suricata-other", "parts": []}, category | {"name": "acme", "parts": parts}]
    plan = read_plan(write("plan.json", json.dumps(stored | {"categories": categories})))
    assert sorted(sid for _, sid in plan.naming_sids(read_rules("r")).chosen) == [3, 11, 1000001]


def test_an_empty_file_is_reported_unless_it_is_for_local_rules(caplog):
    for name, text in {"a": rule(1), "b": "", "c": "\r\n", "local": "", "d": "# none today\n"}.items():
        write(f"r/{name}.rules", text)
    read_rules("r", strict=True)
    assert [message.partition(": is empty")[0] for message in caplog.messages] == ["r/b.rules", "r/c.rules"]


def listed_host(sid, name, more=""):
    options = f"http.host; dataset:isset,{name},type string,load hosts.lst; {more}"
    return f'alert http any any -> any any (msg:"load hosts.lst"; {options}sid:{sid};)\n'


def alerts_on(*hosts):
    requests = [f"GET / HTTP/1.1\r\nHost: {host}\r\n\r\n".encode() for host in hosts]
    frames = [frame for n, each in enumerate(requests) for frame in tcp_conversation(80, [each], 40000 + n)]
    pcap = write_pcap("x.pcap", frames)
    _, alerts = suricata_run("logs", "--include", Path("out/suricata.yaml").absolute(), "-r", pcap)
    return [(sid, connection.split()[1][-1]) for sid, connection in alerts]


def test_two_feeds_lists_of_one_name_each_serve_their_own_rules(suricata):
    for sid, name in enumerate(("one", "two"), 1):
        write(f"{name}/hosts.lst", base64.b64encode(f"{name}.example".encode()) + b"\n")
        write(f"{name}/feed.rules", listed_host(sid, name))
    run("generate", "--rules", "one", "--rules", "two", *EVERYTHING)
    assert alerts_on("one.example", "two.example") == [(1, "0"), (2, "1")]
    run("diff", "--rules", "one", "--rules", "two", "--budget-cpu", "1", "--current", "out/suricata.yaml")


def test_a_list_that_a_copy_shares_with_a_vendors_file_has_one_path(suricata):
    write("r/hosts.lst", base64.b64encode(b"one.example") + b"\n")
    write("r/a.rules", listed_host(1, "hosts"))
    write("r/b.rules", listed_host(2, "hosts") + rule(3))
    run("generate", "--rules", "r", *EVERYTHING, "--exclude", "3")
    assert alerts_on("one.example") == [(1, "0"), (2, "0")]
