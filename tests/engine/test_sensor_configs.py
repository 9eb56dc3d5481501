"""A sensor's config and its container mean to us what they mean to the engine."""

import os
from pathlib import Path

import pytest
from support import rule, run, run_json, tcp_conversation, write, write_pcap

from snortopt.engine import machine

ASK = ["generate", "--rules", "rules", "--budget-cpu", "1", "--verify"]
OPENING = "%YAML 1.1\n---\nstats: {enabled: no}\nreference-config-file: /etc/suricata/reference.config\n"
CLASSES = "classification-file: /etc/suricata/classification.config\n"


@pytest.fixture(autouse=True)
def rules():
    write("rules/a.rules", rule(1, "classtype:misc-activity; ") + rule(2))


def test_relative_paths_and_a_capture_log_for_each_thread(suricata):
    write("etc/classes", "config classification: misc-activity,Ours,3\n")
    write("etc/thresholds", "suppress gen_id 1, sig_id 2\n")
    log = "outputs:\n  - pcap-log: {enabled: yes, filename: log.%n.%t.pcap, limit: 32mb, mode: multi}\n"
    config = write("sensor.yaml", f"{OPENING}classification-file: etc/classes\nthreshold-file: etc/thresholds\n{log}")
    assert "warns" not in run(*ASK, "--config", config).stderr
    capture = write_pcap("in.pcap", tcp_conversation(80, [b"text1 text2"]))
    replay = run_json("verify", "snortopt-out", "--config", config, "--pcap", capture, expect=None)["replay"]
    assert [each["kept"] for each in replay["alerts"]] == [1]


def test_what_the_engine_complains_of_is_passed_on_with_its_file(suricata):
    assert "warns" not in run(*ASK).stderr
    config = write("sensor.yaml", f"{OPENING}{CLASSES}threshold-file: absent.config\n")
    assert "absent.config" in run(*ASK, "--config", config, expect=None).stderr
    listed = f"rule-files: [{Path('absent.rules').absolute()}, {Path('rules/a.rules').absolute()}]\n"
    assert (
        "absent.rules"
        in run(*ASK, "--base", write("base.yaml", OPENING + CLASSES + listed), expect=1).stderr.partition("error")[2]
    )


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/pod/ours", {"pod/cpu.max": "150000 100000", "pod/ours/cpu.max": "max 100000", "memory.max": "4096"}),
        (
            "3:cpu,cpuacct:/\n2:memory:/",
            {
                "cpu/cpu.cfs_quota_us": "50000",
                "cpu/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "4096",
            },
        ),
    ],
)
def test_a_containers_limits_are_heeded(monkeypatch, own, files):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)))
    monkeypatch.setattr(machine, "_GROUPS", Path("groups"))
    monkeypatch.setattr(machine, "_OWN_GROUPS", write("own", own))
    assert len(machine.usable_cores()) == 8
    for name, text in files.items():
        write(f"groups/{name}", text)
    assert (machine.usable_cores(), machine.usable_memory()) == ([0], 4096)


def test_lists_are_found_from_the_working_folder(suricata):
    write("rep/categories", "1,Bad,bad\n")
    write("rep/hosts", "192.0.2.1,1,100\n")
    write("seen.lst", "YQ==\n")
    write("rules/b.rules", rule(3, "iprep:src,Bad,>,1; ") + rule(4, "dns.query; dataset:isset,seen; "))
    lists = "reputation-categories-file: rep/categories\nreputation-files: [./rep/hosts]\n"
    config = write("sensor.yaml", OPENING + CLASSES + lists + "datasets: {seen: {type: string, load: seen.lst}}\n")
    assert run_json(*ASK, "--config", config)["rejected"] == []


def test_a_config_that_the_engine_refuses_is_refused_with_the_file_at_fault(suricata):
    mistyped = "outputs:\n  - eve-log: {enabled: yes, filetype: regulr, types: [alert]}\n"
    assert "regulr" in run(*ASK, "--config", write("a.yaml", OPENING + CLASSES + mistyped), expect=1).stderr
    write("part.yaml", "%YAML 1.1\n---\nvars: [\n")
    assert "part.yaml" in run(*ASK, "--config", write("b.yaml", OPENING + "include: part.yaml\n"), expect=None).stderr
