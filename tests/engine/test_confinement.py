"""Whatever a config or a rule says, the engine changes nothing outside its scratch folder."""

import socket
from pathlib import Path

import pytest
from support import CONFIG_NAMES, read_rules, rule, snapshot, tcp_conversation, write, write_pcap

from snortopt.engine.confinement import landlock
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.process import scratch_space
from snortopt.rules.syntax.dialect import Engine

SURICATA = """%YAML 1.1
---
default-log-dir: OUTSIDE
default-data-dir: OUTSIDE
pid-file: OUTSIDE/pid
unix-command: {enabled: yes, filename: OUTSIDE/command}
detect: {sgh-mpm-caching: yes, sgh-mpm-caching-path: OUTSIDE}
logging: {default-log-level: error, outputs: [{file: {enabled: yes, filename: OUTSIDE/engine.log}}]}
app-layer: {protocols: {http: {enabled: yes}}}
datasets:
  rules: {allow-absolute-filenames: yes}
  known: {type: string, state: OUTSIDE/known.lst}
  listed: {type: string, load: listed.lst}
include: nested.yaml
"""
SURICATA_NESTED = """%YAML 1.1
---
outputs:
  - eve-log: {enabled: yes, type: unix_dgram, filename: OUTSIDE/socket, types: [alert, {http: {extended: yes}}]}
  - fast: {enabled: yes, filetype: unix_dgram, filename: OUTSIDE/socket}
  - pcap-log: {enabled: yes, dir: OUTSIDE, filename: packets, limit: 10mb}
  - file-store: {version: 2, enabled: yes, dir: OUTSIDE/files, force-filestore: yes}
"""
DATASET_RULES = """alert http any any -> any any (http.uri; dataset:set,new,type string,save OUTSIDE/new.lst; sid:2;)
alert http any any -> any any (http.uri; dataset:set,old,type string,state deep/old.lst; sid:3;)
alert http any any -> any any (http.host; dataset:isset,known,type string,state OUTSIDE/known.lst; sid:4;)
alert http any any -> any any (http.host; dataset:isset,listed; sid:5;)
"""
SNORT2 = """var LOGS OUTSIDE
config logdir: OUTSIDE
config chroot: OUTSIDE
preprocessor stream5_global: track_tcp yes, track_udp no
preprocessor stream5_tcp: ports both all
include nested.conf
"""
SNORT2_NESTED = """preprocessor perfmonitor: time 1 \\
    file $LOGS/perf.csv pktcnt 1
preprocessor sfportscan: proto { all } logfile { OUTSIDE/scans.log } sense_level { low }
config profile_rules: filename OUTSIDE/rules.txt
output alert_csv: OUTSIDE/alerts.csv default
output alert_full: OUTSIDE/alerts.txt
"""
SNORT3 = """stream, stream_tcp, ips = {}, {}, {}
host_cache = { dump_file = 'OUTSIDE/hosts' }
process = { chroot = 'OUTSIDE' }
output = { logdir = 'OUTSIDE', quiet = true }
search_engine = { rule_db_dir = 'OUTSIDE' }
snort = { ['--run-prefix'] = '../../outside/' }
alert_json = { file = true }
flows = { dump_file = 'OUTSIDE/flows' }
binder = { { when = { proto = 'udp' }, use = { name = 'flows', type = 'netflow' } } }
"""


@pytest.fixture
def outside(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "outside").mkdir()
    return tmp_path / "outside"


@pytest.fixture
def without_landlock(monkeypatch):
    """The copy of the config has to be enough by itself."""
    monkeypatch.setattr(landlock, "landlock_version", lambda: 0)


def replay(engine, outside, files, rules="", program=None):
    """The sids that fire, and what the engine wrote in its own folder."""
    for name, text in {**files, "a.rules": rule(1) + rules}.items():
        write(f"etc/{name}", text.replace("OUTSIDE", str(outside)))
    talk = [b"GET /text1 HTTP/1.1\r\nHost: a\r\n\r\n", b"HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx"]
    packets = write_pcap("a.pcap", tcp_conversation(80, talk)).read_bytes()
    rule_set, before = read_rules("etc/a.rules", engine=engine), snapshot(outside)
    with scratch_space() as scratch:
        launcher = Launcher(find_engine(Engine(engine), program), Path("etc", CONFIG_NAMES[engine]), scratch)
        process = launcher.start(launcher.list_of(rule_set, rule_set.rules))
        process.feed(packets[:24])
        process.wait_until_idle()
        process.feed(packets[24:])
        assert (process.finish(), process.complaints()) == (0, [])
        assert snapshot(outside) == before and launcher.rules_loaded(process) == len(rule_set.rules)
        return {sid for (_, sid), _ in launcher.alerts(process)}, snapshot(process.folder)


@pytest.mark.parametrize("version", ["suricata", "suricata8"])
def test_suricata_logs_and_saves_in_scratch_space(version, request, outside, without_landlock, monkeypatch):
    program = request.getfixturevalue(version)
    for name, line in {"known.lst": "YQ==", "listed.lst": "YQ==", "deep/old.lst": "L3RleHQx"}.items():
        write(outside / name, line + "\n")
    monkeypatch.setenv("SC_LOG_OP_IFACE", "file")
    monkeypatch.setenv("SC_LOG_FILE", str(outside / "early.log"))
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("outside/socket")
        listener.setblocking(False)
        files = {"suricata.yaml": SURICATA, "nested.yaml": SURICATA_NESTED}
        fired, written = replay("suricata", outside, files, DATASET_RULES, program)
        with pytest.raises(BlockingIOError):
            listener.recv(1)
    # Rule 3 fires on what is new to its set, and the sensor's own file already has this.
    assert fired == {1, 2, 4, 5}
    assert any(b'"event_type":"http"' in data for data in written.values())


@pytest.mark.parametrize("engine", ["snort2"], indirect=True)
def test_snort2_logs_in_scratch_space(engine, outside, without_landlock):
    fired, written = replay(engine, outside, {"snort.conf": SNORT2, "nested.conf": SNORT2_NESTED})
    assert fired == {1} and b",1,1,1," in written[Path("output-1")]


@pytest.mark.parametrize("engine", ["snort3"], indirect=True)
def test_snort3_logs_in_scratch_space(engine, outside, without_landlock):
    fired, written = replay(engine, outside, {"snort.lua": SNORT3})
    assert fired == {1} and b"1:1:1" in written[Path("alert_json.txt")]


def test_the_kernel_stops_what_a_config_cannot_show(outside):
    if not landlock.landlock_version():
        pytest.skip("needs a kernel with Landlock")
    write(outside / "kept", "as it was")
    script = f"echo x >own; echo x >{outside}/new; echo x >{outside}/kept; rm {outside}/kept"
    with scratch_space() as scratch:
        process = scratch.start(["sh", "-c", script], scratch.new_folder())
        process.finish()
        assert (process.folder / "own").exists() and snapshot(outside) == {Path("kept"): b"as it was"}
    write(outside / "ours", "we are not confined ourselves")
