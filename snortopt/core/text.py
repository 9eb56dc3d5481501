"""Bytes to text, however the file was saved."""

import codecs
import contextlib
import hashlib
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log, os_cause
from snortopt.core.streams import DamagedError, rereadable, unpacked
from snortopt.core.values import format_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
RAW_BYTE = re.compile("[\udc80-\udcff]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


class Decoded(NamedTuple):
    """Text that can be saved again byte for byte: bytes that are not UTF-8 are kept as surrogates."""

    text: str
    encoding: str
    mark: bytes

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.encoding, "surrogateescape")


def read_bytes(path: Path, limit: int = limits.TEXT_FILE_BYTES) -> bytes:
    try:
        with (source := rereadable(path, limit)).open("rb") as file:
            # A device has no size to check beforehand.
            size = source.stat().st_size
            data = b"" if size > limit else file.read() if size else file.read(limit + 1)
    except OSError as error:
        raise SnortoptError(os_cause(error), path) from None
    if max(size, len(data)) > limit:
        raise SnortoptError(f"larger than the limit of {format_size(limit)}", path)
    return data


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise SnortoptError(os_cause(error), path) from None


def _sniff(head: bytes) -> tuple[str, bytes]:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, mark
    if len(head) >= 4 and head[0] and head[2] and not head[1] and not head[3]:
        return "utf-16-le", b""
    if len(head) >= 4 and head[1] and head[3] and not head[0] and not head[2]:
        return "utf-16-be", b""
    return "utf-8", b""


def decode(data: bytes, name: str | Path) -> Decoded:
    encoding, mark = _sniff(data[:4])
    try:
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        return Decoded(data[len(mark) :].decode(encoding, errors), encoding, mark)
    except UnicodeDecodeError:
        raise SnortoptError(f"starts as {encoding.upper()} text but does not continue as such", name) from None


def _as_windows_1252(text: str) -> str:
    return RAW_BYTE.sub(lambda raw: bytes([ord(raw[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def read_text(path: Path, limit: int = limits.TEXT_FILE_BYTES) -> str:
    """A file whose meaning matters rather than its bytes. Line ends become newlines."""
    text = decode(read_bytes(path, limit), path).text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise SnortoptError("not a text file", path)
    if raw := RAW_BYTE.search(text):
        log.warning(located("not UTF-8; read as Windows-1252", path, line_at(text, raw.start())))
        return _as_windows_1252(text)
    return text


@contextlib.contextmanager
def _open_stream(path: Path) -> Iterator[TextIO]:
    try:
        with unpacked(path) as source:
            # A log that was emptied under its writer begins with a hole.
            while path.is_file() and (start := source.peek(4)).startswith(bytes(4)):
                source.read(len(start) - len(start.lstrip(b"\0")))
            encoding, mark = _sniff(source.peek(4)[:4])
            source.read(len(mark))
            with io.TextIOWrapper(source, encoding, "surrogateescape") as reader:
                yield reader
    except (DamagedError, UnicodeError) as error:
        raise SnortoptError(f"damaged or cut short: {error}", path) from None
    except OSError as error:
        raise SnortoptError(os_cause(error), path) from None


def text_start(path: Path, characters: int = 1 << 14) -> str:
    """Enough of a file, compressed or not, to tell its format."""
    with _open_stream(path) as reader:
        return reader.read(characters)


def stream_chunks(path: Path) -> Iterator[str]:
    """A text of any size, whatever its lines, in pieces."""
    with _open_stream(path) as reader:
        while chunk := reader.read(1 << 14):
            yield chunk if chunk.isascii() else _as_windows_1252(chunk)


def stream_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The numbered, non-blank lines of a log of any size, compressed or not."""
    with _open_stream(path) as reader:
        number = 0
        while line := reader.readline(limits.LINE_CHARACTERS + 1):
            number += 1
            if len(line) > limits.LINE_CHARACTERS:
                if number == 1:
                    raise SnortoptError(too_long(limits.LINE_CHARACTERS), path, number)
                log.warning(located(f"{too_long(limits.LINE_CHARACTERS)}; skipped", path, number))
                while line and not line.endswith("\n"):
                    line = reader.readline(limits.LINE_CHARACTERS)
            elif line.strip():
                yield number, (line if line.isascii() else _as_windows_1252(line)).rstrip("\n")


def too_long(limit: int) -> str:
    return f"line is longer than the limit of {limit:,} characters"


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def one_line(text: str) -> str:
    """Users' text made safe for a comment or a terminal: control characters become visible escapes."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def json_text(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"
