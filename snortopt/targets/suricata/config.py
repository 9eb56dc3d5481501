"""The settings of a suricata.yaml that we heed, through includes, as Suricata merges them."""

from collections import defaultdict
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from snortopt.core import limits
from snortopt.core.errors import located, some
from snortopt.core.nodes import Node, parse_yaml
from snortopt.core.patterns import files_matching
from snortopt.core.text import RAW_BYTE, read_text
from snortopt.deployment.configs.listing import Listing, find_here

_SECTIONS = (
    "sensor-name",
    "rule-files",
    "default-rule-path",
    "app-layer",
    "multi-detect",
    "stream",
    "mpm-algo",
    "outputs",
    "af-packet",
    "netmap",
    "dpdk",
    "nfq",
    "ipfw",
    "napatech",
    "firewall",
    "flow",
    "flow-timeouts",
    "vars",
    "threshold-file",
)


def _parse_top_level(path: Path, text: str) -> list[tuple[Node, Node]]:
    document = parse_yaml(RAW_BYTE.sub("?", text), str(path))
    if document.pairs is None and not document.empty:
        document.fail("not a Suricata config: expected keys with values")
    return document.pairs or []


class Config:
    """One suricata.yaml, with the files that it includes.

    By dotted name, `values` has what is in force, and `written` the key and value that last set it.
    """

    def __init__(self, path: Path, text: str, listing: Listing, parents: tuple[Path, ...] = ()) -> None:
        self.main, self._listing = path, listing
        self.values: dict[str, Node] = {}
        self.written: dict[str, tuple[Node, Node]] = {}
        self._under: dict[str, list[str]] = defaultdict(list)
        self.files = [path]
        self.unread_files: list[str] = []
        self._add_pairs("", _parse_top_level(path, text), (*parents, path))

    def text(self, name: str) -> str:
        return (self.values[name].scalar or "").strip() if name in self.values else ""

    def is_true(self, name: str) -> bool:
        return self.text(name).lower() in ("1", "yes", "true", "on")

    def is_false(self, name: str) -> bool:
        return self.text(name).lower() in ("0", "no", "false", "off")

    def entries(self, name: str) -> list[str]:
        """The dotted names of a list's entries, such as outputs.0 and outputs.1."""
        inner = (each.removeprefix(f"{name}.") for each in self._under.get(name, ()) if each in self.values)
        numbers = {each.partition(".")[0] for each in inner}
        return [f"{name}.{number}" for number in sorted(filter(str.isdecimal, numbers), key=int)]

    def has(self, section: str) -> bool:
        return any(name.partition(".")[0] == section for name in self.written)

    def _add_pairs(self, parent: str, pairs: list[tuple[Node, Node]], files: tuple[Path, ...]) -> None:
        for key, value in pairs:
            name = f"{parent}.{key.scalar}".removeprefix(".").replace("_", "-")
            if key.scalar == "include":
                for entry in value.one_or_more():
                    self._include(parent, entry, files)
            elif name.partition(".")[0] in _SECTIONS:
                # A repeated key replaces all that was under it, but a dotted one adds to it.
                if "." not in (key.scalar or ""):
                    for each in self._under.pop(name, ()):
                        self.values.pop(each, None)
                self.written[name] = key, value
                self._add(name, value, files)

    def _add(self, name: str, value: Node, files: tuple[Path, ...]) -> None:
        if value.pairs is not None:
            self._add_pairs(name, value.pairs, files)
        elif value.tag == "!include":
            self._include(name, value, files)
        elif value.elements and name in self.values and (earlier := self.values[name].elements):
            # Entries go by their number, and the first to have a number keeps it.
            hidden = some([each.scalar or "?" for each in value.elements[: len(earlier)]])
            cause = f"Suricata ignores {hidden}, because an earlier include under {name} fills those places"
            self._listing.unknown.append(located(cause, value.file, value.line))
            self.values[name] = replace(value, elements=earlier + value.elements[len(earlier) :])
        elif not value.empty:
            self.values[name] = value
            for above in accumulate(name.split(".", limits.NESTING_DEPTH), "{}.{}".format):
                self._under[above].append(name)
            # A key such as outputs.6.file-store.enabled can change one entry of a list.
            for number, entry in enumerate(value.elements or () if name != "rule-files" else ()):
                self._add(f"{name}.{number}", entry, files)

    def _include(self, parent: str, entry: Node, files: tuple[Path, ...]) -> None:
        found = included_files(entry.text(), self.main)
        if not found:
            self.unread_files.append(entry.text())
            if not parent.startswith("app-layer"):
                self._listing.not_found(entry.text(), files[-1], entry.line or 0)
        for file in found:
            if self._listing.enter(file, files, entry.line or 0):
                self.files.append(file)
                if parent:
                    self._add(parent, parse_yaml(read_text(file), str(file)), (*files, file))
                else:
                    self._add_pairs("", _parse_top_level(file, read_text(file)), (*files, file))


def included_files(name: str, main: Path) -> list[Path]:
    found = find_here(name, main)
    return [found] if found else files_matching(name, main.parent)
