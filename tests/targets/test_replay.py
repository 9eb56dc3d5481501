"""In real Suricata, kept rules alert and block exactly as they do with all rules on, and nothing else does."""

import json
import random
import struct
import tarfile
from pathlib import Path

import pytest
from support import rule, run, suricata_run, suricata_update, tcp_conversation, write, write_pcap

GROUPS, RULES_A_GROUP, WORDS = 120, 7, ["aaaa", "bbbb", "cccc", "dddd"]
CONFIG = """%YAML 1.1
---
outputs:
  - eve-log: {enabled: yes, filename: eve.json, types: [alert, drop: {flows: all}]}
"""
# Ways to change a kind of state, and ways to test it.
FLOWBITS = (
    ["flowbits:set,{a}", "flowbits:set,{a}", "flowbits:unset,{a}", "flowbits:toggle,{a}"],
    ["flowbits:isset,{a}", "flowbits:isset,{a}", "flowbits:isnotset,{a}"],
)
KINDS = [
    FLOWBITS,
    (FLOWBITS[0], [*FLOWBITS[1], "flowbits:isset,{a}|{b}"]),
    (
        ["xbits:set,{a},track ip_pair", "xbits:toggle,{a},track ip_pair"],
        ["xbits:isset,{a},track ip_pair", "xbits:isnotset,{a},track ip_pair"],
    ),
    (["hostbits:set,{a}", "xbits:unset,{a},track ip_src"], ["hostbits:isset,{a}", "xbits:isset,{a},track ip_src"]),
    (["flowint:{a},+,1", "flowint:{a},=,3", "flowint:{a},+,{b}"], ["flowint:{a},>,1", "flowint:{a},<,{b}"]),
    (['pcre:"/^(....)/, flow:{a}"', 'pcre:"/^(?P<flow_{a}>....)/"'], ['flowvar:{a},"aaaa"', 'flowvar:{a},"bbbb"']),
]


def datagram(port, client_port, payload):
    udp = struct.pack("!HHHH", client_port, port, 8 + len(payload), 0) + payload
    ip = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(udp), 0, 0, 64, 17, 0) + bytes([192, 168, 0, 5, 203, 0, 113, 80])
    return bytes(12) + b"\x08\x00" + ip + udp


def generate_rules(seed, kinds, actions):
    """Groups of rules that share state, each on its own port, and traffic for them. Gives the sids to keep."""
    generator = random.Random(seed)
    sids = generator.sample(range(9_000_000, 9_100_000), GROUPS * RULES_A_GROUP)
    files, kept, frames = {"wanted": [], "others": []}, set(), []
    for port in range(20_000, 20_000 + GROUPS):
        changes, tests = generator.choice(kinds)
        for number in range(RULES_A_GROUP):
            sid = sids.pop()
            is_kept = number > 3 or generator.random() < 0.2
            roles = generator.choice([[tests], [tests, changes]] if number > 3 else [[changes], [tests, changes]])
            options = [f'content:"{generator.choice(WORDS)}"']
            # The first two declare both names, which Suricata needs of a variable.
            for role in [changes] if number < 2 else roles:
                a, b = generator.sample([f"x{port}", f"y{port}"], 2)
                options.append(generator.choice(role).format(a=a, b=b))
            extras = ["threshold:type limit, track by_src, count 99, seconds 9", "tag:session,1,packets", "noalert"]
            options += [generator.choice(extras)] * (not is_kept and generator.random() < 0.3)
            header = f"{generator.choice(actions)} udp any any -> any {port}"
            text = f'{header} (msg:"m"; {"; ".join(options)}; priority:{generator.randint(1, 2)}; sid:{sid}; rev:1;)\n'
            files["wanted" if is_kept else "others"].append(text)
            kept |= {sid} if is_kept else set()
        for client_port in (40_000, 40_001):
            payloads = (" ".join(generator.sample(WORDS, generator.randint(1, 4))) for _ in range(4))
            frames += [datagram(port, client_port, payload.encode()) for payload in payloads]
    for name, texts in files.items():
        write(f"rules/{name}.rules", "".join(texts))
    write_pcap("in.pcap", frames)
    write("engine.yaml", CONFIG)
    return kept


def replay(name, *rule_files):
    """The alerts, as (sid, packet, action), and the packets that were dropped."""
    rules = write(f"{name}.rules", "".join(Path(each).read_text() for each in rule_files))
    suricata_run(name, "--simulate-ips", "-S", rules, "-r", "in.pcap", config="engine.yaml")
    events = [json.loads(line) for line in Path(name, "eve.json").read_text().splitlines()]
    alerts = [each for each in events if each["event_type"] == "alert"]
    return (
        {(each["alert"]["signature_id"], each["pcap_cnt"], each["alert"]["action"]) for each in alerts},
        {each["pcap_cnt"] for each in events if each["event_type"] == "drop"},
    )


