"""Which category a rule belongs to: its file's name or, in a merged file, its message's prefix."""

import re
from collections import Counter
from collections.abc import Collection
from functools import lru_cache

from snortopt.core.errors import located, log, suggestion
from snortopt.core.nodes import Node
from snortopt.rules.model import RuleFile

# What rule managers and vendors call the file that holds a whole set.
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
    )
)
_ET_PREFIX = re.compile(r"(?:ET|ETPRO|GPL) (DROP Dshield|[A-Z][A-Z0-9_]++|3CORESec|Threatview)\b")
_TALOS_PREFIX = re.compile(
    r"(?:APP|BROWSER|CONTENT|EXPLOIT|FILE|INDICATOR|MALWARE|OS|POLICY|PROTOCOL|PUA|SERVER)-[A-Z0-9]++"
    r"|(?:BLACKLIST|DELETED|NETBIOS|SQL|X11)(?= )"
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
_LOCAL_SIDS = range(1_000_000, 2_000_000)
_MESSAGE = re.compile(r'msg: ?"([^"\n]{1,60})')


def file_category(base_name: str) -> str:
    return re.sub(r"\.rules$", "", base_name, flags=re.IGNORECASE) or base_name


def category_of(file: RuleFile, message: str, sid: int, is_event: bool) -> str:
    if not file.merged:
        return _own_category(file)
    if is_event:
        return "engine-events"
    return prefix_category(message) or ("local" if sid in _LOCAL_SIDS else f"{_own_category(file)}-other")


@lru_cache(maxsize=64)
def _own_category(file: RuleFile) -> str:
    return file_category(file.base_name)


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
    if is_protected(own):
        return set()
    prefixes: Counter[str] = Counter()
    for message in _MESSAGE.finditer(text):
        if category := prefix_category(message[1]):
            if category not in prefixes and vendor_neutral(category) == vendor_neutral(own):
                return set()
            prefixes[category] += 1
    is_mixed = len(prefixes) >= 3 and max(prefixes.values()) < 0.9 * prefixes.total()
    return set(prefixes) if has_merged_name or is_mixed else set()


def vendor_neutral(category: str) -> str:
    """The name without the prefix that an edition or a rule manager put before it."""
    return re.sub(r"^(?:et-|vrt-)?(?:snort3-|emerging-|etpro-)?", "", category.lower())


def is_local(category: str) -> bool:
    return bool(re.search(r"(?:^|[-_.])local(?:$|[-_.])", category.lower()))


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
    found = [name] if name in present else [each for each in present if vendor_neutral(each) == vendor_neutral(name)]
    if not found:
        log.warning(located(f"no category {name!r} in these rules{suggestion(name, present)}", node.file, node.line))
    return found
