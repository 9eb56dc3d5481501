"""How much of the machine we may use, which in a container is less than it shows."""

import math
import os
import sys
from pathlib import Path

from snortopt.core.errors import SnortoptError

_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> list[int]:
    if sys.platform != "linux":
        raise SnortoptError("timing an engine needs Linux")
    quotas = [each[0] / each[1] for each in _limits("", "cpu.max") if len(each) == 2]
    quotas += [
        quota[0] / period[0]
        for quota, period in zip(_limits("cpu", "cpu.cfs_quota_us"), _limits("cpu", "cpu.cfs_period_us"), strict=False)
        if quota and period
    ]
    cores = sorted(os.sched_getaffinity(0))
    return cores[: max(int(min(quotas, default=len(cores))), 1)]


def usable_memory() -> float:
    limits = [each[0] for each in (*_limits("", "memory.max"), *_limits("memory", "memory.limit_in_bytes")) if each]
    return min(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *limits, math.inf)


def _limits(controller: str, name: str) -> list[list[int]]:
    """The numbers in this file, for our own control group and each above it. Version 2 has no `controller`."""
    found = []
    for line in _text(_OWN_GROUPS).splitlines():
        _, controllers, group = line.split(":", 2)
        if controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            found += [_text(_GROUPS / controller / each / name).split() for each in (own, *own.parents)]
    return [list(map(int, words)) if all(map(str.isdecimal, words)) else [] for words in found]


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
