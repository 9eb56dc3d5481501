"""The XML reports of Nessus, Greenbone and nmap. They are streamed, and one record at a time is held."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from snortopt.attacks.scanners.finding import CVE, Finding, score_of, warn_of_closed
from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import stream_chunks

_TELLING_TAG = re.compile(r"<(?:NessusClientData_v2|nmaprun|report|get_reports_response|get_results_response)[\s>]")
_NESSUS_SEVERITIES = {"0": "info", "1": "low", "2": "medium", "3": "high", "4": "critical"}
# A line of the vulners script's output.
_VULNERS_LINE = re.compile(rf"^\s*({CVE.pattern})\s+([\d.]+)", re.MULTILINE | re.IGNORECASE)
# Scripts write CVE-2012-1823 also as CVE:2012-1823, and in their names as cve2012-1823.
_NMAP_CVE = re.compile(r"(?i)CVE[-:_ ]?(\d{4})[-_](\d{4,7})")
_VULNERABLE = re.compile(r"(?i)(?<!not )\bvulnerable\b")


def is_report(start: str) -> bool:
    return bool(_TELLING_TAG.search(start))


def read_report(path: Path) -> Iterator[Finding]:
    closed = 0
    for record in _read_records(path):
        if _is_false_positive(record):
            closed += 1
        else:
            yield from _READERS[record.tag](record)
    warn_of_closed(closed, path)


def _is_false_positive(record: Element) -> bool:
    """Whether Greenbone marks the record as a false positive."""
    return _text(record, "threat").lower() == "false positive" or _text(record, "severity") in ("-1", "-1.0")


def _in_nessus_item(item: Element) -> Iterator[Finding]:
    severity = _NESSUS_SEVERITIES.get(item.get("severity", ""))
    score = score_of([_text(item, "cvss3_base_score"), _text(item, "cvss_base_score"), severity])
    for cve in CVE.findall(" ".join(each.text or "" for each in item.findall("cve"))):
        yield Finding(cve.upper(), score)


def _in_greenbone_result(result: Element) -> Iterator[Finding]:
    """The findings of one Greenbone result.

    Newer versions list a test's CVEs as references, and the CVE scanner has one in place of the test's id.
    """
    references = [
        each.get("id", "") for each in result.findall("nvt/refs/ref") if each.get("type", "").lower() == "cve"
    ]
    tests = [each.get("oid", "") for each in result.findall("nvt")]
    score = score_of([_text(result, "severity"), _text(result, "nvt/cvss_base"), _text(result, "threat")])
    for cve in CVE.findall(" ".join([_text(result, "nvt/cve"), *references, *tests])):
        yield Finding(cve.upper(), score)


def _in_nmap_script(script: Element) -> Iterator[Finding]:
    if script.get("id") == "vulners":
        for cve, score in _VULNERS_LINE.findall(script.get("output", "")):
            yield Finding(cve.upper(), score_of([score]))
    for table in script.iter("table"):
        fields = {each.get("key"): (each.text or "").strip() for each in table.findall("elem")}
        if CVE.fullmatch(fields.get("id", "")):
            yield Finding(fields["id"].upper(), score_of([fields.get("cvss")]))
    for result in _vulnerable_results(script):
        # The later places may also cite other vulnerabilities, so they count only if the earlier ones name none.
        cves = next(filter(None, map(_NMAP_CVE.findall, (*result, script.get("id", "")))), [])
        if not cves:
            log.warning(f"nmap's {script.get('id')} found a vulnerability and names no CVE, so it is no finding")
        yield from (Finding(f"CVE-{year}-{number}") for year, number in cves)


def _vulnerable_results(script: Element) -> Iterator[list[str]]:
    """For each result of a script of the category vuln, the places where its CVE may stand, from the surest."""
    tables = [each for each in script.iter("table") if each.find("elem[@key='state']") is not None]
    for table in tables:
        if _VULNERABLE.search(_text(table, "elem[@key='state']")):
            ids = " ".join(each.text or "" for each in table.findall("table[@key='ids']/elem"))
            yield [f"{table.get('key')} {ids}", _text(table, "elem[@key='title']"), " ".join(table.itertext())]
    # Some scripts write only text.
    if script.find("table") is None and script.get("id") != "vulners" and _VULNERABLE.search(script.get("output", "")):
        yield [script.get("output", "")]


_READERS: dict[str, Callable[[Element], Iterator[Finding]]] = {
    "ReportItem": _in_nessus_item,
    "result": _in_greenbone_result,
    "script": _in_nmap_script,
}


def _text(record: Element, place: str) -> str:
    return (record.findtext(place) or "").strip()


def _read_records(path: Path) -> Iterator[Element]:
    builder = _RecordBuilder()
    parser = DefusedXMLParser(target=builder)
    try:
        for number, chunk in enumerate(stream_chunks(path)):
            parser.feed(chunk if number else chunk.lstrip())
            yield from builder.records
            builder.records.clear()
        parser.close()
    except ParseError as error:
        raise SnortoptError(f"malformed XML: {str(error).partition(':')[0]}", path, error.position[0]) from None
    except DefusedXmlException:
        raise SnortoptError("declares XML entities, which no scanner writes, and is refused", path) from None
    yield from builder.records


class _RecordBuilder:
    """A target for the parser. It builds the outermost elements that we have a reader for, and forgets the rest."""

    def __init__(self) -> None:
        self.records: list[Element] = []
        self._tree = TreeBuilder()
        self._depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth or tag in _READERS:
            self._depth += 1
            self._tree.start(tag, attributes)

    def data(self, text: str) -> None:
        if self._depth:
            self._tree.data(text)

    def end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            self._tree.end(tag)
            if not self._depth:
                self.records.append(self._tree.close())
                self._tree = TreeBuilder()

    def close(self) -> None:
        pass
