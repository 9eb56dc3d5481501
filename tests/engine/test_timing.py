import os
import sys
from pathlib import Path

from snortopt.engine.captures.pcap import PCAP_HEADER
from snortopt.engine.machine import usable_cores
from snortopt.engine.measuring.timing import Lockstep
from snortopt.engine.process import Process

# As Suricata 8.0.0 to 8.0.5 do, it loses whatever its first read gets beyond the header. It starts when it is told to.
FORGETFUL = """
import os, sys
open(sys.argv[2]).read()
os.read(0, 65536)
open(sys.argv[1], "wb").write(sys.stdin.buffer.read())
"""


class LateProcess(Process):
    """It starts only once it is waited for."""

    def wait_until_idle(self):
        if (start := self.folder / "start").exists():
            start.write_text("")
            start.unlink()
        super().wait_until_idle()


def test_no_packet_is_sent_until_the_engine_has_read_the_header():
    os.mkfifo("start")
    packets = b"x" * 10 * len(PCAP_HEADER)
    process = LateProcess([sys.executable, "-c", FORGETFUL, "seen", "start"], Path.cwd())
    Lockstep([process], usable_cores()[0]).warm_up([(packets, 0)])
    assert process.finish() == 0 and Path("seen").read_bytes() == packets
