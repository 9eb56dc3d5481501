"""When --bypass auto skips traffic, how far, and what it then says."""

import json
import re
from pathlib import Path

import pytest
from support import FIXTURES, refusal, rule, run, run_json, selected, write

from snortopt import Options, generate
from snortopt.core.skipping import KB, MB, Skipping
from snortopt.cost.volume import Connection, after_skipping, volume_of
from snortopt.rules.syntax.sizes import least_size

SAMPLE = ["--rules", FIXTURES, "--split", "--budget-of", "engine", "--budget-cpu"]
OURS = ["--rules", "rules", "--budget-cpu", "1", "-o", "out"]
LARGE_FILE = 'alert http any any -> any any (msg:"large"; filesize:>5mb; reference:cve,2020-11111; sid:{};)\n'
ENCRYPTED = 'alert tls any any -> any any (msg:"beacon"; dsize:77; sid:{};)\n'
LUA = "ips = { }\n"


def config(text):
    return write("etc/suricata.yaml", f"%YAML 1.1\n---\n{text}\n")


def depth(plan):
    return plan["bypass"] and plan["bypass"]["depth_bytes"]


def test_auto_skips_nothing_where_everything_fits():
    plan = run_json("generate", *SAMPLE, "1", "--bypass", "auto", "-o", "out")
    assert plan["bypass"] is None and "stream." not in Path("out/suricata.yaml").read_text()


@pytest.mark.parametrize("budget", ["0.9", "0.7", "0.6"])
def test_auto_is_as_good_as_the_best_depth_given_by_hand(budget):
    def value(bypass):
        result = run("generate", *SAMPLE, budget, "--bypass", bypass, "--json", expect=None)
        return json.loads(result.stdout)["objective"]["value"] if result.stdout else 0

    assert value("auto") == pytest.approx(max(map(value, ("off", "encrypted", "1mb", "256kb", "64kb"))))


def test_et_open_keeps_every_rule_for_three_quarters_of_the_engine(data):
    arguments = ["generate", "--rules", data / "et-open", "--budget-of", "engine", "--budget-cpu", "0.75"]
    plan = run_json(*arguments, "--bypass", "auto")
    assert "emerging-malware" in selected(plan) and plan["bypass"]["tls"] and plan["evidence"]["caught"] > 0.99
    # A sensor that sees only short flows saves little.
    assert plan["predicted"]["engine_cpu_ratio"] <= 0.75 and plan["predicted"]["engine_cpu_range"][1] > 0.9


def test_without_the_option_the_summary_says_what_it_would_gain():
    assert "Add --bypass encrypted" in run("generate", "--rules", FIXTURES, "--budget-cpu", "0.5").stdout


def test_a_budget_below_the_floor_says_what_lowers_it():
    message = refusal("generate", *SAMPLE, "0.1")
    assert "the least, for" in message and "--bypass auto lowers" in message
    assert "cannot go with --budget-of" in refusal("generate", *SAMPLE, "1", "--connections-per-second", "9")


def test_a_lower_depth_of_the_sensor_is_never_raised():
    arguments = ["generate", "--config", config("stream: {reassembly: {depth: 128kb}}"), *SAMPLE]
    assert depth(run_json(*arguments, "1", "--bypass", "1mb")) == 128 * KB
    tried = run(*arguments, "0.79", "--bypass", "auto", "--debug").stderr
    assert set(re.findall(r"flows past (\w+)", tried)) == {"128kb", "64kb"}


@pytest.mark.parametrize("size", ["1GB", "1gb", "1GiB", "1024MB", "1024 MiB", "1048576KiB", "0x40000000"])
def test_every_unit_of_size_is_read(size):
    write("rules/a.rules", LARGE_FILE.format(1).replace("5mb", size))
    lost = run_json("generate", *OURS, "--engine-version", "8", "--bypass", "512mb")["lost"]
    assert [each["id"] for each in lost["blinded"]] == ["1:1"]


