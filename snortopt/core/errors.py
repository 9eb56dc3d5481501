"""The one exception that callers see, and the log that carries warnings."""

import logging
from collections.abc import Iterable, Sequence
from os import PathLike

log = logging.getLogger("snortopt")


class SnortoptError(Exception):
    """Bad input, or a request that cannot be met. The message names the file and line where known."""

    def __init__(self, cause: str, file: str | PathLike[str] | None = None, line: int | None = None) -> None:
        super().__init__(located(cause, file, line))
        self.cause = cause
        self.file = None if file is None else str(file)
        self.line = line


class VerificationError(SnortoptError):
    """The engine will not load what would have been written."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; nothing was changed")


class UnacceptedLossError(SnortoptError):
    """The choice has a loss of a kind that --fail-on names, or the download has lost most of a file."""


def located(cause: str, file: str | PathLike[str] | None, line: int | None = None) -> str:
    if file is None:
        return cause
    return f"{file}:{line}: {cause}" if line else f"{file}: {cause}"


def os_cause(error: OSError) -> str:
    cause = error.strerror or str(error)
    return cause[:1].lower() + cause[1:]


def suggestion(word: str, known: Iterable[str]) -> str:
    """A '; did you mean ...?' clause, or nothing."""
    import difflib

    names = sorted(known)
    containing = [name for name in names if len(word) > 2 and word.lower() in name.lower()]
    close = list(dict.fromkeys(containing + difflib.get_close_matches(word, names)))[:3]
    return f"; did you mean {' or '.join(close)}?" if close else ""


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(number: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith(("ry", "ly")) else noun + "s"
    return f"{number:,} {noun if number == 1 else plural}"
