"""Whenever a rule that fired in a replay no longer does, the comparison names it. Real Suricata is the judge."""

import random
import re
from pathlib import Path

import pytest
from support import rule, run, run_json, suricata_run, tcp_conversation, write, write_pcap

BITS, FILES = "abc", ("emerging-malware", "emerging-exploit", "emerging-scan")
# Each family of rules has sids, flowbits and a connection of its own, so that one replay judges many changes.
FAMILIES, RULES_IN_A_FAMILY = 30, 6


def made_up(family, chance):
    """By sid, the file and text of rules that set and test each other's flowbits, in the order of their sids."""
    rules = {}
    for number in range(RULES_IN_A_FAMILY):
        sid, (tested, changed) = 1000 + 10 * family + number, chance.sample(BITS, 2)
        options = [
            chance.choice(["", f"flowbits:isset,{tested}{family}; ", f"flowbits:isnotset,{tested}{family}; "])
            * (number > 1),
            chance.choice(["", f"flowbits:set,{changed}{family}; "])
            if number > 1
            else f"flowbits:set,{BITS[number]}{family}; ",
        ]
        rules[sid] = [chance.choice(FILES), rule(sid, "".join(options))]
    return rules


def change(rules, excluded, family, chance):
    sid, bit = chance.choice(sorted(rules)), f"{chance.choice(BITS)}{family}"
    file, text = rules[sid]
    new_sid = 1000 + 10 * family + RULES_IN_A_FAMILY + chance.randrange(3)
    match chance.randrange(10):
        case 0:
            del rules[sid]
        case 1:
            rules[sid] = [file, "#" + text]
        case 2:
            rules[sid] = [file, text.replace("sid:", "flowbits:noalert; sid:")]
        case 3:
            rules[sid] = [file, text.replace('"text', '"other').replace("rev:1", chance.choice(["rev:1", "rev:2"]))]
        case 4:
            rules[sid] = [file, re.sub(r"set,\w+", f"set,renamed{family}", text, count=1)]
        case 5:
            rules[sid] = [chance.choice(FILES), text]
        case 6:
            excluded.add(sid)
        case 7:
            rules[sid] = [file, text.replace("alert", "pass", 1) if "flowbits" not in text and sid % 10 == 5 else text]
        case _:
            early = rule(new_sid, f"flowbits:{chance.choice(['set', 'unset'])},{bit}; ")
            rules[new_sid] = [file, early.replace(f"text{new_sid}", f"text{1000 + 10 * family + 1}")]


def publish(families):
    for name in FILES:
        write(
            f"rules/{name}.rules", "".join(text for rules in families for file, text in rules.values() if file == name)
        )


def fired(folder):
    include = ["--include", Path(folder, "suricata.yaml").absolute()]
    return {f"1:{sid}" for sid, _ in suricata_run(f"{folder}-logs", *include, "-r", "in.pcap")[1]}


@pytest.mark.parametrize("seed", range(4))
def test_every_rule_that_stops_firing_is_named(suricata, seed):
    chance, excluded = random.Random(seed), set()
    families = [made_up(family, chance) for family in range(FAMILIES)]
    connections = (
        tcp_conversation(4444, [each for sid in rules for each in (b"text%d" % sid, b"ok")], 40000 + family)
        for family, rules in enumerate(families)
    )
    write_pcap("in.pcap", [frame for frames in connections for frame in frames])
    publish(families)
    asked = ["--rules", "rules", "--budget-cpu", "1"]
    run("generate", *asked, "-o", "then")
    for family, rules in enumerate(families):
        for _ in range(chance.randrange(3)):
            change(rules, excluded, family, chance)
    publish(families)
    asked += [word for rules in families for sid in excluded & rules.keys() for word in ("--exclude", str(sid))]
    run("generate", *asked, "-o", "now")

    found = run_json("diff", *asked, "--current", "then/plan.json", expect=1)
    lists = (found["rules_revised"], found["rules_affected"], found["lost"]["muted"])
    named = {*found["sids_removed"], *(each["id"] for listed in lists for each in listed)}
    before, after = fired("then"), fired("now")
    assert len(before - after) >= 10 and before - after <= named
    # To name every rule would pass that too.
    assert len(named & before) < len(before) / 2
