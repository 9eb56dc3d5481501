"""Runs the manual. Set-up commands are run by .ci/run, and benchmarks by hand."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import time
from pathlib import Path

import counters
import flows
import pytest
import yaml
from support import FIXTURES, ROOT, STOCK_CONFIG, rule, run, snapshot, suricata_run, write, write_pcap

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FINDING = "CVE-2099-0005"
PROXY_ERROR = "<html><body>503 Service Unavailable</body></html>\n"
# Rules are measured by a formula here, and a calibration ends after a few runs, so that every machine gets one result.
WITH_MADE_UP_TIMINGS = f"""#!{sys.executable}
import sys
sys.path.insert(0, {str(ROOT / "tests")!r})
from made_up_timings import made_up_reading
from snortopt.cli.main import main
from snortopt.engine.measuring import calibrate, rig
calibrate.MOST_RUNS, calibrate._MOST_LANES, rig.Rig.read = 8, 1, made_up_reading
main()
"""


def blocks(page):
    found = re.findall(r"(?ms)^```(sh|yaml|python)\n(.*?)^```", page.read_text())
    return [(kind, text) for kind, text in found if "python3 -m venv" not in text and "pip install" not in text]


def set_up(page, request):
    """Writes the files that the page speaks of, and gives the environment for its commands."""
    shutil.copytree(FIXTURES, "rules")
    with tarfile.open("emerging.rules.tar.gz", "w:gz") as archive:
        archive.add("rules")
    merged = "".join(path.read_text() for path in sorted(FIXTURES.iterdir()))
    write(
        "suricata.rules", merged + rule(9_900_001, "reference:cve,2014-0160; ", msg="ET EXPLOIT For the worked example")
    )
    write("deployed.rules", (FIXTURES / "emerging-malware.rules").read_text())
    write("stats.log", "capture.kernel_drops | Total | 120\ndecoder.pkts | Total | 880\n")
    write("scan.nessus", f"<NessusClientData_v2><ReportItem><cve>{FINDING}</cve></ReportItem></NessusClientData_v2>")
    write("fast.log", "01/02/2026-10:00:00.0  [**] [1:9000002:1] m [**] {TCP} 10.0.0.1:1 -> 10.0.0.2:2\n")
    subprocess.run(["git", "init", "-q"], check=True)
    commands = "".join(text for _, text in blocks(page))
    if re.search("verify|init|suricata.yaml", commands):
        request.getfixturevalue("suricata")
        shutil.copy(STOCK_CONFIG, "suricata.yaml")
    if "traffic.pcap" in commands:
        # A long download, as on a real link, gives the bypass something to save.
        download = write_pcap("download.pcap", flows.tls_download(flows.noise(8_000_000))).read_bytes()
        write("traffic.pcap", (request.getfixturevalue("data") / "pcaps/ndpi-reddit.pcap").read_bytes() + download[24:])
    if "conn.log" in commands:
        shutil.copy(request.getfixturevalue("data") / "logs/conn-test9.log", "conn.log")
    if "calibrate" in commands:
        write("bin/snortopt", WITH_MADE_UP_TIMINGS).chmod(0o755)
    identity = {f"GIT_{who}_{what}": "test" for who in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")}
    folders = [os.path.abspath("bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
    return os.environ | identity | {"PATH": os.pathsep.join(folders)}


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, request):
    environment = set_up(page, request)
    for kind, text in blocks(page):
        if kind == "yaml":
            write(text.split()[1], text)
            continue
        if page.name == "example.md" and text.startswith("snortopt verify"):
            counters.stats_log("stats.log", [counters.Stretch(0)], time.time())
        shell = ["bash", "-ec"] if kind == "sh" else [sys.executable, "-c"]
        done = subprocess.run([*shell, text], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, text + done.stdout + done.stderr


def test_the_ci_job_commits_a_harmless_night_and_stops_one_that_loses_a_finding(request):
    page = ROOT / "docs/pipelines.md"
    environment = set_up(page, request)
    for kind, text in blocks(page):
        if kind == "yaml":
            write(text.split()[1], text)
    job = next(text for _, text in blocks(page) if "git commit" in text)

    def night():
        status = subprocess.run(["bash", "-c", job], env=environment, capture_output=True).returncode
        return status, subprocess.run(["git", "log", "--format=%B"], capture_output=True, text=True).stdout

    assert night()[0] == 0
    scan = Path("rules/emerging-scan.rules")
    write(scan, scan.read_text() + rule(9_900_002, msg="ET SCAN New tonight"))
    status, history = night()
    assert status == 0 and history.count("Update the sensors") == 2 and "New tonight" in history
    deployed, malware = snapshot("sensors"), Path("rules/emerging-malware.rules").read_text()
    write("rules/emerging-malware.rules", PROXY_ERROR)
    assert night() == (3, history) and "emerging-malware has lost" in Path("change.md").read_text()
    write("rules/emerging-malware.rules", malware)
    for path in Path("rules").iterdir():
        write(path, "".join(line for line in path.open() if FINDING[4:] not in line))
    assert night() == (3, history) and FINDING in Path("change.md").read_text() and snapshot("sensors") == deployed
    assert all("snortopt-rules/" in name or "local" in name for name in listed("sensors/office/deployed"))


def listed(folder):
    return yaml.safe_load(Path(folder, "suricata.yaml").read_text())["rule-files"]


def test_the_timer_stops_on_a_failed_download_and_the_sensor_loads_as_before(request):
    page = ROOT / "docs/pipelines.md"
    environment = set_up(page, request)
    # The unit's absolute paths are put under this folder. Its manager copies the download, and a reload leaves a mark.
    steps = re.findall(r"(?m)^ExecStart=(.*)", page.read_text().replace("\\\n", " "))
    commands = " && ".join(re.sub(r"(^| )/", rf"\1{Path.cwd()}/", step) for step in steps)
    merged = write("var/lib/suricata/rules/suricata.rules", Path("suricata.rules").read_text()).absolute()
    programs = {"bin/suricata-update": f"cp suricata.rules {merged}", "bin/suricatasc": "echo >> reloads"}
    for name, text in (programs | {"local/bin/snortopt": 'snortopt "$@"'}).items():
        write(f"usr/{name}", f"#!/bin/sh\n{text}\n").chmod(0o755)
    run("init", "--rules", merged, "--config", Path("suricata.yaml").absolute())
    write("etc/suricata/snortopt.yaml", Path("snortopt.yaml").read_text())

    def night(logs):
        status = subprocess.run(["bash", "-c", commands], env=environment, capture_output=True).returncode
        said, _ = suricata_run(logs, "-T", "--include", Path("var/lib/suricata/snortopt/suricata.yaml").absolute())
        return status, len(Path("reloads").read_text()), int(re.search(r"(\d+) rules successfully loaded", said)[1])

    status, reloads, loaded = night("first")
    assert (status, reloads) == (0, 1) and loaded > 10
    write("suricata.rules", Path("suricata.rules").read_text()[:2000].rpartition("\n")[0])
    assert night("second") == (3, 1, loaded)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings]
