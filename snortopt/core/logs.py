"""Line-by-line logs: JSON records, their timestamps, and one warning for the lines that were unusable."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from snortopt.core.errors import counted, located, log


class SkippedLines:
    """A live log often ends mid-line, so bad lines are counted rather than fatal."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._count = 0
        self._first = (0, "")

    def add(self, line: int, error: Exception) -> None:
        if not self._count:
            self._first = (line, f"no {error} field" if isinstance(error, KeyError) else str(error))
        self._count += 1

    def report(self) -> None:
        if self._count:
            line, cause = self._first
            log.warning(located(f"{cause}; {counted(self._count, 'line')} skipped", self._path, line))


RECORD_ERRORS = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


def json_record(line: str) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"malformed JSON: {error.msg}") from None
    if not isinstance(record, dict):
        raise ValueError("not a JSON object")
    return record


def seconds(stamp: str | float) -> float:
    """Epoch seconds or milliseconds, or ISO 8601. A time with no zone is taken as UTC."""
    try:
        number = float(stamp)
    except ValueError:
        moment = datetime.fromisoformat(str(stamp))
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    if not 0 <= number < 1e14:
        raise ValueError(f"{stamp!r} is not a time")
    return number / 1000 if number > 1e11 else number
