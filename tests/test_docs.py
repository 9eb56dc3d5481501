"""Runs the manual. Set-up commands are run by .ci/run, and benchmarks by hand."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import flows
import pytest
from support import FIXTURES, ROOT, STOCK_CONFIG, rule, write, write_pcap

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A calibration ends after a few runs here, and not at its time limit, so that a slow machine gets as far as a fast one.
SHORT_CALIBRATION = f"""#!{sys.executable}
from snortopt.cli.main import main
from snortopt.engine.measuring import calibrate
calibrate.MOST_RUNS = 5
main()
"""


def blocks(page):
    found = re.findall(r"(?ms)^```(sh|yaml|python)\n(.*?)^```", page.read_text())
    return [(kind, text) for kind, text in found if "python3 -m venv" not in text and "pip install" not in text]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, request):
    shutil.copytree(FIXTURES, "rules")
    with tarfile.open("emerging.rules.tar.gz", "w:gz") as archive:
        archive.add("rules")
    merged = "".join(path.read_text() for path in sorted(FIXTURES.iterdir()))
    write(
        "suricata.rules", merged + rule(9_900_001, "reference:cve,2014-0160; ", msg="ET EXPLOIT For the worked example")
    )
    write("deployed.rules", (FIXTURES / "emerging-malware.rules").read_text())
    write("stats.log", "capture.kernel_drops | Total | 120\ndecoder.pkts | Total | 880\n")
    commands = "".join(text for _, text in blocks(page))
    if re.search("verify|init|suricata.yaml", commands):
        request.getfixturevalue("suricata")
        shutil.copy(STOCK_CONFIG, "suricata.yaml")
    if "traffic.pcap" in commands:
        data = request.getfixturevalue("data")
        # A long download, as on a real link, gives the bypass something to save.
        download = write_pcap("download.pcap", flows.tls_download(flows.noise(8_000_000))).read_bytes()
        write("traffic.pcap", (data / "pcaps/ndpi-reddit.pcap").read_bytes() + download[24:])
        shutil.copy(data / "logs/conn-test10.log", "conn.log")
    if "calibrate" in commands:
        write("bin/snortopt", SHORT_CALIBRATION).chmod(0o755)
    environment = os.environ | {
        "PATH": os.pathsep.join([os.path.abspath("bin"), str(Path(sys.executable).parent), os.environ["PATH"]]),
    }
    for kind, text in blocks(page):
        if kind == "yaml":
            write(text.split()[1], text)
            continue
        # A recipe has to work on its first day, and on the next.
        script = text * (2 if "--min-gain" in text else 1)
        shell = ["bash", "-ec"] if kind == "sh" else [sys.executable, "-c"]
        done = subprocess.run([*shell, script], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, script + done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings]