def test_snort_3_keeps_each_lower_depth_of_its_own():
    write("rules/a.rules", rule(1))
    given = ["--config", write("snort.lua", LUA + "http_inspect = { request_depth = 0, response_depth = -1 }")]
    run("generate", *OURS, "--target", "snort3", *given, "--bypass", "64kb")
    text = Path("out/snort.lua").read_text()
    assert all(line in text for line in ("request_depth = 0", "response_depth = 65536", "ssl.trust_servers = true"))


def test_a_rule_on_a_size_past_the_depth_is_blinded_and_so_is_one_that_needs_it():
    needs_it = rule(3, "flowbits:isset,large; ")
    write("rules/a.rules", rule(1) + LARGE_FILE.format(2).replace("sid:", "flowbits:set,large; sid:") + needs_it)
    lost = run_json("generate", *OURS, "--bypass", "1mb")["lost"]
    assert sorted(each["id"] for each in lost["blinded"]) == ["1:2", "1:3"] and lost["cves"] == ["CVE-2020-11111"]
    assert "blinds 1:2" in run("explain", "2", *OURS[:4], "--bypass", "1mb").stdout
    explained = run("explain", "CVE-2020-11111", *OURS[:4], "--bypass", "1mb", "--no-split").stdout
    assert "detected at 0%, by 0 of its" in explained and "a gives 0% of its" in explained
    assert "blinded by the bypass)" in " ".join(explained.split())
    assert not run_json("generate", *OURS, "--bypass", "encrypted")["lost"]["blinded"]


@pytest.mark.parametrize(
    ("value", "least"),
    [
        (">5mb", 5 * MB),
        ("> 2 KiB", 2 * KB),
        ("100<>2000000", 100),
        ("100-2000000", 100),
        ("<5000000", 0),
        ("!5000000", 0),
        ("0x100000", MB),
        ("server, >=, 70000", 70000),
        ("either,<,70000", 0),
        (">70000, to_client", 70000),
    ],
)
def test_the_least_size_at_which_a_rule_matches(value, least):
    assert least_size(value) == least


def test_a_pinned_rule_is_never_blinded_in_silence():
    write("rules/a.rules", "".join(map(rule, range(10, 60))) + LARGE_FILE.format(2))
    arguments = ["generate", "--rules", "rules", "--split", "--budget-of", "engine", "--budget-cpu", "0.74", "--bypass"]
    assert depth(run_json(*arguments, "auto"))
    assert "hide most of what 1:2 can match" in refusal(*arguments, "auto", "--keep", "2")
    said = run(*arguments, "64kb", "--keep", "2", "--keep", "10").stderr
    assert "blinds 1 rule that you keep: 1:2" in said and "past the depth from 1 rule that you keep: 1:10" in said


@pytest.mark.parametrize(("event", "holds_auto_back"), [("3whs_ack_data_inject", False), ("pkt_invalid_ack", True)])
def test_the_stock_rule_that_blocks_a_handshake_is_no_reason_to_set_no_depth(event, holds_auto_back):
    write("rules/a.rules", rule(1) + f"drop tcp any any -> any any (stream-event:{event}; sid:2210057;)\n")
    assert ("sets no depth" in run("generate", *OURS, "--bypass", "auto").stderr) == holds_auto_back


def test_a_rule_for_the_sites_own_servers_is_not_cut_short():
    inward, outward = "http $EXTERNAL_NET any -> $HOME_NET any", "http $HOME_NET any -> $EXTERNAL_NET any"
    kinds = [(inward, "to_server"), (outward, "to_client"), (inward, "to_client"), (outward, "to_server")]
    kinds.append((inward, "established"))
    write("rules/a.rules", "".join(rule(n, f"flow:{flow}; ", header=ends) for n, (ends, flow) in enumerate(kinds, 1)))
    lost = run_json("generate", *OURS, "--bypass", "64kb")["lost"]
    assert sorted(each["id"] for each in lost["cut_short"]) == ["1:3", "1:4", "1:5"]


def test_auto_cuts_no_upload_on_snort_3():
    arguments = ["generate", *SAMPLE, "0.6", "--target", "snort3", "-o", "out", "--bypass"]
    assert depth(run_json(*arguments, "auto")) and "request_depth" not in Path("out/snort.lua").read_text()
    assert run_json(*arguments, "64kb")["bypass"]["request_depth_bytes"] == 64 * KB


