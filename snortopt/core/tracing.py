"""What --debug shows of the time that each step takes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from snortopt.core.errors import log


@contextmanager
def timed(step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    log.debug(f"{step} took {time.perf_counter() - start:.2f} s")
