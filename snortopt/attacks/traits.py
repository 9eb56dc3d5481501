"""The traits of rules, such as category and severity. They give a worth even to a rule that never fired."""

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from snortopt.rules.categories import vendor_neutral
from snortopt.rules.families import built_in_vocabulary, families_of, family_key, is_malware, subject_of
from snortopt.rules.model import Rule

_WORD = re.compile("[a-z]{2,}")
_CALLS_HOME = re.compile(r"\b(?:cnc|c2|check-?in|beacon|domain|lookup|outbound connection)\b", re.IGNORECASE)
_OPENING_WORDS = 3
_VARIANT_STEPS = (243, 81, 27, 9, 3, 1)
# The evidence is of Emerging Threats rules. These are their nearest kin among Talos's categories; model-labelled.
_COUNTERPARTS = {
    "malware": "trojan malware-cnc malware-backdoor malware-other malware-tools blacklist botnet-cnc backdoor",
    "exploit_kit": "exploit-kit",
    "exploit": "os-windows os-linux os-solaris os-other server-other server-samba",
    "web_specific_apps": "server-webapp",
    "web_server": "server-apache server-iis",
    "web_client": "browser-chrome browser-firefox browser-ie browser-webkit browser-other",
    "activex": "browser-plugins",
    "attack_response": "indicator-compromise",
    "hunting": "indicator-obfuscation",
    "scan": "indicator-scan",
    "shellcode": "indicator-shellcode",
    "adware_pup": "pua-adware pua-toolbars",
    "mobile_malware": "os-mobile",
    "policy": "policy-other app-detect",
    "sql": "server-mssql server-mysql server-oracle",
    "dns": "protocol-dns",
    "ftp": "protocol-ftp",
    "rpc": "protocol-rpc",
    "snmp": "protocol-snmp",
}
_ET_NAMES = {other: name for name, others in _COUNTERPARTS.items() for other in others.split()}


@dataclass(frozen=True)
class Kinship:
    """How the rules of a set are related to each other and to known threats.

    `families` has the malware or exploits that a rule names. `variants` has, in the order of the rules, how many
    variants there are of each, itself included. `cves` are those that a rule cites, and those of an exploit that it
    names.
    """

    families: Mapping[Rule, tuple[str, ...]]
    variants: list[int]
    cves: Mapping[Rule, tuple[str, ...]]


def kinship(rules: Sequence[Rule]) -> Kinship:
    """Finds the families, variants and CVEs of the rules.

    Rules of one category whose messages open with the same words are variants of one detection.
    """
    subjects = [subject_of(rule.message) for rule in rules]
    openings = {subject: tuple(_WORD.findall(subject.lower())[:_OPENING_WORDS]) for subject in set(subjects)}
    keys = [(rule.category, openings[subject]) for rule, subject in zip(rules, subjects, strict=True)]
    sizes = Counter(keys)
    vocabulary = built_in_vocabulary()
    families = families_of(rules, subjects, vocabulary)
    cves = {rule: cited for rule in rules if rule.labels.tags and (cited := rule.cves)}
    for rule, names in families.items():
        if implied := [cve for name in names for cve in vocabulary.exploits.get(name, ())]:
            cves[rule] = tuple(dict.fromkeys([*rule.cves, *implied]))
    return Kinship(families, [sizes[key] for key in keys], cves)


def is_aftermath(rule: Rule) -> bool:
    """Whether a rule detects malware that calls home. It may cite a CVE, but sees only what follows the exploit."""
    calls_home = rule.inspection.path in ("dns", "tls", "ip") or bool(_CALLS_HOME.search(rule.message))
    return calls_home and is_malware(rule.category, rule.classtype)


def traits_of(rules: Sequence[Rule], kin: Kinship, exploited: Container[Rule]) -> dict[str, list[str]]:
    """For each trait, every rule's value."""
    return {
        "category": [_counterpart(rule.category) for rule in rules],
        "classtype": [rule.classtype for rule in rules],
        "severity": [rule.labels.severity for rule in rules],
        "inspection": [rule.inspection.path for rule in rules],
        "cve": ["exploited" if rule in exploited else "cited" if rule.cves else "none" for rule in rules],
        "variants": list(map(_variant_step, kin.variants)),
        "family": [_first_family(kin.families.get(rule, ())) for rule in rules],
    }


@cache
def _counterpart(category: str) -> str:
    return _ET_NAMES.get(vendor_neutral(category), vendor_neutral(category))


@cache
def _variant_step(count: int) -> str:
    """The band that a number of variants falls in, such as "9+" for 9 to 26."""
    return f"{next(step for step in _VARIANT_STEPS if count >= step)}+"


@cache
def _first_family(families: tuple[str, ...]) -> str:
    return family_key(families[0]) if families else ""
