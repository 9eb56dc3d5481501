"""Worth from recorded attacks, and the score on them."""

import csv
import json
import re
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import pytest
from learn_evidence import tables
from support import FIXTURES, read_rules, rule, run, run_json, write, written_rules

from snortopt.attacks.traits import kinship
from snortopt.data import EVIDENCE


def independent_score(data, loaded):
    """The score from the incidents and the rules' text, with none of our own code."""
    text = "".join(path.read_text() for path in (data / "et-open").glob("*.rules"))
    severity = {
        int(re.search(r"sid: ?(\d+)", line)[1]): (re.search(r"signature_severity (\w+)", line) or "  ")[1]
        for line in re.findall(r"(?m)^alert .*", text)
    }
    evidence, caught = {}, {}
    for attack in map(json.loads, (data / "incidents/attacks.jsonl").read_text().splitlines()):
        weights = {
            sid: {"Critical": 1.5, "Major": 1, "Informational": 0.1}.get(severity[sid], 0.4)
            for sid in map(int, attack["sids"])
        }
        kept = [weight for sid, weight in weights.items() if sid in loaded]
        evidence.setdefault(attack["group"], []).append(sum(kept) / sum(weights.values()))
        if max(weights.values()) >= 1:
            caught.setdefault(attack["group"], []).append(max(kept, default=0) >= 1)
    return [fmean(map(fmean, each.values())) for each in (evidence, caught)]


def test_the_shipped_tables_are_what_the_script_makes(data):
    # Those three are learnt from Talos's rules and from attack captures, which are not among the data.
    shipped = (path for path in EVIDENCE.iterdir() if path.name not in ("traits-talos.csv", "drops.csv", "depth.csv"))
    assert tables(data) == {path.name: path.read_text() for path in shipped}


def test_the_score_is_that_of_the_written_files_and_the_hint_comes_true(data):
    arguments = ["generate", "--rules", data / "et-open", "--budget-cpu", "0.7"]
    whole, split = run_json(*arguments, "--no-split", "-o", "whole"), run_json(*arguments, "-o", "split")
    for plan, folder in ((whole, "whole"), (split, "split")):
        evidence = plan["evidence"]
        assert [evidence["kept"], evidence["caught"]] == pytest.approx(independent_score(data, written_rules(folder)))
    assert (whole["better"]["flags"], whole["better"]["evidence"]) == (["--split"], split["evidence"])
    assert split["better"] is None and len(split["outputs"]) <= len(split["categories"])

    loaded, available = written_rules("split"), read_rules(data / "et-open").rules
    with (data / "kev/known_exploited_vulnerabilities.csv").open() as file:
        catalogue = {row["cveID"] for row in csv.DictReader(file)}
    alerting = [each for each in available if not each.silent]
    recent = re.compile(r"created_at 202[3-9].*signature_severity (Major|Critical)")
    for wanted in (lambda each: catalogue.intersection(each.cves), lambda each: recent.search(each.text)):
        assert fmean(each.id[1] in loaded for each in filter(wanted, alerting)) >= 0.95


def test_rules_with_no_history_are_valued_by_their_kind(data):
    for path in (data / "et-open").glob("*.rules"):
        write(f"rules/{path.name}", re.sub(r"sid: ?(\d+);", r"sid:5\1;", path.read_text()))
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "0.7", "--split", "-o", "out"]
    assert "none of these rules has a history" in " ".join(run(*arguments, "--verbose").stdout.split())
    assert json.loads(Path("out/plan.json").read_text())["evidence"]["kept"] is None
    assert min(independent_score(data, {sid - 50_000_000 for sid in written_rules("out")})) > 0.8


def shapley(*options):
    return {each["name"]: each["shapley"] for each in run_json("rank", "--rules", "rules", *options)["categories"]}


def votes(sequence, *options):
    games = run_json("rank", "--rules", "rules", *options)["sequences"]
    return {
        vote["name"]: vote["detectability"] for game in games if game["name"] == sequence for vote in game["libraries"]
    }


def test_a_thousand_variants_are_not_a_thousand_detections():
    major = "metadata:signature_severity Major; "
    write("rules/many.rules", "".join(rule(n, major, msg=f"Some Bot Domain Lookup {n}") for n in range(1, 1001)))
    names = [a + b for a in "abcdefgh" for b in "abcde"]
    write("rules/few.rules", "".join(rule(n, major, msg=f"{name} exploit") for n, name in enumerate(names, 2001)))
    found = votes("Current serious threats")
    assert found["many"] / found["few"] == pytest.approx(1000**0.5 / 40)


@pytest.mark.parametrize("mark", ["reference:cve,2021-44228; ", "metadata:tag CISA_KEV; "])
def test_the_catalogue_and_the_vendors_tag_mark_a_rule_as_exploited(mark):
    write("rules/a.rules", rule(1, "reference:cve,2021-99999; "))
    write("rules/b.rules", rule(2, mark))
    assert votes("Known-exploited vulnerabilities") == {"b": 1}


def test_new_rules_and_those_of_a_strict_policy_are_current():
    for sid, (name, tag) in enumerate(
        {"old": "created_at 2011_01_01", "new": "created_at 2021_01_01", "newer": "created_at 2021_06_01"}.items(), 1
    ):
        write(f"rules/{name}.rules", rule(sid, f"priority:1; metadata:{tag}; "))
    write("rules/balanced.rules", rule(8, "priority:1; metadata:policy balanced-ips drop; "))
    write("rules/none.rules", rule(9, "priority:1; "))
    found = votes("Current serious threats")
    assert found["new"] == pytest.approx(32 * found["old"]) and found["balanced"] > 8 * found["none"]


