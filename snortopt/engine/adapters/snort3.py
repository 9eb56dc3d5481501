"""Snort 3."""

import os
import re
from functools import cached_property
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.core.text import read_text
from snortopt.deployment.quoting import lua_string
from snortopt.engine.adapters.adapter import Adapter, Command, Launch, common_arguments
from snortopt.engine.confinement.snort3_config import confining_lua, swapping_lua
from snortopt.engine.process import Scratch, as_bytes, ask
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.snort3 import TARGET

_REPLAY = ("-r", "/dev/stdin", "-s", "65535")


class Snort3(Adapter):
    engine, target, program_name = Engine.SNORT3, TARGET, "snort"
    how_to_get = "build it from the sources at snort.org/downloads"
    version_mark = re.compile(r"Version ((?!2)\d+(?:\.\d+)+)")
    loaded_mark = re.compile(r"(?:total rules loaded|duplicate rules): (\d+)")
    config_name, rule_folders = "snort/snort.lua", ("etc/snort/rules", "etc/rules")
    alert_file = "alert_fast.txt"
    loads_rules_of_its_own = True

    def counts_rules_of_its_own(self, config: Path) -> bool:
        """Those that tell the types of files."""
        return True

    def command(self, launch: Launch, scratch: Scratch) -> Command:
        originals = {scratch.beside_links(path, as_bytes(text)): path for path, text in launch.texts.items()}
        lua = [
            f"include({lua_string(str(launch.rule_list))})" if launch.rule_list else "",
            swapping_lua({_spelt(path): _spelt(copy) for copy, path in originals.items()}),
            confining_lua(self._modules),
            "" if launch.only_load else "alert_fast = { file = true }",
        ]
        mode = ["-T"] if launch.only_load else _REPLAY
        arguments = [*common_arguments(launch.config, launch.folder), "--lua", "\n".join(lua), *mode]
        return Command(arguments, _rule_files(launch.rule_list or launch.config), originals)

    @cached_property
    def _modules(self) -> list[str]:
        return ask([self.program, "--list-modules"]).stdout.split()


def _spelt(path: Path) -> str:
    return TARGET.spell(str(path)) or str(path)


def _rule_files(config: Path) -> list[Path]:
    """Those that can be known without running the config."""
    try:
        references = TARGET.read(config, read_text(config)).references
    except SnortoptError:
        return []  # Snort is about to say what is wrong with it.
    return [path for each in references if os.path.isfile(path := each.config.parent / each.path)]
