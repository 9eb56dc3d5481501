"""Which rules of an output will not run, by the real engines' word."""

import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from support import CONFIG_NAMES, require, rule, run, run_json, suricata_update, write

from snortopt.engine.installed import find_engine
from snortopt.engine.loading import load_output, rejections
from snortopt.rules.syntax.dialect import Engine

SURICATA = """%YAML 1.1
---
vars: {address-groups: {HOME_NET: "[10.0.0.0/8]"}, port-groups: {WEB: "80"}}
app-layer: {protocols: {modbus: {enabled: no}, tls: {enabled: yes, ja3-fingerprints: no}}}
"""
CONFIGS = {
    "suricata": SURICATA,
    "snort2": "ipvar HOME_NET 10.0.0.0/8\nportvar WEB 80\n",
    "snort3": "ips = { variables = { nets = { HOME_NET = '10.0.0.0/8' }, ports = { WEB = '80' } } }\n",
}


def generate(target, *options):
    run("generate", "--rules", "rules", "--budget-cpu", "1", "--target", target, "-o", "out", *options)


def config_of(engine, more=""):
    return write(f"etc/{CONFIG_NAMES[engine]}", CONFIGS[engine] + more)


def reasons(loading):
    return {each.id[1]: each.reason for each in loading.rejected}


@pytest.mark.parametrize("way", ["list", "staged", "base"])
def test_every_rejected_rule_is_named_at_its_source(engine, way):
    write("rules/a.rules", rule(1) + rule(2, header="tcp any any -> any $NO_PORT") + rule(3, "no_such; "))
    write(
        "rules/b.rules",
        rule(4, header="tcp $NO_NET any -> any any")
        + rule(5, msg="$NO_NET, no_such", header="tcp $HOME_NET any -> any $WEB")
        + rule(6, "\\\n no_such; \\\n ")
        + rule(7, header="tcp any $NO_PORT -> any any")
        + rule(8, 'pcre:"/(a/"; '),
    )
    config = config_of(engine)
    generate(engine, *{"list": [], "staged": ["--sensor-rules", "/sensor"], "base": ["--base", config]}[way])
    folder = Path("out") if way == "list" else Path("out").rename("staged here")
    loading = load_output(folder, None if way == "base" else config, None)
    assert (loading.loaded, loading.failures) == (2, [])
    places = [(each.id[1], Path(each.file).name[0], each.line) for each in loading.rejected]
    assert places == [(2, "a", 2), (3, "a", 3), (4, "b", 1), (6, "b", 3), (7, "b", 6), (8, "b", 7)]
    for sid, word in {2: "NO_PORT", 3: "no_such", 4: "NO_NET", 6: "no_such", 7: "NO_PORT", 8: "pcre"}.items():
        assert word in reasons(loading)[sid]


def test_rules_that_share_a_cause_need_no_load_each(engine, monkeypatch):
    monkeypatch.setattr(rejections, "MOST_LOADS", 4)
    bad = [rule(sid, header="tcp any any -> any $NO_PORT") for sid in range(10, 30)]
    write("rules/a.rules", "".join([*bad, *(rule(sid, "no_such; ") for sid in range(30, 50)), rule(1)]))
    generate(engine)
    loading = load_output(Path("out"), config_of(engine), None)
    assert (list(reasons(loading)), loading.failures, loading.loaded) == (list(range(10, 50)), [], 1)


@pytest.mark.parametrize("engine", ["snort2"], indirect=True)
def test_loads_are_bounded(engine, monkeypatch):
    monkeypatch.setattr(rejections, "MOST_LOADS", 2)
    write("rules/a.rules", "".join(rule(sid, f"no_such{sid}; ") for sid in range(1, 5)))
    generate(engine)
    loading = load_output(Path("out"), config_of(engine), None)
    assert list(reasons(loading)) == [1, 2] and "after 2 loads" in loading.failures[0]


def test_suricata_names_long_rules_and_those_that_it_rejects_in_silence(suricata):
    ja3 = [rule(sid, 'ja3.hash; content:"a"; ', header="tls any any -> any any") for sid in (2, 3, 4)]
    long = rule(5, "no_such; ", msg="long " * 600)
    write("rules/a.rules", "".join([rule(1), *ja3, long, rule(6, header="modbus any any -> any any")]))
    generate("suricata")
    found = reasons(load_output(Path("out"), config_of("suricata"), None))
    assert list(found) == [2, 3, 4, 5, 6] and "ja3" in found[4] and "no_such" in found[5] and "modbus" in found[6]
    failures = run_json("verify", "out", "--config", config_of("suricata"), expect=1)["failures"]
    assert "a.rules:5: sid 5: unknown rule keyword" in failures[3] and max(map(len, failures)) < 250


