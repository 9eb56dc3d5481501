"""--findings and --alerts: what the operator knows of the site."""

from collections import Counter
from pathlib import Path

from snortopt.attacks.importers.alert_counts import count_alerts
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
    for path in _list_files(paths, "did the scan fail?"):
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
    return count_alerts(_list_files(paths, "give the sensor's alert log"), paths) if paths else None


def _list_files(paths: list[Path], hint: str) -> list[Path]:
    """An input that should say something, and says nothing, is no all-clear."""
    for path in paths:
        if not log_files([path]):
            raise SnortoptError(f"the folder is empty; {hint}", path)
    return log_files(paths)
