"""init --stats: a budget from the engine's own counters."""

import gc
import gzip
import json
import shutil
import tracemalloc
from pathlib import Path

import pytest
import yaml
from support import FIXTURES, refusal, run, suricata_run, tcp_conversation, write, write_pcap

from snortopt.counters.drops import Tally
from snortopt.counters.engines import read_engine_logs

QUIET, BUSY = (1000, 0), (8000, 2000)


def advice(text, *more):
    """The budget that is written, and what is said, on one line.

    The sensor is inline, so that the budget follows from the drops alone. test_overload.py has passive ones.
    """
    config = [] if "--config" in more else ["--config", write("inline.yaml", "%YAML 1.1\n---\nstream: {inline: yes}\n")]
    said = run("init", "--rules", FIXTURES, "--force", "--stats", write("stats", text), *config, *more).stdout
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
        clock = f"{uptime // 3600:02}h {uptime // 60 % 60:02}m {uptime % 60:02}s"
        text += f"{'-' * 40}\nDate: 1/2/2026 -- {clock[:2]}:{clock[4:6]}:{clock[8:10]} (uptime: 0d, {clock})\n"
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
    return header + "".join(f"1760000000,0.000,0,{kept + lost},{lost}\n" for kept, lost in periods)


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
    assert budget == 0.7 and "11% of all packets" in said and "20% in the worst 2 of 20" in said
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


def test_the_periods_that_drop_most_decide_though_others_have_more_packets():
    assert advice(stats_log([(1000, 0)] * 32 + [(20_000, 0)] * 4 + [(6000, 4000)] * 4))[0] == 0.5


def test_one_stray_period_does_not_decide_and_is_named():
    budget, said = advice(stats_log([QUIET] * 20 + [(100, 9000)] + [QUIET] * 19))
    assert budget == 1 and "One period dropped 99%" in said
    assert advice(stats_log([BUSY] * 8 + [(100, 9000)] + [QUIET] * 31))[0] == 0.7


def test_rotated_files_are_ordered_by_the_clock_and_not_by_uptime():
    # A run that rotation cut in two, and then a restart.
    first_run = stats_log([QUIET] * 10 + [BUSY] * 2 + [QUIET] * 2)
    cut = first_run.index("Date", first_run.index("01m 20s"))
    files = [first_run[:cut], first_run[cut:], stats_log([QUIET] * 6).replace("1/2/2026", "1/4/2026")]
    for age, text in enumerate(reversed(files)):
        write(f"logs/stats.log.{age}", text)
    whole = advice("".join(files))[1]
    rotated = " ".join(
        run("init", "--rules", FIXTURES, "--force", "--stats", "logs", "--config", "inline.yaml").stdout.split()
    )
    assert rotated == whole and "20% in the worst 2 of 20" in rotated


def test_a_long_log_takes_no_more_memory_than_a_short_one():
    def peak(log, periods):
        path = write("log", log([QUIET, BUSY] * periods))
        # Python keeps up to 2,000 freed tuples, so both readings start with none and end with all.
        gc.collect()
        tracemalloc.start()
        Tally(read_engine_logs([path])[0].periods())
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    for log in (stats_log, eve, snort2_monitor, snort3_monitor, snort3_json):
        assert peak(log, 2100) < peak(log, 1100) + 100_000, log.__name__


def test_plain_numbers_among_the_threads_of_eve():
    record = json.loads(eve([BUSY]).splitlines()[1])
    record["stats"]["threads"] = {"W#01": {"decoder": {"pkts": 8000}}, "memcap_pressure": 5}
    assert advice(json.dumps(record))[0] == 0.7


def test_dpdk_counts_missing_buffers_and_its_first_thread_reports_for_all():
    rows = [("capture.dpdk.imissed", "W#01-a", 3000), ("capture.dpdk.no_mbufs", "W#01-a", 1000)]
    rows += [("decoder.pkts", f"W#0{number}-a", 1500) for number in range(1, 5)]
    budget, said = advice("".join(f"{name} | {thread} | {count}\n" for name, thread, count in rows))
    assert budget == 0.5 and "threads gets" not in said


def test_counters_that_cannot_show_overload_are_not_taken_for_a_clean_bill():
    netmap = write("sensor.yaml", "%YAML 1.1\n---\nnetmap: [{interface: em0}]\n")
    unsure = [
        advice(stats_log([QUIET]), "--config", netmap)[1],
        advice(stats_log([QUIET], **{"ips.accepted": 1000}))[1],
        advice("nfq DAQ configured to inline.\nPacket I/O Totals:\n Analyzed: 750\n Dropped: 0\n")[1],
    ]
    assert not any("nothing to gain" in said for said in unsure) and all("--budget-cpu" in said for said in unsure)
    assert "nothing to gain" in advice(stats_log([QUIET], **{"ips.accepted": 1000, "capture.afpacket.polls": 9}))[1]


@pytest.mark.parametrize("received", [60_000, 100_000])
def test_the_rate_tells_whether_snort_2_counts_drops_as_received(received):
    header = "#time,kpackets_wire_per_sec.realtime,pkt_stats.pkts_recv,pkt_stats.pkts_drop\n1760000000,0,0,0\n"
    rows = "".join(f"{1760000000 + 60 * minute},1.000,{received},40000\n" for minute in range(1, 5))
    assert "40% of all packets" in advice(header + rows)[1]


def test_every_interval_of_snort_3s_monitor_as_text():
    intervals = [QUIET, BUSY, BUSY]
    assert advice("".join(f"-----\ndaq\n analyzed: {kept}\n dropped: {lost}\n" for kept, lost in intervals))[0] == 0.7


def test_what_came_before_the_log_does_not_thin_out_its_worst_periods():
    whole = stats_log([QUIET] * 400 + [QUIET] * 38 + [(500, 500)] * 2)
    assert advice(whole[whole.index("Date", whole.index("53m 20s")) :])[0] == 0.65


def test_a_monitor_that_was_not_asked_for_the_analyzed_packets():
    records = [{"timestamp": 1760000000, "daq": {"received": 10_000, "dropped": 2000}}]
    for text in ("#timestamp,daq.received,daq.dropped\n1760000000,10000,2000\n", json.dumps(records)):
        assert "20% of all packets" in advice(text)[1]


def test_a_thread_that_reports_late_stands_for_all_the_periods_in_between():
    (engine,) = read_engine_logs([write("log", stats_log([QUIET] * 10 + [(0, 0)] * 9 + [(60_000, 40_000)]))])
    tally = Tally(engine.periods())
    assert tally.spread()[0] == (0.5, 0.4) and tally.rate_when_dropping() == tally.busiest == 100_000 / 80
