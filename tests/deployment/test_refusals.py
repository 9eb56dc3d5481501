"""A bad night stops with 3, whatever took the detection away, and the old output stays."""

import json
import shutil
from pathlib import Path

import pytest
from support import refusal, rule, run, run_json, snapshot, write

ALL = ["--rules", "rules", "--budget-cpu", "1"]
CVE = "CVE-2021-44228"
GRAVE = rule(1, f"flowbits:isset,a; reference:cve,{CVE[4:]}; metadata:signature_severity Critical; ", "drop")
SETTER, OTHERS = rule(2, "flowbits:set,a; flowbits:noalert; "), "".join(map(rule, range(10, 20)))
KINDS = ("findings", "exploited", "blocking", "critical")
# What happens overnight to the grave rule and its setter, the options of that night, and the kinds of loss that follow.
NIGHTS = {
    "withdrawn": (SETTER, [], KINDS),
    "commented out": ("#" + GRAVE + SETTER, [], KINDS),
    "setter withdrawn": (GRAVE, [], KINDS),
    "flowbit renamed": (GRAVE + SETTER.replace("set,a", "set,b"), [], KINDS),
    "excluded": (GRAVE + SETTER, ["--exclude", "1"], KINDS),
    "muted": (GRAVE.replace("sid:", "noalert; sid:") + SETTER, [], ("findings", "exploited", "critical")),
    "suppressed": (GRAVE + SETTER, ["--config", "sensor.yaml"], ("findings", "exploited", "critical")),
    "only alerts": (GRAVE.replace("drop", "alert") + SETTER, [], ("blocking",)),
    "demoted and excluded": (GRAVE.replace("Critical", "Minor") + SETTER, ["--exclude", "1"], KINDS),
    "blinded": (
        GRAVE.replace("sid:", "filesize:>5mb; sid:").replace("tcp", "http") + SETTER,
        ["--bypass", "1mb"],
        KINDS,
    ),
    "revised": (GRAVE.replace("rev:1", "rev:2") + SETTER, [], ()),
}


def publish(rules):
    write("rules/emerging-exploit.rules", rules + OTHERS)


@pytest.mark.parametrize("current", ["out/plan.json", "out/suricata.yaml", "deployed.rules"])
@pytest.mark.parametrize("night", NIGHTS)
def test_the_cause_of_a_loss_does_not_matter(night, current):
    rules, options, kinds = NIGHTS[night]
    write("sensor.yaml", "%YAML 1.1\n---\nthreshold-file: t.config\n")
    write("t.config", "suppress gen_id 1, sig_id 1\n")
    publish(GRAVE + SETTER)
    asked = [*ALL, "--findings", write("scan.txt", CVE)]
    run("generate", *asked, "-o", "out")
    shutil.copy("rules/emerging-exploit.rules", "deployed.rules")
    before = snapshot("out")
    publish(rules)
    asked += [*options, "--current", current, "--fail-on", ",".join(KINDS)]
    if (night, current) == ("suppressed", "deployed.rules"):
        kinds = ()  # A rule file does not tell that the config was another then.
    change = run_json("diff", *asked, expect=3 if kinds else None)
    assert tuple(each["kind"] for each in change["tripped"]) == kinds
    assert (CVE in change["findings"]["watched"]) == (night in ("only alerts", "revised"))
    run("generate", *asked, "-o", "out", expect=3 if kinds else 0)
    assert not kinds or snapshot("out") == before


@pytest.mark.parametrize("tonight", ["", "<html>503</html>\n", rule(10), None])
@pytest.mark.parametrize("guards", [[], ["--fail-on", "findings"]])
def test_a_failed_download_stops_by_default_and_is_accepted_like_any_loss(tonight, guards):
    publish("")
    write("rules/emerging-scan.rules", rule(30))
    run("generate", *ALL)
    before = snapshot("snortopt-out")
    Path("rules/emerging-exploit.rules").unlink() if tonight is None else write("rules/emerging-exploit.rules", tonight)
    assert "emerging-exploit has lost" in run("generate", *ALL, *guards, expect=3).stderr
    review = run("diff", *ALL, *guards, "--format", "markdown", expect=3).stdout
    assert "| Rules | 11 |" in review and snapshot("snortopt-out") == before
    assert "has lost" in run("generate", *ALL, "--fail-on", "").stderr
    run("generate", *ALL, *guards)


