"""What a rule says of itself: techniques, CVEs, severity, confidence, age and Talos policies."""

import re
from functools import lru_cache
from typing import NamedTuple

SEVERITIES = ("informational", "minor", "major", "critical")

_ENTRY = re.compile(r",\s*+(signature_severity|confidence|mitre_technique_id|cve|policy)\s++([^,\s]++)")
_CREATED = re.compile(r"created_at\s++(\d{4})", re.ASCII)
_FAMILY = re.compile(r"malware_family\s++([^,\s]++)")
_TECHNIQUE_URL = re.compile(r"attack\.mitre\.org/techniques/t(\d{4})(?:[/.](\d{3}))?")
_CVE_REFERENCE = re.compile(r"(?:^|;)\s*+cve\s*+,[^;\d]*+(\d{4})[-_](\d{4,7})")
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
    """What a vendor says of a rule. Its `tags` are the techniques and CVEs that it cites.

    `rated` is whether the vendor gave the severity. `year` is 0 if the rule does not say when it was made.
    """

    severity: str
    confidence: str
    tags: tuple[str, ...]
    policies: tuple[str, ...]
    rated: bool
    year: int
    families: tuple[str, ...]
    tagged_exploited: bool


def read_labels(metadata: str, references: str, message: str, classtype: str, priority: str) -> Labels:
    labels = _from_metadata(metadata)
    references = references.lower()
    more: list[str] = []
    if "cve" in references:
        more += [f"CVE-{year}-{number}" for year, number in _CVE_REFERENCE.findall(references)]
    if "mitre" in references:
        more += [f"T{technique}.{sub}".rstrip(".") for technique, sub in _TECHNIQUE_URL.findall(references)]
    if "CVE" in message:
        more += [f"CVE-{year}-{number}" for year, number in _CVE_IN_MESSAGE.findall(message)]
    if labels.severity and not more:
        return labels
    severity = labels.severity or _PRIORITIES.get(priority) or _classtype_severity(classtype)
    return labels._replace(severity=severity, tags=tuple(dict.fromkeys([*labels.tags, *more])))


@lru_cache(maxsize=1 << 12)
def _from_metadata(metadata: str) -> Labels:
    lower = "," + metadata.lower()
    created = _CREATED.search(lower)
    families = tuple(_FAMILY.findall(metadata)) if "malware_family" in metadata else ()
    return _from_entries(tuple(_ENTRY.findall(lower)), created[1] if created else "0", families, "cisa_kev" in lower)


@lru_cache(maxsize=1 << 12)
def _from_entries(
    entries: tuple[tuple[str, str], ...], year: str, families: tuple[str, ...], exploited: bool
) -> Labels:
    last = dict(entries)
    tags = [value.upper().replace("_", ".") for key, value in entries if key == "mitre_technique_id"]
    tags += [f"CVE-{m[1]}-{m[2]}" for key, value in entries if key == "cve" and (m := _CVE_NUMBER.search(value))]
    severity = last.get("signature_severity", "")
    policies = tuple(value.removesuffix("-ips") for key, value in entries if key == "policy")
    rated, confidence = severity in SEVERITIES, last.get("confidence", "")
    return Labels(
        severity if rated else "",
        confidence,
        tuple(dict.fromkeys(tags)),
        policies,
        rated,
        int(year),
        families,
        exploited,
    )


@lru_cache(maxsize=256)
def _classtype_severity(classtype: str) -> str:
    if _GRAVE_CLASSTYPES.search(classtype):
        return "major"
    return "informational" if _SLIGHT_CLASSTYPES.match(classtype) else "minor"
