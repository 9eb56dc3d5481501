"""Snort 2."""

import re
from collections.abc import Callable, Collection
from pathlib import Path

from snortopt.deployment.templating import Templates
from snortopt.engine.adapters.adapter import Adapter, Command, Launch, common_arguments
from snortopt.engine.confinement.snort2_config import SafeCopy
from snortopt.engine.process import Scratch
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.header import variables_in
from snortopt.targets.snort2 import TARGET

_REPLAY = ("-r", "-", "-P", "65535")


class Snort2(Adapter):
    """An installed Snort 2. It runs on a copy of its config from which all that writes elsewhere is gone."""

    engine, target, program_name = Engine.SNORT2, TARGET, "snort"
    how_to_get = "build it from the sources at snort.org/downloads"
    version_mark = re.compile(r"Version (2(?:\.\d+)+)")
    loaded_mark = re.compile(r"(\d+) Snort rules read")
    config_name, rule_folders = "snort/snort.conf", ("etc/snort/rules",)
    alert_file = "alert"
    loads_rules_of_its_own = True

    def default_config(self, scratch: Scratch, rules: Callable[[], Collection[Rule]]) -> Path:
        """No stock config loads as shipped, so one is made to suit the rules."""
        suited = rules()
        text = "\n".join(rule.text for rule in suited)
        variables = [variables_in(rule.joined_text) for rule in suited]
        values = {
            "addresses": sorted({name for addresses, _ in variables for name in addresses}),
            "ports": sorted({name for _, ports in variables for name in ports}),
            "classtypes": sorted({rule.classtype for rule in suited} - {""}),
            "references": sorted(set(re.findall(r"reference:\s*(\w+)", text))),
        }
        folder = scratch.new_folder()
        libraries = self._prefix / "lib" / "snort_dynamicpreprocessor"
        (folder / "unicode.map").write_text("1252 (ANSI)\n00a1:21\n\n")
        config = Templates().render("snort2-check.conf", libraries=libraries if libraries.is_dir() else None, **values)
        (folder / "snort.conf").write_text(config)
        return folder / "snort.conf"

    def command(self, launch: Launch, scratch: Scratch) -> Command:
        copy = SafeCopy(launch.config, launch.texts, scratch)
        # Without a log of some kind, Snort would add one of packets.
        config = copy.write(launch.rule_list, [f"output alert_fast: {self.alert_file}", "output log_null"])
        mode = ["-T"] if launch.only_load else _REPLAY
        arguments = [*common_arguments(config, launch.folder), "--treat-drop-as-alert", *mode]
        return Command(arguments, copy.files, copy.originals)
