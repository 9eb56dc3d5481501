"""What holds --bypass auto back, in each way that the engines let a config say it."""

import json
from pathlib import Path

import pytest
from support import refusal, rule, run, run_json, write

SURICATA, SNORT3, SNORT2 = "suricata", "snort3", "snort2"
OPENINGS = {
    SURICATA: "%YAML 1.1\n---\n",
    SNORT3: "ips = { }\n",
    SNORT2: "dynamicpreprocessor directory /l\npreprocessor http_inspect_server: server default server_flow_depth 0\n",
}
# Shares of the engine within which the rules fit once encrypted flows are skipped, and only with a depth too.
NEEDS_ENCRYPTED = {SURICATA: 0.9, SNORT3: 0.7, SNORT2: 0.5}
NEEDS_A_DEPTH = {SURICATA: 0.76, SNORT3: 0.5, SNORT2: 0.21}


def arguments(target, config, budgets, bypass="auto"):
    write("rules/a.rules", "".join(rule(sid, 'file_data; content:"x"; ') for sid in range(10, 60)))
    sensor = ["--target", target, "--config", write("sensor", f"{OPENINGS[target]}{config}\n")]
    budget = ["--budget-of", "engine", "--budget-cpu", budgets[target]]
    return ["generate", "--rules", "rules", "--keep", "a", *sensor, *budget, "--bypass", bypass, "--json"]


def bypass(result):
    return json.loads(result.stdout)["bypass"]


@pytest.mark.parametrize(
    ("target", "config"),
    [
        (SURICATA, "stream: {inline: auto}"),
        (SURICATA, "nfq:\nipfw:"),
        (SURICATA, "af-packet: [{interface: a, copy-mode: tap, copy-iface: b}]"),
        (SURICATA, "netmap: [{interface: default, copy-mode: ips}, {interface: a}]"),
        (SURICATA, "outputs: [pcap-log: {enabled: no}, file-store: {enabled: no}]"),
        (SNORT3, "daq = { modules = { { name = 'afpacket', mode = 'passive' } }, inputs = { 'eth0:1' } }"),
        (SNORT2, "config policy_mode: tap"),
    ],
)
def test_a_passive_sensor_gets_a_depth(target, config):
    result = run(*arguments(target, config, NEEDS_A_DEPTH))
    assert bypass(result)["depth_bytes"] and "--bypass auto" not in result.stderr


@pytest.mark.parametrize(
    ("target", "config", "why"),
    [
        (SURICATA, "stream: {inline: yes}", "inline"),
        (SURICATA, "af-packet: [{interface: a, copy-mode: ips}]", "inline"),
        (SURICATA, "netmap: [{interface: default, copy-mode: ips}, {interface: a, copy-iface: a^}]", "inline"),
        (SURICATA, "dpdk: {interfaces: [{interface: a, copy-mode: ips, copy-iface: b}]}", "inline"),
        (SURICATA, "nfq: {mode: repeat}", "inline"),
        (SURICATA, "ipfw: {ipfw-reinjection-rule-number: 5500}", "inline"),
        (SURICATA, "outputs: [file-store: {enabled: yes}]", "stores files"),
        (SURICATA, "outputs: [eve-log: {enabled: yes, types: [files: {force-hash: [md5]}]}]", "hashes files"),
        (SURICATA, "outputs: [pcap-log: {enabled: yes, conditional: alerts}]", "records the flows that alert"),
        (SURICATA, "include: elsewhere.yaml", "elsewhere.yaml could not be read"),
        (SNORT3, "ips.mode = 'inline'", "inline"),
        (SNORT3, "daq = { modules = { { name = 'nfq' } } }", "inline"),
        (SNORT3, "daq = { inputs = { 'eth0:eth1' } }", "inline"),
        (SNORT3, "snort = { ['-Q'] = true }", "inline"),
        (SNORT3, "file_policy = { enable_signature = true }", "hashes files"),
        (SNORT3, "include('elsewhere.lua')", "elsewhere.lua could not be read"),
        (SNORT2, "config policy_mode: inline", "inline"),
        (SNORT2, "config daq: nfq", "inline"),
        (SNORT2, "preprocessor file_inspect: signature", "hashes files"),
    ],
)
def test_auto_skips_only_encrypted_flows_and_says_why_but_a_size_is_obeyed(target, config, why):
    result = run(*arguments(target, config, NEEDS_ENCRYPTED))
    assert bypass(result)["tls"] and bypass(result)["depth_bytes"] is None and why in result.stderr
    error = refusal(*arguments(target, config, NEEDS_A_DEPTH))
    assert "--bypass auto sets no depth" in error and why in error
    asked = run(*arguments(target, config, NEEDS_A_DEPTH, "64kb"))
    assert bypass(asked)["depth_bytes"] == 65536 and why in asked.stderr


