"""What a set of loaded rules can do, in a form that outlasts the download which they came from."""

import zlib
from collections.abc import Collection, Mapping

import msgspec

from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.setters import unmet_needs
from snortopt.rules.syntax.dialect import Engine


class LoadedRule(msgspec.Struct, frozen=True, omit_defaults=True):
    """A rule as a sensor loads it, and whether it `alerts` and `blocks` there.

    It does neither if it lacks a setter, is blinded by a bypass, or is `silenced` to serve only as a setter. `digest`
    stands for its text after the action, and for the files that it names. That and the `revision` are None if they are
    not known. `implied_cves` are those of an exploit that it only names, and `changes` is the state that it sets or
    clears.
    """

    id: RuleId
    revision: int | None
    action: str
    alerts: bool
    blocks: bool
    severity: str
    category: str
    message: str
    digest: int | None
    silenced: bool = False
    cves: tuple[str, ...] = ()
    implied_cves: tuple[str, ...] = ()
    tagged_exploited: bool = False
    changes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.id[0]}:{self.id[1]}"


Loaded = dict[RuleId, LoadedRule]


def as_loaded(
    rule_set: RuleSet,
    rules: Collection[Rule],
    setters: Collection[Rule] = (),
    blinded: Collection[Rule] = frozenset(),
    all_cves: Mapping[Rule, tuple[str, ...]] | None = None,
) -> Loaded:
    """These `rules` with these silenced `setters`. `all_cves` has the implied ones as well as those that are cited."""
    unable = {*blinded, *unmet_needs([rule for rule in (*rules, *setters) if rule not in blinded])}
    all_cves = all_cves or {}

    def loaded(rule: Rule, is_silenced: bool) -> LoadedRule:
        can_fire, cves = not is_silenced and rule not in unable, rule.cves
        return LoadedRule(
            rule.id,
            rule.revision,
            rule.action,
            can_fire and rule.alerts,
            # In Snort, no alert means no action.
            can_fire and rule.blocks and (not rule.silent or rule_set.engine is Engine.SURICATA),
            rule.labels.severity,
            rule.category,
            rule.message,
            _digest(rule, rule_set),
            is_silenced,
            cves,
            all_cves.get(rule, cves)[len(cves) :],
            rule.labels.tagged_exploited,
            rule.state.sets + rule.state.clears,
        )

    return {rule.id: loaded(rule, True) for rule in setters} | {rule.id: loaded(rule, False) for rule in rules}


def _digest(rule: Rule, rule_set: RuleSet) -> int | None:
    digest = zlib.crc32(rule.joined_text.partition(" ")[2].encode("utf-8", "surrogateescape"))
    for name in rule.side_files:
        if (rule.file, name) not in rule_set.side_files:
            return None
        digest = zlib.crc32(rule_set.side_files[rule.file, name], digest)
    return digest


def is_revised(then: LoadedRule, now: LoadedRule) -> bool:
    """As far as both are known."""
    pairs = (then.revision, now.revision), (then.digest, now.digest)
    return any(None not in pair and pair[0] != pair[1] for pair in pairs)


def cves_alerted(loaded: Loaded, with_implied: bool = False) -> set[str]:
    alerting = (each for each in loaded.values() if each.alerts)
    return {cve for each in alerting for cve in each.cves + (each.implied_cves if with_implied else ())}
