"""Sees to it that no engine outlives us or hangs for ever, and says how one ended."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path

# While we wait for an engine, it is stopped if it uses no CPU for the first of these, or is busy for the second.
IDLE_SECONDS = 60.0
BUSY_SECONDS = 1800.0
_CHECK_SECONDS = 5.0
# It waits for the end of its input, which comes however we die, and then kills the process group that it was given.
_GUARD = 'read line; kill -s KILL -- "-$1"'


class Supervisor:
    """Watches a child process that leads a session of its own, together with all that the child starts."""

    def __init__(self, child: "subprocess.Popen[bytes]") -> None:
        self._child = child
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "snortopt-guard", str(child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._waiting_since: float | None = None
        self._why_stopped = ""
        self._released = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    @contextlib.contextmanager
    def waiting(self) -> Iterator[None]:
        """Around a wait for the child. At other times it may rest for as long as it likes."""
        self._waiting_since = time.monotonic()
        try:
            yield
        finally:
            self._waiting_since = None

    def release(self) -> None:
        """Kills whatever is left of the child and its children."""
        self._released.set()
        assert self._guard.stdin
        self._guard.stdin.close()
        self._guard.wait()
        self._child.wait()

    def ending(self) -> str:
        """How the child ended, as in "was killed by SIGSEGV"."""
        status = self._child.wait()
        if self._why_stopped:
            return self._why_stopped
        if status >= 0:
            return f"stopped with status {status}"
        name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
        hint = ", as happens when memory runs out" if -status == signal.SIGKILL else ""
        return f"was killed by {name}{hint}"

    def _watch(self) -> None:
        ticks, last_busy = -1, time.monotonic()
        while not self._released.wait(_CHECK_SECONDS):
            if (since := self._waiting_since) is None:
                continue
            now, ticks_now = time.monotonic(), _cpu_ticks(self._child.pid)
            if ticks_now is None or ticks_now != ticks:
                ticks, last_busy = ticks_now or 0, now
            if now - max(since, last_busy) > IDLE_SECONDS:
                self._stop(f"did nothing for {IDLE_SECONDS:g} seconds, and was stopped")
            elif now - since > BUSY_SECONDS:
                self._stop(f"had not finished after {BUSY_SECONDS:g} seconds, and was stopped")

    def _stop(self, why: str) -> None:
        self._why_stopped = why
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._child.pid, signal.SIGKILL)


def _cpu_ticks(session: int) -> int | None:
    """Of all processes in a session, for the engine may be the child of a script. None on a system with no /proc."""
    ticks = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            _state, _parent, _group, its_session, *rest = path.read_bytes().rpartition(b") ")[2].split()
            if int(its_session) == session:
                user, system = rest[7:9]
                ticks.append(int(user) + int(system))
    return sum(ticks) if ticks else None
