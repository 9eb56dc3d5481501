"""Talos's LightSPD package, which holds the rules for several versions of Snort 3."""

import posixpath
import re
from dataclasses import replace

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.nodes import Node, json_node, parse_json
from snortopt.core.text import decode
from snortopt.rules.reading.sources import Source

_TEXT_RULES = re.compile(r"(|.*/)rules/\d+(?:[.-]\d+)+/[^/]+")


def for_snort_version(source: Source, version: str | None) -> Source:
    """With only the text rules and built-in rules of that version, or of the newest. Any other source is unchanged."""
    found = next(filter(None, (_TEXT_RULES.fullmatch(source.full_name(name)) for name in source.rule_files)), None)
    if not found or not source.has(manifest := source.name_of(f"{found[1]}manifest.json")):
        return source
    text, shown = decode(source.read(manifest), source.shown(manifest)).text, source.shown(manifest)
    releases = json_node(parse_json(text, shown), shown).need("snort versions").entries()
    # Suricata's version says nothing here.
    wanted = version if version and _numbers(version)[0] == 3 else None
    if (release := _newest(list(releases), wanted)) is None:
        raise SnortoptError(f"has no rules for Snort {version}", shown)
    within = {name: source.full_name(name).removeprefix(found[1]) for name in source.rule_files}
    folders = [_folder(kind, releases[release], list(within.values()), wanted) for kind in ("rules", "builtins")]
    if any(name.startswith("modules/stubs/") for name in within.values()):
        cause = (
            "its shared-object rules are left out, because they need compiled modules. To use them, unpack it, start "
            "Snort with --plugin-path at the modules for your system, and give modules/stubs to --rules too"
        )
        log.warning(located(cause, source.path))
    return replace(source, rule_files=tuple(name for name in within if posixpath.dirname(within[name]) in folders))


def _folder(kind: str, release: Node, files: list[str], version: str | None) -> str:
    """Older manifests name only the modules and policies."""
    if not (named := release.get(f"{kind}_path")).empty:
        return named.text().strip("/")
    versions = {name.split("/")[1] for name in files if name.startswith(f"{kind}/") and name.count("/") == 2}
    return f"{kind}/{_newest(list(versions), version)}"


def _newest(versions: list[str], limit: str | None) -> str | None:
    usable = (each for each in versions if limit is None or _numbers(each)[:3] <= (*_numbers(limit), 0, 0)[:3])
    return max(usable, key=_numbers, default=None)


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,6}", version))) or (0,)
