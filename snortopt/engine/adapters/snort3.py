"""Snort 3."""

import re
from collections.abc import Callable, Collection
from pathlib import Path

from snortopt.deployment.quoting import lua_string
from snortopt.engine.adapters.adapter import Adapter, Launch, common_arguments
from snortopt.engine.process import Scratch
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.snort3 import TARGET

_REPLAY = ("-r", "/dev/stdin", "-s", "65535", "-A", "alert_fast", "--lua", "alert_fast = { file = true }")


class Snort3(Adapter):
    engine, target, program_name = Engine.SNORT3, TARGET, "snort"
    how_to_get = "build it from the sources at snort.org/downloads"
    version_mark = re.compile(r"Version ((?!2)\d+(?:\.\d+)+)")
    loaded_mark = re.compile(r"(?:total rules loaded|duplicate rules): (\d+)")
    alert_file = "alert_fast.txt"
    # Its config brings file-type rules along.
    loads_rules_of_its_own = counts_rules_of_its_own = True

    def default_config(self, scratch: Scratch, rules: Callable[[], Collection[Rule]]) -> Path:
        return self._stock_config("snort/snort.lua")

    def arguments(self, launch: Launch, scratch: Scratch) -> list[str]:
        return [
            *common_arguments(launch.config, launch.folder),
            *(["--lua", f"include({lua_string(str(launch.rule_list))})"] if launch.rule_list else []),
            *(["-T"] if launch.only_load else _REPLAY),
        ]
