"""Linux's Landlock: a process that can write below one folder only, and open no TCP connection."""

import ctypes
import os
import struct
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import TypeVar

from snortopt.core.errors import SnortoptError, log

_T = TypeVar("_T")
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_ASK_VERSION, _PATH_BENEATH, _NO_NEW_PRIVILEGES = 1, 1, 38
_WRITE_FILE, _REMOVE_AND_MAKE, _MOVE, _TRUNCATE = 1 << 1, 0x1FF << 4, 1 << 13, 1 << 14
_BIND_AND_CONNECT = 3


def confined(folder: Path, start: Callable[[], _T]) -> _T:
    """Landlock binds a thread and its children for good, so `start` runs in a thread of its own."""
    if not landlock_version():
        return start()

    def restricted() -> _T:
        _restrict_thread(folder)
        return start()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(restricted).result()


@cache
def landlock_version() -> int:
    version = _call(_CREATE_RULESET, None, 0, _ASK_VERSION) if sys.platform == "linux" else 0
    if version < 1:
        log.info("This kernel has no Landlock, so Lua code and plugins are not kept inside the scratch folder.")
    return max(version, 0)


def _restrict_thread(folder: Path) -> None:
    version = landlock_version()
    changes = _WRITE_FILE | _REMOVE_AND_MAKE
    if version >= 2:
        changes |= _MOVE
    if version >= 3:
        changes |= _TRUNCATE
    handled = struct.pack("QQ", changes, _BIND_AND_CONNECT if version >= 4 else 0)
    ruleset = _check(_call(_CREATE_RULESET, handled, len(handled), 0))
    try:
        for path, allowed in ((folder, changes), (os.devnull, changes & (_WRITE_FILE | _TRUNCATE))):
            handle = os.open(path, os.O_PATH)
            try:
                _check(_call(_ADD_RULE, ruleset, _PATH_BENEATH, struct.pack("=Qi", allowed, handle), 0))
            finally:
                os.close(handle)
        _check(_libc().prctl(*map(ctypes.c_ulong, (_NO_NEW_PRIVILEGES, 1, 0, 0, 0))))
        _check(_call(_RESTRICT_SELF, ruleset, 0))
    finally:
        os.close(ruleset)


@cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None, use_errno=True)


def _call(*arguments: int | bytes | None) -> int:
    return int(_libc().syscall(*(ctypes.c_long(each) if isinstance(each, int) else each for each in arguments)))


def _check(result: int) -> int:
    if result < 0:
        raise SnortoptError(f"could not confine the engine: {os.strerror(ctypes.get_errno())}")
    return result
