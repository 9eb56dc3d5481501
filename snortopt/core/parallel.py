"""Shares work with one forked child, where that is safe and there is a second core."""

import contextlib
import io
import os
import pickle
import signal
import sys
import tempfile
import threading
from array import array
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


def on_two_cores(work: Callable[[Job], Result], sizes: Mapping[Job, int], worth_it: bool) -> dict[Job, Result]:
    """The result of each job. A job that fails in the child is done again here, so its error is raised."""
    done = _shared(work, sizes) if worth_it and len(sizes) > 1 and _can_fork() else {}
    return {job: done[job] if job in done else work(job) for job in sizes}


def _can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1 and len(os.sched_getaffinity(0)) > 1


def _shared(work: Callable[[Job], Result], sizes: Mapping[Job, int]) -> dict[Job, Result]:
    """Each process takes the largest job that is left, so both end together whatever their cores' speeds."""
    jobs = sorted(sizes, key=sizes.__getitem__, reverse=True)
    with contextlib.ExitStack() as files:
        try:
            tickets, results = (files.enter_context(tempfile.TemporaryFile(buffering=0)) for _ in range(2))
            tickets.write(array("Q", range(len(jobs))))
            tickets.seek(0)
            child = os.fork()
        except OSError:
            return {}

        def share() -> Iterator[tuple[int, Result]]:
            # The two processes have one place in the file, so each ticket is read once.
            while ticket := array("Q", tickets.read(8)):
                yield ticket[0], work(jobs[ticket[0]])

        if not child:
            try:
                with open(results.fileno(), "wb") as outgoing:
                    pickler = pickle.Pickler(outgoing, pickle.HIGHEST_PROTOCOL)
                    for result in share():
                        pickler.dump(result)
            finally:
                os._exit(0)
        try:
            done = {jobs[number]: result for number, result in share()}
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            os.waitpid(child, 0)
        results.seek(0)
        unpickler = pickle.Unpickler(io.BytesIO(results.read()))
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while len(done) < len(jobs):
                number, result = unpickler.load()
                done[jobs[number]] = result
        return done
