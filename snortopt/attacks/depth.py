"""How much of its detection each rule keeps when the engine skips traffic, learnt from replays of recorded attacks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from snortopt.core.skipping import AFTER_HANDSHAKE, ALL_TRAFFIC, CLEARTEXT, KB, MB, Skipping, lowest
from snortopt.data import EVIDENCE, table_rows
from snortopt.rules.exposure import PAYLOAD, RECORDS, Exposure
from snortopt.rules.model import TEXT_RULE_GID, Rule
from snortopt.rules.setters import stateful, unmet_needs

# The depths at which the attacks were replayed.
DEPTHS = (16 * KB, 64 * KB, 256 * KB, MB)
# The constants below are judgements, and were not fitted.
# A rule's own record counts beside its kind's, which weighs as much as this many attacks.
_WEIGHT_OF_THE_KIND = 3
# What a rule keeps if it is written for the very traffic that is skipped, and yet can fire elsewhere.
MOSTLY_LOST = 0.1
# What a rule keeps if it can lose a match, but no replay tells how often.
_NEARLY_ALL = 0.999
# The packet that crosses a depth is still inspected, and may be a jumbo frame.
_LARGEST_PACKET = 9 * KB

# The share of its detections that each rule keeps. At 0 it is blinded, and one that is not listed keeps them all.
Sight = Mapping[Rule, float]


@dataclass(frozen=True)
class Replays:
    """How often rules missed a recorded attack when it was replayed with only the start of each flow inspected.

    `counts` is keyed by a sid or a kind of exposure. Its first number is of the attacks in which such a rule fired, and
    the others are of those that it missed at each of DEPTHS. So (10, 4, 2, 0, 0) means that of 10 attacks, 4 were
    missed at 16 KB and 2 at 64 KB.
    """

    counts: dict[str, tuple[int, ...]]

    def loss(self, sid: str, kind: str, depth: int) -> float:
        """The share of its detections that a rule loses at this depth, in bytes. Its own record is blended with its
        kind's.
        """
        fired, lost = self._at(kind if kind in self.counts else PAYLOAD, depth)
        # Half an attack is added to every kind, for the replays are short and an attacker can pad.
        share_of_kind = min((lost + 0.5) / (fired + 1), 1)
        fired, lost = self._at(sid, depth)
        return (lost + _WEIGHT_OF_THE_KIND * share_of_kind) / (fired + _WEIGHT_OF_THE_KIND)

    def _at(self, name: str, depth: int) -> tuple[float, float]:
        """The attacks in which a sid or kind fired, and how many of them it loses at this depth, by interpolation."""
        fired, *lost_by_depth = self.counts.get(name, (0, *[0] * len(DEPTHS)))
        depth = max(depth, 1)
        lost = float(np.interp(np.log(depth), np.log(DEPTHS), lost_by_depth))
        # Below the least depth that was tried, losses go on growing as they did just above it.
        return fired, min(lost * max(DEPTHS[0] / depth, 1), fired)


@cache
def built_in_replays() -> Replays:
    rows = table_rows(EVIDENCE / "depth.csv")
    return Replays({name: tuple(map(int, counts[: 1 + len(DEPTHS)])) for name, *counts in rows})


@dataclass(frozen=True)
class BypassLosses:
    """What a bypass takes from each of these `rules`, on a sensor whose config has its `own` skipping."""

    rules: Sequence[Rule]
    replays: Replays
    own: Skipping

    def sight_under(self, bypass: Skipping | None) -> Sight:
        """The sight of the rules that the bypass harms, as a share of what each detects without the bypass."""
        if bypass is None:
            return {}
        both = self.own.plus(bypass)
        skipped_sooner = {each for each in ALL_TRAFFIC if both.after(each) != self.own.after(each)}
        sight: dict[Rule, float] = {}
        for (exposure, sid), rules in self._alike.items():
            if exposure.traffic & skipped_sooner and (before := self._kept(exposure, sid, self.own)):
                sight |= dict.fromkeys(rules, min(self._kept(exposure, sid, both) / before, _NEARLY_ALL))
        self._pass_on_from_setters(sight)
        return sight

    @cached_property
    def _alike(self) -> dict[tuple[Exposure, str], list[Rule]]:
        """The rules by exposure and, where the replays know it, by sid."""
        found: dict[tuple[Exposure, str], list[Rule]] = defaultdict(list)
        for rule in self.rules:
            gid, sid = rule.id
            was_replayed = gid == TEXT_RULE_GID and str(sid) in self.replays.counts
            found[rule.exposure, str(sid) if was_replayed else ""].append(rule)
        return found

    def _kept(self, exposure: Exposure, sid: str, skipping: Skipping) -> float:
        """The share that such a rule keeps, against an engine that skips nothing."""
        really = skipping.in_effect()
        first_skipped = lowest(*map(skipping.after, exposure.traffic & ALL_TRAFFIC))
        if first_skipped is None:
            return 1.0
        if exposure.least_bytes >= first_skipped:
            is_out_of_reach = really.flows is not None and exposure.least_bytes > really.flows + _LARGEST_PACKET
            return 0.0 if is_out_of_reach and exposure.traffic <= CLEARTEXT else MOSTLY_LOST
        if exposure.kind == RECORDS and skipping.tls == AFTER_HANDSHAKE:
            return MOSTLY_LOST
        depth = lowest(*map(really.after, exposure.traffic & CLEARTEXT))
        if depth is None or not exposure.kind:
            return 1.0
        return 1 - self.replays.loss(sid, exposure.kind, depth)

    def _pass_on_from_setters(self, sight: dict[Rule, float]) -> None:
        """Lowers, in place, the sight of each rule that needs a bit whose setters have all lost sight."""
        linked = list(stateful(self.rules))
        dead_anyway = unmet_needs(linked).keys()
        for share in (_NEARLY_ALL, MOSTLY_LOST, 0.0):
            unharmed = [rule for rule in linked if sight.get(rule, 1) > share]
            sight |= dict.fromkeys(unmet_needs(unharmed).keys() - dead_anyway, share)
