"""One running engine that reads packets from us, and the scratch space that all of them live in."""

import array
import contextlib
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, os_cause
from snortopt.core.text import read_bytes
from snortopt.engine.confinement.landlock import confined
from snortopt.engine.supervision import IDLE_SECONDS, Supervisor

_POLL_SECONDS = 0.001
# Suricata's flow managers and counters wake by the clock, with or without packets.
_HOUSEKEEPING = re.compile(r"\((?:FM|FR|CW|CS|US)\b")
_PIPE_BYTES = 1 << 20
COMPLAINT = re.compile(r"^(?:\[\d+\] )?(?:E: |Error: |ERROR|FATAL)|<Error>|Fatal Error")


class ConfigError(SnortoptError):
    """The engine cannot use this config, whatever the rules."""


class Process:
    """One running engine. It is confined to its `folder`, and reads packets from a pipe that we feed."""

    def __init__(self, command: list[str], folder: Path) -> None:
        self.folder = folder
        self._name = Path(command[0]).name
        with (folder / "console.txt").open("wb") as console:
            # Its own session keeps a Ctrl-C from reaching it before we are ready to clean up.
            self._child = confined(
                folder,
                lambda: subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=console,
                    stderr=console,
                    cwd=folder,
                    env=_environment() | {"TMPDIR": str(folder)},
                    start_new_session=True,
                    pipesize=_PIPE_BYTES,
                ),
            )
        assert self._child.stdin
        self._input = self._child.stdin
        self._supervisor = Supervisor(self._child)

    def feed(self, data: bytes | memoryview) -> None:
        try:
            with self._supervisor.waiting():
                self._input.write(data)
                self._input.flush()
        except (BrokenPipeError, ValueError):
            raise self._failure() from None

    def wait_until_idle(self) -> None:
        with self._supervisor.waiting():
            while self._child.poll() is None and (self._unread_bytes() or self._is_running()):
                time.sleep(_POLL_SECONDS)
        if self._child.poll() is not None:
            raise self._failure()

    def pin(self, core: int) -> None:
        for thread in self._threads():
            with contextlib.suppress(OSError):
                os.sched_setaffinity(int(thread.name), {core})

    def cpu_seconds(self) -> float:
        """Without Suricata's flow manager: on a capture it polls without rest, so its time is the wall clock's."""
        polling = 0
        for thread in self._threads():
            with contextlib.suppress(OSError):
                if (thread / "comm").read_text().startswith("FM#"):
                    polling += int((thread / "schedstat").read_text().split()[0])
        # Linux's clock for another process: nanoseconds, where /proc has only ticks.
        return time.clock_gettime((~self._child.pid << 3) | 2) - polling / 1e9

    def peak_memory(self) -> int:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self._child.pid}/status").read_text())
        if not found:
            raise self._failure()
        return int(found[1]) * 1024

    def finish(self) -> int:
        """Ends the input, and waits for the engine to write its logs and leave."""
        with self._supervisor.waiting():
            with contextlib.suppress(BrokenPipeError):
                self._input.close()
            status = self._child.wait()
        self._supervisor.release()
        return status

    def finish_well(self) -> None:
        if self.finish():
            raise self._failure()

    def kill(self) -> None:
        self._supervisor.release()
        self.finish()

    def ending(self) -> str:
        return f"{self._name} {self._supervisor.ending()}"

    def console(self) -> list[str]:
        return (self.folder / "console.txt").read_text(errors="replace").splitlines()

    def complaints(self) -> list[str]:
        return [line for line in self.console() if COMPLAINT.search(line)]

    def _failure(self) -> SnortoptError:
        self.finish()
        said = (self.complaints() or self.console()[-1:] or ["it printed nothing"])[0]
        return SnortoptError(f"{self.ending()}: {said[:300]}")

    def _unread_bytes(self) -> int:
        import fcntl
        import termios

        count = array.array("i", [0])
        fcntl.ioctl(self._input, termios.FIONREAD, count)
        return count[0]

    def _threads(self) -> list[Path]:
        return list(Path(f"/proc/{self._child.pid}/task").iterdir())

    def _is_running(self) -> bool:
        for thread in self._threads():
            with contextlib.suppress(OSError):
                name, _, status = (thread / "stat").read_text().rpartition(") ")
                if status[0] in "RD" and not _HOUSEKEEPING.search(name):
                    return True
        return False


