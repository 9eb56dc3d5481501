"""Protocols that a config switches off. The engine refuses a rule on one, or loads it never to match."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from snortopt.core.errors import counted, located, log, some
from snortopt.core.nodes import Node
from snortopt.deployment.configs.suricata_settings import Settings
from snortopt.rules.model import NO_STATE, Rule, RuleSet
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.keywords import split_rule
from snortopt.rules.syntax.splitter import split

_PROTOCOLS = "app-layer.protocols"
OFF_BY_DEFAULT = ("modbus", "dnp3", "enip")
# How the names of a protocol's keywords start, where that is not with its own name alone.
_KEYWORDS = {
    "tls": ("tls", "ssl", "ja3", "ja3s", "ja4"),
    "enip": ("enip", "cip"),
    "http": ("http", "uricontent", "urilen"),
    "ftp": ("ftp", "ftpbounce", "ftpdata"),
    "dcerpc": ("dcerpc", "dce"),
}
_OTHER_NAMES = {"http": ("http1",), "ftp": ("ftp-data",), "ike": ("ikev2",)}
_PREPROCESSORS = {
    "http_inspect": ("http_encode",),
    "dcerpc2": ("dce",),
    "ssl": ("ssl",),
    "sip": ("sip",),
    "gtp": ("gtp",),
    "modbus": ("modbus",),
    "dnp3": ("dnp3",),
    "cip": ("cip", "enip"),
    "s7commplus": ("s7commplus",),
    "sensitive_data": ("sd_pattern",),
}


@dataclass(frozen=True)
class Off:
    """A rule needs it if it has one of these `protocols` in its header, `keywords` among its options, or `events`."""

    cause: str
    config: Path
    line: int | None = None
    protocols: tuple[str, ...] = ()
    keywords: tuple[str, ...] = ()
    events: tuple[str, ...] = ()


def off_in_suricata(settings: Settings, path: Path) -> list[Off]:
    named = {name.split(".")[2] for name in settings.values if name.startswith(f"{_PROTOCOLS}.")}
    switches = {name: switch for name in sorted(named) if (switch := _switch(settings, name))}
    off = {name: switch for name, switch in switches.items() if _is_off(settings, name)}
    found = [_protocol(name, f"{name} is switched off", Path(at.file), at.line, off) for name, at in off.items()]
    # An include that is not here may turn these on.
    for name in () if settings.unread_files else OFF_BY_DEFAULT:
        if name not in switches:
            found.append(_protocol(name, f"{name} is off unless {_PROTOCOLS}.{name}.enabled is set", path, None, off))
    for name, at in switches.items():
        if (at.scalar or "").lower() == "detection-only":
            cause = f"{name} is detected but not parsed"
            found.append(replace(_protocol(name, cause, Path(at.file), at.line, off), protocols=()))
    for name, keywords in (("ja3", ("ja3", "ja3s")), ("ja4", ("ja4",))):
        if settings.is_false(key := f"{_PROTOCOLS}.tls.{name}-fingerprints"):
            at = settings.values[key]
            found.append(Off(f"{name} is switched off", Path(at.file), at.line, keywords=keywords))
    return found


def is_detected(settings: Settings, name: str) -> bool:
    """Whether Suricata knows this protocol when it sees it, so that a rule may name it."""
    return not _is_off(settings, name) if _switch(settings, name) else name not in OFF_BY_DEFAULT


def is_parsed(settings: Settings, name: str) -> bool:
    return is_detected(settings, name) and settings.text(f"{_PROTOCOLS}.{name}.enabled").lower() != "detection-only"


def _switch(settings: Settings, name: str) -> Node | None:
    return next((settings.values[key] for key in _switch_names(name) if key in settings.values), None)


def _switch_names(name: str) -> list[str]:
    return [f"{_PROTOCOLS}.{name}{transport}.enabled" for transport in ("", ".tcp", ".udp")]


def _is_off(settings: Settings, name: str) -> bool:
    """The switch for both transports wins over their own."""
    both, *each = _switch_names(name)
    return settings.is_false(both) if both in settings.values else all(map(settings.is_false, each))


def _protocol(name: str, cause: str, config: Path, line: int | None, off: Collection[str]) -> Off:
    names = (name, *_OTHER_NAMES.get(name, ()))
    # HTTP's rules also match HTTP/2.
    if name == "http" and "http2" not in off:
        return Off(cause, config, line, ("http1",), (), names)
    return Off(cause, config, line, names, _KEYWORDS.get(name, (name,)), names)


def off_in_snort2(preprocessors: Collection[str], path: Path) -> list[Off]:
    return [
        Off(f"there is no preprocessor {name}", path, keywords=keywords)
        for name, keywords in _PREPROCESSORS.items()
        if name not in preprocessors
    ]


def without_protocols(rule_set: RuleSet, offs: Sequence[Off]) -> RuleSet:
    """Such rules become dormant, and lose their state so that none comes back as a setter."""
    found = dict(_needing([*rule_set.rules, *rule_set.dormant], offs, rule_set.engine)) if offs else {}
    if not found:
        return rule_set
    lost: dict[Off, list[Rule]] = defaultdict(list)
    for rule in filter(found.__contains__, rule_set.rules):
        lost[found[rule]].append(rule)
    for off, rules in lost.items():
        categories, labels = sorted({rule.category for rule in rules}), [rule.label for rule in rules]
        cause = f"{off.cause}, so the plan goes without {counted(len(rules), 'rule')} of {some(categories, 3)}"
        log.warning(located(f"{cause}: {some(labels, 3)}", off.config, off.line))
    rules, dormant = ([rule for rule in each if rule not in found] for each in (rule_set.rules, rule_set.dormant))
    return replace(rule_set, rules=tuple(rules), dormant=(*dormant, *(replace(rule, state=NO_STATE) for rule in found)))


def _needing(rules: Sequence[Rule], offs: Sequence[Off], engine: Engine) -> Iterator[tuple[Rule, Off]]:
    words = {word for off in offs for word in (*off.protocols, *off.keywords, *off.events)}
    for rule in rules:
        # Nearly every rule lacks even the word, and is not cut up again.
        if any(map(rule.text.lower().__contains__, words)):
            protocols, keywords, events = _needs(rule, engine)
            for off in offs:
                if protocols & {*off.protocols} or keywords & {*off.keywords} or events & {*off.events}:
                    yield rule, off
                    break


def _needs(rule: Rule, engine: Engine) -> tuple[set[str], set[str], set[str]]:
    statement = next(split(rule.text, engine))
    head, body = split_rule(statement.content.lower(), engine)
    protocols = {word.partition(":")[0] for word in head.split()[1:2]}
    keywords, events = set(), set()
    for option in body.split(";"):
        name, _, value = (each.strip() for each in option.partition(":"))
        keywords |= {name, re.split("[._]", name)[0]}
        if name == "app-layer-protocol":
            protocols.add(value.lstrip("! ").partition(",")[0].strip())
        elif name in ("app-layer-event", "frame") and "." in value:
            events.add(value.partition(".")[0])
    return protocols, keywords, events
