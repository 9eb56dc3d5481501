"""Suricata."""

import re
from collections.abc import Callable, Collection
from pathlib import Path

from snortopt.engine.adapters.adapter import Adapter, Launch, common_arguments
from snortopt.engine.process import Scratch, ask
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.suricata import TARGET

_ALERT_FILE = "snortopt-alerts.log"
_SETTINGS = (
    "unix-command.enabled=no",
    "threading.set-cpu-affinity=no",
    "outputs.99=fast",
    "outputs.99.fast.enabled=yes",
    f"outputs.99.fast.filename={_ALERT_FILE}",
)
# What each setting that could reach outside the scratch folder becomes.
_REDIRECTS = (
    (re.compile(r"outputs\.\d+\.[\w-]+\.filetype"), "regular"),
    (
        re.compile(r"outputs\.\d+\.(?:syslog|lua)\.enabled|logging\.outputs\.\d+\.(?:file|syslog)\.enabled"),
        "no",
    ),
    (re.compile(r"logging\.outputs\.\d+\.console\.enabled"), "yes"),
    (re.compile(r"outputs\.\d+\.[\w-]+\.(?:certs-log-)?dir"), "."),
    (re.compile(r"outputs\.(\d+)\.[\w-]+\.filename"), r"output-\1"),
)


class Suricata(Adapter):
    engine, target, program_name = Engine.SURICATA, TARGET, "suricata"
    how_to_get = "install the suricata package (Debian 12: apt-get install -t bookworm-backports suricata)"
    version_mark = re.compile(r"Suricata version (\d+(?:\.\d+)+)")
    loaded_mark = re.compile(r"(\d+) rules successfully loaded")
    alert_file = _ALERT_FILE

    def default_config(self, scratch: Scratch, rules: Callable[[], Collection[Rule]]) -> Path:
        return self._stock_config("suricata/suricata.yaml")

    def arguments(self, launch: Launch, scratch: Scratch) -> list[str]:
        return [
            *common_arguments(launch.config, launch.folder),
            *("-v", "--data-dir", str(launch.folder)),
            *(["--include", str(launch.rule_list)] if launch.rule_list else []),
            *(["-T"] if launch.only_load else ["-r", "/dev/stdin", "--runmode", "single"]),
        ]

    def confinement(self, config: Path) -> list[str]:
        """An operator's config may log to absolute paths, sockets or syslog. Ours must not."""
        settings = list(_SETTINGS)
        for line in ask([self.program, "-c", str(config), "--dump-config"]).stdout.splitlines():
            key = line.partition(" = ")[0]
            settings += [f"{key}={m.expand(new)}" for pattern, new in _REDIRECTS if (m := pattern.fullmatch(key))]
        return [argument for setting in settings for argument in ("--set", setting)]
