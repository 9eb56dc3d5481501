"""The three engines, and which of them a rule set was written for."""

import re
from collections.abc import Iterable
from enum import StrEnum


class Engine(StrEnum):
    """The three engines, each of which reads rules in its own way."""

    SURICATA = "suricata"
    SNORT2 = "snort2"
    SNORT3 = "snort3"

    # Enum's own hash is written in Python, and this one keys caches that every rule goes through.
    __hash__ = str.__hash__

    @property
    def label(self) -> str:
        return {"suricata": "Suricata", "snort2": "Snort 2", "snort3": "Snort 3"}[self]


_COMMON_ACTIONS = {"alert", "pass", "drop", "reject"}
ACTIONS = {
    Engine.SURICATA: _COMMON_ACTIONS | {"rejectsrc", "rejectdst", "rejectboth", "config", "accept"},
    Engine.SNORT2: _COMMON_ACTIONS | {"log", "sdrop", "block", "sblock", "activate", "dynamic"},
    Engine.SNORT3: _COMMON_ACTIONS | {"log", "block", "react", "rewrite", "file_id"},
}
# These let traffic through or tune the engine; they detect nothing.
NON_DETECTING_ACTIONS = ("pass", "config", "accept", "file_id")
ANY_ACTION = "|".join(sorted(set().union(*ACTIONS.values())))

# Each pattern is syntax that only its engine takes, or that only that engine's vendors write.
_MARKERS = {
    Engine.SURICATA: re.compile(
        r"""
          ; [ ]? (?: [a-z0-9]+\.[a-z_.]+ | endswith | startswith | noalert | dns_query ) ;   # its keywords
        | ; [ ]? (?:xbits|bsize|dataset) :
        | ^ alert [ ] (?:http|dns|tls|smb|ssh|smtp|ftp|pkthdr) [ ] [^(\s]   # an application's protocol, with addresses
        """,
        re.VERBOSE | re.MULTILINE,
    ),
    Engine.SNORT3: re.compile(
        r"""
          ", [ ]? (?:depth|nocase|fast_pattern|distance|within|offset)   # a content's modifier, after a comma
        | ; [ ]? (?:service|bufferlen|soid) :                            # its keywords
        | ^ (?: alert [ ] [a-z]+ | file_id ) [ ]? \(                     # a header with no addresses
        """,
        re.VERBOSE | re.MULTILINE,
    ),
    Engine.SNORT2: re.compile(r"fast_pattern:only|[:,] ?service [a-z]|uricontent:|engine shared"),
}
_SAMPLE_CHARACTERS = 100_000
_DECISIVE_VOTES = 200


def detect_engine(texts: Iterable[str]) -> Engine | None:
    """None when nothing in the rules tells the engines apart."""
    votes = dict.fromkeys(Engine, 0)
    for text in texts:
        for engine, marker in _MARKERS.items():
            votes[engine] += len(marker.findall(text, 0, _SAMPLE_CHARACTERS))
        if max(votes.values()) > _DECISIVE_VOTES:
            break
    # Suricata also takes Snort 2's forms, and ET's retired rules still use them.
    if votes[Engine.SURICATA] * 10 > votes[Engine.SNORT2]:
        votes[Engine.SNORT2] = 0
    best = max(votes, key=lambda engine: votes[engine])
    return best if votes[best] else None
