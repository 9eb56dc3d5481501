"""A rule's header: action, protocol and ports, checked as the engine checks them."""

import re
from functools import lru_cache
from typing import NamedTuple

from snortopt.rules.syntax.dialect import ACTIONS, Engine


class RuleSyntaxError(Exception):
    """The engine would refuse this rule."""


class Header(NamedTuple):
    """The part of a rule before its options. Of the addresses, it has only whether each is $HOME_NET."""

    action: str
    protocol: str = ""
    source_port: str = "any"
    destination_port: str = "any"
    needs_suricata_8: bool = False
    is_from_home: bool = False
    is_to_home: bool = False


@lru_cache(maxsize=4096)
def parse_header(text: str, engine: Engine) -> Header:
    if engine is Engine.SURICATA and "\t" in text.strip():
        raise RuleSyntaxError("Suricata needs spaces, not tabs, between the words of a header")
    words = _join_lists(text.split()) if engine is Engine.SURICATA else text.split()
    if not words:
        raise RuleSyntaxError("not a rule: no action before the (")
    action = _action(words[0], engine)
    if len(words) == 1 and engine is not Engine.SURICATA:
        return Header(action)
    if engine is Engine.SNORT3:
        if len(words) == 2:
            return Header(action, words[1])
        # Snort 3 lets either port be left out.
        if len(words) in (5, 6) and words[3] in ("->", "<>"):
            words.insert(3, "any")
        if len(words) == 6:
            words.append("any")
    if len(words) != 7:
        hint = "; it allows no spaces in a [list]" if len(words) > 7 and "[" in text else ""
        raise RuleSyntaxError(
            f"{engine.label} needs a header of the form 'action protocol address port -> address port'{hint}"
        )
    if words[4] not in ("->", "<>") and (words[4], engine) != ("=>", Engine.SURICATA):
        raise RuleSyntaxError(f"{words[4][:30]!r} is not a direction that {engine.label} knows")
    if any(word.count("[") != word.count("]") for word in words):
        raise RuleSyntaxError("a [list] in the header is not closed")
    newer = words[4] == "=>" or ":" in words[0] + words[1] or action == "accept"
    is_from_home, is_to_home = (words[4] == "->" and address == "$HOME_NET" for address in (words[2], words[5]))
    return Header(action, words[1].lower().partition(":")[0], words[3], words[6], newer, is_from_home, is_to_home)


def _action(word: str, engine: Engine) -> str:
    action = word if engine is Engine.SNORT3 else word.lower()
    if engine is Engine.SURICATA:
        action = action.partition(":")[0]
    if action in ACTIONS[engine]:
        return action
    if word.lower() in ACTIONS[engine]:
        raise RuleSyntaxError(f"{engine.label} needs the action {word!r} in lower case")
    owners = [other.label for other in Engine if re.split(":", word.lower())[0] in ACTIONS[other]]
    if owners:
        raise RuleSyntaxError(f"{word[:30]!r} is an action of {' and '.join(owners)}, not of {engine.label}")
    raise RuleSyntaxError(f"{word[:30]!r} is not an action that {engine.label} knows")


def _join_lists(pieces: list[str]) -> list[str]:
    words: list[list[str]] = []
    depth = 0
    for piece in pieces:
        if depth > 0:
            words[-1].append(piece)
        else:
            words.append([piece])
        depth += piece.count("[") - piece.count("]")
    return ["".join(word) for word in words]


def header_words(header: str) -> list[str]:
    """The seven words of a header that has been checked. What Snort 3 lets a header leave out is `any`."""
    words = _join_lists(header.split())
    if len(words) in (5, 6) and words[3] in ("->", "<>"):
        words.insert(3, "any")
    return [*words, *["any"] * 7][:7]


def listed_ports(ports: str) -> set[str]:
    """The entries of a header's list of ports, as they are written: "[80,$SSH_PORTS]" has 80 and $SSH_PORTS."""
    return set(re.findall(r"[^\[\], ]+", ports))


def variables_in(rule: str) -> tuple[list[str], list[str]]:
    """The names of the address variables in a rule's header, and those of its port variables."""
    words = _join_lists(rule.partition("(")[0].split())
    addresses, ports = (re.findall(r"\$(\w+)", " ".join(words[first:7:3])) for first in (2, 3))
    return addresses, ports
