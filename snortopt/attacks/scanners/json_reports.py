"""Trivy's reports, and CISA's catalogue of known exploited vulnerabilities."""

import re
from pathlib import Path
from typing import Any

from snortopt.attacks.scanners.finding import CVE, Finding, score_of
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.nodes import parse_json
from snortopt.core.text import stream_chunks
from snortopt.core.values import format_size

_TELLING_KEY = re.compile(r'"(?:cveID|catalogVersion|VulnerabilityID|ArtifactName|ClusterName|Vulnerabilities)"\s*:')


def is_report(start: str) -> bool:
    return bool(_TELLING_KEY.search(start))


def read_report(path: Path) -> list[Finding]:
    found: list[Finding] = []

    def collect(entry: dict[str, Any]) -> object:
        """Called for each object, innermost first. A vulnerability shrinks to its id and score, to save memory."""
        if "cveID" in entry:
            if not CVE.fullmatch(name := str(entry["cveID"]).strip()):
                raise SnortoptError(f"{name[:40]!r} is not an id like CVE-2021-44228", path)
            return Finding(name.upper())
        if "VulnerabilityID" in entry:
            return Finding(str(entry["VulnerabilityID"]).upper(), _trivy_score(entry))
        # Those that Trivy was told to ignore stand under another key.
        for listed in (entry.get("Vulnerabilities"), entry.get("vulnerabilities")):
            if isinstance(listed, list):
                found.extend(each for each in listed if isinstance(each, Finding))
        return entry

    parse_json(_read_whole(path), str(path), collect)
    if others := sorted({each.cve for each in found if not CVE.fullmatch(each.cve)}):
        log.warning(located(f"rules cite only CVEs, so these are left out: {some(others, 3)}", path))
    return [each for each in found if CVE.fullmatch(each.cve)]


def _read_whole(path: Path) -> str:
    """The text of a file that may be compressed. The limit on size applies to the unpacked text."""
    chunks, size = [], 0
    for chunk in stream_chunks(path):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limits.SCAN_FILE_BYTES:
            raise SnortoptError(f"larger than the limit of {format_size(limits.SCAN_FILE_BYTES)}", path)
    return "".join(chunks)


def _trivy_score(entry: dict[str, Any]) -> float:
    """The score of a Trivy entry, by its severity or else by a CVSS 3 score.

    The severity comes first because it is the system vendor's own, and may be far below that of the upstream bug.
    """
    by_source = entry["CVSS"].values() if isinstance(entry.get("CVSS"), dict) else ()
    return score_of([entry.get("Severity"), *(each.get("V3Score") for each in by_source if isinstance(each, dict))])
