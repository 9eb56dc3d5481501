"""--findings and --alerts: what the operator knows of the site."""

from collections import Counter
from pathlib import Path

from snortopt.attacks.importers.history import count_alerts
from snortopt.attacks.scanners import FORMATS, Finding, gravest_of_each, read_scan
from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.logs import log_files
from snortopt.core.text import stream_lines, text_start
from snortopt.options import Options
from snortopt.rules.model import RuleId


def finding_files(options: Options) -> list[Path]:
    return log_files(list(map(Path, options.findings)))


def read_findings(options: Options) -> list[Finding] | None:
    """None if no file is given. A scan that found nothing is no error, for a nightly run has to go on."""
    if not options.findings:
        return None
    found: list[Finding] = []
    for path in finding_files(options):
        if not text_start(path).strip():
            raise SnortoptError("the file is empty; did the scan fail? For an empty list, write a # comment", path)
        scan = read_scan(path)
        if scan is None and not all(line.lstrip().startswith("#") for _, line in stream_lines(path)):
            raise SnortoptError(f"not {FORMATS}", path)
        if not scan:
            log.warning(located("names no CVE", path))
        found += scan or ()
    return gravest_of_each(found)


def read_alerts(options: Options) -> Counter[RuleId] | None:
    return count_alerts(log_files(list(map(Path, options.alerts)))) if options.alerts else None
