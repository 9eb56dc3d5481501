"""Talos's LightSPD package, which holds the rules for several versions of Snort 3."""

import posixpath
import re
from collections.abc import Iterable
from dataclasses import replace

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.nodes import Node, json_node, parse_json
from snortopt.core.text import decode
from snortopt.rules.reading.sources import Source

_IN_A_PACKAGE = re.compile(r"(|.*/)(?:(?:rules|builtins)/\d+(?:[.-]\d+)+|modules/stubs)/[^/]+")
# Every version of Snort loads this folder. Later ones hold only the rules that need a later Snort.
_FIRST_FOLDER = "rules/3.0.0.0"
_NAMED_IN_LUA = re.compile(r"""^[^-\n]*["']\.\./\.\./((?:rules|builtins)/\d[\d.-]*)["']""", re.MULTILINE)


def for_snort_version(source: Source, version: str | None) -> Source:
    """With only the text rules and built-in rules of that version, or of the newest. Any other source is unchanged."""
    found = next(filter(None, (_IN_A_PACKAGE.fullmatch(source.full_name(name)) for name in source.rule_files)), None)
    if not found or not source.has(source.name_of(f"{found[1]}manifest.json")):
        return source
    package = _Package(source, top=found[1])
    # Suricata's version says nothing here.
    folders = package.pick_folders(version if version and _numbers(version)[0] == 3 else None)
    if "modules/stubs" in package.folders:
        cause = (
            "its shared-object rules are left out, because they need compiled modules. To use them, unpack it, start "
            "Snort with --plugin-path at the modules for your system, and give modules/stubs to --rules too"
        )
        log.warning(located(cause, source.path))
    return replace(source, rule_files=tuple(name for name in source.rule_files if package.folder_of(name) in folders))


class _Package:
    """Paths in it start from `top`, the folder of its manifest."""

    def __init__(self, source: Source, top: str) -> None:
        self._source, self._top = source, top
        self._manifest = source.shown(source.name_of(f"{top}manifest.json"))
        self.folders = set(map(self.folder_of, source.rule_files))

    def folder_of(self, rule_file: str) -> str:
        return posixpath.dirname(self._source.full_name(rule_file).removeprefix(self._top))

    def pick_folders(self, version: str | None) -> set[str]:
        """As Talos's own loader has it: all the text rules that this version allows, and one set of built-in rules."""
        manifest = json_node(parse_json(self._text("manifest.json"), self._manifest), self._manifest)
        releases = manifest.need("snort versions").entries()
        if not (usable := _up_to(version, releases)):
            raise SnortoptError(f"has no rules for Snort {version}", self._manifest)
        expected = {_FIRST_FOLDER, *_up_to(version, self._named_folders(releases[usable[-1]]))}
        if missing := sorted(expected - self.folders):
            cause = f"this LightSPD package has no rules in {missing[0]}, which Talos's policies load; fetch it again"
            raise SnortoptError(cause, self._source.path)
        here = _up_to(version, (each for each in self.folders if re.fullmatch(r"\w+/\d[\d.-]*", each)))
        built_ins = [each for each in here if each.startswith("builtins/")]
        named_built_ins = [each for each in built_ins if each in expected]
        return {each for each in here if each.startswith("rules/")} | set((named_built_ins or built_ins)[-1:])

    def _named_folders(self, release: Node) -> list[str]:
        """By the manifest, and by the loader of the policies. Older packages name theirs in a file of its own."""
        paths = {
            kind: (release.get(f"{kind}_path").scalar or "").strip("/") for kind in ("rules", "builtins", "policies")
        }
        loaders = ("policies/common/load_ips.lua", f"{paths.pop('policies')}/includes/ruleDirs.lua")
        by_loader = next(filter(None, (_NAMED_IN_LUA.findall(self._text(each)) for each in loaders)), [])
        return [*filter(None, paths.values()), *by_loader]

    def _text(self, path: str) -> str:
        """Empty if there is no such file."""
        name = self._source.name_of(self._top + path)
        return decode(self._source.read(name), self._source.shown(name)).text if self._source.has(name) else ""


def _up_to(version: str | None, names: Iterable[str]) -> list[str]:
    """The names whose numbers are no later than this version, oldest first."""
    limit = (*_numbers(version), 0, 0)[:3] if version else None
    return sorted((name for name in names if limit is None or _numbers(name)[:3] <= limit), key=_numbers)


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,6}", version))) or (0,)
