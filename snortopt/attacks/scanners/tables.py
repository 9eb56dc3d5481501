"""Plain lists of CVE ids, and tables with a column of them, such as the CSV exports of Nessus and Greenbone."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from snortopt.attacks.scanners.finding import CVE, Finding, score_of, warn_of_closed
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, counted
from snortopt.core.text import stream_lines

# CISA's, Nessus's and Greenbone's names for the column, and those of Tenable's other exports.
_COLUMNS = ("cveid", "cve", "cves", "cve id", "definition.cve")
# Greenbone's CVE scanner leaves its column CVEs empty, and has the id here.
_GREENBONE_TEST = "nvt oid"
# Columns that rate a finding, the best first.
_RATINGS = (
    *("cvss v3.0 base score", "cvss v3 base score", "cvss3 base score", "definition.cvss3.base_score"),
    *("cvss", "cvss score", "cvss v2.0 base score", "cvss2 base score", "risk", "severity"),
)
_NO_CVE = ("nocve", "n/a", "none", "-")
# Findings that the scanner itself no longer counts, by column.
_CLOSED = {"severity": ("false positive",), "vulnerability state": ("fixed",), "state": ("fixed",)}
_DELIMITERS = ",;\t"
_TITLE_LINES = 5
_FIRST_ID = re.compile(r"""(?:\s++|#.*+)*+["']?CVE[-\u2010-\u2015]\d""", re.IGNORECASE)
_DASHES = re.compile("[\u2010-\u2015]")


class Header(NamedTuple):
    """Where the header of a table is, and what divides its cells.

    `skipped` lines, blank ones apart, come before it.
    """

    skipped: int
    delimiter: str


def find_header(start: str) -> Header | None:
    """Looks in the first lines for a header with a CVE column. A spreadsheet may have put a title above it."""
    for number, line in enumerate([line for line in start.splitlines() if line.strip()][:_TITLE_LINES]):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            if any(cell.strip(' "\xa0').lower() in _COLUMNS for cell in line.split(delimiter)):
                return Header(number, delimiter) if not line.lstrip().startswith("#") else None
    return None


def is_plain_list(start: str) -> bool:
    return bool(_FIRST_ID.match(start))


def read_plain_list(path: Path) -> Iterator[Finding]:
    for number, line in stream_lines(path):
        yield from map(Finding, _parse_ids(line.partition("#")[0], path, number))


def read_table(path: Path, header: Header) -> list[Finding]:
    # A scanner's output for one finding can be far longer than the module's default.
    before = csv.field_size_limit(limits.JSON_FILE_BYTES)
    try:
        return list(dict.fromkeys(_read_findings(path, header)))
    finally:
        csv.field_size_limit(before)


def _read_findings(path: Path, header: Header) -> Iterator[Finding]:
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
                cves = _parse_ids(row[column], path, number) or CVE.findall(cells.get(_GREENBONE_TEST, "").upper())
                score = score_of(cells.get(name, "") for name in _RATINGS)
                yield from (Finding(cve, score) for cve in cves)
    except csv.Error as error:
        raise SnortoptError(f"malformed CSV: {error}", path, number) from None
    warn_of_closed(closed, path)


def _parse_ids(text: str, file: str | Path, line: int | None) -> list[str]:
    """The CVE ids in a cell or line, in upper case. Any other word is an error."""
    words = re.findall(r"""[^\s,;"']+""", _DASHES.sub("-", text))
    if wrong := next((word for word in words if not CVE.fullmatch(word)), None):
        raise SnortoptError(f"{wrong[:40]!r} is not an id like CVE-2021-44228", file, line)
    return [word.upper() for word in words]
