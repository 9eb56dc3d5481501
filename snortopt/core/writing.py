"""Writing a set of files all or nothing."""

import contextlib
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from snortopt.core.errors import SnortoptError, os_cause
from snortopt.core.streams import rereadable
from snortopt.core.text import one_line
from snortopt.core.version import SIGNATURE


def is_signed(path: Path) -> bool:
    """Whether the file opens with the line that we put in what we write."""
    try:
        with rereadable(path).open("rb") as file:
            return any(SIGNATURE.encode() in file.readline(4096) for _ in range(3))
    except OSError:
        return False


def refuse_overwrite(path: Path) -> SnortoptError:
    return SnortoptError("exists and was not written by snortopt; choose another -o or give --force", path)


def check_replaceable(path: Path, force: bool) -> None:
    """For use before long work, so that its result is not lost for want of a place."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise SnortoptError("cannot write a file here", path)
    if os.path.lexists(path) and not force and not is_signed(path):
        raise refuse_overwrite(path)


def write_file(path: Path, text: str) -> None:
    write_files(path.parent, {path.name: text.encode("utf-8", "backslashreplace")})


def write_files(folder: Path, files: Mapping[str, bytes], stale: Collection[str] = ()) -> None:
    """Stages every file first, then swaps them in; a failed swap is rolled back."""
    made: list[Path] = []
    try:
        _make_folder(folder, made)
        with tempfile.TemporaryDirectory(prefix=".snortopt-", dir=folder) as staging:
            for index, (name, data) in enumerate(files.items()):
                if (folder / name).is_dir():
                    raise SnortoptError("is a folder, where a file has to go", folder / name)
                _make_folder((folder / name).parent, made)
                with open(Path(staging, f"new-{index}"), "wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
            with _uninterrupted():
                _swap(folder, Path(staging), list(files), stale)
    except BaseException as error:
        for path in reversed(made):
            with contextlib.suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            cause = f"cannot write: {one_line(os_cause(error))}; nothing was changed"
            raise SnortoptError(cause, folder) from None
        raise


def _make_folder(folder: Path, made: list[Path]) -> None:
    for path in (*reversed(folder.parents), folder):
        if not path.is_dir():
            path.mkdir()
            made.append(path)


def _swap(folder: Path, staging: Path, names: list[str], stale: Collection[str]) -> None:
    done: list[tuple[Path, Path | None]] = []
    try:
        for index, name in enumerate([*names, *stale]):
            path, old, new = folder / name, staging / f"old-{index}", staging / f"new-{index}"
            existed = os.path.lexists(path)
            if index >= len(names):
                if existed:
                    os.replace(path, old)
                    done.append((path, old))
                continue
            if existed:
                _keep_copy(path, old, new)
            os.replace(new, path)
            done.append((path, old if existed else None))
    except OSError:
        for path, backup in reversed(done):
            if backup:
                os.replace(backup, path)
            else:
                path.unlink()
        raise


def _keep_copy(path: Path, old: Path, new: Path) -> None:
    # Linking rather than moving means that a sensor reloading just now never finds the file missing.
    if path.exists():
        shutil.copymode(path, new)
    try:
        os.link(path, old, follow_symlinks=False)
    except OSError:
        shutil.copy2(path, old, follow_symlinks=False)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C, SIGTERM and SIGHUP until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = {
        number: signal.signal(number, lambda received, _: held.append(received))
        for number in signal.Signals
        if number.name in ("SIGINT", "SIGTERM", "SIGHUP")
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
