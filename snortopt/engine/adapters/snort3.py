"""Snort 3."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.core.text import read_text
from snortopt.deployment.configs.listing import Listing
from snortopt.deployment.quoting import lua_string
from snortopt.deployment.rule_files import STATES_FILE
from snortopt.engine.adapters.adapter import Adapter, Command, Launch, common_arguments
from snortopt.engine.confinement.snort3_config import confining_lua, dumping_lua, swapping_lua
from snortopt.engine.process import ConfigError, Scratch, as_bytes, ask
from snortopt.rules.model import RuleId
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.snort3 import TARGET
from snortopt.targets.snort3.settings import engine_settings, flattened

_REPLAY = ("-r", "/dev/stdin", "-s", "65535")


class Snort3(Adapter):
    """An installed Snort 3. Lua that runs after its config confines it, and gives it our rule list."""

    engine, target, program_name = Engine.SNORT3, TARGET, "snort"
    how_to_get = "build it from the sources at snort.org/downloads"
    version_mark = re.compile(r"Version ((?!2)\d+(?:\.\d+)+)")
    loaded_mark = re.compile(r"(?:total rules loaded|duplicate rules): (\d+)")
    config_name, rule_folders = "snort/snort.lua", ("etc/snort/rules", "etc/rules")
    alert_file = "alert_fast.txt"
    loads_rules_of_its_own = True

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

    def engine_settings(self, config: Path, scratch: Scratch) -> EngineSettings:
        folder = scratch.new_folder()
        arguments = [*common_arguments(config, folder), "--lua", dumping_lua(self._modules), "--dump-config=top"]
        process = scratch.start([self.program, *arguments], folder)
        # It dumps the config before it looks for a capture module, which this machine may lack.
        process.finish()
        dump = next((each for each in _json_lines(process.console()) if "daq" in each), None)
        if dump is None:
            raise ConfigError(
                f"Snort cannot read this config: {(process.complaints() or [process.ending()])[0]}", config
            )
        return engine_settings(flattened(dump), config, Listing(included=_read(config).included))

    def enabled_rules(self, launch: Launch, scratch: Scratch) -> set[RuleId]:
        process = scratch.start(
            [self.program, *self.command(launch, scratch).arguments, "--dump-rule-state"], launch.folder
        )
        process.finish_well()
        return {
            (rule["gid"], rule["sid"])
            for rule in _json_lines(process.console())
            if any(state["enable"] == "yes" and state["action"] != "file_id" for state in rule.get("states", ()))
        }

    @cached_property
    def _modules(self) -> list[str]:
        return ask([self.program, "--list-modules"]).stdout.split()


def _spelt(path: Path) -> str:
    return TARGET.spell(str(path)) or str(path)


def _json_lines(console: list[str]) -> Iterator[dict[str, Any]]:
    """A config's own Lua may print too."""
    for line in console:
        if line.startswith("{"):
            with suppress(ValueError):
                yield json.loads(line, strict=False)


def _read(config: Path) -> Listing:
    try:
        return TARGET.read(config, read_text(config))
    except SnortoptError:
        return Listing()  # If anything is wrong with it, Snort says so.


def _rule_files(config: Path) -> list[Path]:
    """Those that can be known without running the config."""
    references = [each for each in _read(config).references if each.base_name != STATES_FILE]
    return [path for each in references if os.path.isfile(path := each.config.parent / each.path)]
