"""Which rules exist for this sensor: the vendor's choice, a Talos policy, then disable and enable lists."""

import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass

from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.text import decode
from snortopt.rules.categories import is_protected, prefix_category
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.reading.matchers import Matchers
from snortopt.rules.reading.sources import Source

_STATE = re.compile(
    r"""
    ^ [ \t]* \w+ [ ]? \( [ ]?                 # alert (
    gid: [ ]? (\d{1,10}) ; [ ]?
    sid: [ ]? (\d{1,10}) ; [ ]?
    ( enable (?: : [ ]? yes )? ; )?           # absent, or enable:no, for a rule that is off
    """,
    re.VERBOSE | re.MULTILINE,
)
_LOCAL_SIDS_FROM = 1_000_000
_MOST_NOTES = 50


@dataclass(frozen=True)
class Switches:
    """What turns rules on and off before the choice: --policy, --disable-conf and --enable-conf.

    A rule manager makes those block that are in the `drop` list.
    """

    policy: str | None = None
    disable: Matchers | None = None
    enable: Matchers | None = None
    drop: Matchers | None = None

    @property
    def can_enable(self) -> bool:
        return bool(self.policy or self.enable)

    def apply(self, rules: Sequence[Rule], sources: Sequence[Source]) -> set[Rule]:
        on = _in_policy(self.policy, rules, sources) if self.policy else {rule for rule in rules if rule.enabled}
        if self.disable:
            on = {rule for rule in on if not self.disable.matches(rule)}
        if self.enable:
            wanted = [rule for rule in rules if rule not in on and self.enable.matches(rule)]
            # PulledPork disables last, and suricata-update enables last.
            if self.disable and (self.disable.is_pulledporks or self.enable.is_pulledporks):
                wanted = [rule for rule in wanted if not self.disable.matches(rule)]
            on.update(wanted)
        return on

    def made_to_block(self, rules: Sequence[Rule]) -> frozenset[RuleId]:
        """suricata-update spares a silent rule, and PulledPork does not."""
        drop = self.drop
        return (
            frozenset(rule.id for rule in rules if drop.matches(rule) and (drop.is_pulledporks or not rule.silent))
            if drop
            else frozenset()
        )

    def report(self, rule_set: RuleSet) -> None:
        """Names the entries that had no effect."""
        for matchers in filter(None, (self.disable, self.enable, self.drop)):
            idle = [(matchers.ids[each], f"{each[0]}:{each[1]}") for each in matchers.idle_ids(rule_set)]
            for note in matchers.idle_tests(rule_set):
                log.warning(note)
            for line, label in idle[:_MOST_NOTES]:
                matchers.warn(f"{label} matches no rule", line)
            if rest := [label for _, label in idle[_MOST_NOTES:]]:
                log.warning(located(f"nor do {some(rest)}", matchers.path))
        if self.enable and (overruled := [rule.label for rule in rule_set.dormant if rule.id in self.enable.ids]):
            cause = f"in both lists, and so off, as in PulledPork's default state_order: {some(overruled)}"
            log.warning(located(cause, self.enable.path))


def _in_policy(policy: str, rules: Sequence[Rule], sources: Sequence[Source]) -> set[Rule]:
    states = _read_states(policy, sources)
    if states is None and not any(rule.labels.policies for rule in rules):
        raise SnortoptError(
            f"--policy {policy}: no rule has a policy tag and there is no {_states_name(policy)}; "
            "policies come with Talos rules"
        )
    return {
        rule
        for rule in rules
        if (policy in rule.labels.policies if states is None else rule.id in states)
        or (rule.enabled and not rule.labels.policies and not _is_talos(rule))
    }


def _is_talos(rule: Rule) -> bool:
    """Talos leaves a rule untagged when it is in no policy; anyone else's untagged rule stays on."""
    if rule.protected or is_protected(rule.category) or rule.id[1] >= _LOCAL_SIDS_FROM:
        return False
    return prefix_category(rule.message) is not None


def _states_name(policy: str) -> str:
    return f"rulestates-{policy}-ips.states"


def _states_files(policy: str, source: Source) -> list[str]:
    folders = sorted({posixpath.dirname(name) for name in source.rule_files})
    return [name for folder in folders if source.has(name := posixpath.join(folder, _states_name(policy)))]


def _read_states(policy: str, sources: Sequence[Source]) -> set[RuleId] | None:
    texts = [
        decode(source.read(name), source.shown(name)).text
        for source in sources
        for name in _states_files(policy, source)
    ]
    if not texts:
        return None
    if any(re.search("^(?:block|drop)", text, re.MULTILINE) for text in texts):
        log.warning(f"{_states_name(policy)} also makes rules block; to block, keep it in the sensor's ips.states")
    return {(int(gid), int(sid)) for text in texts for gid, sid, enabled in _STATE.findall(text) if enabled}


def has_policies(on: Sequence[Rule], sources: Sequence[Source]) -> bool:
    """Whether these are Talos rules that a policy would thin out."""
    tagged = any(rule.labels.policies and "balanced" not in rule.labels.policies for rule in on)
    return tagged or any(_states_files("balanced", source) for source in sources)