class Scratch:
    """Owns every process and file of a measurement, so that one exit leaves nothing behind."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._processes: list[Process] = []
        self._lock = threading.Lock()
        self._closed = False
        self._said: set[str] = set()

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._folder))

    def once(self, say: Callable[[str], None], note: str) -> None:
        """Every run finds the same things in a config."""
        if note not in self._said:
            self._said.add(note)
            say(note)

    def beside_links(self, config: Path, data: bytes) -> Path:
        """A changed copy of a config, among links to its neighbours so that its relative paths still work."""
        outer = self.new_folder()
        folder = outer / config.absolute().parent.name
        folder.mkdir(exist_ok=True)
        for links, originals in ((folder, config.absolute().parent), (outer, config.absolute().parent.parent)):
            for neighbour in originals.iterdir() if os.access(originals, os.R_OK) else ():
                if neighbour.name != config.name and not os.path.lexists(links / neighbour.name):
                    (links / neighbour.name).symlink_to(neighbour)
        (folder / config.name).write_bytes(data)
        return folder / config.name

    def start(self, command: list[str], folder: Path) -> Process:
        with self._lock:
            if self._closed:
                raise SnortoptError("the measurement was stopped")
            self._processes.append(Process(command, folder))
            return self._processes[-1]

    def stop_all(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.kill()


@contextlib.contextmanager
def scratch_space() -> Iterator[Scratch]:
    with _exit_codes_kept(), tempfile.TemporaryDirectory(prefix="snortopt-", ignore_cleanup_errors=True) as folder:
        scratch = Scratch(Path(folder))
        try:
            yield scratch
        finally:
            scratch.stop_all()


@contextlib.contextmanager
def _exit_codes_kept() -> Iterator[None]:
    """A parent may leave SIGCHLD ignored, and every engine would then seem to exit with 0."""
    if not hasattr(signal, "SIGCHLD") or signal.getsignal(signal.SIGCHLD) is not signal.SIG_IGN:
        yield
        return
    if threading.current_thread() is not threading.main_thread():
        raise SnortoptError("SIGCHLD is ignored, which hides an engine's failure; reset it, or use the main thread")
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)


def ask(command: list[str]) -> subprocess.CompletedProcess[str]:
    """Runs a command that loads no rules, and so answers at once."""
    pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    try:
        child = subprocess.Popen(command, **pipes, env=_environment(), start_new_session=True)
    except OSError as error:
        raise SnortoptError(os_cause(error), command[0]) from None
    supervisor = Supervisor(child)
    try:
        output, errors = child.communicate(timeout=IDLE_SECONDS)
    except subprocess.TimeoutExpired:
        raise SnortoptError(f"gave no answer in {IDLE_SECONDS:g} seconds, and was stopped", command[0]) from None
    finally:
        supervisor.release()
    if child.returncode < 0:
        raise SnortoptError(supervisor.ending(), command[0])
    texts = (each.decode(errors="replace") for each in (output, errors))
    return subprocess.CompletedProcess(command, child.returncode, *texts)


def _environment() -> dict[str, str]:
    """Suricata's SC_LOG variables could send its messages to a file or to syslog."""
    return {name: value for name, value in os.environ.items() if not name.startswith("SC_LOG_")}


def engine_text(path: Path) -> str:
    """A file as an engine reads it, with no guess at its encoding."""
    return read_bytes(path, limits.RULE_FILE_BYTES).decode("utf-8", "surrogateescape")


def as_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")
