"""suricata.yaml: its rule-files list, through includes."""

import contextlib
import posixpath
import re
from collections.abc import Collection
from pathlib import Path

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.nodes import Node
from snortopt.core.skipping import Skipping
from snortopt.core.text import one_line, read_text
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Edit, Listing, Reference, Render, find_here
from snortopt.deployment.configs.protocols import Off
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.target import Marks
from snortopt.rules.model import Rule
from snortopt.targets.suricata import protocols
from snortopt.targets.suricata.bypass import bypass_in, bypass_rules, timeout_lines
from snortopt.targets.suricata.config import Config, included_files
from snortopt.targets.suricata.settings import UNKNOWN_CONFIG, engine_settings


class SuricataConfig(IncludeTarget):
    """Reads and writes the rule-files of a suricata.yaml."""

    name, file_name, suffixes = "suricata", "suricata.yaml", (".yaml", ".yml")
    marks = Marks(content=r"^(?:%YAML|rule-files:|default-rule-path:)", rank=1)
    unknown_config = UNKNOWN_CONFIG
    comment, opening = "#", "%YAML 1.1\n---\n"

    def spell(self, path: str) -> str | None:
        # Suricata expands each entry as a glob.
        return yaml_string(re.sub(r"[*?\[\\]", r"\\\g<0>", path)) if one_line(path) == path else None

    def read(self, path: Path, text: str) -> Listing:
        listing = Listing()
        config = Config(path, text, listing)
        if _loads_own_list(config):
            _add_list(config, None, listing)
        for tenant, entry in _tenants(config):
            name = posixpath.join(config.text("multi-detect.config-path"), entry.text())
            if not (file := find_here(name, path)):
                listing.is_partial = True
                cause = f"tenant {tenant}'s {name} is not found here, so its rule files are not counted"
                listing.unknown.append(located(cause, entry.file, entry.line))
            elif listing.enter(file, (path,), entry.line or 0):
                _add_list(Config(file, read_text(file), listing, (path,)), tenant, listing)
        if not _loads_own_list(config) and not _tenants(config):
            listing.unknown.append(located("multi-detect is on, but its tenants are not in this config", path))
        return listing

    def read_settings(self, path: Path, text: str, listing: Listing) -> EngineSettings:
        return engine_settings(Config(path, text, listing))

    def skipping_lines(self, bypass: Skipping, own: EngineSettings) -> list[str]:
        return timeout_lines(own)

    def bypass_rules(self, bypass: Skipping, own: EngineSettings, theirs: Collection[Rule]) -> list[str]:
        return bypass_rules(bypass, own, theirs)

    def bypass_in(self, text: str) -> Skipping:
        return bypass_in(text)

    def switched_off(self, path: Path, text: str) -> list[Off]:
        config = Config(path, text, Listing())
        # A tenant's file, or an included one, has the protocols of the main config.
        for folder in () if config.has("app-layer") else (path.parent, path.absolute().parent.parent):
            main = folder / self.file_name
            with contextlib.suppress(SnortoptError, OSError):
                if main.is_file() and not main.samefile(path):
                    theirs = Config(main, read_text(main), Listing())
                    listed = [each.config for each in self.read(main, read_text(main)).references]
                    if any(map(path.samefile, {*theirs.files, *listed})):
                        return protocols.switched_off(theirs, main)
        return protocols.switched_off(config, path)

    def check_base(self, path: Path, text: str) -> None:
        config = Config(path, text, Listing())
        files = some([entry.text() for _, entry in _tenants(config)])
        if not _loads_own_list(config):
            cause = "with multi-detect on, only the tenants' lists load; give a tenant's file as --base"
            raise SnortoptError(f"{cause}: {files}" if files else cause, path)
        if files:
            log.warning(located(f"the tenants' lists stay as they are; give each as --base in turn: {files}", path))

    def rewrite(self, path: Path, text: str, edit: Edit, render: Render) -> str:
        config = Config(path, text, Listing())
        if "rule-files" not in config.written:
            added = editing.apply(text, [], "rule-files:\n", len(text))
            return editing.apply(added, [], render(edit.add, "  "), len(added))
        key, effective = config.written["rule-files"]
        if key.file != str(path):
            raise SnortoptError(f"this file, not {path}, has the rule list in force; give it as --base", key.file)
        if effective.pairs is not None or effective.tag:
            _check_included_list(key, effective, path)
        starts = editing.line_offsets(text)
        entries = _entries(config)
        if effective.bracketed or (effective.elements is None and effective.end != (effective.line, effective.column)):
            if key.column:
                key.fail("rule-files has to start a line of its own for --base")
            # A list on one line, or in another file, has no room for comments, so it is written again as a block.
            gone = {reference.base_name for reference in edit.remove}
            kept = [entry.text() for entry in entries if posixpath.basename(entry.text()) not in gone]
            block = "rule-files:\n" + "".join(f"  - {yaml_string(name)}\n" for name in kept) + render(edit.add, "  ")
            last = effective
            while not last.bracketed and (inner := last.elements or [value for _, value in last.pairs or []]):
                last = inner[-1]
            lines = range(key.line or 1, last.end[0] + 1)
            return editing.apply(text, [starts[line] for line in lines], block, starts[last.end[0] + 1])
        indent = re.match(" *", text[starts[entries[0].line or 1] :]) if entries else None
        last_line = entries[-1].end[0] if entries else key.line or 1
        removed = [starts[reference.line] for reference in edit.remove]
        return editing.apply(text, removed, render(edit.add, indent[0] if indent else "  "), starts[last_line + 1])

    def include_line(self, path: str) -> str:
        return f"include: {yaml_string(path)}"