@pytest.mark.parametrize("length", [8200, 8230, 9000, 20_000])
def test_a_rule_too_long_for_suricata_does_not_take_its_neighbours_along(suricata, monkeypatch, length):
    monkeypatch.setattr(rejections, "MOST_LOADS", 1)
    long = rule(2, msg="x" * (length - len(rule(2))))
    write("rules/a.rules", "".join([rule(1), long, rule(3), rule(4, "no_such; "), rule(5), rule(6)]))
    generate("suricata")
    loading = load_output(Path("out"), config_of("suricata"), None)
    assert (list(reasons(loading)), loading.failures) == ([2, 4], [])
    assert "8,191 bytes" in reasons(loading)[2] and "no_such" in reasons(loading)[4]


def test_a_broken_config_is_no_fault_of_a_rule(engine):
    write("rules/a.rules", rule(1))
    generate(engine)
    loading = load_output(Path("out"), config_of(engine, "broken: [ = =\n"), None)
    assert not loading.rejected and CONFIG_NAMES[engine] in loading.failures[0]


def test_a_bad_rule_of_the_base_is_a_failure(suricata):
    write("rules/a.rules", rule(1))
    theirs = write("etc/theirs.rules", rule(9, "no_such; ")).absolute()
    generate("suricata", "--base", config_of("suricata", f"rule-files:\n  - {theirs}\n"))
    loading = load_output(Path("out"), None, None)
    assert not loading.rejected and loading.failures[0].startswith(f"{theirs}:1: sid 9: ")


@pytest.mark.parametrize("needs_bad_setter", [False, True])
def test_verify_agrees_with_suricata_update(suricata, needs_bad_setter):
    require(shutil.which("suricata-update"), "suricata-update")
    write(
        "rules/a.rules",
        rule(1, "flowbits:isset,x; " * needs_bad_setter)
        + rule(2, "flowbits:set,x; ", header="tcp any any -> $NO_NET any")
        + rule(3, header="modbus any any -> any any")
        + rule(4, 'ja3.hash; content:"a"; ', header="tls any any -> any any")
        + rule(5, header="tcp any any -> any $HOME_NET"),
    )
    generate("suricata-update")
    config = config_of("suricata")
    suricata_update("rules/a.rules", "merged", "--disable-conf", "out/disable.conf", config=config)
    load = ["suricata", "-T", "-v", "-c", config, "-l", "none", "-S", "merged/suricata.rules"]
    real = subprocess.run(load, capture_output=True, text=True)
    assert real.returncode == needs_bad_setter and "1 rules successfully loaded" in real.stdout
    result = run_json("verify", "out", "--config", config, expect=real.returncode)
    assert result["rules_loaded"] == 1 and any("sid 3: modbus is off" in each for each in result["remarks"])
    assert list(reasons(load_output(Path("out"), config, None))) == [2, 3, 4, 5]


def test_a_rule_that_suricata_skips_by_design_is_named_and_passes(suricata):
    write("rules/a.rules", rule(1) + rule(2, "requires: feature none_such; ") + rule(3, "requires: version >= 99; "))
    generate("suricata")
    remarks = " ".join(run_json("verify", "out", "--config", config_of("suricata"))["remarks"])
    assert "a.rules:2: sid 2: " in remarks and "none_such" in remarks and "sid 3" not in remarks


def test_a_plan_that_detects_nothing_fails(engine):
    write("rules/a.rules", rule(1, action="pass"))
    write("rules/b.rules", rule(2))
    generate(engine, "--exclude", "b")
    assert "no detection rules" in run_json("verify", "out", "--config", config_of(engine), expect=1)["failures"][0]


def test_an_old_suricata_is_called_too_old(suricata):
    real = find_engine(Engine.SURICATA).program
    old = write("old", f'#!/bin/sh\n[ "$1" = -V ] && exec echo This is Suricata version 6.0.10\nexec {real} "$@"\n')
    old.chmod(0o755)
    write("rules/a.rules", rule(1))
    generate("suricata")
    assert "6.0.10 is too old" in run("verify", "out", "--engine-path", old, expect=2).stderr
    generate("suricata", "--base", config_of("suricata"))
    assert run_json("verify", "out", "--engine-path", old)["ok"]


def test_an_engine_that_dies_is_noticed_though_sigchld_is_ignored(suricata):
    dying = write("dying", '#!/bin/sh\nsuricata "$@" || exit\ncase " $* " in *" -T "*) exit 139 ;; esac\n')
    dying.chmod(0o755)
    write("rules/a.rules", rule(1))
    generate("suricata")
    inherited = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        result = run_json("verify", "out", "--config", config_of("suricata"), "--engine-path", dying, expect=1)
        assert "status 139" in result["failures"][0] and signal.getsignal(signal.SIGCHLD) is signal.SIG_IGN
    finally:
        signal.signal(signal.SIGCHLD, inherited)
