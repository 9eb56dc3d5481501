"""Starts an engine on a config and a rule list, with everything that it writes kept in scratch space."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import Skipping
from snortopt.core.text import decode, read_bytes
from snortopt.deployment.configs.editing import with_settings, without_our_includes
from snortopt.deployment.configs.listing import Include
from snortopt.deployment.rule_files import GENERATED_FOLDER, RuleFiles
from snortopt.deployment.templating import Templates
from snortopt.engine.adapters.adapter import Adapter, Command, Launch
from snortopt.engine.process import Process, Scratch
from snortopt.rules.model import Rule, RuleId, RuleSet

_ALERT = re.compile(r"\[(\d+):(\d+):\d+\].*?(\{\S+\} \S+ -> \S+)?$")


class Launcher:
    """Starts one installed engine with one config, on any list of rules."""

    def __init__(self, installed: Adapter, config: Path, scratch: Scratch) -> None:
        if not os.access(config, os.R_OK) or not config.is_file():
            raise SnortoptError("no readable config here", config)
        self.installed, self.scratch = installed, scratch
        self.config = Path(os.path.abspath(config))

    @cached_property
    def _own_config(self) -> Path:
        """Without the settings of an earlier output, for a list brings its own."""
        decoded = decode(read_bytes(self.config), self.config)
        text = without_our_includes(with_settings(decoded.text, "", ""), self.config)
        return self.config if text == decoded.text else self.scratch.beside_links(self.config, decoded.encode(text))

    @cached_property
    def settings(self) -> EngineSettings:
        """As the engine itself has them, without those of an earlier output."""
        return self.installed.engine_settings(self._own_config, self.scratch)

    def start(self, rule_list: Path | None, only_load: bool = False) -> Process:
        """`rule_list` is an include list that replaces the config's own rules."""
        return self._start(Launch(self.config, rule_list, self.scratch.new_folder(), only_load))[0]

    def load(self, rule_list: Path | None, texts: Mapping[Path, str]) -> tuple[Process, Command]:
        """Starts the engine only to load, with `texts` in place of the rule files of those paths."""
        return self._start(Launch(self.config, rule_list, self.scratch.new_folder(), True, texts))

    def _start(self, launch: Launch) -> tuple[Process, Command]:
        launch = replace(launch, config=self._own_config) if launch.rule_list else launch
        command = self.installed.command(launch, self.scratch)
        return self.scratch.start([self.installed.program, *command.arguments], launch.folder), command

    def list_of(
        self, rule_set: RuleSet, rules: Sequence[Rule], setters: Sequence[Rule] = (), skipping: Skipping | None = None
    ) -> Path:
        """Writes these rules out, and gives the include list that loads them."""
        folder = self.scratch.new_folder()
        files = RuleFiles(rule_set)
        names = [
            files.add_directives(),
            files.add("measured.rules", "a set to measure", rules),
            files.add_setters(setters),
        ]
        target = self.installed.target
        if stubs := target.state_stubs(rules, setters):
            names.append(files.add_states(stubs))
        if skipping and (bypass_rules := target.bypass_rules(skipping, self.settings, rule_set.by_id.values())):
            names.append(files.add_bypass(bypass_rules))
        includes = [Include(name, str(folder / name), "") for name in names if name]
        rule_path = str(folder / GENERATED_FOLDER) if rule_set.side_files else None
        text = target.render_list(includes, Templates(), header=[], rule_path=rule_path)
        text += target.skipping_text(skipping, self.settings) if skipping else ""
        for name, data in (files.files | {target.file_name: text.encode()}).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        return folder / target.file_name

    def alerts(self, process: Process) -> set[tuple[RuleId, str]]:
        """Each rule with each connection that it fired on. Call once the process has finished."""
        path = process.folder / self.installed.alert_file
        if not path.exists():
            return set()
        with path.open(errors="replace") as lines:
            return {((int(m[1]), int(m[2])), m[3] or "") for m in map(_ALERT.search, lines) if m}

    def enabled_rules(self, rule_list: Path | None) -> set[RuleId] | None:
        """None for an engine that runs every rule that it loads."""
        config = self._own_config if rule_list else self.config
        return self.installed.enabled_rules(Launch(config, rule_list, self.scratch.new_folder(), True), self.scratch)

    def rules_loaded(self, process: Process) -> int:
        return sum(map(int, self.installed.loaded_mark.findall("\n".join(process.console()))))
