"""An engine and a capture, ready to measure with."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from snortopt.engine.captures.capture import Capture, read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.process import scratch_space
from snortopt.options import Options, optional_path
from snortopt.rules.model import RuleSet


@contextlib.contextmanager
def bench(options: Options, rule_set: RuleSet) -> Iterator[tuple[Launcher, Capture]]:
    capture = read_capture([Path(path) for path in options.pcap])
    installed = find_engine(rule_set.engine, optional_path(options.engine_path))
    with scratch_space() as scratch:
        config = optional_path(options.config or options.base)
        yield Launcher(installed, config or installed.default_config(scratch, rule_set.by_id.values), scratch), capture