def test_snort_3_trusts_no_server_for_the_sake_of_a_pinned_rule_on_encrypted_records():
    write("rules/a.rules", rule(1) + ENCRYPTED.format(2).replace("alert tls", "alert ssl"))
    arguments = ["generate", "--rules", "rules", "--target", "snort3", "--budget-cpu", "0.9", "--bypass", "auto"]
    arguments.append("--no-split")
    assert run_json(*arguments, "--keep", "1")["bypass"]["tls"]
    held = run(*arguments, "--keep", "2", "--json")
    assert (
        not json.loads(held.stdout)["bypass"]["tls"]
        and "leaves TLS alone: that would hide most of what 1:2" in held.stderr
    )


def test_our_rule_takes_no_sid_of_the_operators_and_is_not_counted():
    write("rules/a.rules", rule(3_999_999_999))
    assert run_json("generate", *OURS, "--bypass", "1mb")["rules"]["selected"] == 1
    assert "sid:3999999999;" not in Path("out/snortopt-rules/snortopt-bypass.rules").read_text()


@pytest.mark.parametrize(
    ("target", "deployed"),
    [
        ("suricata", "out/suricata.yaml"),
        ("suricata", "out/plan.json"),
        ("suricata", "etc/suricata.yaml"),
        ("suricata-update", "out/disable.conf"),
        ("snort3", "out/snort.lua"),
    ],
)
def test_diff_reads_prices_and_shows_the_settings(target, deployed):
    write("rules/a.rules", rule(1))
    config(f"stream: {{reassembly: {{depth: 1mb}}}}\ninclude: {Path('out/suricata.yaml').absolute()}")
    arguments = [*OURS, "--target", target, "--bypass"]
    run("generate", *arguments, "64kb")
    assert run_json("diff", *arguments, "64kb", "--current", deployed)["same"]
    # Our own earlier depth is not the sensor's, so it can be raised again.
    changed = run_json("diff", *arguments, "256kb", "--current", deployed, expect=1)
    assert [depth(changed[side]) for side in ("before", "after")] == [64 * KB, 256 * KB]
    ended = run_json("diff", *arguments, "off", "--current", deployed, expect=1)
    assert ended["before"]["predicted"]["engine_cpu_ratio"] < ended["after"]["predicted"]["engine_cpu_ratio"] == 1
    assert "what the engine skips" in run("diff", *arguments, "off", "--current", deployed, expect=1).stdout


def test_the_sensors_own_bypass_is_where_the_budget_starts():
    own = config("stream: {bypass: yes, reassembly: {depth: 256kb}}\nrule-files: [a.rules]")
    write("rules/a.rules", rule(1))
    result = run_json("diff", *OURS, "--current", own)
    assert depth(result["before"]) == 256 * KB and result["after"]["predicted"]["engine_cpu_ratio"] == 1


def test_a_manager_gets_a_fragment_that_stays_when_it_is_empty():
    write("rules/a.rules", rule(1))
    arguments = ["generate", *OURS, "--target", "suricata-update", "--bypass"]
    said = run(*arguments, "256kb").stdout
    assert "snortopt-bypass.yaml" in said and "snortopt-bypass.rules" in said
    fragment, rules = Path("out/snortopt-bypass.yaml"), Path("out/snortopt-rules/snortopt-bypass.rules")
    assert "flow-timeouts.tcp.bypassed" in fragment.read_text() and "262144; prefilter; bypass;" in rules.read_text()
    # The timeouts stay, so that a night on which auto skips again needs only a reload of the rules.
    run(*arguments, "auto")
    assert "flow-timeouts.tcp.bypassed" in fragment.read_text() and "bypass;" not in rules.read_text()
    run(*arguments, "off")
    assert "flow-timeouts" not in fragment.read_text() and "bypass;" not in rules.read_text()


