"""The reports of Nessus, Greenbone, nmap and Trivy. These are made up, in the forms that the scanners write."""

import gzip
import json
import tracemalloc

import pytest
from support import refusal, rule, run_json, write

from snortopt.attacks.scanners import read_scan

A, B, CLOSED = "CVE-2021-44228", "CVE-2017-0144", "CVE-1999-0001"
REPORTS = {
    "nessus": f"""<?xml version="1.0" ?><NessusClientData_v2><Report><ReportHost>
        <ReportItem severity="4"><cve>{A}</cve><cvss3_base_score>9.5</cvss3_base_score></ReportItem>
        <ReportItem severity="2"><cve>{B}</cve><description>Unlike {CLOSED}</description></ReportItem>
        </ReportHost></Report></NessusClientData_v2>""",
    "greenbone": f"""<report id="1"><report><results>
        <result><nvt oid="1.3"><refs><ref type="cve" id="{A}"/><ref type="url" id="x/{CLOSED}"/></refs></nvt>
            <severity>9.5</severity><detection><result id="2"/></detection></result>
        <result><nvt oid="1.4"><cve>{B}</cve></nvt><severity>5.5</severity></result>
        <result><nvt oid="1.5"><cve>{CLOSED}</cve></nvt><threat>False Positive</threat></result>
        </results></report></report>""",
    "greenbone's CVE scanner": f"IP,CVSS,NVT OID,CVEs\nh,9.5,{A},\nh,5.5,{B},\nh,2,1.3.6,\n",
    "nmap": f"""<?xml version="1.0"?><!DOCTYPE nmaprun><nmaprun><host><ports><port>
        <script id="vulners" output="&#xa; cpe:/a:x&#xa; &#x9;{A}&#x9;9.5&#x9;https://x&#xa; MSF:X-{CLOSED}/ 7.0"/>
        <script id="vulners"><table><table><elem key="id">{B}</elem><elem key="cvss">5.5</elem></table></table></script>
        <script id="x"><table key="{CLOSED}"><elem key="state">NOT VULNERABLE</elem></table></script>
        </port></ports></host></nmaprun>""",
    "trivy": json.dumps(
        {
            "ArtifactName": "x",
            "Results": [
                {"Vulnerabilities": [{"VulnerabilityID": A, "Severity": "CRITICAL"}, {"VulnerabilityID": "GHSA-x"}]},
                {
                    "Vulnerabilities": [{"VulnerabilityID": B, "Severity": "MEDIUM"}],
                    "ExperimentalModifiedFindings": [{"Finding": {"VulnerabilityID": CLOSED}}],
                },
            ],
        }
    ),
}
GENERATE = ["generate", "--rules", "r.rules", "--budget-cpu", "1"]


@pytest.fixture(autouse=True)
def rules():
    write("r.rules", rule(1, f"reference:cve,{A[4:]}; "))


@pytest.mark.parametrize("text", REPORTS.values(), ids=REPORTS)
def test_the_open_findings_are_read_with_their_scores(text):
    for data in (text.encode(), text.encode("utf-16"), gzip.compress(text.encode())):
        assert read_scan(write("scan", data)) == [(A, 9.5), (B, 5.5)]
    assert [each["name"] for each in run_json(*GENERATE, "--attacks", "scan")["sequences"]] == [A, B]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE r [<!ENTITY a "aaaa">]><report>&a;</report>', "declares XML entities"),
        ('<!DOCTYPE r [<!ENTITY a SYSTEM "r.rules">]><report>&a;</report>', "declares XML entities"),
        ("<nmaprun>\n<host>", "scan:2: malformed XML"),
        ("<html></html>", "not a list of CVE ids"),
        ("", "the file is empty"),
    ],
)
def test_bad_reports(text, cause):
    assert cause in refusal(*GENERATE, "--findings", write("scan", text))


def test_a_clean_scan_is_no_error():
    for text in ("<nmaprun></nmaprun>", '{"ArtifactName": "x"}', "# nothing is open\n"):
        assert run_json(*GENERATE, "--findings", write("scan", text))["findings"]["watched"] == []


@pytest.mark.parametrize("option", ["--findings", "--attacks"])
def test_memory_grows_in_step_with_the_list(option):
    listed = write("cves.txt", "".join(f"CVE-2099-{number}\n" for number in range(10_000, 15_000)) + A)
    tracemalloc.start()
    plan = run_json(*GENERATE, option, listed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(plan["blind_spots"] if option == "--attacks" else plan["findings"]["without_rule"]) == 5000
    # A matrix of CVEs by CVEs would take 200 MB.
    assert peak < 60_000_000
