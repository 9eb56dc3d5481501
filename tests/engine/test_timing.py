import sys
from pathlib import Path

from snortopt.engine.captures.pcap import PCAP_HEADER
from snortopt.engine.machine import usable_cores
from snortopt.engine.measuring.timing import Lockstep
from snortopt.engine.process import Process

# As Suricata 8.0.0 to 8.0.5 do, it starts late, and loses whatever its first read gets beyond the header.
FORGETFUL = """
import os, sys, time
time.sleep(0.3)
os.read(0, 65536)
open(sys.argv[1], "wb").write(sys.stdin.buffer.read())
"""


def test_no_packet_is_sent_until_the_engine_has_read_the_header():
    seen, packets = Path("seen").absolute(), b"x" * 10 * len(PCAP_HEADER)
    process = Process([sys.executable, "-c", FORGETFUL, str(seen)], Path.cwd())
    Lockstep([process], usable_cores()[0]).warm_up([(packets, 0)])
    assert process.finish() == 0 and seen.read_bytes() == packets
