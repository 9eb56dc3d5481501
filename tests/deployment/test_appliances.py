"""Configs as appliances write them: included lists, tenants, merged files, and protocols that are off."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from support import refusal, rule, run, run_json, selected, write

from snortopt.targets import find_target

ALL = ["--rules", "r", "--budget-cpu", "1"]
HEAD = "%YAML 1.1\n---\n"


@pytest.fixture(autouse=True)
def rules(in_a_folder_of_its_own):
    for sid, name in enumerate("abc", 1):
        write(f"r/{name}.rules", rule(sid))


def config(name, text):
    return write(name, HEAD + text + "\n")


def listed(path="out/suricata.yaml"):
    return [Path(name).name for name in yaml.safe_load(Path(path).read_text())["rule-files"]]


def ask_suricata(*arguments):
    done = subprocess.run([shutil.which("suricata"), "-l", ".", *arguments], capture_output=True, text=True)
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    "text",
    [
        "rule-files:\n  include: one.yaml",
        "rule-files: !include one.yaml",
        "rule-files:\n  include: again.yaml",
        "rule-files:\n  include: [one.yaml, two.yaml]",
        "rule-files:\n  include: two.yaml\n  include: one.yaml",
        "rule-files: [c.rules]\nrule-files:\n  include: one.yaml",
        "rule_files: [c.rules]",
    ],
)
def test_an_included_list_is_read_as_suricata_reads_it(suricata, text):
    config("one.yaml", "- a.rules")
    config("two.yaml", "- b.rules\n- c.rules")
    config("again.yaml", "include: two.yaml")
    path = config("s.yaml", text)
    theirs = re.findall(r"(?m)^rule-files\.\d+ = (.*)", ask_suricata("-c", path, "--dump-config"))
    ours = find_target("suricata").read(path, path.read_text()).references
    assert theirs and sorted(each.path for each in ours) == sorted(theirs)


@pytest.mark.parametrize(
    "key", ["rule-files:\n  # Made by the appliance.\n  include: used.yaml", "rule-files: !include used.yaml"]
)
def test_base_takes_an_included_list_in(key):
    base = config("s.yaml", f"default-rule-path: /s\n{key}\n\n# next\nother: 1")
    arguments = ["generate", *ALL, "--exclude", "b", "--sensor-rules", "/s", "-o", "out", "--base"]
    assert "used.yaml has the rule list and is not found here" in refusal(*arguments, base)
    config("used.yaml", "- a.rules\n- b.rules\n- /etc/theirs.rules")
    assert "later changes to that file have no effect" in run(*arguments, base).stderr
    first = Path("out/suricata.yaml").read_text()
    assert listed() == ["a.rules", "theirs.rules", "c.rules"] and first.endswith("\n\n# next\nother: 1\n")
    run(*arguments, "out/suricata.yaml")
    assert Path("out/suricata.yaml").read_text() == first


def tenants(more=""):
    listing = "  tenants:\n  - {id: 1, yaml: one.yaml}\n  - {id: 2, yaml: two.yaml}"
    return config("s.yaml", f"rule-files: [c.rules]\nmulti-detect:\n  enabled: yes\n  config-path: t\n{more}{listing}")


def test_tenants_load_their_own_lists_and_the_main_one_only_by_default():
    for name in ("one", "two"):
        config(f"t/{name}.yaml", "rule-files: [a.rules, b.rules]")
    assert run_json("diff", *ALL, "--exclude", "c", "--current", tenants())["unknown"] == []
    notes = run_json("diff", *ALL, "--current", tenants("  default: yes\n"))["unknown"]
    assert "tenant 2 lacks rules of c" in notes[-1]
    Path("t/two.yaml").unlink()
    diff = run_json("diff", *ALL, "--exclude", "c", "--current", tenants(), expect=1)
    assert not diff["before_is_known"] and "tenant 2's t/two.yaml is not found" in diff["unknown"][0]


def test_base_is_a_tenants_file_with_the_main_configs_protocols():
    write("r/d.rules", "alert modbus any any -> any any (sid:4;)\nalert ssh any any -> any any (sid:5;)\n")
    config("t/one.yaml", "rule-files: [a.rules]")
    main = tenants().rename("suricata.yaml")
    write(main, main.read_text() + "app-layer:\n  protocols:\n    modbus: {enabled: yes}\n    ssh: {enabled: no}\n")
    assert "give a tenant's file as --base: one.yaml, two.yaml" in refusal("generate", *ALL, "--base", main)
    run("generate", *ALL, "--base", "t/one.yaml", "-o", "out")
    assert re.findall(r"sid:(\d)", Path("out/snortopt-rules/d.rules").read_text()) == ["4"]


@pytest.mark.parametrize(
    ("name", "sids", "stays", "said"),
    [
        ("anything", [1, 2, 3], False, "the plan takes its place\n"),
        ("anything", [1, 2, 9, 1000001], False, "loses 2 rules that --rules lacks: 1:1000001, 1:9"),
        ("tuned", [1, 1000001, 1000002], True, "repeats 1:1 of the plan"),
        ("suricata", [1000001], True, ""),
        ("scirius", None, False, "commented out"),
        ("anything", None, True, "not here to be read"),
    ],
)
def test_a_merged_file_is_known_by_its_content(name, sids, stays, said):
    if sids:
        write(f"{name}.rules", "".join(map(rule, sids)))
    result = run("generate", *ALL, "--base", config("s.yaml", f"rule-files:\n  - {name}.rules"), "-o", "out")
    assert (f"{name}.rules" in listed()) == stays and said in result.stderr


NEEDS = [
    *((name, "") for name in ("modbus", "dnp3", "enip", "tls", "http", "http1", "http2", "dns", "ftp-data", "ikev2")),
    ("tcp", "modbus: function 1;"),
    ("tcp", "cip_service:1;"),
    ("tcp", "app-layer-protocol:!tls;"),
    ("tcp", 'tls_sni; content:"a";'),
    ("tcp", "ssl_state:client_hello;"),
    ("tcp", 'http.uri; content:"a";'),
    ("tcp", "dcerpc.opnum:1;"),
    ("udp", 'dns.query; content:"a";'),
    ("tls", 'ja3.hash; content:"0123456789abcdef0123456789abcdef";'),
    ("http", "app-layer-event:http.unknown_error;"),
    ("tcp", r'content:"modbus\; tls.sni\; dns";'),
]


@pytest.mark.parametrize(
    "protocols",
    [
        "{}",
        "{modbus: {enabled: yes}, tls: {enabled: no}, ftp: {enabled: off}, ike: {enabled: false}}",
        "{http: {enabled: no}, dcerpc: {enabled: no}, dns: {tcp: {enabled: no}}, tls: {ja3-fingerprints: no}}",
        "{http: {enabled: no}, http2: {enabled: no}, dcerpc: {enabled: no}, smb: {enabled: no}}",
        "{dns: {tcp: {enabled: no}, udp: {enabled: no}}, enip: {enabled: yes}}",
        "{include: more.yaml}",
    ],
)
def test_exactly_the_rules_that_suricata_would_not_load_are_left_out(suricata, protocols):
    lines = [f"alert {name} any any -> any any ({options} sid:{n};)\n" for n, (name, options) in enumerate(NEEDS, 10)]
    write("r/d.rules", "".join(lines))
    config("more.yaml", "dnp3: {enabled: yes}\ndns: {enabled: no}")
    base = config("s.yaml", f"app-layer:\n  protocols: {protocols}")
    said = ask_suricata("-c", base, "-T", "-S", "r/d.rules")
    refused = {int(sid) for sid in re.findall(r"error parsing signature.*sid:(\d+)", said)}
    refused |= {10 + len(NEEDS) - 2} if "doesn't have event" in said else set()
    plan = run_json("generate", *ALL, "--base", base, "-o", "out")
    kept = {int(sid) for sid in re.findall(r"sid:(\d+)", Path("out/snortopt-rules/d.rules").read_text())}
    assert kept == set(range(10, 10 + len(NEEDS))) - refused
    assert plan["rules"]["selected"] == len(kept) + 3
    run("diff", *ALL, "--current", shutil.copy("out/suricata.yaml", "."))


def test_a_rule_on_a_protocol_that_is_off_is_named_and_never_a_setter():
    write("r/a.rules", rule(1, "flowbits:isset,x; "))
    write("r/ssh-events.rules", rule(4, "flowbits:set,x; ", header="ssh any any -> any any"))
    base = config("s.yaml", "app-layer.protocols.ssh.enabled: no\nrule-files: [ssh-events.rules]")
    result = run("generate", *ALL, "--base", base, "-o", "out")
    assert "s.yaml:3: ssh is switched off, so the plan goes without 1 rule of ssh-events: 1:4" in result.stderr
    assert listed() == ["a.rules", "b.rules", "c.rules"]


def test_snort_2_rules_need_their_preprocessor():
    write("r/a.rules", rule(1, "modbus_func:1; "))
    write("r/b.rules", rule(2, "ssl_state:client_hello; "))
    write("more.conf", "preprocessor ssl\n# preprocessor modbus\n")
    arguments = ["generate", *ALL, "-o", "out", "--base"]
    assert selected(run_json(*arguments, write("snort.conf", "include more.conf\n"))) == {"b", "c"}
    assert selected(run_json(*arguments, write("snort.conf", "include more.conf\ninclude x.conf\n"))) == {"a", "b", "c"}
