"""Lists of vulnerabilities, as scanners export them. A format is recognised by its content."""

from collections.abc import Iterable
from pathlib import Path

from snortopt.attacks.scanners import json_reports, tables, xml_reports
from snortopt.attacks.scanners.finding import Finding
from snortopt.core import limits
from snortopt.core.errors import SnortoptError
from snortopt.core.text import text_start

__all__ = ["FORMATS", "Finding", "gravest_of_each", "read_scan"]

FORMATS = "a list of CVE ids, a table with a CVE column, or a report of Nessus, Greenbone, nmap or Trivy"


def read_scan(path: Path) -> list[Finding] | None:
    """The findings of a file, with each CVE once and in the file's order. None if its format is unknown."""
    start = text_start(path, 1 << 16).lstrip()
    found: Iterable[Finding]
    if start.startswith("<"):
        if not xml_reports.is_report(start):
            return None
        found = xml_reports.read_report(path)
    elif json_reports.is_report(start):
        found = json_reports.read_report(path)
    elif start.rstrip() == "null":
        found = ()  # What older versions of Trivy write when they find nothing.
    elif tables.is_plain_list(start):
        found = tables.read_plain_list(path)
    elif header := tables.find_header(start):
        found = tables.read_table(path, header)
    else:
        return None
    distinct = gravest_of_each(found)
    if len(distinct) > limits.LISTED_CVES:
        raise SnortoptError(f"names more than the limit of {limits.LISTED_CVES:,} CVEs", path)
    return distinct


def gravest_of_each(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each CVE, with the highest score that it was given."""
    scores: dict[str, float] = {}
    for cve, score in findings:
        scores[cve] = max(score, scores.get(cve, score))
    return list(map(Finding._make, scores.items()))
