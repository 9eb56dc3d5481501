"""Writing a set of files all or nothing."""

import contextlib
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log, os_cause
from snortopt.core.streams import rereadable
from snortopt.core.text import one_line
from snortopt.core.version import SIGNATURE

_STAGING_PREFIX = ".snortopt-"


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
    with locked(path.parent):
        write_files(path.parent, {path.name: text.encode("utf-8", "backslashreplace")})


def write_files(folder: Path, files: Mapping[str, bytes], stale: Collection[str] = ()) -> None:
    """Stages every file first, then swaps them in; a failed swap is rolled back. The `stale` files are removed.

    A file that would not change is left alone, so that its date tells when it last did.

    A run that is killed leaves a staging folder behind, which has the files of that run in new/ and old/.
    """
    files = {name: data for name, data in files.items() if not _holds(folder / name, data)}
    with _folders_made(folder) as made, tempfile.TemporaryDirectory(prefix=_STAGING_PREFIX, dir=folder) as staging:
        for name, data in files.items():
            if (folder / name).is_dir():
                raise SnortoptError("is a folder, where a file has to go", folder / name)
            _make_folder((folder / name).parent, made)
            with _staged(Path(staging), "new", name).open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        with _uninterrupted():
            _swap(folder, Path(staging), list(files), stale)


def _holds(path: Path, data: bytes) -> bool:
    with contextlib.suppress(OSError):
        return path.is_file() and not path.is_symlink() and path.read_bytes() == data
    return False


def staging_folders(folder: Path) -> list[Path]:
    """Those that `write_files` has made here. A folder of the operator's with a like name is not among them."""
    named_so = sorted(
        path for path in folder.glob(_STAGING_PREFIX + "?" * 8) if path.is_dir() and not path.is_symlink()
    )
    return [path for path in named_so if {each.name for each in path.iterdir()} <= {"new", "old"}]


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Waits until no other run is writing this folder. The kernel frees the lock of a run that is killed."""
    with _folders_made(folder):
        if sys.platform == "win32":
            yield
            return
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        try:
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                log.warning(located("another run is writing here; waiting for it", folder))
                fcntl.flock(handle, fcntl.LOCK_EX)
            except OSError as error:
                log.warning(located(f"cannot be locked ({os_cause(error)}), so never start two runs at once", folder))
            yield
        finally:
            os.close(handle)


@contextlib.contextmanager
def _folders_made(folder: Path) -> Iterator[list[Path]]:
    """Makes the folder. If the block fails, that and any other in the list are removed again."""
    made: list[Path] = []
    try:
        _make_folder(folder, made)
        yield made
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
            path.mkdir(exist_ok=True)
            made.append(path)


def _staged(staging: Path, age: str, name: str) -> Path:
    path = staging / age / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _swap(folder: Path, staging: Path, names: list[str], stale: Collection[str]) -> None:
    # Each path that has changed, with the file to put back there, if it had one.
    done: list[tuple[Path, Path | None]] = []
    try:
        for name in names:
            path, old, new = folder / name, _staged(staging, "old", name), _staged(staging, "new", name)
            existed = os.path.lexists(path)
            if existed:
                _warn_of_links(path)
                _pass_on_access(path, new)
                _keep_copy(path, old)
            os.replace(new, path)
            done.append((path, old if existed else None))
        for name in stale:
            if os.path.lexists(path := folder / name):
                os.replace(path, old := _staged(staging, "old", name))
                done.append((path, old))
    except OSError:
        for path, backup in reversed(done):
            if backup:
                os.replace(backup, path)
            else:
                path.unlink()
        raise


def _warn_of_links(path: Path) -> None:
    """Writing through a link would change a file outside the folder, where it could not be swapped with the rest."""
    if path.is_symlink():
        cause = f"was a link to {path.readlink()}, which keeps its old content; make that the link to this file"
        log.warning(located(cause, path))
    elif path.stat().st_nlink > 1:
        log.warning(located("had a hard link, which keeps the old content; use a symbolic link to this file", path))


def _pass_on_access(path: Path, new: Path) -> None:
    """The engine may run as a user who can read the file only as its owner or group."""
    if not path.exists():
        return
    before, now = path.stat(), new.stat()
    try:
        # One by one, because any member of a group may set that, but only root may set the owner.
        if now.st_gid != before.st_gid:
            os.chown(new, -1, before.st_gid)
        if now.st_uid != before.st_uid:
            os.chown(new, before.st_uid, -1)
    except OSError:
        cause = f"belonged to {before.st_uid}:{before.st_gid}, which this user may not set; check who can read it"
        log.warning(located(cause, path))
    # Access lists and SELinux labels.
    with contextlib.suppress(OSError, AttributeError):
        for attribute in os.listxattr(path):
            os.setxattr(new, attribute, os.getxattr(path, attribute))
    shutil.copymode(path, new)


def _keep_copy(path: Path, old: Path) -> None:
    # Linking rather than moving means that a sensor reloading just now never finds the file missing.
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
