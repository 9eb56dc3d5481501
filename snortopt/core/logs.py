"""Line-by-line logs: JSON records, their timestamps, and one warning for the lines that were unusable."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from snortopt.core.errors import SnortoptError, counted, located, log
from snortopt.core.patterns import files_in, named_files
from snortopt.core.text import stream_lines

T = TypeVar("T")


class BadRecordError(ValueError):
    """Why a line of a log is unusable, in words for the operator."""


class SkippedLines:
    """A live log often ends mid-line, so bad lines are counted rather than fatal."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._count = 0
        self._first = (0, "")

    def add(self, line: int, error: Exception) -> None:
        if not self._count:
            self._first = (line, _cause_of(error))
        self._count += 1

    def parse_each(self, lines: Iterable[tuple[int, str]], parse: Callable[[str], T | None]) -> Iterator[T]:
        """The records on these numbered lines. `parse` gives None for a line that is of no interest."""
        for number, line in lines:
            try:
                record = parse(line)
            except RECORD_ERRORS as error:
                self.add(number, error)
            else:
                if record is not None:
                    yield record

    def report(self) -> None:
        if self._count:
            line, cause = self._first
            log.warning(located(f"{cause}; {counted(self._count, 'line')} skipped", self._path, line))


def read_records(path: Path, parse: Callable[[str], T | None]) -> Iterator[T]:
    """The records of a log, and at its end one warning for the lines that were unusable."""
    skipped = SkippedLines(path)
    yield from skipped.parse_each(stream_lines(path), parse)
    skipped.report()


def _cause_of(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"no {error} field"
    return str(error) if isinstance(error, BadRecordError) else "a field has a value of the wrong kind"


_ARRAY_OF_RECORDS = re.compile(r'\s*\[\s*\{.*?"(?:event_type|id\.resp_p|src_a(?:p|ddr))"\s*:', re.DOTALL)
RECORD_ERRORS = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


def refuse_array(start: str, path: Path) -> None:
    if _ARRAY_OF_RECORDS.match(start):
        cause = "this log is saved as one JSON array; make it one record a line, as with: jq -c '.[]'"
        raise SnortoptError(cause, path)


def log_files(paths: Sequence[Path]) -> list[Path]:
    """Each file once. A folder stands for all that are in it, and a pattern for those that match."""
    found: dict[Path, Path] = {}
    for path in paths:
        files = files_in(path) if path.is_dir() else named_files(path)
        found |= {file.resolve(): file for file in files}
    return list(found.values())


def json_record(line: str) -> dict[str, Any]:
    """The record on this line. Syslog puts a header before it, and other tools put an envelope around it."""
    try:
        record = json.loads(line[max(line.find("{"), 0) :])
    except json.JSONDecodeError as error:
        raise BadRecordError(f"malformed JSON: {error.msg}") from None
    if not isinstance(record, dict):
        raise BadRecordError("not a JSON object")
    return (_eve_inside(record) or record) if "event_type" in line else record


def _eve_inside(value: object) -> dict[str, Any] | None:
    """Wazuh and AWS nest an EVE record, and log shippers hold it as text."""
    if isinstance(value, str) and value.startswith("{") and '"event_type"' in value:
        return json_record(value)
    if not isinstance(value, dict):
        return None
    return value if "event_type" in value else next(filter(None, map(_eve_inside, value.values())), None)


def seconds(stamp: str | float) -> float:
    """Epoch seconds or milliseconds, or ISO 8601. A time with no zone is taken as UTC."""
    try:
        number = float(stamp)
    except ValueError:
        try:
            moment = datetime.fromisoformat(str(stamp))
        except ValueError:
            raise BadRecordError(f"{str(stamp)[:40]!r} is not a time") from None
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    if not 0 <= number < 1e14:
        raise BadRecordError(f"{stamp!r} is not a time")
    return number / 1000 if number > 1e11 else number