def test_snort_2_needs_its_config_and_a_depth_that_it_takes():
    write("rules/a.rules", rule(1))
    arguments = ["generate", *OURS, "--target", "snort2", "--bypass"]
    assert "--config" in refusal(*arguments, "64kb")
    given = ["--config", write("snort.conf", "preprocessor http_inspect_server: server default server_flow_depth 0\n")]
    assert "no depth above 64kb" in refusal(*arguments, "1mb", *given)
    run(*arguments, "64kb", *given)
    assert Path("out/snort.conf").read_text().endswith("server_flow_depth 65535\n")


def test_the_option_in_the_settings_and_the_api():
    write("rules/a.rules", rule(1))
    write("snortopt.yaml", "bypass: off\n")
    assert run_json("generate", *OURS)["bypass"] is None
    assert generate(Options(rules="rules", budget_cpu=1, bypass=65536)).bypass.depth_bytes == 64 * KB
    assert "is not off, auto, or a size" in refusal("generate", *OURS, "--bypass", "deep")


def test_packets_and_bytes_are_counted_up_to_the_depth():
    long = [(3, 1003), (0, 4 * MB)]
    flows = [Connection(name, *long) for name in ("http", "tls", "smb")] + [Connection("other", *long, is_quic=True)]
    left = after_skipping(volume_of(flows), Skipping(flows=MB, tls=6 * KB, quic=64 * KB))
    assert [left["http", f"reply.{what}"] for what in ("packets", "bytes", "skipped")] == [253, MB, 750]
    assert (left["tls", "reply.bytes"], left["other", "reply.bytes"]) == (6 * KB, 64 * KB)
    assert (left["smb", "reply.bytes"], left["smb", "reply.skipped"]) == (4 * MB, 0)


def test_our_depth_is_priced_where_it_really_skips():
    flows = [Connection(name, (3, 1003), (0, 4 * MB)) for name in ("http", "tcp")]
    left = after_skipping(volume_of(flows), Skipping(flows=64 * KB))
    assert 112 * KB < left["http", "reply.bytes"] < 256 * KB and left["tcp", "reply.skipped"] == 0


@pytest.mark.parametrize(("size", "saves"), [(5000, False), (50_000_000, True)])
def test_a_log_gives_the_sizes_of_flows(size, saves):
    rows = "".join(f"{n}\t80\ttcp\thttp\t500\t{size}\n" for n in range(100))
    log = write("conn.log", "#fields\tts\tid.resp_p\tproto\tservice\torig_bytes\tresp_bytes\n" + rows)
    ratio = run_json("generate", *SAMPLE, "1", "--traffic-mix", log, "--bypass", "64kb")["predicted"][
        "engine_cpu_ratio"
    ]
    assert ratio < 0.7 if saves else ratio == pytest.approx(1)


@pytest.mark.parametrize(
    ("target", "slow", "quick", "line"),
    [
        ("snort3", LUA, LUA + "search_engine = { search_method = 'hyperscan' }", "search_method = 'hyperscan'"),
        ("suricata", "mpm-algo: ac", "mpm-algo: auto", "mpm-algo: hs"),
    ],
)
def test_a_faster_search_is_advised_first_and_never_written(target, slow, quick, line):
    arguments = ["generate", "--rules", FIXTURES, "--budget-cpu", "1", "--target", target, "-o", "out", "--config"]
    summary = run(*arguments, write("slow", slow + "\n")).stdout
    assert summary.startswith("First") and line in summary
    assert not any(line in path.read_text() for path in Path("out").glob("s*.*"))
    plans = [run_json(*arguments, write("config", text + "\n")) for text in (slow, quick)]
    assert plans[1]["faster_search"] is None and plans[0]["budget"]["costs"] != plans[1]["budget"]["costs"]


def test_snort_2_is_priced_by_its_method_and_gets_no_advice_that_saves_nothing():
    arguments = ["generate", "--rules", FIXTURES, "--budget-cpu", "1", "--target", "snort2", "-o", "out", "--config"]
    configs = [write(each, f"config detection: search-method {each}\n") for each in ("ac-bnfa", "ac-split")]
    first, second = (run_json(*arguments, each) for each in configs)
    assert first["faster_search"] is second["faster_search"] is None
    assert first["predicted"]["memory_bytes"] < second["predicted"]["memory_bytes"]
