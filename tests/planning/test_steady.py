"""--min-gain keeps a sensor steady."""

import json
from pathlib import Path

from support import rule, run, run_json, write, written_rules

NIGHT = ["generate", "--rules", "rules", "--budget-of", "engine", "--min-gain", "0.02", "-o", "out", "--budget-cpu"]


def rules(first, count, severity, buffer="http.uri"):
    """Each names another malware, so that none is taken for a variant."""
    options = f"classtype:trojan-activity; metadata:signature_severity {severity}; "
    header = f"{buffer.partition('.')[0]} any any -> any any"
    texts = (rule(sid, options, msg=f"Name{sid} seen", header=header) for sid in range(first, first + count))
    return "".join(text.replace("content:", f"{buffer}; content:") for text in texts)


def full_budget(*excluded):
    """Deploys all but these, and gives the budget that they just meet."""
    arguments = [word for name in excluded for word in ("--exclude", name)]
    budget = round(run_json(*NIGHT[:5], "--budget-cpu", "1", *arguments)["predicted"]["cpu"] + 1e-9, 10)
    run(*NIGHT, budget, *arguments)
    return budget


def test_retirements_that_shrink_the_budget_evict_nothing_but_a_lower_budget_does():
    write("rules/emerging-malware.rules", rules(1, 100, "Critical") + rules(200, 100, "Informational"))
    write("rules/emerging-games.rules", "".join(map(rule, range(1000, 1200))))
    budget = full_budget("emerging-games")
    deployed = written_rules("out").keys()
    write("rules/emerging-games.rules", "".join(map(rule, range(1050, 1200))))
    for _ in range(2):
        assert run_json(*NIGHT, budget)["predicted"]["cpu"] > budget and written_rules("out").keys() == deployed
    assert run_json(*NIGHT, budget - 1e-6)["predicted"]["cpu"] <= budget


def test_where_room_is_needed_the_least_valuable_rules_go_and_the_rest_stay():
    write("rules/emerging-malware.rules", rules(1, 100, "Major") + rules(200, 100, "Informational"))
    write("rules/emerging-games.rules", "".join(map(rule, range(1000, 1200))))
    budget = full_budget("emerging-games")
    write("rules/local.rules", rules(5000, 5, "Minor"))
    plan = run_json(*NIGHT, budget)
    gone = {*range(1, 101), *range(200, 300)} - written_rules("out").keys()
    assert 0 < len(gone) <= 5 and min(gone) >= 200 and plan["predicted"]["cpu"] <= budget


def test_a_new_rule_displaces_only_those_that_are_worth_clearly_less():
    old = rules(1, 100, "Major")
    write("rules/emerging-malware.rules", old)
    write("rules/emerging-chat.rules", rules(200, 3, "Informational").replace("trojan-activity", "policy-violation"))
    write("mapping.yaml", "categories: {emerging-chat: []}")
    write("snortopt.yaml", "mapping: mapping.yaml")
    write("rules/emerging-games.rules", "".join(map(rule, range(1000, 1200))))
    budget = full_budget("emerging-games")
    write("rules/emerging-malware.rules", old + rules(300, 1, "Critical") + rules(400, 40, "Major"))
    run(*NIGHT, budget)
    now = written_rules("out").keys()
    assert now >= {*range(1, 101), 300} and now.isdisjoint(range(200, 203)) and not now >= set(range(400, 440))


def test_a_new_rule_of_a_loaded_category_is_taken_if_it_fits_and_all_commands_agree():
    write("rules/emerging-malware.rules", rules(1, 600, "Critical"))
    write("snortopt.yaml", "rules: [rules]\nbudget-cpu: 1\nmin-gain: 0.1\noutput: out\n")
    run("generate")
    write("rules/emerging-malware.rules", rules(1, 600, "Critical") + rules(700, 1, "Major", "tls.sni"))
    write("rules/emerging-coinminer.rules", rules(800, 1, "Minor"))
    for _ in ("before generate has run", "and after"):
        assert run_json("explain", "700")["selected"] and not run_json("explain", "800")["selected"]
        assert [each["id"] for each in run_json("report")["dropped"]["emerging-coinminer"]] == ["1:800"]
        run("generate")
        assert written_rules("out").keys() == {*range(1, 601), 700}
    assert json.loads(Path("out/plan.json").read_text())["objective"]["kept_current"]
