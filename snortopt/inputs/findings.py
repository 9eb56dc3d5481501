"""--findings and --alerts: what the operator knows of the site."""

from collections import Counter
from pathlib import Path

from snortopt.attacks.importers.history import count_alerts
from snortopt.attacks.scanners import FORMATS, Finding, gravest_of_each, read_scan
from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.logs import log_files
from snortopt.core.text import stream_lines, text_start
from snortopt.rules.model import RuleId


def read_findings(paths: list[Path]) -> list[Finding] | None:
    """None if no file is given. A scan that found nothing is no error, for a nightly run has to go on."""
    if not paths:
        return None
    found: list[Finding] = []
    for path in log_files(paths):
        if not text_start(path).strip():
            raise SnortoptError("the file is empty; did the scan fail? For an empty list, write a # comment", path)
        scan = read_scan(path)
        if scan is None and not all(line.lstrip().startswith("#") for _, line in stream_lines(path)):
            raise SnortoptError(f"not {FORMATS}", path)
        if not scan:
            log.warning(located("names no CVE", path))
        found += scan or ()
    return gravest_of_each(found)


def read_alerts(paths: list[Path]) -> Counter[RuleId] | None:
    return count_alerts(log_files(paths)) if paths else None
