"""init --stats: a budget from the engine's own counters."""

import gzip
import json
import shutil
from pathlib import Path

import pytest
import yaml
from support import FIXTURES, refusal, run, suricata_run, tcp_conversation, write, write_pcap

QUIET, BUSY = (1000, 0), (8000, 2000)


def advice(text, *more):
    """The budget that is written, and what is said, on one line."""
    said = run("init", "--rules", FIXTURES, "--force", "--stats", write("stats", text), *more).stdout
    settings = yaml.safe_load(Path("snortopt.yaml").read_text())
    assert settings["budget-of"] == "engine"
    return settings["budget-cpu"], " ".join(said.split())


def totals(periods):
    decoded = dropped = 0
    for number, (more, lost) in enumerate(periods, 1):
        decoded, dropped = decoded + more, dropped + lost
        yield 8 * number, decoded, dropped


def stats_log(periods, threads=(("Total", 1),), **counters):
    text = ""
    for uptime, decoded, dropped in totals(periods):
        text += f"{'-' * 40}\nDate: 1/2/2026 -- 10:00:00 (uptime: 0d, 00h {uptime // 60:02}m {uptime % 60:02}s)\n"
        text += "Counter | TM Name | Value\n"
        rows = {"capture.kernel_packets": decoded + dropped, "capture.kernel_drops": dropped, "decoder.pkts": decoded}
        for thread, share in threads:
            for name, count in (rows | counters).items():
                text += f"{name:<30} | {thread:<12} | {round(count * share)}\n" * bool(count)
    return text


def eve(periods):
    records = [{"event_type": "flow"}]
    for uptime, decoded, dropped in totals(periods):
        capture = {"kernel_packets": decoded + dropped, "kernel_drops": dropped}
        records.append(
            {"event_type": "stats", "stats": {"uptime": uptime, "capture": capture, "decoder": {"pkts": decoded}}}
        )
    return "".join(json.dumps(each) + "\n" for each in records)


def snort2_monitor(periods):
    header = "#time,pkt_drop_percent,stream_faults,pkt_stats.pkts_recv,pkt_stats.pkts_drop\n"
    return header + "".join(f"1760000000,0.000,0,{kept},{lost}\n" for kept, lost in periods)


def snort3_monitor(periods):
    header = "#timestamp,daq.received,daq.analyzed,daq.dropped\n"
    return header + "".join(f"1760000000,{kept + 5},{kept},{lost}\n" for kept, lost in periods)


def snort3_json(periods):
    records = [
        {"timestamp": 1760000000, "daq": {"analyzed": kept} | ({"dropped": lost} if lost else {})}
        for kept, lost in periods
    ]
    return json.dumps(records)[:-1]


@pytest.mark.parametrize("log", [stats_log, eve, snort2_monitor, snort3_monitor, snort3_json])
def test_the_busy_periods_decide_and_no_drops_leave_nothing_to_gain(log):
    budget, said = advice(log([QUIET] * 12 + [BUSY] * 2 + [QUIET] * 6))
    assert budget == 0.7 and "11% of all packets" in said and "20% in the busiest 2 of 20" in said
    budget, said = advice(gzip.compress(log([QUIET] * 5).encode()))
    assert budget == 1 and "nothing to gain" in said


@pytest.mark.parametrize("log", [stats_log, eve])
def test_a_restart_hides_no_drops(log):
    assert advice(log([QUIET] * 3 + [BUSY]) + log([QUIET] * 6))[0] == 0.7


def test_a_monitor_that_is_never_reset_is_read_as_totals():
    periods = [QUIET] * 12 + [BUSY] * 2 + [QUIET] * 6
    assert advice(snort2_monitor([each[1:] for each in totals(periods)]))[0] == 0.7


def test_threads_are_counted_once_and_an_uneven_share_is_named_first():
    even = [("W#01-eth0", 0.5), ("W#02-eth0", 0.5), ("W#01-eth1", 0.001)]
    assert all("First" not in advice(stats_log([BUSY], each))[1] for each in (even, [("Total", 1), *even]))
    budget, said = advice(stats_log([BUSY], [("Total", 1), ("W#01-eth0", 0.9), ("W#02-eth0", 0.1)]))
    assert budget == 0.7 and said.startswith("First One of 2 threads gets 90%") and "cluster-type" in said


@pytest.mark.parametrize(
    ("counter", "setting"),
    [
        ("tcp.ssn_memcap_drop", "Raise stream.memcap"),
        ("tcp.segment_memcap_drop", "Raise stream.reassembly.memcap"),
        ("flow.emerg_mode_entered", "Raise flow.memcap"),
        ("tcp.pkt_on_wrong_thread", "cluster_flow"),
    ],
)
def test_a_cause_that_rules_do_not_cure_comes_first(counter, setting):
    said = advice(stats_log([BUSY], **{counter: 500}))[1]
    assert said.startswith("First") and setting in said.partition("Engine")[0]


def test_the_summaries_of_both_snorts():
    snort2 = "Packet I/O Totals:\n Received: 1000\n Analyzed: 750 ( 75.000%)\n Dropped: 250 ( 20.000%)\n"
    logged = "".join(f"Jan  2 10:00:00 ids snort[7]: {line}\n" for line in (snort2 + "TCP Prunes: 4").splitlines())
    budget, said = advice(logged)
    assert budget == 0.65 and "stream5_global" in said
    # It prints no counter that is 0, and other modules drop packets too.
    snort3 = "Packet Statistics\ndaq\n received: 900\n analyzed: 900\n allow: 900\nactive\n dropped: 400\n"
    assert advice(snort3)[0] == 1


def test_the_real_engines_counters_of_a_memcap(suricata):
    frames = [frame for n in range(20) for frame in tcp_conversation(80, [b"x" * 90_000], 40000 + n)[:-3]]
    small = [
        "--set",
        "stream.reassembly.memcap=1kb",
        "--set",
        "stream.reassembly.segment-prealloc=1",
        "-S",
        "/dev/null",
    ]
    suricata_run("logs", "-r", write_pcap("in.pcap", frames), *small)
    for name in ("stats.log", "eve.json"):
        budget, said = advice(Path("logs", name).read_bytes())
        assert (
            budget == 1 and "Raise stream.reassembly.memcap" in said and "not of a capture that reports drops" in said
        )


def test_a_given_budget_wins_and_another_file_is_refused():
    assert advice(stats_log([BUSY]), "--budget-cpu", "0.5")[0] == 0.5
    Path("snortopt.yaml").unlink()
    shutil.copy(FIXTURES / "local.rules", "notes")
    assert "notes: has no counters" in refusal("init", "--rules", FIXTURES, "--stats", "notes")
    assert not Path("snortopt.yaml").exists()


def test_a_monitor_that_went_through_a_spreadsheet():
    assert advice('DAQ.dropped; "#timestamp"; daq.analyzed\n2,000; 1; 8,000\n2000; Total; 9\n')[0] == 0.7
    assert "not of a capture that reports drops" in advice("#timestamp,daq.analyzed\n1,8000\n")[1]


def test_a_log_that_rotation_began_in_the_middle_of_a_run():
    whole = stats_log([(10**6, 0)] * 30 + [QUIET] * 8 + [BUSY])
    late = whole[whole.index("04m 00s") :]
    assert advice(late)[0] == advice(late[late.index("Date") :])[0] == 0.7


def test_rising_traffic_is_no_running_total_in_snort_3():
    assert advice(snort3_monitor([(1000 * n, 0) for n in range(1, 12)] + [(12000, 3000)]))[0] == 0.75