@pytest.mark.parametrize(
    ("target", "config", "why"),
    [
        (SURICATA, "outputs: [pcap-log: {enabled: yes}]", "records all packets"),
        (SURICATA, "firewall: {enabled: yes}", "is a firewall"),
        (SURICATA, "af-packet: [{interface: a, copy-mode: ips, bypass: yes}]", "has its capture do the skipping"),
        (SNORT3, "packet_capture = { enable = true }", "records all packets"),
    ],
)
def test_auto_skips_nothing(target, config, why):
    error = refusal(*arguments(target, config, NEEDS_ENCRYPTED))
    assert "--bypass auto stays off" in error and why in error


def test_tls_that_is_inspected_in_full_is_left_alone():
    result = run(*arguments(SURICATA, "app-layer: {protocols: {tls: {encryption-handling: full}}}", NEEDS_ENCRYPTED))
    assert not bypass(result)["tls"] and bypass(result)["quic"] and "leaves TLS alone" in result.stderr


def test_the_operator_or_a_list_of_hashes_can_tell_what_the_config_does_not():
    assert "the sensor is inline" in refusal(*arguments(SURICATA, "", NEEDS_A_DEPTH), "--inline")
    write("rules/hashes.txt", "0" * 32 + "\n")
    write("rules/b.rules", 'alert http any any -> any any (msg:"m"; filemd5:hashes.txt; sid:1;)\n')
    assert "1:1 hashes files" in refusal(*arguments(SURICATA, "", NEEDS_A_DEPTH))


def test_the_timeouts_are_the_sensors_own_and_none_is_lowered():
    write("rules/a.rules", rule(1))
    tcp = "{established: 900, bypassed: 100, emergency-established: 80, emergency-bypassed: 200}"
    config = write("sensor.yaml", f"{OPENINGS[SURICATA]}flow-timeouts: {{tcp: {tcp}}}\n")
    run_json(
        "generate", "--rules", "rules", "--budget-cpu", "1", "--config", config, "--bypass", "encrypted", "-o", "out"
    )
    written = Path("out/suricata.yaml").read_text()
    assert "flow-timeouts.tcp.bypassed: 900\n" in written and "tcp.emergency-bypassed" not in written


def test_rules_that_block_get_no_depth_unless_the_sensor_is_known_to_be_passive():
    asked = [*arguments(SURICATA, "", NEEDS_ENCRYPTED), "--rules", write("b.rules", rule(1).replace("alert", "drop"))]
    assert "sets no depth: some rules block" in run(*asked).stderr
    assert "sets no depth" not in run(*asked, "--no-inline").stderr


def test_a_passive_sensor_keeps_its_own_timeouts():
    asked = [*arguments(SURICATA, "", NEEDS_ENCRYPTED), "-o", "out"]
    run(*asked)
    assert "flow-timeouts" in Path("out/suricata.yaml").read_text()
    run(*asked, "--no-inline")
    assert "flow-timeouts" not in Path("out/suricata.yaml").read_text()


@pytest.mark.parametrize("home_net", ["any", '"[$ALL]", ALL: 0.0.0.0/0'])
def test_where_every_address_is_at_home_a_depth_is_said_to_save_nothing(home_net):
    config = f"vars: {{address-groups: {{HOME_NET: {home_net}}}}}"
    encrypted, deep = (run(*arguments(SURICATA, config, NEEDS_ENCRYPTED, each)) for each in ("encrypted", "64kb"))
    assert "HOME_NET is any address" in deep.stderr
    assert json.loads(deep.stdout)["predicted"] == json.loads(encrypted.stdout)["predicted"]
