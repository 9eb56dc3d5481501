"""The malware families and tools that rules are about, from their metadata and messages."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import add

from snortopt.core.nodes import load_yaml
from snortopt.data import NAMES
from snortopt.rules.model import Rule

# Everything but letters and digits becomes a space.
_WORDS_ONLY = bytes(byte if bytes([byte]).isalnum() else 32 for byte in range(256))
_LOWER_WORDS_ONLY = _WORDS_ONLY.lower()
# Elsewhere a word such as Agent or Royal is unlikely to name malware.
_ABOUT_MALWARE = re.compile("malware|trojan|backdoor|botnet|worm|exploit.kit|command-and-control|c2|targeted|ja3|pup")
_OPENING = re.compile(
    r"""
    (?: (?:ET|ETPRO|GPL) [ ] [A-Z0-9_]++ [ ]   # ET MALWARE
      | [A-Z]++ - [A-Z0-9]++ [ ]               # MALWARE-CNC
    )?
    (?: \[ [^]]*+ \] [ ]? )?                   # a contributor's name, in brackets
    """,
    re.VERBOSE,
)
_SHORTEST_NAME = 3
_LEAST_SHARE_AS_NAME = 0.2


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The words by which the names of malware and tools are told from other words in a message.

    `tools` gives the proper name for each spelling in lower case, and `exploits` the CVEs of some.
    """

    tools: dict[str, str]
    exploits: dict[str, list[str]]
    kinds: frozenset[str]
    platforms: frozenset[str]
    common: frozenset[str]


@cache
def built_in_vocabulary() -> Vocabulary:
    document = load_yaml(NAMES)
    tools = {
        family_key(spelling): name
        for name, others in document.need("tools").entries().items()
        for spelling in (name, *(other.text() for other in others.items()))
    }
    kinds, platforms, common = (
        frozenset(document.need(key).text().split()) for key in ("kinds", "platforms", "common")
    )
    exploits = {
        name: [cve.text() for cve in cves.items()] for name, cves in document.need("exploits").entries().items()
    }
    return Vocabulary(tools, exploits, kinds, platforms, common | kinds | platforms)


def words_of(text: str) -> list[str]:
    return text.encode("ascii", "replace").translate(_WORDS_ONLY).decode().split()


def lower_words(text: str) -> list[str]:
    return text.encode("ascii", "replace").translate(_LOWER_WORDS_ONLY).decode().split()


@lru_cache(maxsize=1 << 12)
def family_key(name: str) -> str:
    """The same for Cobalt_Strike, CobaltStrike and "cobalt strike"."""
    return "".join(lower_words(name))


def subject_of(message: str) -> str:
    """The message without its category and credits, or what follows in brackets: mostly a domain or an address."""
    opening = _OPENING.match(message)
    return message[opening.end() if opening else 0 :].partition(" (")[0]


def families_of(rules: Sequence[Rule], subjects: Sequence[str], vocabulary: Vocabulary) -> dict[Rule, tuple[str, ...]]:
    """Only for rules that have one. A name that any rule declares counts wherever another rule mentions it."""
    alike: dict[tuple[str, bool, tuple[str, ...]], list[Rule]] = defaultdict(list)
    for rule, subject in zip(rules, subjects, strict=True):
        alike[subject, is_malware(rule.category, rule.classtype), rule.labels.families].append(rule)
    tool_starts = {key[:size] for key in vocabulary.tools for size in range(1, len(key) + 1)}
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    mentions: list[tuple[list[Rule], set[str]]] = []
    for (subject, about_malware, tagged), members in alike.items():
        lower = lower_words(subject)
        if about_malware or tagged:
            declared = [name for tag in tagged for name in _from_tag(tag, vocabulary)]
            for name in declared + (_from_message(subject, lower, vocabulary) if about_malware else []):
                spellings[family_key(name)][name] += 1
            mentions.append((members, {*lower, *map(add, lower, lower[1:]), *map(family_key, declared)}))
        elif not tool_starts.isdisjoint(lower):
            mentions.append((members, vocabulary.tools.keys() & {*lower, *map(add, lower, lower[1:])}))
    possible = spellings.keys() | vocabulary.tools.keys()
    mentions = [(members, keys) for members, mentioned in mentions if (keys := mentioned & possible)]
    names = _proper_names(spellings, Counter(key for _, keys in mentions for key in keys), vocabulary)
    found: dict[Rule, tuple[str, ...]] = {}
    for members, keys in mentions:
        if own := {names[key] for key in keys if key in names}:
            found |= dict.fromkeys(members, tuple(sorted(own)))
    return found


def _proper_names(spellings: dict[str, Counter[str]], uses: Counter[str], vocabulary: Vocabulary) -> dict[str, str]:
    # An ordinary word stands where a name would now and then, but mostly elsewhere.
    names = {
        key: min(each, key=lambda name: (-each[name], name))
        for key, each in spellings.items()
        if each.total() >= _LEAST_SHARE_AS_NAME * uses[key]
    }
    # "PCRat/Gh0st" is two names, not a third.
    names = {
        key: name
        for key, name in names.items()
        if " " not in name or not all(word in names for word in name.lower().split())
    }
    # "RaccoonStealer" is Raccoon, if that is a name too. Of two endings that fit, the longer is taken off.
    kinds = sorted(vocabulary.kinds, key=len)
    shortened = {
        key: names[stem] for key in names for kind in kinds if (stem := key.removesuffix(kind)) != key and stem in names
    }
    return names | shortened | vocabulary.tools


@cache
def is_malware(category: str, classtype: str) -> bool:
    return bool(_ABOUT_MALWARE.search(f"{category} {classtype}".lower()))


@lru_cache(maxsize=1 << 12)
def _from_tag(tag: str, vocabulary: Vocabulary) -> list[str]:
    """Raccoon_Stealer and Exploit_Kit_RIG are Raccoon and RIG."""
    words = words_of(tag)
    named = [index for index, word in enumerate(words) if word.lower() not in vocabulary.common]
    name = " ".join(words[named[0] : named[-1] + 1]) if named else ""
    return [name] if _is_name(family_key(name), vocabulary) else []


def _from_message(subject: str, lower: list[str], vocabulary: Vocabulary) -> list[str]:
    """The first word, or two, that stand where a name would."""
    # A name stands beside a kind of malware or a platform, and most messages have neither.
    if vocabulary.kinds.isdisjoint(lower) and vocabulary.platforms.isdisjoint(lower):
        return []
    words, padded = words_of(subject), ["", *lower, "", ""]
    for index, word in enumerate(lower):
        if word in vocabulary.common or word == words[index] or not _is_name(word, vocabulary):
            continue
        before, after, next_after = padded[index], padded[index + 2], padded[index + 3]
        if word + after in vocabulary.tools:
            return []
        if after in vocabulary.kinds or before in vocabulary.platforms:
            return [words[index]]
        if next_after in vocabulary.kinds and _is_name(after, vocabulary) and after != words[index + 1]:
            return [" ".join(words[index : index + 2])]
    return []


def _is_name(key: str, vocabulary: Vocabulary) -> bool:
    is_word = key in vocabulary.common or (key.endswith("ing") and key[:-3] in vocabulary.common)
    return len(key) >= _SHORTEST_NAME and not key[0].isdigit() and not is_word