def test_a_download_that_is_nothing_like_the_last_stops_unless_other_rules_were_asked_for():
    publish("")
    run("generate", *ALL)
    shutil.rmtree("rules")
    write("rules/stream-events.rules", rule(99))
    run("generate", *ALL, expect=3)
    run("generate", "--rules", shutil.move("rules", "others"), "--budget-cpu", "1")


@pytest.mark.parametrize("current", ["rules/emerging-exploit.rules", "sensor.yaml"])
def test_the_download_is_never_taken_for_what_is_deployed(current, monkeypatch):
    monkeypatch.setenv("PATH", "")
    publish(GRAVE + SETTER)
    write("sensor.yaml", "%YAML 1.1\n---\nrule-files: [rules/emerging-exploit.rules]\n")
    run("init", "--rules", "rules", "--budget-of", "current", "--current", current)
    reference = run_json("generate")["options"]["budget_reference"]
    publish(SETTER)
    run("generate", "--fail-on", "critical", expect=3)
    run("diff", "--fail-on", "critical", expect=3)
    assert run_json("generate")["options"]["budget_reference"] == reference


@pytest.mark.parametrize(
    ("target", "name", "text"),
    [("suricata-update", "drop.conf", "re:text1[01]"), ("pulledpork", "dropsid.conf", "1:10-1:11")],
)
def test_a_managers_drop_list_tells_which_rules_block(target, name, text):
    publish("")
    asked = ["generate", *ALL, "--target", target, "--fail-on", "blocking"]
    assert "guards nothing" in run(*asked).stderr
    asked += ["--drop-conf", write(name, text)]
    assert "guards nothing" not in run(*asked).stderr
    run(*asked, "--exclude", "12")
    assert "blocking: 1:11" in run(*asked, "--exclude", "11", expect=3).stderr
    assert "is for a rule manager" in refusal(*asked, "--target", "suricata")


def test_a_passive_sensor_is_not_told_of_rules_that_no_longer_block():
    publish(GRAVE + SETTER)
    assert run_json("generate", *ALL, "--exclude", "1")["lost"]["blocking"]
    assert not run_json("generate", *ALL, "--exclude", "1", "--no-inline")["lost"]["blocking"]
    inline = write("sensor.yaml", "%YAML 1.1\n---\nstream: {inline: yes}\n")
    assert run_json("generate", *ALL, "--exclude", "1", "--no-inline", "--config", inline)["lost"]["blocking"]


def test_the_category_that_ranked_first_is_guarded_once_it_is_gone():
    write("rules/emerging-exploit.rules", rule(1, f"reference:cve,{CVE[4:]}; classtype:attempted-admin; "))
    write("rules/emerging-games.rules", rule(2))
    run("generate", *ALL)
    Path("rules/emerging-exploit.rules").rename("rules/emerging-web_server.rules")
    run("diff", *ALL, "--fail-on", "top-category")
    Path("rules/emerging-web_server.rules").unlink()
    assert "top-category: emerging-exploit" in run("generate", *ALL, "--fail-on", "top-category", expect=3).stderr


@pytest.mark.parametrize("option", ["--findings", "--alerts"])
def test_an_empty_folder_is_no_all_clear(option):
    publish("")
    Path("folder").mkdir()
    assert "folder: the folder is empty" in refusal("generate", *ALL, option, "folder")


@pytest.mark.parametrize("text", ["", json.dumps({"event_type": "alert", "alert": {}}) + "\n"])
def test_nor_is_an_alert_log_with_no_readable_line(text):
    publish("")
    assert refusal("generate", *ALL, "--alerts", write("eve.json", text)).startswith("error: eve.json: ")
