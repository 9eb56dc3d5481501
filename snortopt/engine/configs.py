"""Configs for a measurement, made in scratch space."""

import os
import re
from collections.abc import Collection
from pathlib import Path

from snortopt.core.text import decode, read_bytes
from snortopt.deployment.configs import editing
from snortopt.deployment.templating import Templates
from snortopt.engine.installed import Installed
from snortopt.engine.process import Scratch
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.snort2 import TARGET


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


def snort2_with_list(scratch: Scratch, config: Path, rule_list: Path) -> Path:
    """Snort 2 cannot be told to forget a list, so it gets a copy of the config without one."""
    decoded = decode(read_bytes(config), config)
    references = TARGET.read(config, decoded.text).references
    starts = editing.line_offsets(decoded.text)
    own = [starts[reference.line] for reference in references if reference.config == config]
    text = editing.apply(decoded.text, own, f"include {rule_list}\n", len(decoded.text))
    return beside_links(scratch, config, decoded.encode(text))
