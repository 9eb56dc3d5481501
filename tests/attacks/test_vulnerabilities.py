import gzip
import json
from pathlib import Path

import pytest
from support import refusal, rule, run, run_json, selected, write

from snortopt.attacks.load import load_attacks

A, B = "CVE-2021-44228", "CVE-2017-0144"
FILES = {
    "plain": f"# ours\n{A.lower()}\n\n{B}  # why\n{A}\n",
    "one line": f"{A}, {B}",
    "nessus": "Plugin ID,CVE,CVSS v2.0 Base Score,Risk,Host,Description\r\n"
    f'"1","{A}","9.3","High","h1","See\r\n\r\nCVE-1999-0001, ""quoted"""\r\n"2","","","None","h1","{"x" * 200_000}"\r\n'
    f'"3","{B}","9.3","High","h1",""\r\n"3","{B}","9.3","High","h2",""\r\n',
    "greenbone": "IP,Hostname,Port,Port Protocol,CVSS,Severity,NVT Name,CVEs\n"
    f'h,,443,tcp,7.5,High,x,"{A},{B}"\nh,,,,0,Log,y,NOCVE\nh,,,,5,False Positive,z,CVE-1999-0001\n',
    "spreadsheet": f"\ufeffOur findings;\nHost;CVE\nh;{A}\n;\nh;{B}\n",
    "catalogue": json.dumps({"title": "t", "vulnerabilities": [{"cveID": A}, {"cveID": B}]}),
}


def cves(*paths):
    sequences, _ = load_attacks([Path(path) for path in paths], ())
    assert all(each.weight == 1 and [step.attack for step in each.steps] == [each.name] for each in sequences)
    return [each.name for each in sequences]


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_each_cve_counts_once(text):
    assert cves(write("a", text)) == cves("a", write("b", gzip.compress(FILES["nessus"].encode()))) == [A, B]


def test_both_forms_of_the_real_catalogue(data):
    table, document = sorted((data / "kev").iterdir())
    assert cves(table) == cves(document) and len(cves(table)) == json.loads(document.read_text())["count"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{A}\nCVE-21-1\n", "x:2: 'CVE-21-1' is not an id"),
        (f"Host,CVE\nh,{A}\nh\n", "x:3: 1 field where the header has 2"),
        (f'Host,CVE\n"h,{A}\n', "x:2: malformed CSV"),
        ("Host,CVE\nh,\n", "x: names no CVE"),
    ],
)
def test_bad_lists(text, cause):
    assert cause in refusal("rank", "--rules", write("r.rules", rule(1)), "--attacks", write("x", text))


def test_a_sites_cves_steer_the_choice_and_the_uncovered_are_listed():
    write("rules/a.rules", rule(1, f"reference:cve,{A[4:]}; "))
    write("rules/b.rules", rule(2, "reference:cve,2003-12345; "))
    write("costs.yaml", "categories: {a: {cpu: 1}, b: {cpu: 1}}")
    arguments = ["generate", "--rules", "rules", "--costs", "costs.yaml", "--budget-cpu", "0.5"]
    own = ["--attacks", write("open.txt", "CVE-2003-12345\nCVE-2003-54321\n")]
    assert (selected(run_json(*arguments)), selected(run_json(*arguments, *own))) == ({"a"}, {"b"})
    assert "1 CVE that no rule covers: CVE-2003-54321" in run(*arguments, *own).stdout
