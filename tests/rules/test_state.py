"""Each way in which one rule can depend on another, and what silencing makes of a setter."""

import pytest
from support import read_rules, rule, run, sids, write

from snortopt.rules.setters import Setters
from snortopt.rules.silencing import silenced
from snortopt.rules.state import with_script_state


def needed(test, setter, engine="suricata"):
    bystanders = rule(3, "flowbits:set,other; flowint:other,+,1; ") + rule(4, "flowbits:unset,other; ")
    rule_set = read_rules(write("x.rules", rule(1, f"{test}; ") + setter + bystanders), engine=engine)
    rule_set = with_script_state(rule_set)
    return sids(Setters(rule_set).needed_by(rule_set.rules[:1]))


@pytest.mark.parametrize("mark", ["", "# "])
@pytest.mark.parametrize(
    ("test", "setter"),
    [
        ('flowvar:who,"x"', 'pcre:"/(a)(b)/R, pkt:p, flow:who"'),
        ('flowvar:who,"x"', 'pcre:"/(?P<flow_who>a)/"'),
        ('pktvar:who,"x"', 'pcre:"/(?P<pkt_who>a)/"'),
        ("dataset:isset,seen,type string", "dataset:set,seen"),
        ("dataset:isset,list,type string", "dataset:isnotset,list,type string,load /list"),
    ],
)
def test_a_setter_is_found_even_if_commented_out(test, setter, mark):
    assert needed(test, mark + rule(2, f"{setter}; ")) == [2]


@pytest.mark.parametrize("test", ["flowint:n, >, operand", "flowint:n,+,operand"])
def test_an_operand_that_the_full_set_leaves_at_zero_stays_there(test):
    setter = rule(2, "flowint:operand,=,5; ")
    assert (needed(test, setter), needed(test, "# " + setter)) == ([2], [])


@pytest.mark.parametrize("other", ['pcre:"/(flow:who)/"', 'pcre:"/(a)/, pkt:who"', 'pcre:"/(?P<who>a)/"'])
def test_what_only_looks_like_a_capture_is_none(other):
    assert needed('flowvar:who,"x"', rule(2, f"{other}; ")) == []


@pytest.mark.parametrize(
    ("test", "change"),
    [
        ("isset,a", "reset"),
        ("isset,a", "reset,family"),
        ("isset,a", "unset,all,family"),
        ("isset,a", "toggle,all,family"),
        ("isset,a", "setx,b,family"),
        ("isset,any,family", "unset,a"),
    ],
)
def test_snort_2_clears_by_group(test, change):
    setters = rule(2, f"flowbits:{change}; ") + rule(5, "flowbits:set,a,family; ")
    assert needed(f"flowbits:{test}", setters, "snort2") == [2, 5]


@pytest.mark.parametrize(
    ("declares", "writes"),
    [
        ('needs["flowint"] = {"m", "n"}', "SCFlowintIncr(1)"),
        ('local lib = require("suricata.flowint") lib.register("n")', "n:incr()"),
    ],
)
def test_a_script_tests_and_sets_what_it_declares(declares, writes):
    write("reads.lua", f"function init() {declares} end")
    write("writes.lua", f"function init() {declares} end function match() {writes} end")
    assert needed("lua:reads.lua", rule(2, "flowint:n,+,1; ")) == [2]
    assert needed("flowint:n,>,1", rule(2, "lua:writes.lua; ") + rule(5, "lua:reads.lua; ")) == [2]


@pytest.mark.parametrize("option", ["activates:1", "stream_reassemble:disable,both"])
def test_a_rule_that_steers_snort_is_kept(option):
    assert read_rules(write("x.rules", rule(1, f"{option}; ")), engine="snort2").rules[0].protected


@pytest.mark.parametrize(("checker", "action"), [("alert", "alert"), ("drop", "reject")])
def test_a_setter_keeps_its_action_only_where_its_turn_depends_on_it(checker, action):
    setter = rule(2, "flowbits:set,a; threshold:type limit, track by_src, count 1, seconds 9; ", action="reject")
    rule_set = read_rules(write("x.rules", rule(1, "flowbits:isset,a; ", action=checker) + setter))
    (text,) = silenced(rule_set.rules[1:], rule_set)
    assert text.startswith(action) and "detection_filter" in text and "threshold" not in text


def test_a_shared_object_stub_is_silenced_by_its_action():
    stub = "block tcp any any -> any any (gid:3; sid:2; soid:x; flowbits:set,a;)\n"
    rule_set = read_rules(write("x.rules", stub), engine="snort3")
    assert silenced(rule_set.rules, rule_set)[0].startswith("log tcp")


def test_a_deployed_setter_that_blocks_unseen_is_reported():
    write("rules/a.rules", rule(1, "flowbits:isset,a; "))
    write("rules/b.rules", rule(2, "flowbits:set,a; "))
    write("now.rules", rule(1, "flowbits:isset,a; ") + rule(2, "flowbits:set,a; noalert; ", action="drop"))
    result = run("diff", "--rules", "rules", "--budget-cpu", "1", "--exclude", "b", "--current", "now.rules", expect=1)
    assert "blocking traffic today" in result.stdout
