"""--findings, --alerts and --fail-on: what the operator knows of the site, and what the pipeline may not lose."""

import json
from pathlib import Path

import pytest
from support import priced, refusal, rule, run, run_json, selected, snapshot, write

import snortopt
from snortopt.options import LOSS_KINDS

GRAVE, SLIGHT, NO_RULE = "CVE-2003-1111", "CVE-2003-2222", "CVE-2003-3333"
SCAN = f"Host,CVE,CVSS\nh,{SLIGHT},4.0\nh,{GRAVE},9.8\nh,{NO_RULE},7.0\n"


def cites(cve):
    return f"reference:cve,{cve[4:]}; "


@pytest.fixture
def options():
    """Four categories of one price. Without findings, they are worth most in the order a, b, c, d."""
    write("scan.csv", SCAN)
    return priced({"a": rule(1), "b": rule(2), "c": rule(3, cites(SLIGHT)), "d": rule(4, cites(GRAVE))})


@pytest.mark.parametrize(
    ("budget", "kept", "lost"),
    [("0.75", "acd", []), ("0.5", "cd", []), ("0.25", "d", [SLIGHT]), ("0.1", "", [GRAVE, SLIGHT])],
)
def test_findings_go_first_the_gravest_first_and_never_fail_a_run(options, budget, kept, lost):
    plan = run_json("generate", *options, "--findings", "scan.csv", "--budget-cpu", budget)
    assert selected(plan) == set(kept) and plan["findings"]["lost"] == plan["lost"]["findings"] == lost
    assert plan["findings"]["without_rule"] == [NO_RULE]


def test_the_operators_pins_come_before_findings(options):
    arguments = ["generate", *options, "--findings", "scan.csv", "--budget-cpu", "0.5"]
    assert selected(run_json(*arguments, "--keep", "b")) == {"b", "d"}
    said = run(*arguments, "--exclude", "d").stdout
    assert "1 watched, 1 lost, 1 with no enabled rule" in said and f"lost: {GRAVE}" in said


def test_in_the_settings_and_the_api(options):
    write("snortopt.yaml", "findings: [scan.csv]\nfail-on: findings, critical\n")
    run("generate", *options, "--budget-cpu", "0.25", expect=3)
    given = snortopt.Options(rules="rules", costs="costs.yaml", budget_cpu=0.25, findings="scan.csv")
    assert snortopt.generate(given).findings.watched == [GRAVE]
    assert "'all' is not one of findings" in refusal("generate", *options, "--budget-cpu", "1", "--fail-on", "all")


def test_auto_blinds_no_finding_unless_the_run_would_fail():
    large = f'alert http any any -> any any (msg:"m"; filesize:>5mb; {cites(GRAVE)}sid:2;)\n'
    write("rules/a.rules", "".join(map(rule, range(10, 60))) + large)
    arguments = ["generate", "--rules", "rules", "--split", "--budget-of", "engine", "--bypass", "auto", "--budget-cpu"]
    findings = ["--findings", write("cves.txt", GRAVE)]
    assert run_json(*arguments, "0.8")["lost"]["blinded"]
    assert run_json(*arguments, "0.8", *findings)["findings"]["watched"] == [GRAVE]
    assert run_json(*arguments, "0.7", *findings)["findings"]["lost"] == [GRAVE]


def test_an_offices_own_finding_keeps_all_its_rules(data):
    arguments = ["--rules", data / "et-open", "--split", "--budget-cpu", "0.3"]
    explained = run_json("explain", "CVE-2023-23397", *arguments, "--findings", write("cves.txt", "CVE-2023-23397"))
    assert [each["state"] for each in explained["rules"]] == ["in"] * 8


LOSSES = {
    "findings": (rule(2, cites(GRAVE)), GRAVE),
    "exploited": (rule(2, cites("CVE-2021-44228")), "CVE-2021-44228"),
    "blocking": (rule(2, action="drop"), "1:2"),
    "critical": (rule(2, "metadata:signature_severity Critical; "), "1:2"),
    "top-category": (rule(2), "top"),
}