def _loads_own_list(config: Config) -> bool:
    return not config.is_true("multi-detect.enabled") or config.is_true("multi-detect.default")


def _tenants(config: Config) -> list[tuple[str, Node]]:
    """Each one's id, and the name of its config."""
    listed = config.values.get("multi-detect.tenants") if config.is_true("multi-detect.enabled") else None
    return [(each.need("id").text(), each.need("yaml")) for each in listed.items()] if listed else []


def _entries(config: Config) -> list[Node]:
    return config.values["rule-files"].one_or_more() if "rule-files" in config.values else []


def _add_list(config: Config, tenant: str | None, listing: Listing) -> None:
    folder = _with_slashes(config.text("default-rule-path"))
    for entry in _entries(config):
        if entry.pairs and entry.pairs[0][0].scalar == "include":
            entry.fail("Suricata loads nothing from an include that is an entry of the list; remove its dash")
        name = _with_slashes(entry.text())
        full = name if re.match(r"[A-Za-z]:/", name) else posixpath.join(folder, name)
        list_in = Path(config.written["rule-files"][0].file)
        listing.references.append(Reference(full, Path(entry.file), entry.line or 0, tenant=tenant, list_in=list_in))
    for name, node in config.values.items():
        if name.startswith("rule-files."):
            cause = f"{name} is not counted; rule-files, and a file included under it, should be a plain list"
            listing.unknown.append(located(cause, node.file, node.line))


def _check_included_list(key: Node, value: Node, path: Path) -> None:
    """Its entries move into the config, so all of them have to be known."""
    for entry in [each for _, names in value.pairs or [(key, value)] for each in names.one_or_more()]:
        if not included_files(entry.text(), path):
            entry.fail(f"{entry.text()} has the rule list and is not found here; copy it beside this config")
        cause = f"the list from {entry.text()} now stands here, so later changes to that file have no effect"
        log.warning(located(cause, path, entry.line))


def _with_slashes(path: str) -> str:
    return path.replace("\\", "/") if re.match(r"[A-Za-z]:\\", path) else path


TARGET = SuricataConfig()
