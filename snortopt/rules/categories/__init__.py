"""Which category a rule belongs to: its file's name or, in a merged file, its message's prefix."""

import re
from collections import Counter
from collections.abc import Collection
from functools import lru_cache

from snortopt.core.errors import located, log, suggestion
from snortopt.core.nodes import Node
from snortopt.rules.categories.feeds import FEED_CATEGORIES, feed_named, feed_of_message, feed_of_rule
from snortopt.rules.model import Rule, RuleFile

# What rule managers, appliances and vendors call the file that holds a whole set.
MERGED_NAMES = frozenset(
    f"{name}.rules"
    for name in (
        "suricata",
        "emerging-all",
        "etpro-all",
        "community",
        "snort3-community",
        "snort",
        "pulledpork",
        "scirius",
        "all-rulesets",
        "all",
        "downloaded",
        "gplv2_community",
        "community-community",
    )
)
_ET_PREFIX = re.compile(r"(?:ET|ETPRO|GPL) (DROP Dshield|[A-Z][A-Z0-9_]++|3CORESec|Threatview)\b")
_TALOS_PREFIX = re.compile(
    r"""
    (?:APP|BROWSER|CONTENT|EXPLOIT|FILE|INDICATOR|MALWARE|OS|POLICY|PROTOCOL|PUA|SERVER) - [A-Z0-9]++
    | (?:BLACKLIST|DELETED|NETBIOS|SQL|X11) (?=[ ])   # the categories of one word
    """,
    re.VERBOSE,
)
# ET's address lists are the files whose names do not follow from their prefix.
ET_LISTS = {
    "CINS": "ciarmy",
    "CNC": "botcc",
    "COMPROMISED": "compromised",
    "DROP": "drop",
    "DROP Dshield": "dshield",
    "TOR": "tor",
    "3CORESec": "3coresec",
    "Threatview": "threatview_CS_c2",
}
LOCAL_SIDS = range(1_000_000, 2_000_000)
# More rules than this were downloaded, not written on site.
MOST_HANDWRITTEN = 200
# A category's own file may hold strays from one other.
FEWEST_MIXED = 3
_LOCAL = re.compile(r"(?:^|[-_.])local(?:$|[-_.])")
_OTHER_LOCAL = re.compile(
    r"""
    # A word anywhere in the name, as in acme-custom2.
    (?:^|[-_. ]) (?:local|custom|own|in-?house|user[-_]?defined) (?:rules?|sigs)? \d* (?:$|[-_. ])
    # A word that opens it, as in myrules.
    | ^ (?:my|our) (?:$|[-_. ]|rules?|sigs|local|custom)
    # The whole name.
    | ^ (?:mine|user|site|private|personal|internal|company|opnsense) (?:[-_]?rules)? \d* $
    """,
    re.VERBOSE,
)
# What pfSense, OPNsense, IPFire and PulledPork put around a file's name. Any prefix goes where the rest is plainly
# a vendor's name.
_DISTRIBUTION = re.compile(
    r"""
    ^ (?!emerging-|snort3-)
    (?:
        # Anything before a vendor's own prefix.
        .*? [-_.] (?=emerging-|snort3-)
        # A prefix that names where the file came from.
      | (?: snort[_.]vrt|snort|gplv2|extrarule|abuse[._]?ch|et[-_.]?open|et_telemetry|et|vrt|talos
          | registered|subscripted
        ) [-_.]
      | custom- (?=urlhaus|feodo|ssl(?:ip)?bl|threatfox)
        # Anything before a category of Talos's, or a known feed.
      | .*? [-_.]
        (?= (?:browser|file|indicator|malware|os|policy|protocol|pua|server) - [a-z0-9]+ (?:\.so)? $
          | exploit-kit|app-detect|feodotracker|urlhaus|threatfox|ssl(?:ip)?blacklist|ja3_fingerprints
        )
    )
    | -ruleset $
    """,
    re.VERBOSE,
)
_EDITION = re.compile(r"^(?:(?:snort3|emerging|etpro|et_pro|emerging_pro|community)[-.])+|\.so$")
_MESSAGE = re.compile(r'msg: ?"([^"\n]{1,60})')