@pytest.mark.parametrize("kind", LOSS_KINDS)
def test_fail_on_refuses_a_loss_once_and_leaves_the_old_output(kind):
    text, name = LOSSES[kind]
    arguments = [*priced({"top": text, "other": rule(1)}), "--budget-cpu", "1", "--findings", write("f.txt", GRAVE)]
    losing, refusing = [*arguments, "--exclude", "top"], ["--fail-on", ",".join(LOSSES)]
    assert "against all rules" in run("generate", *losing, "--fail-on", kind, expect=3).stderr
    assert not Path("snortopt-out").exists()
    run("generate", *arguments, *refusing)
    before = snapshot("snortopt-out")
    assert f"what is deployed: {kind}: {name}" in run("generate", *losing, "--fail-on", kind, expect=3).stderr
    assert snapshot("snortopt-out") == before
    current = ["--current", "snortopt-out/suricata.yaml"]
    assert run_json("diff", *losing, *current, "--fail-on", kind, expect=3)["tripped"] == [
        {"kind": kind, "names": [name]}
    ]
    run("diff", *losing, *current, "--fail-on", ",".join(LOSSES.keys() - {kind, "top-category"}), expect=1)
    # Once it is accepted, it does not fail every night.
    run("generate", *losing)
    run("generate", *losing, *refusing)


@pytest.mark.parametrize("kind", ["findings", "exploited", "blocking", "critical"])
@pytest.mark.parametrize("change", ["deleted", "commented out"])
def test_a_rule_that_the_vendor_withdraws_is_a_loss_too(kind, change):
    text, name = LOSSES[kind]
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "1", "--findings", write("f.txt", GRAVE)]
    write("rules/a.rules", rule(1) + text)
    run(*arguments, "--fail-on", kind)
    write("rules/a.rules", rule(1) + ("" if change == "deleted" else f"# {text}"))
    assert f"{kind}: {name};" in run(*arguments, "--fail-on", kind, expect=3).stderr


@pytest.mark.parametrize("target", ["suricata", "suricata-update"])
def test_a_rule_that_stays_but_no_longer_blocks_is_a_loss(target):
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "1", "--target", target, "--fail-on", "blocking"]
    write("rules/a.rules", rule(1, action="drop"))
    run(*arguments)
    write("rules/a.rules", rule(1))
    assert "blocking: 1:1" in run(*arguments, expect=3).stderr


def test_a_rule_that_snort_3s_states_make_block_counts_as_blocking():
    write("rules/a.rules", rule(1) + rule(2))
    config = write("snort.lua", "ips = { states = 'block (gid:1; sid:2; enable;)\\n' }\n")
    arguments = ["generate", "--rules", "rules", "--budget-cpu", "1", "--config", config, "--fail-on", "blocking"]
    run(*arguments, "--exclude", "1", "-o", "first")
    run(*arguments, "--exclude", "2", "-o", "second", expect=3)


def test_alerts_are_counted_by_rule_gravest_first_and_change_nothing():
    critical = "metadata:signature_severity Critical; "
    write("rules/a.rules", rule(1, cites(GRAVE)) + rule(2) + rule(3, critical))
    eve = [json.dumps({"event_type": "alert", "alert": {"signature_id": sid}}) for sid in [1] * 30 + [2] * 5 + [99]]
    write("logs/eve.json", "\n".join([*eve, '{"event_type": "flow"}']))
    write("logs/fast.log", "01/02/2026-10:00:00.0  [**] [1:3:1] m [**] {TCP} 10.0.0.1:1 -> 10.0.0.2:2\n")
    arguments = ["--rules", "rules", "--budget-cpu", "1", "--exclude", "2,3"]
    run("generate", *arguments)
    config = Path("snortopt-out/suricata.yaml").read_text()
    alerts = run_json("generate", *arguments, "--alerts", "logs")["alerts"]
    assert (alerts["alerts"], alerts["lost"], alerts["of_other_rules"]) == (37, 6, 1)
    assert [(each["id"], each["alerts"]) for each in alerts["lost_by_rule"]] == [("1:3", 1), ("1:2", 5)]
    assert Path("snortopt-out/suricata.yaml").read_text() == config
    current = ["--current", "snortopt-out/plan.json", "--alerts", "logs"]
    assert "not have raised 6 of your 37 alerts" in run("diff", *arguments, *current, "--format", "markdown").stdout
    run("report", *arguments, *current)
    page = Path("report.html").read_text()
    assert f"the last rule for {GRAVE}" in page and page.index("What changes") < page.index("against all rules</h2>")


