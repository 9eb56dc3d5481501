"""Starts an engine on a config and a rule list, with everything that it writes kept in scratch space."""

import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from snortopt.core.errors import SnortoptError
from snortopt.core.text import decode, read_bytes
from snortopt.engine.installed import Installed, ask
from snortopt.engine.process import Process, Scratch
from snortopt.rules.dialect import Engine
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.targets import editing, lua_tokens
from snortopt.targets.base import GENERATED_FOLDER, Include
from snortopt.targets.output import render_list
from snortopt.targets.registry import INCLUDE_TARGETS
from snortopt.targets.rule_files import RuleFiles
from snortopt.targets.templating import Templates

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
        config = self._snort2_config(rule_list) if engine is Engine.SNORT2 and rule_list else self._config
        arguments = ["-c", str(config), "-l", str(folder), "-k", "none"]
        if engine is Engine.SURICATA:
            arguments += ["-v", "--data-dir", str(folder), *self._settings]
            arguments += ["--include", str(rule_list)] if rule_list else []
            replay = ["-r", "/dev/stdin", "--runmode", "single"]
        elif engine is Engine.SNORT3:
            arguments += ["--lua", f"include({lua_tokens.quoted(str(rule_list))})"] if rule_list else []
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
            files.add_directives([*rules, *setters]),
            files.add("measured.rules", "a set to measure", rules),
            files.add_setters(setters),
        ]
        target = INCLUDE_TARGETS[self.installed.engine]
        includes = [Include(name, str(folder / name), "") for name in names if name]
        rule_path = str(folder / GENERATED_FOLDER) if rule_set.side_files else None
        text = render_list(target, includes, Templates(), header=[], rule_path=rule_path)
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

    def _snort2_config(self, rule_list: Path) -> Path:
        """Snort 2 cannot be told to forget a list, so it gets a copy of the config without one."""
        decoded = decode(read_bytes(self._config), self._config)
        references = INCLUDE_TARGETS[Engine.SNORT2].read(self._config, decoded.text).references
        starts = editing.line_offsets(decoded.text)
        own = [starts[reference.line] for reference in references if reference.config == self._config]
        text = editing.apply(decoded.text, own, f"include {rule_list}\n", len(decoded.text))
        return beside_links(self.scratch, self._config, decoded.encode(text))


def rules_loaded(process: Process) -> int:
    console = "\n".join(process.console())
    return sum(int(next(filter(None, counts))) for counts in _LOADED.findall(console))


def beside_links(scratch: Scratch, config: Path, data: bytes) -> Path:
    """A changed copy of a config, among links to its neighbours so that its relative paths still work."""
    outer = scratch.new_folder()
    folder = outer / config.absolute().parent.name
    folder.mkdir(exist_ok=True)
    for links, originals in ((folder, config.absolute().parent), (outer, config.absolute().parent.parent)):
        for neighbour in originals.iterdir() if os.access(originals, os.R_OK) else ():
            if neighbour.name != config.name and not os.path.lexists(links / neighbour.name):
                (links / neighbour.name).symlink_to(neighbour)
    (folder / config.name).write_bytes(data)
    return folder / config.name


def default_config(installed: Installed, scratch: Scratch, rules: Collection[Rule]) -> Path:
    """The stock config. Snort 2 has none that loads as shipped, so one is made to suit the rules."""
    if installed.engine is not Engine.SNORT2:
        return installed.stock_config()
    text = "\n".join(rule.text for rule in rules)
    headers = [rule.text.partition("(")[0].split() for rule in rules]
    values = {
        "addresses": sorted({name for h in headers for word in h[2:6:3] for name in re.findall(r"\$(\w+)", word)}),
        "ports": sorted({name for h in headers for word in h[3:7:3] for name in re.findall(r"\$(\w+)", word)}),
        "classtypes": sorted({rule.classtype for rule in rules} - {""}),
        "references": sorted(set(re.findall(r"reference:\s*(\w+)", text))),
    }
    folder = scratch.new_folder()
    libraries = Path(os.path.realpath(installed.program)).parent.parent / "lib" / "snort_dynamicpreprocessor"
    (folder / "unicode.map").write_text("1252 (ANSI)\n00a1:21\n\n")
    config = Templates().render("snort2-check.conf", libraries=libraries if libraries.is_dir() else None, **values)
    (folder / "snort.conf").write_text(config)
    return folder / "snort.conf"
