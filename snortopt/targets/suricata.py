"""suricata.yaml: its rule-files list, through includes."""

import glob
import posixpath
import re
from pathlib import Path

from snortopt.core.errors import SnortoptError, located
from snortopt.core.nodes import Node, parse_yaml
from snortopt.core.text import RAW_BYTE, one_line, read_text
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Edit, Listing, Reference, Render, find_here
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.target import Marks


class SuricataConfig(IncludeTarget):
    name, file_name, suffixes = "suricata", "suricata.yaml", (".yaml", ".yml")
    marks = Marks(content=r"^(?:%YAML|rule-files:|default-rule-path:)", rank=1)

    def spell(self, path: str) -> str | None:
        # Suricata expands each entry as a glob.
        return yaml_string(re.sub(r"[*?\[\\]", r"\\\g<0>", path)) if one_line(path) == path else None

    def read(self, path: Path, text: str) -> Listing:
        listing = Listing()
        settings = _settings(path, text, (), listing)
        folder = settings["default-rule-path"].scalar or "" if "default-rule-path" in settings else ""
        entries = settings.get("rule-files")
        if entries and entries.tag == "!include":
            listing.unknown.append(
                located("rule-files comes from an !include, which is not followed", entries.file, entries.line)
            )
        elif entries:
            for entry in entries.one_or_more():
                name = _with_slashes(entry.text())
                full = name if re.match(r"[A-Za-z]:/", name) else posixpath.join(_with_slashes(folder), name)
                listing.references.append(Reference(full, Path(entry.file), entry.line or 0))
        return listing

    def rewrite(self, path: Path, text: str, edit: Edit, render: Render) -> str:
        effective = _settings(path, text, (), Listing()).get("rule-files")
        if effective and (effective.file != str(path) or effective.tag):
            raise SnortoptError(f"this file, not {path}, has the rule list in force; give it as --base", effective.file)
        if effective is None:
            added = editing.apply(text, [], "rule-files:\n", len(text))
            return editing.apply(added, [], render(edit.add, "  "), len(added))
        key = [key for key, _ in _top_level(path, text) if key.scalar == "rule-files"][-1]
        starts = editing.line_offsets(text)
        entries = effective.one_or_more()
        if effective.bracketed or (effective.elements is None and effective.end != (effective.line, effective.column)):
            if key.column:
                key.fail("rule-files has to start a line of its own for --base")
            # A list on one line has no room for comments, so it is commented out and written again as a block.
            gone = {reference.base_name for reference in edit.remove}
            kept = [entry.text() for entry in entries if posixpath.basename(entry.text()) not in gone]
            block = "rule-files:\n" + "".join(f"  - {yaml_string(name)}\n" for name in kept) + render(edit.add, "  ")
            lines = range(key.line or 1, effective.end[0] + 1)
            return editing.apply(text, [starts[line] for line in lines], block, starts[effective.end[0] + 1])
        indent = re.match(" *", text[starts[entries[0].line or 1] :]) if entries else None
        last_line = entries[-1].end[0] if entries else key.line or 1
        removed = [starts[reference.line] for reference in edit.remove]
        return editing.apply(text, removed, render(edit.add, indent[0] if indent else "  "), starts[last_line + 1])

    def instructions(self, path: str) -> list[str]:
        return ["Add this as the last line of the sensor's suricata.yaml:", f"include: {yaml_string(path)}"]


def _top_level(path: Path, text: str) -> list[tuple[Node, Node]]:
    """Suricata lets a key repeat, and the last one wins."""
    document = parse_yaml(RAW_BYTE.sub("?", text), str(path))
    if document.pairs is None and not document.empty:
        document.fail("not a Suricata config: expected keys with values")
    return document.pairs or []


def _settings(path: Path, text: str, parents: tuple[Path, ...], listing: Listing) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for key, value in _top_level(path, text):
        if key.scalar in ("rule-files", "default-rule-path"):
            found[key.scalar] = value
        for entry in value.one_or_more() if key.scalar == "include" else ():
            files = _included_files(entry.text(), parents[0] if parents else path)
            if not files:
                listing.not_found(entry.text(), path, entry.line or 0)
            for file in files:
                if listing.enter(file, (*parents, path), entry.line or 0):
                    found |= _settings(file, read_text(file), (*parents, path), listing)
    return found


def _included_files(name: str, main: Path) -> list[Path]:
    if found := find_here(name, main):
        return [found]
    matches = glob.glob(name, root_dir=main.parent) if "\0" not in name else []
    return [main.parent / match for match in sorted(matches) if (main.parent / match).is_file()]


def _with_slashes(path: str) -> str:
    return path.replace("\\", "/") if re.match(r"[A-Za-z]:\\", path) else path


TARGET = SuricataConfig()