def test_the_summary_advises_against_losing_the_first_category_and_its_command_works():
    # The first category is worth more than the others together, and does not fit whole.
    on_a_uri = 'alert http any any -> any any (msg:"m"; http.uri; content:"/a"; sid:2;)\n'
    categories = {"top": rule(1) + on_a_uri, "b": rule(3), "c": rule(4)}
    arguments = ["generate", *priced(categories, {"top": 8}), "--budget-cpu"]
    said = " ".join(run(*arguments, "0.7").stdout.split())
    assert said.startswith(
        "First Do not deploy this. It leaves out top, which ranks first: alone it needs 80% of the CPU"
    )
    assert "alone it needs 80% of the CPU" in Path("snortopt-out/suricata.yaml").read_text()
    command = said.partition("snortopt generate")[2].partition("Included")[0].split()
    assert "Do not deploy" not in run("generate", *command).stdout
    assert "Do not deploy" not in run(*arguments, "1", "--exclude", "top").stdout


def test_a_reason_claims_no_sub_technique_for_rules_that_speak_of_its_parent():
    write("rules/x11.rules", rule(1))
    write("attacks.yaml", "sequences: [{name: s, steps: [T1021.002]}]")
    plan = run_json("generate", "--rules", "rules", "--attacks", "attacks.yaml", "--budget-cpu", "1")
    assert plan["categories"][0]["reason"] == "detects T1021 Remote Services"


def test_diff_names_the_new_rules_gravest_first_and_hides_the_models_measures():
    options = priced({"a": rule(1), "b": rule(2)})
    run("generate", *options, "--budget-cpu", "0.5")
    write("rules/a.rules", rule(1) + rule(11, msg="taken"))
    write("rules/b.rules", rule(2) + rule(21) + rule(22, "metadata:signature_severity Critical; ", msg="grave"))
    arguments = ["diff", *options, "--budget-cpu", "0.5", "--current", "snortopt-out/plan.json"]
    change = run_json(*arguments, expect=1)
    assert [[each["id"] for each in change[key]] for key in ("new_taken", "new_declined")] == [
        ["1:11"],
        ["1:22", "1:21"],
    ]
    for form in ("terminal", "markdown"):
        said = run(*arguments, "--format", form, expect=1).stdout
        assert said.index("22 (critical) grave") < said.index("11 (minor) taken") < said.index("Engine CPU")
        assert "Detectability" not in said
        assert "Detectability" in run(*arguments, "--format", form, "--verbose", expect=1).stdout


def test_a_new_rule_changes_few_lines_of_a_large_plan(data):
    text = (data / "et-open/emerging-exploit.rules").read_text()
    arguments = ["--rules", data / "et-open/emerging-scan.rules", "--rules", "rules", "--split", "--budget-cpu", "1"]
    plans = []
    for more in ("", rule(2_900_000, "metadata:signature_severity Major; ", msg="ET EXPLOIT New")):
        write("rules/emerging-exploit.rules", text + more)
        plans.append(run("generate", *arguments, "--json").stdout.splitlines())
    assert sum(before != after for before, after in zip(*plans, strict=True)) < 40


def test_among_findings_of_one_score_each_gets_a_rule_before_any_gets_a_second():
    texts = {"a": "".join(rule(sid, "reference:cve,2099-0001; ") for sid in (1, 2, 3))}
    texts |= {"b": rule(4, "reference:cve,2099-0002; "), "c": rule(5, "reference:cve,2099-0003; ")}
    write("scan.csv", "CVE,CVSS\nCVE-2099-0001,9.8\nCVE-2099-0002,9.8\nCVE-2099-0003,5\n")
    plan = run_json("generate", *priced(texts, {"a": 3}), "--findings", "scan.csv", "--budget-cpu", "0.65")
    assert (plan["findings"]["in_part"], plan["findings"]["lost"]) == (["CVE-2099-0001"], ["CVE-2099-0003"])
