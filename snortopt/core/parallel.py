"""Shares work with one forked child, where that is safe and there is a second core."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Mapping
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
    shares: tuple[list[Job], list[Job]] = ([], [])
    totals = [0, 0]
    for job in sorted(sizes, key=sizes.__getitem__, reverse=True):
        lighter = totals[1] < totals[0]
        shares[lighter].append(job)
        totals[lighter] += sizes[job]
    ours, theirs = shares
    reader, writer = os.pipe()
    with open(reader, "rb") as incoming, open(writer, "wb") as outgoing:
        try:
            child = os.fork()
        except OSError:
            return {}
        if not child:
            try:
                incoming.close()
                outgoing.write(pickle.dumps([work(job) for job in theirs], pickle.HIGHEST_PROTOCOL))
                outgoing.close()
            finally:
                os._exit(0)
        try:
            outgoing.close()
            done = {job: work(job) for job in ours}
            return done | dict(zip(theirs, pickle.load(incoming), strict=True))
        except (EOFError, pickle.UnpicklingError):
            return done
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