def assert_same(kept, everything, chosen):
    expected = {alert for alert in everything[0] if alert[0] in kept}
    blocked = {packet for _, packet, action in expected if action == "blocked"}
    assert len(expected) > 300 and 100 < len(blocked) < len(everything[1])
    assert chosen[0] == expected
    assert chosen[1] == blocked


PLAN = ["generate", "--rules", "rules", "--budget-cpu", "1", "--keep", "wanted", "--exclude", "others", "-o", "out"]
SETTERS = "out/snortopt-rules/snortopt-setters.rules"


@pytest.mark.parametrize("seed", range(3))
def test_an_include_list(suricata, seed):
    kept = generate_rules(seed, KINDS, ["alert", "drop"])
    run(*PLAN, "--target", "suricata")
    everything = replay("all", "rules/others.rules", "rules/wanted.rules")
    assert_same(kept, everything, replay("chosen", "rules/wanted.rules", SETTERS))


@pytest.mark.parametrize(("kinds", "drop"), [(KINDS, ""), ([FLOWBITS], r"re:sid:\d*[0-4];")])
def test_suricata_update_with_a_drop_list(suricata, kinds, drop):
    kept = generate_rules(3, kinds, ["alert", "alert", "drop"])
    run(*PLAN, "--target", "suricata-update")
    with tarfile.open("set.tar.gz", "w:gz") as archive:
        archive.add("rules")
    theirs = ["--drop-conf", write("drop.conf", drop)]
    ours = ["--disable-conf", "out/disable.conf", "--modify-conf", "out/modify.conf"]
    everything = replay("all", suricata_update("set.tar.gz", "updated-all", *theirs))
    assert_same(kept, everything, replay("chosen", suricata_update("set.tar.gz", "updated", *theirs, *ours), SETTERS))


def loaded_through(target):
    """The rule files that a sensor loads when the plan is deployed this way."""
    run(*PLAN, "--target", target)
    if target == "suricata":
        return ["rules/wanted.rules", SETTERS]
    with tarfile.open("set.tar.gz", "w:gz") as archive:
        archive.add("rules")
    ours = ["--disable-conf", "out/disable.conf", "--modify-conf", "out/modify.conf"]
    return [suricata_update("set.tar.gz", "updated", *ours), SETTERS]


@pytest.mark.parametrize("target", ["suricata", "suricata-update"])
def test_the_sensors_rate_filter_does_not_make_a_silenced_setter_block(suricata, target):
    write("rules/wanted.rules", rule(1, "flowbits:isset,x; ", header="udp any any -> any any"))
    write("rules/others.rules", rule(2, "flowbits:set,x; ", header="udp any any -> any any"))
    limit = "rate_filter gen_id 1, sig_id 2, track by_src, count 1, seconds 60, new_action drop, timeout 60\n"
    write("engine.yaml", f"{CONFIG}threshold-file: {write('threshold.config', limit).absolute()}\n")
    write_pcap("in.pcap", [datagram(53, 40_000, each) for each in (b"text2", b"text2", b"text2", b"text1")])
    assert replay("all", "rules/others.rules", "rules/wanted.rules")[1]
    assert replay("chosen", *loaded_through(target)) == ({(1, 4, "allowed")}, set())


@pytest.mark.parametrize("silent", ["", "flowbits:noalert; "])
@pytest.mark.parametrize("target", ["suricata", "suricata-update"])
def test_a_silenced_setter_stores_no_file_and_still_needs_one(suricata, target, silent):
    header = "alert http any any -> any any"
    write("rules/wanted.rules", f'{header} (http.uri; content:"/second"; flowbits:isset,x; sid:1;)\n')
    write("rules/others.rules", f"{header} (flow:to_client; filestore; flowbits:set,x; {silent}sid:2;)\n")
    write("engine.yaml", CONFIG + "  - file-store: {version: 2, enabled: yes}\n")
    first, second = (b"GET /%s HTTP/1.1\r\nHost: a\r\n\r\n" % path for path in (b"first", b"second"))
    answers = [b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body) for body in (b"a file", b"")]
    talks = [tcp_conversation(80, [first, each, second, answers[1]], 40_000 + n) for n, each in enumerate(answers)]
    write_pcap("in.pcap", talks[0] + talks[1])
    expected = {alert for alert in replay("all", "rules/others.rules", "rules/wanted.rules")[0] if alert[0] == 1}
    assert len(expected) == 1 and replay("chosen", *loaded_through(target))[0] == expected
    stored = [any(map(Path.is_file, Path(name, "filestore").rglob("*"))) for name in ("all", "chosen")]
    assert stored == [True, False]
