"""Reads what a rule does with flowbits, xbits, hostbits, flowints, flowvars, pktvars and datasets."""

import re
from collections.abc import Iterable

from snortopt.rules.model import Rule, RuleSet, State
from snortopt.rules.syntax.dialect import Engine

STATE_KEYWORDS = frozenset({"flowbits", "xbits", "hostbits", "flowint", "flowvar", "pktvar", "dataset", "datarep"})
GROUP, EVERY_FLOWBIT = "flowbit group ", "flowbit *"
_PCRE = re.compile(r"pcre:((?:[^;\\]++|\\.)*+)")
_LISTED_CAPTURE = re.compile(r"[ ,](flow|pkt):([^ ,\"]+)")
# Suricata cuts a group's name at its last underscore.
_NAMED_CAPTURE = re.compile(r"\(\?P<(flow|pkt)_([A-Za-z0-9]+_?)>")
_SCRIPT_NEEDS = re.compile(r"\bflow(var|int)[\"'\]\s]*=\s*\{([^}]*)\}")
_SCRIPT_LIBRARY = re.compile(r"suricata\.flow(var|int)")
_SCRIPT_REGISTERS = re.compile(r"[.:](?:register|get)\s*\(?\s*[\"']([^\"'\n]+)")
_SCRIPT_WRITES = re.compile(r"S[Cc]Flow(?:var|int)(?:Set|Incr|Decr)|:(?:set|incr|decr)\s*\(")


def may_set_state(text: str) -> bool:
    """A quick look at a rule's text, which errs towards yes."""
    if "bits:" in text or "flowint:" in text or "dataset:" in text:
        return True
    return "pcre:" in text and any(map(captures, _PCRE.findall(text)))


def captures(pcre: str) -> list[str]:
    """The variables that a pcre option stores."""
    found = _NAMED_CAPTURE.findall(pcre) if "(?P<" in pcre else []
    if "flow:" in pcre or "pkt:" in pcre:
        found += _LISTED_CAPTURE.findall(pcre)
    return [f"{kind}var {name}" for kind, name in found]


def read_state(options: Iterable[tuple[str, str]], engine: Engine) -> State:
    state = _Collector()
    for keyword, value in options:
        words = [*(word.strip() for word in value.split(",")), "", ""]
        if keyword == "flowint":
            state.add_flowint(*words[:3])
        elif keyword in ("flowvar", "pktvar"):
            state.needs.append((f"{keyword} {words[0]}",))
        elif keyword == "dataset":
            state.add_dataset(words[0], words[1], words[2:])
        elif keyword == "datarep":
            state.add_dataset("isset", words[0], words[1:])
        elif keyword == "flowbits":
            state.written.append("noalert" if value.lower() == "noalert" else value)
            state.add_flowbits(words[0].lower(), words[1], words[2], engine)
        else:
            state.add_bits(words[0].lower(), [(f"xbit {words[1]}",)])
    return State(tuple(state.sets), tuple(state.clears), tuple(state.needs), tuple(state.wants), tuple(state.written))


class _Collector:
    def __init__(self) -> None:
        self.sets: list[str] = []
        self.clears: list[str] = []
        self.needs: list[tuple[str, ...]] = []
        self.wants: list[str] = []
        self.written: list[str] = []

    def add_flowint(self, name: str, verb: str, operand: str) -> None:
        if verb in ("+", "-", "="):
            self.sets.append(f"flowint {name}")
        elif verb in ("notset", "isnotset"):
            self.wants.append(f"flowint {name}")
        else:
            self.needs.append((f"flowint {name}",))
        # An operand that nothing has set counts as 0.
        if operand and not operand.isdigit():
            self.wants.append(f"flowint {operand}")

    def add_dataset(self, verb: str, name: str, settings: list[str]) -> None:
        # Even set and unset test the set: they match only when they change it.
        self.wants.append(f"dataset {name}")
        if verb in ("set", "unset"):
            (self.sets if verb == "set" else self.clears).append(f"dataset {name}")
        for what, words in (("type", ("type",)), ("file", ("load", "state"))):
            declares = any(each.startswith(words) for each in settings)
            (self.sets if declares else self.wants).append(f"dataset {what} of {name}")

    def add_flowbits(self, verb: str, subject: str, group: str, engine: Engine) -> None:
        if verb == "reset":
            self.clears.append(GROUP + subject if subject else EVERY_FLOWBIT)
            return
        is_whole_group = bool(group) and subject in ("any", "all")
        # Suricata takes a&b as one name.
        parts = [subject] if engine is Engine.SURICATA else subject.split("&")
        clauses = [tuple(f"flowbit {name.strip()}" for name in part.split("|")) for part in parts]
        self.add_bits(verb, [(GROUP + group,)] if is_whole_group else clauses)
        if group and verb in ("set", "setx", "toggle"):
            self.sets.append(GROUP + group)
        if group and verb == "setx":
            self.clears.append(GROUP + group)

    def add_bits(self, verb: str, clauses: list[tuple[str, ...]]) -> None:
        names = [name for clause in clauses for name in clause]
        if verb in ("set", "setx", "toggle"):
            self.sets += names
        if verb in ("unset", "toggle"):
            self.clears += names
        elif verb == "isset":
            self.needs += clauses
        elif verb == "isnotset":
            self.wants += names


def with_script_state(rule_set: RuleSet) -> RuleSet:
    """With each Lua rule's state completed by the flowvars and flowints that its script declares."""
    changed: dict[Rule, Rule] = {}
    for rule in (*rule_set.rules, *rule_set.dormant) if rule_set.side_files else ():
        state = rule.state
        for name in rule.side_files:
            data = rule_set.side_files.get((rule.file, name), b"")
            if b"function" in data:
                script = data.decode("utf-8", "replace")
                names = _script_variables(script)
                sets = names if _SCRIPT_WRITES.search(script) else ()
                state = state._replace(sets=state.sets + sets, wants=state.wants + names)
        if state != rule.state:
            changed[rule] = rule.changed(state=state)
    return rule_set.with_changed(changed)


def _script_variables(script: str) -> tuple[str, ...]:
    """Suricata 7 has them listed in init(); 8 has them registered with a library."""
    found = [(kind, name) for kind, text in _SCRIPT_NEEDS.findall(script) for name in re.findall(r"[^\s\"',]+", text)]
    found += [(kind, name) for kind in _SCRIPT_LIBRARY.findall(script) for name in _SCRIPT_REGISTERS.findall(script)]
    return tuple(dict.fromkeys(f"flow{kind} {name}" for kind, name in found))
