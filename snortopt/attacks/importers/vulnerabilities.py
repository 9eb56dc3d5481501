"""Lists of CVEs: CISA's catalogue, Nessus and Greenbone CSV exports, and plain ids. Each CVE is a sequence."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from snortopt.attacks.model import AttackSequence, Step, is_cve
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, counted, located, log
from snortopt.core.nodes import Node
from snortopt.core.text import stream_lines

# CISA's, Nessus's and Greenbone's names for the column, and those of Tenable's other exports.
_COLUMNS = ("cveid", "cve", "cves", "cve id", "definition.cve")
_NO_CVE = ("nocve", "n/a", "none", "-")
# Findings that the scanner itself no longer counts, by column.
_CLOSED = {"severity": ("false positive",), "vulnerability state": ("fixed",), "state": ("fixed",)}
_DELIMITERS = ",;\t"
_TITLE_LINES = 5
_FIRST_ID = re.compile(r"""(?:\s++|#.*+)*+["']?CVE[-\u2010-\u2015]\d""", re.IGNORECASE)
_DASHES = re.compile("[\u2010-\u2015]")


class Header(NamedTuple):
    """`skipped` lines, blank ones apart, come before it."""

    skipped: int
    delimiter: str


def find_header(start: str) -> Header | None:
    """A spreadsheet may have put a title above it."""
    for number, line in enumerate([line for line in start.splitlines() if line.strip()][:_TITLE_LINES]):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            if any(cell.strip(' "\xa0').lower() in _COLUMNS for cell in line.split(delimiter)):
                return Header(number, delimiter) if not line.lstrip().startswith("#") else None
    return None


def is_plain_list(start: str) -> bool:
    return bool(_FIRST_ID.match(start))


def read_plain_list(path: Path) -> list[AttackSequence]:
    lines = ((number, line.partition("#")[0]) for number, line in stream_lines(path))
    return _sequences((cve for number, line in lines for cve in _ids(line, path, number)), path)


def read_catalogue(document: Node) -> list[AttackSequence]:
    ids = (each.need("cveID").text() for each in document.need("vulnerabilities").items())
    return _sequences((cve for text in ids for cve in _ids(text, document.file, None)), document.file)


def read_table(path: Path, header: Header) -> list[AttackSequence]:
    # A scanner's output for one finding can be far longer than the module's default.
    before = csv.field_size_limit(limits.JSON_FILE_BYTES)
    try:
        return _sequences(_table_ids(path, header), path)
    finally:
        csv.field_size_limit(before)


def _table_ids(path: Path, header: Header) -> Iterator[str]:
    number, closed = 0, 0

    def lines() -> Iterator[str]:
        nonlocal number
        for count, (number, line) in enumerate(stream_lines(path)):  # noqa: B007
            if count >= header.skipped:
                yield line + "\n"

    rows = csv.reader(lines(), delimiter=header.delimiter, skipinitialspace=True, strict=True)
    try:
        names = [name.strip().lower() for name in next(rows)]
        column = next((names.index(name) for name in _COLUMNS if name in names), None)
        if column is None:
            raise SnortoptError("no column is named CVE, CVEs or cveID", path, number)
        for row in rows:
            cells = dict(zip(names, (cell.strip().lower() for cell in row), strict=False))
            if len(row) <= column and any(cells.values()):
                raise SnortoptError(f"{counted(len(row), 'field')} where the header has {len(names)}", path, number)
            if any(cells.get(name) in values for name, values in _CLOSED.items()):
                closed += 1
            elif cells.get(names[column], "-") not in (*_NO_CVE, names[column]):
                yield from _ids(row[column], path, number)
    except csv.Error as error:
        raise SnortoptError(f"malformed CSV: {error}", path, number) from None
    if closed:
        log.warning(located(f"{counted(closed, 'finding')} marked fixed or false positive; left out", path))


def _ids(text: str, file: str | Path, line: int | None) -> list[str]:
    words = re.findall(r"""[^\s,;"']+""", _DASHES.sub("-", text))
    if wrong := next((word for word in words if not is_cve(word)), None):
        raise SnortoptError(f"{wrong[:40]!r} is not an id like CVE-2021-44228", file, line)
    return [word.upper() for word in words]


def _sequences(cves: Iterable[str], file: str | Path) -> list[AttackSequence]:
    distinct = dict.fromkeys(cves)
    if not distinct:
        raise SnortoptError("names no CVE", file)
    if len(distinct) > limits.LISTED_CVES:
        raise SnortoptError(f"names more than the limit of {limits.LISTED_CVES:,} CVEs", file)
    return [AttackSequence(cve, 1.0, (Step(cve),)) for cve in distinct]