def file_category(base_name: str) -> str:
    return re.sub(r"\.rules$", "", base_name, flags=re.IGNORECASE) or base_name


def category_of(file: RuleFile, message: str, sid: int, is_event: bool) -> str:
    if not file.merged:
        return _own_category(file)
    if is_event:
        return "engine-events"
    return (
        prefix_category(message)
        or feed_of_rule(message, sid)
        or ("local" if sid in LOCAL_SIDS else f"{_own_category(file)}-other")
    )


def former_categories(rule: Rule) -> tuple[str, ...]:
    """What stored files may call the rule's category: a merged file as a whole, or its remainder."""
    if not rule.file.merged:
        return ()
    own = _own_category(rule.file)
    return (own, f"{own}-other") if rule.category in FEED_CATEGORIES else (own,)


@lru_cache(maxsize=64)
def _own_category(file: RuleFile) -> str:
    return file_category(file.base_name)


def has_talos_prefix(message: str) -> bool:
    return bool(_TALOS_PREFIX.match(message))


def prefix_category(message: str) -> str | None:
    if match := _ET_PREFIX.match(message):
        return _et_category(match[1])
    if match := _TALOS_PREFIX.match(message):
        return match[0].lower()
    return None


@lru_cache(maxsize=256)
def _et_category(prefix: str) -> str:
    return ET_LISTS.get(prefix) or f"emerging-{prefix.lower()}"


def merged_categories(base_name: str, text: str) -> set[str]:
    """The categories of a merged file, even those with every rule commented out; none for any other file.

    A category file may hold strays from other categories, but is named after one of its prefixes.
    """
    has_merged_name = base_name.lower() in MERGED_NAMES
    own = file_category(base_name)
    if is_named_local(own) or is_events(own):
        return set()
    prefixes: Counter[str] = Counter()
    for message in _MESSAGE.finditer(text):
        if category := prefix_category(message[1]) or feed_of_message(message[1]):
            if category not in prefixes and vendor_neutral(category) == vendor_neutral(own):
                return set()
            prefixes[category] += 1
    if is_local(own) and prefixes.total() <= MOST_HANDWRITTEN:
        return set()
    is_mixed = len(prefixes) >= FEWEST_MIXED and max(prefixes.values()) < 0.9 * prefixes.total()
    # One feed can outnumber all the rest, and no vendor's file holds strays from a feed.
    joins_feeds = len(prefixes) >= 2 and not FEED_CATEGORIES.isdisjoint(prefixes)
    return set(prefixes) if has_merged_name or is_mixed or joins_feeds else set()


def as_published(category: str) -> str:
    """The name without what a distribution or a rule manager put around it."""
    return _DISTRIBUTION.sub("", category.lower())


def _without_edition(category: str) -> str:
    return _EDITION.sub("", as_published(category))


@lru_cache(maxsize=1024)
def vendor_neutral(category: str) -> str:
    """The one name that a category has in every edition and distribution."""
    name = _without_edition(category)
    return feed_named(name) or name


def is_named_local(category: str) -> bool:
    return bool(_LOCAL.search(category.lower()))


@lru_cache(maxsize=1024)
def is_local(category: str) -> bool:
    """Whether operators give their own files such a name. PulledPork puts Custom- before a feed's."""
    is_usual = bool(_OTHER_LOCAL.search(category.lower())) and vendor_neutral(category) not in FEED_CATEGORIES
    return is_usual or is_named_local(category)


def is_events(category: str) -> bool:
    return category.lower().endswith("-events")


def is_protected(category: str) -> bool:
    """The operator's own rules and the engine's event rules."""
    return is_local(category) or is_events(category)


def is_deleted(category: str) -> bool:
    """The vendor withdrew these, and often the engine no longer loads them."""
    return category.lower().endswith("deleted")


def named_categories(name: str, node: Node, present: Collection[str]) -> list[str]:
    """A file may serve several rule sets, so a name that is not in this one is only a warning."""
    name = file_category(name)
    plain = _without_edition(name)
    alike = [each for each in present if plain in (_without_edition(each), vendor_neutral(each))]
    found = [name] if name in present else alike
    if not found:
        log.warning(located(f"no category {name!r} in these rules{suggestion(name, present)}", node.file, node.line))
    return found
