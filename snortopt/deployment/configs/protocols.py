"""Protocols that a config switches off. The engine refuses a rule on one, or loads it never to match."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import counted, located, log, some
from snortopt.rules.model import NO_STATE, Rule, RuleSet
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.keywords import split_rule
from snortopt.rules.syntax.splitter import split


@dataclass(frozen=True)
class Off:
    """A rule needs it if it has one of these `protocols` in its header, `keywords` among its options, or `events`."""

    cause: str
    config: Path
    line: int | None = None
    protocols: tuple[str, ...] = ()
    keywords: tuple[str, ...] = ()
    events: tuple[str, ...] = ()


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
    return rule_set.with_off(found).with_changed({rule: rule.changed(state=NO_STATE) for rule in found})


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
