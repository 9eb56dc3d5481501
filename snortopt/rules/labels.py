"""What a rule says of itself: techniques, CVEs, severity, confidence and Talos policies."""

import re
import sys
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

SEVERITIES = ("informational", "minor", "major", "critical")

_TECHNIQUE_URL = re.compile(r"attack\.mitre\.org/techniques/(T\d{4})(?:[/.](\d{3}))?", re.IGNORECASE)
_CVE_NUMBER = re.compile(r"(\d{4})[-_](\d{4,7})")
_CVE_IN_MESSAGE = re.compile(r"CVE[-_ ](\d{4})[-_](\d{4,7})", re.IGNORECASE)
_PRIORITIES = {"1": "major", "2": "minor", "3": "informational", "4": "informational"}
# For rules with no severity of their own, after the engines' default priorities.
_GRAVE_CLASSTYPES = re.compile(
    "attempted-(admin|user)|successful-(admin|user)|trojan|shellcode|web-application-attack"
    "|command-and-control|domain-c2|exploit-kit|targeted|credential|malware|client-side|file-format"
)
_SLIGHT_CLASSTYPES = re.compile("misc-activity|not-suspicious|unknown$|icmp-event|tcp-connection|protocol-command")


class Labels(NamedTuple):
    severity: str
    confidence: str
    tags: tuple[str, ...]
    policies: tuple[str, ...]


def read_labels(
    metadata: Sequence[str], references: Sequence[str], message: str, classtype: str, priority: str
) -> Labels:
    found: dict[str, str] = {}
    tags: list[str] = []
    policies: list[str] = []
    for entry in metadata:
        if fact := _fact(entry):
            kind, value = fact
            if kind == "tag":
                tags.append(value)
            elif kind == "policy":
                policies.append(value)
            else:
                found[kind] = value
    for reference in references:
        if reference[:3].lower() == "cve":
            tags += [f"CVE-{year}-{number}" for year, number in _CVE_NUMBER.findall(reference)]
        elif "mitre" in reference and (url := _TECHNIQUE_URL.search(reference)):
            tags.append(url[1].upper() + (f".{url[2]}" if url[2] else ""))
    if "CVE" in message:
        tags += [f"CVE-{year}-{number}" for year, number in _CVE_IN_MESSAGE.findall(message)]
    severity = found.get("severity") or _PRIORITIES.get(priority) or _classtype_severity(classtype)
    return Labels(severity, found.get("confidence", ""), tuple(dict.fromkeys(tags)), tuple(policies))


@lru_cache(maxsize=1 << 15)
def _fact(entry: str) -> tuple[str, str] | None:
    key, value, *_ = (*entry.lower().split(), "", "")
    if key == "signature_severity" and value in SEVERITIES:
        return "severity", sys.intern(value)
    if key == "confidence":
        return "confidence", sys.intern(value)
    if key == "mitre_technique_id" and value:
        return "tag", value.upper().replace("_", ".")
    if key == "cve" and (number := _CVE_NUMBER.search(value)):
        return "tag", f"CVE-{number[1]}-{number[2]}"
    if key == "policy" and value:
        return "policy", value.removesuffix("-ips")
    return None


@lru_cache(maxsize=256)
def _classtype_severity(classtype: str) -> str:
    if _GRAVE_CLASSTYPES.search(classtype):
        return "major"
    return "informational" if _SLIGHT_CLASSTYPES.match(classtype) else "minor"
