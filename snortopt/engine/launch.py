"""Starts an engine on a config and a rule list, with everything that it writes kept in scratch space."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Include
from snortopt.deployment.quoting import lua_string
from snortopt.deployment.rule_files import GENERATED_FOLDER, RuleFiles
from snortopt.deployment.templating import Templates
from snortopt.engine.configs import snort2_with_list
from snortopt.engine.installed import Installed, ask
from snortopt.engine.process import Process, Scratch
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import target_named

_ALERT_FILES = {
    Engine.SURICATA: "snortopt-alerts.log",
    Engine.SNORT2: "alert",
    Engine.SNORT3: "alert_fast.txt",
}
_ALERT = re.compile(r"\[(\d+):(\d+):\d+\].*?(\{\S+\} \S+ -> \S+)?$")
_LOADED = re.compile(
    r"(\d+) rules successfully loaded|(?:total rules loaded|duplicate rules): (\d+)|(\d+) Snort rules read"
)
_SURICATA_SETTINGS = (
    "unix-command.enabled=no",
    "threading.set-cpu-affinity=no",
    "outputs.99=fast",
    "outputs.99.fast.enabled=yes",
    f"outputs.99.fast.filename={_ALERT_FILES[Engine.SURICATA]}",
)
# What each setting that could reach outside the scratch folder becomes.
_SURICATA_REDIRECTS = (
    (re.compile(r"outputs\.\d+\.[\w-]+\.filetype"), "regular"),
    (
        re.compile(r"outputs\.\d+\.(?:syslog|lua)\.enabled|logging\.outputs\.\d+\.(?:file|syslog)\.enabled"),
        "no",
    ),
    (re.compile(r"logging\.outputs\.\d+\.console\.enabled"), "yes"),
    (re.compile(r"outputs\.\d+\.[\w-]+\.(?:certs-log-)?dir"), "."),
    (re.compile(r"outputs\.(\d+)\.[\w-]+\.filename"), r"output-\1"),
)


class Launcher:
    def __init__(self, installed: Installed, config: Path, scratch: Scratch) -> None:
        if not os.access(config, os.R_OK) or not config.is_file():
            raise SnortoptError("no readable config here", config)
        self.installed, self.scratch = installed, scratch
        self._config = Path(os.path.abspath(config))
        self._settings = self._suricata_settings() if installed.engine is Engine.SURICATA else []

    def start(self, rule_list: Path | None, only_load: bool = False) -> Process:
        """`rule_list` is an include list that replaces the config's own rules."""
        folder = self.scratch.new_folder()
        engine = self.installed.engine
        config = self._config
        if engine is Engine.SNORT2 and rule_list:
            config = snort2_with_list(self.scratch, config, rule_list)
        arguments = ["-c", str(config), "-l", str(folder), "-k", "none"]
        if engine is Engine.SURICATA:
            arguments += ["-v", "--data-dir", str(folder), *self._settings]
            arguments += ["--include", str(rule_list)] if rule_list else []
            replay = ["-r", "/dev/stdin", "--runmode", "single"]
        elif engine is Engine.SNORT3:
            arguments += ["--lua", f"include({lua_string(str(rule_list))})"] if rule_list else []
            replay = [
                "-r",
                "/dev/stdin",
                "-s",
                "65535",
                "-A",
                "alert_fast",
                "--lua",
                "alert_fast = { file = true }",
            ]
        else:
            arguments += ["--treat-drop-as-alert"]
            replay = ["-r", "-", "-P", "65535", "-A", "fast", "-N"]
        return self.scratch.start([self.installed.program, *arguments, *(["-T"] if only_load else replay)], folder)

    def list_of(self, rule_set: RuleSet, rules: Sequence[Rule], setters: Sequence[Rule] = ()) -> Path:
        """Writes these rules out, and gives the include list that loads them."""
        folder = self.scratch.new_folder()
        files = RuleFiles(rule_set)
        names = [
            files.add_directives(),
            files.add("measured.rules", "a set to measure", rules),
            files.add_setters(setters),
        ]
        target = target_named(self.installed.engine)
        assert isinstance(target, IncludeTarget)
        includes = [Include(name, str(folder / name), "") for name in names if name]
        rule_path = str(folder / GENERATED_FOLDER) if rule_set.side_files else None
        text = target.render_list(includes, Templates(), header=[], rule_path=rule_path)
        for name, data in (files.files | {target.file_name: text.encode()}).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        return folder / target.file_name

    def alerts(self, process: Process) -> set[tuple[RuleId, str]]:
        """Each rule with each connection that it fired on. Call once the process has finished."""
        path = process.folder / _ALERT_FILES[self.installed.engine]
        if not path.exists():
            return set()
        with path.open(errors="replace") as lines:
            return {((int(m[1]), int(m[2])), m[3] or "") for m in map(_ALERT.search, lines) if m}

    def _suricata_settings(self) -> list[str]:
        """An operator's config may log to absolute paths, sockets or syslog. Ours must not."""
        settings = list(_SURICATA_SETTINGS)
        for line in ask([self.installed.program, "-c", str(self._config), "--dump-config"]).stdout.splitlines():
            key = line.partition(" = ")[0]
            settings += [
                f"{key}={m.expand(new)}" for pattern, new in _SURICATA_REDIRECTS if (m := pattern.fullmatch(key))
            ]
        return [argument for setting in settings for argument in ("--set", setting)]


def rules_loaded(process: Process) -> int:
    console = "\n".join(process.console())
    return sum(int(next(filter(None, counts))) for counts in _LOADED.findall(console))
