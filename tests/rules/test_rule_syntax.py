"""Each kind of syntax, for Suricata, Snort 2 and Snort 3. A number is rules read; a string is the fault."""

import csv
import random

import pytest
from support import FIXTURES, read_rules, refusal, rule, run, sids, snapshot, write

ENGINES = ["suricata", "snort2", "snort3"]
HEAD = "alert udp any any -> any 53"
KINDS = {
    "continued line": (f'{HEAD} (msg:"a"; \\\r\n  content:"x\\\r\ny"; sid:7;)', 1, 1, 1),
    "line break with no backslash": (f'{HEAD} (msg:"a";\nsid:7;\n)', "no closing )", "no closing )", 1),
    "no last semicolon": (f"{HEAD} (sid:7)", "needs a ;", 1, 1),
    "escaped semicolon": (rf'{HEAD} (msg:"a\; sid:8"; sid:7;)', 1, 1, 1),
    "escaped semicolon in a reference": (rf"{HEAD} (reference:url,a.example/?x=1\;y-z\;w; sid:7;)", 1, 1, 1),
    "bare semicolon in quotes": (f'{HEAD} (msg:"a; b c"; sid:7;)', "not an option", "not an option", 1),
    "unclosed quote": (f'{HEAD} (msg:"a; sid:7;)', "quote", "quote", "quote"),
    "text after the rule": (f"{HEAD} (sid:7;) # why", "nothing after", "nothing after", 1),
    "C comment": (f"{HEAD} (/* sid:8; */ sid:7;)", "/* */", "/* */", 1),
    "#begin block": (f"#begin\n{HEAD} (sid:7;)\n#end", 1, 1, 0),
    "comment like a rule": ("# drop (ask first; sid unknown)", 0, 0, 0),
    "short header": ("alert ssl (sid:7;)", "header", "header", 1),
    "spaced list": ("alert udp any any -> any [53, 54] (sid:7;)", 1, "no spaces", 1),
    "tabs": (HEAD.replace(" ", "\t") + " (sid:7;)", "tabs", 1, 1),
    "another engine's action": ("rewrite ip any any -> any any (sid:7;)", "Snort 3", "Snort 3", 1),
    "no sid": (f'{HEAD} (msg:"a";)', "needs a sid", 1, 1),
    "sid in quotes": (f'{HEAD} (sid:"7";)', "numbers", "numbers", "numbers"),
    "unknown keyword": (f"{HEAD} (from.the_future:1; sid:7;)", 1, 1, 1),
    "Suricata 8 direction": ("alert http any any => any any (sid:7;)", 1, "direction", "direction"),
    "Suricata 8 hook": (
        "accept:hook dns:request_complete any any -> any any (sid:7;)",
        1,
        "Suricata",
        "Suricata",
    ),
    "switched off in place": (f"{HEAD} (enable:no; sid:7;)", 1, 1, 0),
    "Latin-1": (f'{HEAD} (msg:"d\udce9j\udce0"; sid:7;)', "UTF-8", 1, 1),
    "over-long": (f'{HEAD} (msg:"{"x" * 200_000}"; sid:7;)', "limit", "limit", "limit"),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("column", range(3), ids=ENGINES)
def test_kind_of_syntax(kind, column, caplog):
    text, *expected = KINDS[kind]
    write("x.rules", (rule(1) + text + "\n" + rule(2)).encode("utf-8", "surrogateescape"))
    found = sids(read_rules("x.rules", engine=ENGINES[column]).rules)
    if isinstance(expected[column], int):
        assert len(found) == 2 + expected[column] and 8 not in found
        assert "skipped" not in caplog.text
    else:
        assert found == [1, 2]
        assert caplog.messages[0].startswith("x.rules:2: ") and expected[column] in caplog.messages[0]
        assert "x.rules:2: " in refusal("rank", "--rules", "x.rules", "--target", ENGINES[column], "--strict")


# For these the engine objects to a keyword, which is for verify to find; or Suricata 8 accepts them.
NOT_OURS_TO_JUDGE = {"dataset", "enable_no", "flowint", "hostbits", "rem", "requires", "upper_kw", "xbits"}


def test_the_counts_of_the_real_engines(data, caplog):
    folder = data.parent / "rule-syntax"
    rows = list(csv.reader((folder / "engines.tsv").read_text().splitlines(), delimiter="\t"))[1:]
    assert len(rows) == 61
    for name, *cells in rows:
        for engine, cell in zip(ENGINES, cells, strict=True):
            caplog.clear()
            count = len(read_rules(folder / name, engine=engine).rules)
            if cell != "error":
                assert count == int(cell), (name, engine)
                assert "skipped" not in caplog.text, (name, engine)
            elif name.removesuffix(".rules") in NOT_OURS_TO_JUDGE:
                assert count == 1, (name, engine)
            else:
                assert f"{name}:" in caplog.text, (name, engine)


def test_an_indented_rule_is_reported_for_suricata(caplog):
    assert sids(read_rules(write("x.rules", rule(1) + "  " + rule(2))).rules) == [1]
    assert "x.rules:2: Suricata ignores an indented rule" in caplog.text


@pytest.mark.parametrize(("version", "expected"), [("7.0.2", [2]), ("7.0.10", [1, 2]), ("8", [2]), ("9.1", [1, 2])])
def test_requires_follows_the_engine_version(version, expected):
    write("x.rules", rule(1, "requires:version >= 7.0.3 < 8 | >= 9; ") + rule(2, "requires:feature geoip; "))
    assert sids(read_rules("x.rules", version=version).rules) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_that_the_engine_cannot_read_get_a_clean_copy(encoding):
    write("rules/x.rules", (rule(1, msg="café") + rule(2)).encode(encoding))
    assert "x.rules:1: " in run("generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out").stderr
    assert (rule(1, msg="café") + rule(2)).encode() in b"".join(snapshot("out/snortopt-rules").values())


@pytest.mark.parametrize("engine_name", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_layout_does_not_change_what_is_read(engine_name, seed):
    generator = random.Random(seed)
    gaps = [" ", "  ", " \\\n  "] + (["\n ", " /* x; */ ", " # sid:9;\n"] if engine_name == "snort3" else [])
    noise = ["", "# a (note)\n", "\n", "# ends in \\\n", "# " + rule(999)]
    text = "".join(
        generator.choice(noise) + rule(sid, r'pcre:"/a\;\)/"; ').replace("; ", ";" + generator.choice(gaps))
        for sid in range(1, 30)
    )
    write("x.rules", text.replace("\n", generator.choice(["\n", "\r\n"])).rstrip())
    assert sids(read_rules("x.rules", engine=engine_name, strict=True).rules) == list(range(1, 30))


@pytest.mark.parametrize("engine_name", ENGINES)
def test_damage_to_one_rule_never_loses_others_in_silence(engine_name, caplog):
    generator = random.Random(0)
    lines = [line for line in (FIXTURES / "emerging-malware.rules").read_text().splitlines() if line[:1] == "a"]
    for _ in range(300):
        damaged = list(lines[2])
        for _ in range(generator.randint(1, 3)):
            damaged[generator.randrange(6, len(damaged))] = generator.choice(['"', ";", "(", ")", "\\", "", "/*", "["])
        caplog.clear()
        write("x.rules", "\n".join([*lines[:2], "".join(damaged), *lines[3:]]))
        assert len(read_rules("x.rules", engine=engine_name).rules) == len(lines) or "x.rules:3: " in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "refusers", "named"),
    [
        ('"m"', '"\x1b[1m"', ["suricata"], "U+001B"),
        ("text2", "caf\xe9", ["snort2"], "U+00E9"),
        ("text2", "a\x7fb", ["suricata", "snort2"], "U+007F"),
        ("; sid", ";\xa0sid", ENGINES, "U+00A0"),
        ('"text2"', "\u201ctext2\u201d", ENGINES, "U+201C"),
        ("any ->", "any\xa0->", ENGINES, "U+00A0"),
        (";)", ";)\x0c", ["suricata"], "U+000C"),
        ('"m"', '"caf\xe9"; metadata:by Ren\xe9', [], ""),
    ],
)
@pytest.mark.parametrize("engine_name", ENGINES)
def test_a_rule_with_bytes_that_the_engine_refuses_is_skipped(engine_name, old, new, refusers, named, caplog):
    write("x.rules", rule(1) + rule(2).replace(old, new) + rule(3))
    assert sids(read_rules("x.rules", engine=engine_name).rules) == ([1, 3] if engine_name in refusers else [1, 2, 3])
    assert ("x.rules:2: " in caplog.text and named in caplog.text) == (engine_name in refusers)


def test_a_message_alone_makes_no_event_rule():
    checksum = rule(2200074, "tcpv4-csum:invalid; ", msg="SURICATA bad sum")
    write("x.rules", rule(1, msg="SURICATA TRAFFIC-ID: x") + rule(2, "stream-event:pkt_invalid_ack; ") + checksum)
    assert [each.event for each in read_rules("x.rules").rules] == [False, True, True]
