"""Opens files as they lie on a sensor: compressed, or at the end of a pipe."""

import bz2
import contextlib
import gzip
import io
import lzma
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

_CHUNK_BYTES = 1 << 20
# A pipe can be read only once, and we look at the start of a file before we choose its reader.
_copies_of_pipes: dict[tuple[int, int], IO[bytes]] = {}


class DamagedError(Exception):
    """Compressed data that is cut short or corrupt."""


def rereadable(path: Path, limit: float = float("inf")) -> Path:
    """The file itself or, for a pipe, a copy that goes little further than `limit` bytes."""
    status = path.stat()
    if not stat.S_ISFIFO(status.st_mode):
        return path
    key = status.st_dev, status.st_ino
    if key not in _copies_of_pipes:
        copy = _copies_of_pipes[key] = tempfile.NamedTemporaryFile(prefix="snortopt-")  # noqa: SIM115
        with path.open("rb") as pipe:
            while copy.tell() <= limit and (chunk := pipe.read(_CHUNK_BYTES)):
                copy.write(chunk)
        copy.flush()
    return Path(_copies_of_pipes[key].name)


@contextlib.contextmanager
def fresh_pipes() -> Iterator[None]:
    """Around one command, after which a named pipe may hold something else."""
    try:
        yield
    finally:
        while _copies_of_pipes:
            _copies_of_pipes.popitem()[1].close()


@contextlib.contextmanager
def unpacked(path: Path) -> Iterator[io.BufferedReader]:
    """Compression is known by content. Raises OSError or DamagedError."""
    with rereadable(path).open("rb") as file:
        packed = _unpacker(file)
        yield io.BufferedReader(_Checked(packed)) if packed else file


def _unpacker(file: io.BufferedReader) -> Any:
    start = file.peek(10)[:10]
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return bz2.BZ2File(file)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(file)
    if start.startswith(b"\x28\xb5\x2f\xfd"):
        import pyzstd

        return pyzstd.ZstdFile(file)
    if start.startswith(b"\x04\x22\x4d\x18"):
        import lz4.frame

        return lz4.frame.LZ4FrameFile(file)
    return None


class _Checked(io.RawIOBase):
    """Each library has errors of its own for the same thing."""

    def __init__(self, source: Any) -> None:
        self._source = source

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._source.read1(len(buffer))
        except Exception as error:
            raise DamagedError(error) from None
        buffer[: len(data)] = data
        return len(data)
