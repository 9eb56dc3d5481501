"""Reads pcap and pcapng files, compressed or not, as Ethernet frames, and writes such frames as pcap."""

import struct
from collections.abc import Iterator, Sequence
from io import BufferedIOBase
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log, os_cause
from snortopt.core.patterns import named_files
from snortopt.core.streams import DamagedError, unpacked
from snortopt.core.values import percent
from snortopt.engine.captures.links import ETHERNET, as_ethernet

Packet = tuple[float, bytes]
# The link type, the time, what was captured, and how many bytes were sent.
_Record = tuple[int, float, bytes, int]

_PCAP_MAGIC = {
    b"\xd4\xc3\xb2\xa1": ("<", 1e-6),
    b"\xa1\xb2\xc3\xd4": (">", 1e-6),
    b"\x4d\x3c\xb2\xa1": ("<", 1e-9),
    b"\xa1\xb2\x3c\x4d": (">", 1e-9),
}
_PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"
_LARGEST_FRAME = 262_144
_CHECKSUM_BYTES = 4
_MOST_LOST = 0.25
_LARGEST_BLOCK = 16 << 20
PCAP_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, _LARGEST_FRAME, ETHERNET)


class _CutShortError(Exception):
    pass


def pcap_record(time: float, frame: bytes) -> bytes:
    return struct.pack("<IIII", int(time), int(time % 1 * 1e6), len(frame), len(frame)) + frame


def list_captures(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        if not path.is_dir() and named_files(path) == [path]:
            if not _is_capture(path):
                raise SnortoptError("not a pcap or pcapng capture", path)
            files.append(path)
            continue
        before = len(files)
        for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else named_files(path):
            if _is_capture(file):
                files.append(file)
            else:
                log.warning(located("not a pcap or pcapng capture; skipped", file))
        if len(files) == before:
            raise SnortoptError("no pcap or pcapng captures in this folder", path)
    return list(dict.fromkeys(files))


def _is_capture(path: Path) -> bool:
    try:
        with unpacked(path) as file:
            return file.read(4) in (*_PCAP_MAGIC, _PCAPNG_MAGIC)
    except DamagedError:
        return False
    except OSError as error:
        raise SnortoptError(os_cause(error), path) from None


def first_time(path: Path) -> float | None:
    return next((time for time, _ in read_packets(path)), None)


def read_packets(path: Path, check: bool = False) -> Iterator[Packet]:
    """With `check`, a capture that lost payload to a snap length is refused, or if little is lost, named."""
    whole = lost = longest_cut = 0
    try:
        with unpacked(path) as file:
            magic = file.read(4)
            for link, time, data, size in _pcapng(file) if magic == _PCAPNG_MAGIC else _pcap(file, magic):
                whole += size
                if size - len(data) > _CHECKSUM_BYTES:
                    lost, longest_cut = lost + size - len(data), max(longest_cut, len(data))
                if frame := as_ethernet(link, data, path):
                    yield time, frame[:_LARGEST_FRAME]
    except (_CutShortError, DamagedError, struct.error, IndexError):
        log.warning(located("capture is damaged or cut short; the packets before that point are used", path))
    except OSError as error:
        raise SnortoptError(os_cause(error), path) from None
    if check and lost:
        cause = f"a snap length of {longest_cut} bytes truncated its packets, and lost {percent(lost / whole)} of it"
        if lost > _MOST_LOST * whole:
            raise SnortoptError(f"{cause}; rules would have little to scan, so capture again with -s 0", path)
        log.warning(located(cause, path))


def _exactly(file: BufferedIOBase, size: int) -> bytes:
    if not 0 <= size <= _LARGEST_BLOCK or len(data := file.read(size)) < size:
        raise _CutShortError
    return data


def _pcap(file: BufferedIOBase, magic: bytes) -> Iterator[_Record]:
    order, tick = _PCAP_MAGIC[magic]
    link = struct.unpack(f"{order}16xI", _exactly(file, 20))[0] & 0xFFFF
    record = struct.Struct(f"{order}IIII")
    while header := file.read(record.size):
        whole, fraction, size, sent = record.unpack(header)
        yield link, whole + fraction * tick, _exactly(file, size), sent


def _pcapng(file: BufferedIOBase) -> Iterator[_Record]:
    kind, order, time = _PCAPNG_MAGIC, "<", 0.0
    interfaces: list[tuple[int, float]] = []
    while kind:
        start = _exactly(file, 8)
        if kind == _PCAPNG_MAGIC:
            order, interfaces = "<" if start[4] == 0x4D else ">", []
        number, size = struct.unpack(f"{order}II", kind + start[:4])
        body = (start[4:] + _exactly(file, size - 12))[:-4]
        if number == 1:
            interfaces.append((struct.unpack_from(f"{order}H", body)[0], _tick(body[8:], order)))
        elif number in (2, 6):
            layout = f"{order}IIIII" if number == 6 else f"{order}H2xIIII"
            interface, high, low, captured, sent = struct.unpack_from(layout, body)
            link, tick = interfaces[interface]
            time = (high << 32 | low) * tick
            yield link, time, body[20 : 20 + captured], sent
        elif number == 3:
            (sent,) = struct.unpack_from(f"{order}I", body)
            yield interfaces[0][0], time, body[4 : 4 + sent], sent
        kind = file.read(4)


def _tick(options: bytes, order: str) -> float:
    position = 0
    while position + 4 < len(options):
        code, size = struct.unpack_from(f"{order}HH", options, position)
        if code == 9:
            resolution = options[position + 4]
            return 2.0 ** -(resolution & 0x7F) if resolution & 0x80 else 10.0**-resolution
        position += 4 + (size + 3) // 4 * 4
    return 1e-6