def test_own_attacks_decide_and_evidence_only_apportions():
    fired = 'alert dns any any -> any any (msg:"m"; dns.query; content:"example"; sid:2018959;)\n'
    write("rules/a.rules", fired + rule(1))
    write("rules/b.rules", rule(2))
    write("mapping.yaml", "categories: {a: {x: 0.3}, b: {x: 0.6}}")
    options = ["--mapping", "mapping.yaml", "--attacks", write("attacks.yaml", "sequences: [{name: s, steps: [x]}]")]
    assert votes("s", *options) == pytest.approx({"a": 0.3, "b": 0.6})
    plan = run_json("generate", "--rules", "rules", "--budget-cpu", "1", *options)
    assert [each["name"] for each in plan["sequences"]] == ["s"] and not plan["evidence"]["used_for_choosing"]


def test_a_category_that_the_mapping_calls_worthless_gains_nothing_from_the_evidence():
    write("rules/a.rules", rule(2018959, "reference:cve,2021-44228; "))
    write("rules/b.rules", rule(2))
    assert shapley()["a"] > 0 and shapley("--mapping", write("m.yaml", "categories: {a: []}"))["a"] == 0


def test_families_come_from_metadata_and_messages():
    messages = {
        "ET MALWARE Win32/Fixture CnC Checkin": ("Fixture",),
        "MALWARE-CNC Win.Trojan.Sample2 variant outbound connection": ("Sample2",),
        "ET MALWARE [Vendor] Observed Fixture Domain in DNS Lookup (other .example)": ("Fixture",),
        "ET MALWARE Possible CobaltStrike Beacon": ("Cobalt Strike",),
        "ET MALWARE Generic Trojan Checkin": None,
    }
    write("emerging-malware.rules", "".join(rule(sid, msg=text) for sid, text in enumerate(messages, 1)))
    write("emerging-info.rules", rule(8, msg="Fixture Update") + rule(9, "metadata:malware_family Made_Up_Stealer; "))
    rules = read_rules("emerging-malware.rules", "emerging-info.rules").rules
    assert list(map(kinship(rules).families.get, rules)) == [*messages.values(), None, ("Made Up",)]


def test_talos_rules_are_scored_on_their_own_recordings(data):
    rules = ["--rules", data / "snort3-community", "--split"]
    plan = run_json("generate", *rules, "--budget-cpu", "0.1", "-o", "out")
    found = read_rules(data / "snort3-community", engine="snort3").rules
    on = {str(each.id[1]) for each in found if each.alerts}
    text = "".join(path.read_text() for path in Path("out/snortopt-rules").iterdir() if "setters" not in path.name)
    kept, groups = set(re.findall(r"sid:(\d+);", text)), defaultdict(list)
    for line in (data / "incidents/talos.jsonl").read_text().splitlines():
        attack = json.loads(line)
        if fired := on.intersection(attack["sids"]):
            groups[attack["group"]].append(len(fired & kept) / len(fired))
    assert plan["evidence"]["attacks"] == sum(map(len, groups.values())) > 50 and plan["evidence"]["kept"] < 1
    assert plan["evidence"]["kept"] == pytest.approx(fmean(map(fmean, groups.values())), abs=1e-6)


def test_an_operators_rule_has_no_history_for_sharing_a_sid_with_talos():
    for message, attacks in (("INDICATOR-SCAN SSH brute force", True), ("ours", False)):
        write("rules/scan.rules", rule(19559, msg=message))
        plan = run_json("generate", "--rules", "rules", "--budget-cpu", "1", "--target", "snort2")
        assert bool(plan["evidence"]["attacks"]) == attacks


def test_a_paid_set_under_other_names_is_worth_the_same():
    for path in FIXTURES.iterdir():
        write(f"pro/{path.name.removeprefix('emerging-')}", path.read_bytes())
    ask = ["--budget-cpu", "0.6", "--split"]
    free, paid = (
        run_json("generate", "--rules", rules, *ask, "-o", f"for-{Path(rules).name}") for rules in (FIXTURES, "pro")
    )
    assert free["objective"]["value"] == pytest.approx(paid["objective"]["value"]) and free["lost"] == paid["lost"]
    for name in ("plan.json", "suricata.yaml"):
        change = run_json("diff", "--rules", "pro", *ask, "--current", f"for-{FIXTURES.name}/{name}", expect=None)
        assert not change["added"] and not change["cves_gained"] and change["before"] == change["after"]


@pytest.mark.parametrize(
    ("options", "on_new_attacks"),
    [(["0.7"], 0.95), (["0.3"], 0.82), (["0.5"], 0.91)],
)
def test_the_loss_that_leads_is_near_that_on_attacks_which_were_never_seen(data, options, on_new_attacks):
    said = run("generate", "--rules", data / "et-open", "--budget-cpu", *options).stdout
    expected = json.loads(Path("snortopt-out/plan.json").read_text())["evidence"]["expected"]
    assert expected == pytest.approx(on_new_attacks, abs=0.05)
    assert float(re.search(r"Lost +about ([\d.]+)% of the alerts in new attacks", said)[1]) == pytest.approx(
        100 * (1 - expected), abs=0.5
    )
