"""What is lost is named, in every output."""

import json
import re
from pathlib import Path

import pytest
from support import priced, rule, run, run_json, write, written_rules


def cited(lines):
    """The CVEs of alerting rules, from their text alone."""
    found = set()
    for line in lines:
        message = re.search(r'msg: ?"(.*?)";', line)[1]
        ids = re.findall(r"(?i)reference: ?cve,\D*(\d{4})[-_](\d{4,7})|[:,] ?cve \D*(\d{4})[-_](\d{4,7})", line)
        ids += re.findall(r"CVE[-_ ](\d{4})[-_](\d{4,7})", message)
        found |= set() if "noalert" in line else {"CVE-" + "-".join(filter(None, each)) for each in ids}
    return found


@pytest.mark.parametrize("split", [["--no-split"], ["--split"]])
def test_the_lost_cves_are_those_missing_from_the_written_files(data, split):
    summary = run("generate", "--rules", data / "et-open", "--budget-cpu", "0.5", *split, "-o", "out").stdout
    plan = json.loads(Path("out/plan.json").read_text())
    assert plan["objective"]["gap"] < 0.003
    lost = plan["lost"]
    everything = re.findall(r"(?m)^alert .*", "".join(path.read_text() for path in (data / "et-open").glob("*.rules")))
    assert sorted(lost["cves"]) == sorted(cited(everything) - cited(written_rules("out").values())) != []
    assert lost["cves"][: len(lost["exploited_cves"])] == lost["exploited_cves"]
    advice, _, figures = summary.partition("Included")
    assert lost["cves"][0] in summary and len(figures.splitlines()) <= 15 and len(advice.splitlines()) <= 4


@pytest.fixture
def costly():
    malware = "classtype:trojan-activity; "
    dropped = [
        rule(11, "reference:cve,2024-99999; "),
        rule(12, "reference:cve,2017-0144; metadata:signature_severity Critical; ", msg="Worm <b>|`x`"),
        rule(13, "reference:cve,2020-11111; ", action="drop", msg="Blocker"),
        rule(14, "reference:cve,2020-22222; flowbits:set,x; "),
        *(rule(sid, malware, msg="Win32/Fixture Checkin") for sid in (15, 16)),
    ]
    kept = rule(1, "reference:cve,2020-11111; flowbits:isset,x; ") + rule(2, malware, msg="Fixture RAT")
    return [*priced({"a": kept, "b": "".join(dropped)}, {"b": 6}), "--budget-cpu", "0.4"]


def test_each_kind_of_loss_worst_first(costly):
    lost = run_json("generate", *costly)["lost"]
    # The rule for 2020-22222 is loaded, but silenced.
    assert (lost["rules"], lost["cves"]) == (6, ["CVE-2017-0144", "CVE-2024-99999", "CVE-2020-22222"])
    assert lost["families"] == [{"name": "Fixture", "rules": 3, "left": 1}]
    assert [[each["id"] for each in lost[kind]] for kind in ("critical", "blocking")] == [["1:12"], ["1:13"]]


def test_every_output_names_them(costly):
    current = ["--current", write("s.yaml", "rule-files: [a.rules, b.rules]")]
    run("report", *costly)
    outputs = [run("generate", *costly, "--verbose").stdout, Path("report.html").read_text()]
    outputs += [
        run("diff", *costly, *current, "--format", each, expect=1).stdout
        for each in ("terminal", "markdown", "patch", "json")
    ]
    for text in outputs:
        assert all(name in text for name in ("CVE-2017-0144", "CVE-2024-99999", "Fixture", "Worm", "Blocker"))
    assert "<b>|" not in outputs[1] and all(f"<li>1:{sid} " in outputs[1] for sid in range(11, 17))
    assert "`` 12 Worm <b>|`x` ``" in outputs[3]


def test_the_first_screen_counts_every_kind_of_loss_and_answers_in_order(costly):
    summary = run("generate", *costly).stdout
    assert re.findall(r"(?m)^(\w+)  ", summary) == ["Included", "Saves", "Lost", "Better", "Next"]
    counts = (
        "6 rules: all of b",
        "1 known-exploited CVE",
        "1 rule no longer blocking",
        "1 Critical rule",
        "2 other CVEs",
        "1 family",
        "1 sequence",
    )
    assert all(count in " ".join(summary.split()) for count in counts) and "detectability" not in summary


def test_only_a_dead_rule_that_the_operator_can_mend_is_a_warning():
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "1"]
    write("rules/emerging-dos.rules", rule(2_000_001, "flowbits:isset,never; "))
    assert "must find set" not in run(*arguments).stderr and "1:2000001" in run(*arguments, "--verbose").stdout
    write("rules/local.rules", rule(1_000_001, "flowbits:isset,typo; "))
    assert "1:1000001 (flowbit typo)" in run(*arguments).stderr


def test_nothing_is_said_to_be_lost_only_when_nothing_is():
    arguments = ["generate", *priced({"a": rule(1), "b": rule(2)}), "--budget-cpu"]
    write("attacks.yaml", "sequences: [{steps: [a0]}]")
    assert re.search(r"Lost +about 50% .*\n +1 rule: all of b\n", run(*arguments, "0.5").stdout)
    assert re.search(r"Lost +nothing", run(*arguments, "1").stdout)


def test_a_diff_counts_only_what_loads_today(costly):
    diff = run_json(
        "diff", *costly, "--current", write("today.rules", rule(11, "reference:cve,2024-99999; ")), expect=1
    )
    assert (diff["lost"]["cves"], diff["cves_gained"]) == (["CVE-2024-99999"], ["CVE-2020-11111"])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", "rule-files: [suricata.rules]"),
        ("s.yaml", "include: elsewhere.yaml"),
        ("snort.lua", "ips = { include = os.getenv('X') }"),
    ],
)
def test_an_unknown_before_claims_no_gains(costly, name, text):
    diff = run_json("diff", *costly, "--current", write(name, text), expect=1)
    assert not (diff["before_is_known"] or diff["added"] or diff["sequences_gained"] or diff["cves_gained"])
    assert diff["lost"]["rules"] == 6


def test_a_rule_that_enable_conf_asks_for_is_named(costly):
    result = run("generate", *costly, "--enable-conf", write("enable.conf", "11\n1\n"), "--verbose")
    assert "asks for 1:11, which the budget dropped" in result.stderr and "enable.conf asks for: 11" in result.stdout
