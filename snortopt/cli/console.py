"""The two streams: results on stdout; warnings, progress and errors on stderr."""

import contextlib
import logging
import sys
import time
from collections.abc import Callable, Iterator

from snortopt.core.errors import log
from snortopt.core.text import json_text, one_line

_SECONDS_BETWEEN_LINES = 5


class _Messages(logging.Handler):
    """Says each warning once, however many times it is found."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno == logging.DEBUG:
            say(f"debug: {message}")
        elif message not in self._said:
            self._said.add(message)
            say(f"warning: {message}" if record.levelno >= logging.WARNING else message)


@contextlib.contextmanager
def messages_on_stderr() -> Iterator[None]:
    handler, level = _Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def say(message: str) -> None:
    with contextlib.suppress(OSError):
        print(one_line(message), file=sys.stderr)


def show(text: str, errors: str = "backslashreplace") -> None:
    """As UTF-8 whatever the locale, with line ends untouched."""
    sys.stdout.buffer.write(text.encode("utf-8", errors))
    sys.stdout.buffer.flush()


def show_json(value: object) -> None:
    show(json_text(value))


@contextlib.contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """One line that updates on a terminal; a line now and then in a log."""
    last = time.monotonic()
    live = sys.stderr.isatty()

    def report(text: str) -> None:
        nonlocal last
        if live:
            print(f"{text:<60}", end="\r", file=sys.stderr)
        elif time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(text)

    try:
        yield report
    finally:
        if live:
            print(" " * 60, end="\r", file=sys.stderr)
