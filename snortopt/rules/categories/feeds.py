"""The free feeds in suricata-update's index, known by file name, message or sid."""

import re
from typing import NamedTuple


class _Feed(NamedTuple):
    """`files` are its names at the source and in distributions. It has `sids` only if few others use them."""

    category: str
    files: str
    message: str | None = None
    sids: range = range(0)


_FEEDS = (
    _Feed("feodotracker", r"feodo[-_]?(?:tracker)?(?:[-_]\w+)?", "Feodo Tracker", range(900_500_000, 900_600_000)),
    _Feed(
        "ja3_fingerprints",
        r"(?:sslbl[-_])?ja3[-_]fingerprints|sslbl[-_]ja3",
        "SSLBL:? .{0,20}JA3",
        range(906_200_000, 906_300_000),
    ),
    _Feed(
        "sslblacklist",
        r"sslblacklist(?:_tls_cert)?|sslbl(?:[-_]blacklist)?|(?:sslbl-)?ssl-fp-blacklist",
        "SSLBL:? .{0,20}(?i:certificate)",
        range(902_200_000, 903_300_000),
    ),
    _Feed("sslipblacklist", r"sslipblacklist(?:_aggressive)?|sslbl[-_]c2", "SSLBL"),
    _Feed("urlhaus", r"urlhaus(?:[-_]\w+)?", "URLhaus"),
    _Feed("threatfox", r"threatfox(?:[-_]\w+)?", "ThreatFox"),
    _Feed("etn_aggressive", r"etn(?:etera)?[-_]aggress?ive", "ETN AGGRESSIVE"),
    _Feed("trafficid", r"(?:oisf[-_])?traffic-?id", "SURICATA TRAFFIC-ID", range(300_000_000, 300_001_000)),
    _Feed("tgreen-hunting", r"tgreen(?:[-_]hunting)?", "TGI HUNT", range(2_610_000, 2_620_000)),
    _Feed("malsilo", r"malsilo(?:[-_].+)?", "(?i:MalSilo)"),
    _Feed("stamus-nrd", r"stamus-nrd.*|sti-domains-.+", "SN NRD"),
    _Feed("stamus-lateral", r"(?:stamus[-_])?lateral(?:-rules)?", None, range(3_100_000, 3_200_000)),
    _Feed("pawpatrules", r"paw-?patrules(?:[-_].+)?", "\U0001f43e", range(3_300_000, 3_400_000)),
    _Feed("ptrules", r"pt(?:-?rules|open|\.?research)(?:[-_].+)?|attack_detection(?:-.+)?", r"\w+ \[PTsecurity\]"),
    _Feed("nmap-scans", r"nmap-scans|aleksibovellan[-_]nmap", "POSSBL ", range(3_400_000, 3_400_100)),
    _Feed("hunters-ledger", r"(?:the-)?hunters-ledger", None, range(3_500_000, 3_510_000)),
    _Feed("antiphishing", r"antiphishing", None, range(6_000_000, 6_100_000)),
    _Feed("ipfire-dbl", r"ipfire[-_]dn?s?bl(?:[-_].+)?", "IPFire DBL", range(12_000_000, 12_100_000)),
)
FEED_CATEGORIES = frozenset(feed.category for feed in _FEEDS)
# One group for each feed, so that a match says which it is.
_FILE = re.compile("|".join(f"({feed.files})" for feed in _FEEDS))
_MESSAGE = re.compile("|".join(f"({feed.message or '(?!)'})" for feed in _FEEDS))
_RANGES = [(feed.sids, feed.category) for feed in _FEEDS if feed.sids]


def feed_named(name: str) -> str | None:
    return _category(_FILE.fullmatch(name))


def feed_of_message(message: str) -> str | None:
    return _category(_MESSAGE.match(message))


def feed_of_rule(message: str, sid: int) -> str | None:
    return feed_of_message(message) or next((category for sids, category in _RANGES if sid in sids), None)


def _category(match: re.Match[str] | None) -> str | None:
    return _FEEDS[match.lastindex - 1].category if match and match.lastindex else None
