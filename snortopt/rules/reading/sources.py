"""Finds rule files in folders and archives. Archives are read in memory: nothing is unpacked to disk."""

import lzma
import os
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log, os_cause, some
from snortopt.core.text import read_bytes
from snortopt.core.values import format_size
from snortopt.core.version import SIGNATURE
from snortopt.core.writing import is_signed

_ARCHIVE_MARKS = (b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06", b"BZh", b"\xfd7zXZ")
_ARCHIVE_SUFFIXES = (".tar", ".tar.gz", ".tgz", ".zip", ".tar.bz2", ".tar.xz")
_ARCHIVE_ERRORS = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
# Talos ships compiled rules, their sources and thousands of pages beside the rules.
_BULK_SUFFIXES = (".so", ".c", ".cc", ".h", ".map")


@dataclass(frozen=True, eq=False)
class Source:
    """One --rules argument. Names are relative to `root`, or to the top folder of an archive's rules."""

    path: Path
    root: Path | None
    rule_files: tuple[str, ...]
    members: dict[str, bytes]
    top: str = ""

    def shown(self, name: str) -> str:
        if self.root is None:
            return f"{self.path}/{self.full_name(name)}"
        return str((self.path if self.path.is_dir() else self.path.parent) / name)

    def has(self, name: str) -> bool:
        return self.full_name(name) in self.members if self.root is None else os.path.isfile(self.root / name)

    def read(self, name: str) -> bytes:
        if self.root is None:
            return self.members[self.full_name(name)]
        return read_bytes(Path(self.shown(name)), limits.RULE_FILE_BYTES)

    def is_ours(self, name: str) -> bool:
        return is_signed(self.root / name) if self.root else SIGNATURE.encode() in self.read(name)[:80]

    def full_name(self, name: str) -> str:
        return posixpath.normpath(posixpath.join(self.top, name))

    def name_of(self, full_name: str) -> str:
        return posixpath.relpath(f"/{full_name}", f"/{self.top}")


def open_source(path: Path) -> Source:
    if path.is_dir():
        return _open_folder(path)
    try:
        if path.exists() and not path.is_file():
            raise SnortoptError("not a regular file or folder", path)
        with path.open("rb") as file:
            head = file.read(262)
    except OSError as error:
        raise SnortoptError(os_cause(error), path) from None
    if head.startswith(_ARCHIVE_MARKS) or head[257:] == b"ustar" or path.name.endswith(_ARCHIVE_SUFFIXES):
        return _open_archive(path, is_zip=head.startswith(b"PK"))
    return Source(path, Path(os.path.abspath(path)).parent, (path.name,), {})


def _is_rule_file(name: str) -> bool:
    """Talos ships its shared-object stubs a second time, among their C sources."""
    is_stray = posixpath.basename(name).startswith(".") or "/so_rules/src/" in f"/{name}"
    return name.lower().endswith(".rules") and not is_stray


def _open_folder(path: Path) -> Source:
    def refuse(error: OSError) -> None:
        raise SnortoptError(os_cause(error), error.filename)

    names: list[str] = []
    archives: list[str] = []
    visited: set[str] = set()
    for folder, subfolders, files in os.walk(path, onerror=refuse, followlinks=True):
        here = Path(folder)
        if os.path.realpath(here) in visited or (here != path and _is_our_output(here, files)):
            subfolders.clear()
            continue
        visited.add(os.path.realpath(here))
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        names += filter(_is_rule_file, ((here / name).relative_to(path).as_posix() for name in files))
        archives += [name for name in files if name.endswith(_ARCHIVE_SUFFIXES)]
    if not names:
        hint = f"; to read {some(sorted(archives), 1)}, give it to --rules itself" if archives else ""
        raise SnortoptError(f"no .rules files in this folder{hint}", path)
    for name in names:
        if not (path / name).is_file():
            raise SnortoptError("not a regular file; is it a broken link?", path / name)
    return Source(path, Path(os.path.abspath(path)), tuple(sorted(names)), {})


def _is_our_output(folder: Path, files: list[str]) -> bool:
    return "plan.json" in files and is_signed(folder / "plan.json")


def _open_archive(path: Path, is_zip: bool) -> Source:
    members: dict[str, bytes] = {}
    total = 0
    try:
        for count, (name, size, read) in enumerate(_zip_entries(path) if is_zip else _tar_entries(path), 1):
            total += size
            if count > limits.ARCHIVE_MEMBERS:
                raise SnortoptError(f"more than the limit of {limits.ARCHIVE_MEMBERS:,} members", path)
            if total > limits.ARCHIVE_BYTES:
                raise SnortoptError(f"unpacks to more than the limit of {format_size(limits.ARCHIVE_BYTES)}", path)
            if size > limits.RULE_FILE_BYTES:
                cause = f"larger than the limit of {format_size(limits.RULE_FILE_BYTES)}"
                raise SnortoptError(cause, f"{path}/{name}")
            clean = posixpath.normpath(name.replace("\\", "/"))
            if clean.startswith(("/", "../")):
                raise SnortoptError(f"member {name!r} points outside the archive", path)
            if read is None and _is_rule_file(clean):
                log.warning(located(f"member {name!r} is a link or a device, and is not read", path))
            elif read and not clean.endswith(_BULK_SUFFIXES):
                members[clean] = read()
    except _ARCHIVE_ERRORS as error:
        cause = "".join(str(error).splitlines()[:1]).rstrip(":") or "cut short"
        raise SnortoptError(f"not a readable tar or zip archive: {cause}", path) from None
    names = sorted(filter(_is_rule_file, members))
    if not names:
        raise SnortoptError("no .rules files in this archive", path)
    top = posixpath.commonpath([posixpath.dirname(name) for name in names])
    if any(name.startswith(posixpath.join(top, "rules/")) for name in names):
        top = posixpath.join(top, "rules")
    relative = tuple(posixpath.relpath(f"/{name}", f"/{top}") for name in names)
    return Source(path, None, relative, members, top)


_Entry = tuple[str, int, Callable[[], bytes] | None]


def _zip_entries(path: Path) -> Iterator[_Entry]:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                yield member.filename, member.file_size, partial(archive.read, member)


def _tar_entries(path: Path) -> Iterator[_Entry]:
    with tarfile.open(path) as archive:
        for member in archive:
            file = archive.extractfile(member) if member.isfile() else None
            if not member.isdir():
                yield member.name, member.size, file.read if file else None
