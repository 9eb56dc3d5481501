"""snort.lua: ips.include and ips.rules."""

import re
from collections.abc import Collection
from pathlib import Path

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError, located
from snortopt.core.skipping import Skipping
from snortopt.core.text import line_at, one_line
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import UNKNOWN, Edit, Listing, Reference, Render, expand
from snortopt.deployment.quoting import lua_string
from snortopt.deployment.target import Marks
from snortopt.planning.plan import Plan
from snortopt.rules.model import Rule
from snortopt.rules.silencing import silenced_action
from snortopt.rules.syntax.dialect import ANY_ACTION, Engine
from snortopt.targets.snort3 import settings, states
from snortopt.targets.snort3.bypass import bypass_in, skipping_lines
from snortopt.targets.snort3.lua import Table, Text, Value, read_globals, source_offsets

_RULES_ITEM = re.compile(
    rf"""
      ^ (?i:\#begin) (?s:.*?) (?: ^ (?i:\#end) | \Z )    # three kinds of comment
    | \# .*+
    | /\* (?s:.*?) (?: \*/ | \Z )
    | (?P<rule> \b (?:{ANY_ACTION}) [ \t(] (?: "[^"\n]*+" | [^)\n] )*+ )
    | \b include [ \t]++ (?P<path> (?: \\. | \S )++ )
    | (?P<unknown> {UNKNOWN} )                           # text that the Lua reader could not work out
    """,
    re.VERBOSE | re.MULTILINE,
)


class Snort3Config(IncludeTarget):
    """Reads and writes the rule list of a snort.lua."""

    name, file_name, suffixes = "snort3", "snort.lua", (".lua",)
    marks = Marks(content=r"^(?:ips\b[\w.]* *=|HOME_NET *=|--)", rank=2)
    unknown_config = settings.UNKNOWN_CONFIG
    comment = "--"

    def spell(self, path: str) -> str | None:
        return re.sub(r"[ \\]", r"\\\g<0>", path) if one_line(path) == path and "$" not in path else None

    def read(self, path: Path, text: str) -> Listing:
        listing = Listing()
        names = read_globals(path, text, listing)
        ips = names.get("ips")
        if isinstance(ips, Text):
            _cannot_know("ips", ips, listing)
        if not isinstance(ips, dict):
            return listing
        if isinstance(start := ips.get(UNKNOWN), Text) and not listing.computed:
            _cannot_know("ips", start, listing)
        variables = _texts(names) | _texts(_inside(ips, "variables", "paths"))
        if isinstance(include := ips.get("include"), Text):
            last = include.pieces[-1]
            line = line_at(last.source, last.token.start)
            listing.references.append(Reference(expand(include.value.replace("\\", "/"), variables), last.path, line))
        if isinstance(rules := ips.get("rules"), Text):
            _read_rules(rules, variables, listing)
        if isinstance(stubs := ips.get("states"), Text):
            first = stubs.pieces[0]
            listing.states = first.path, line_at(first.source, first.token.start)
        return listing

    def read_settings(self, path: Path, text: str, listing: Listing) -> EngineSettings:
        return settings.engine_settings(settings.flattened(dict(read_globals(path, text, listing))), path, listing)

    def state_stubs(self, rules: Collection[Rule], setters: Collection[Rule]) -> list[str]:
        actions = [(rule.id, rule.action) for rule in rules]
        actions += [(rule.id, silenced_action(rule, Engine.SNORT3)) for rule in setters]
        return states.stubs((rule, action) for rule, action in actions if rule[1])

    def settings_for(self, plan: Plan) -> str:
        """Some setters have to overrule the operator's states: those that are off, or silenced only by their action."""
        actions = [(rule.id, silenced_action(rule, Engine.SNORT3)) for rule in plan.setters]
        overruling = states.stubs(
            each for each in actions if each[1] == "log" or each[0] in plan.problem.settings.disabled
        )
        if not overruling:
            return super().settings_for(plan)
        lines = [
            "-- Silenced rules that chosen rules depend on.",
            "ips.states = (ips.states or '') .. [[\n",
            *overruling,
            "]]",
        ]
        return super().settings_for(plan) + "\n".join(lines) + "\n"

    def skipping_lines(self, bypass: Skipping, own: EngineSettings) -> list[str]:
        return skipping_lines(bypass)

    def bypass_in(self, text: str) -> Skipping:
        return bypass_in(text)

    def rewrite(self, path: Path, text: str, edit: Edit, render: Render) -> str:
        """Lines of ips.rules are commented out in place. The new ones are added to it at the file's end."""
        if re.search(r"^return\b", text, re.MULTILINE):
            raise SnortoptError("ends with a return statement, so no rule list can be added", path)
        lead = "ips.include = nil" if any(each.offset is None for each in edit.remove) else ""
        listing = self.read(path, editing.blank_our_block(text, path))
        if listing.computed and listing.statements:
            cause = "its rule list is made by code and has to be replaced; first move the rules written in it to a file"
            raise SnortoptError(cause, path)
        if listing.computed:
            # No line of such a list can be commented out, so a list of the files that stay takes its place.
            staying = (each.path for each in listing.references if each not in edit.remove and UNKNOWN not in each.path)
            includes = "".join(f"include {self.spell(each)}\n" for each in staying)
            lead = f"ips.include = nil\nips.rules = {lua_string(includes)}"
        block = render(edit.add, lead)
        offsets = [each.offset for each in edit.remove if each.offset is not None and each.config == path]
        return editing.apply(text, offsets, block, len(text))

    def include_line(self, path: str) -> str:
        return f"include({lua_string(path)})"


def _read_rules(rules: Text, variables: dict[str, str], listing: Listing) -> None:
    places = source_offsets(rules, "include")
    for item in _RULES_ITEM.finditer(rules.value):
        if item["path"] and item.start() in places:
            piece, offset = places[item.start()]
            written = item["path"]
            name = written.replace("\\", "/") if re.match(r"[A-Za-z]:\\", written) else re.sub(r"\\(.)", r"\1", written)
            listing.references.append(
                Reference(expand(name, variables), piece.path, line_at(piece.source, offset), offset)
            )
        elif item["rule"]:
            listing.statements.append(item["rule"])
            listing.unknown.append(located("a rule written in ips.rules itself is not counted", rules.pieces[0].path))
        elif item["path"] or item["unknown"]:
            _cannot_know("part of ips.rules", rules, listing)


def _cannot_know(what: str, value: Text, listing: Listing) -> None:
    piece = next((piece for piece in value.pieces if piece.text == UNKNOWN), value.pieces[0])
    cause = f"the value of {what} cannot be known without running the file"
    listing.computed.append(located(cause, piece.path, line_at(piece.source, piece.token.start)))


def _inside(value: Value, *keys: str) -> Table:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, dict) else {}


def _texts(table: Table) -> dict[str, str]:
    return {name: value.value for name, value in table.items() if isinstance(value, Text)}


TARGET = Snort3Config()
