"""Bytes to text, however the file was saved."""

import contextlib
import hashlib
import io
import json
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log, os_cause
from snortopt.core.streams import DamagedError, rereadable, unpacked
from snortopt.core.values import format_size

_WINDOWS = "windows-1252"
RAW_BYTE = re.compile("[\udc80-\udcff]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
# Its own complaints name no file.
logging.getLogger("bs4").addHandler(logging.NullHandler())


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


def decode(data: bytes, name: str | Path) -> Decoded:
    """For rule files and configs, whose bytes are written out again."""
    from bs4.dammit import EncodingDetector

    body, marked = EncodingDetector.strip_byte_order_mark(data)
    encoding = marked or json.detect_encoding(body)
    try:
        return Decoded(body.decode(encoding, "surrogateescape"), encoding, data[: len(data) - len(body)])
    except UnicodeDecodeError:
        raise SnortoptError(f"starts as {encoding.upper()} text but does not continue as such", name) from None


def read_text(path: Path, limit: int = limits.TEXT_FILE_BYTES) -> str:
    """A file whose meaning matters rather than its bytes. Line ends become newlines."""
    from bs4.dammit import UnicodeDammit

    data = read_bytes(path, limit)
    # It takes the first of these that fits. Libraries that guess by statistics misread short files of clean UTF-8.
    decoded = UnicodeDammit(data, user_encodings=[json.detect_encoding(data), _WINDOWS])
    text = (decoded.unicode_markup or "").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text or (text and decoded.contains_replacement_characters):
        raise SnortoptError("not a text file", path)
    if decoded.original_encoding == _WINDOWS:
        log.warning(located("not UTF-8; read as Windows-1252", path))
    return text


@contextlib.contextmanager
def _open_stream(path: Path) -> Iterator[TextIO]:
    try:
        with unpacked(path) as source:
            # A log that was emptied under its writer begins with a hole.
            while path.is_file() and (start := source.peek(4)).startswith(bytes(4)):
                source.read(len(start) - len(start.lstrip(b"\0")))
            # Only the ids and figures in logs and reports are used, so a letter that is not Unicode may be lost.
            with io.TextIOWrapper(source, json.detect_encoding(source.peek(4)), "replace") as reader:
                yield reader
    except DamagedError as error:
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
            yield chunk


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
                yield number, line.rstrip("\n")


def too_long(limit: int) -> str:
    return f"line is longer than the limit of {limit:,} characters"


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def one_line(text: str) -> str:
    """Users' text made safe for a comment or a terminal: control characters become visible escapes."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def json_text(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"
