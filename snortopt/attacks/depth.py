"""How much of its detection each rule keeps when the engine skips traffic, learnt from replays of recorded attacks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from snortopt.core.engine_settings import KB, MB, Skipping
from snortopt.data import EVIDENCE, table_rows
from snortopt.rules.exposure import FILE, PAYLOAD, QUIC, REPLY, TLS, UPLOAD, Exposure, exposure_of
from snortopt.rules.model import TEXT_RULE_GID, Rule
from snortopt.rules.setters import stateful, unmet_needs

DEPTHS = (16 * KB, 64 * KB, 256 * KB, MB)
# A rule's own record counts beside its kind's, which weighs as much as this many attacks.
_WEIGHT_OF_THE_KIND = 3
# What Snort's depths cut. They leave packets and headers alone.
_IN_BODIES = (FILE, UPLOAD, REPLY)
# The share of its detections that a rule keeps. One that is not listed keeps them all.
Sight = Mapping[Rule, float]


@dataclass(frozen=True)
class Replays:
    """By sid and by kind of exposure: the attacks in which such a rule fired, then those that lost it at each depth."""

    counts: dict[str, tuple[int, ...]]

    def loss(self, sid: str, kind: str, depth: int) -> float:
        """Half an attack is added to every kind, for the replays are short and an attacker can pad."""
        fired, lost = self._at(kind if kind in self.counts else PAYLOAD, depth)
        share = min((lost + 0.5) / (fired + 1), 1)
        fired, lost = self._at(sid, depth)
        return (lost + _WEIGHT_OF_THE_KIND * share) / (fired + _WEIGHT_OF_THE_KIND)

    def _at(self, name: str, depth: int) -> tuple[float, float]:
        fired, *lost = self.counts.get(name, (0, *[0] * len(DEPTHS)))
        # Below the least depth that was tried, losses go on growing as they did just above it.
        return fired, min(float(np.interp(np.log(depth), np.log(DEPTHS), lost)) * max(DEPTHS[0] / depth, 1), fired)


@cache
def built_in_replays() -> Replays:
    return Replays({name: tuple(map(int, counts)) for name, *counts in table_rows(EVIDENCE / "depth.csv")})


@dataclass(frozen=True)
class Eyesight:
    """Of these rules, on a sensor that `usually` skips what its own settings say."""

    rules: Sequence[Rule]
    replays: Replays
    usually: Skipping

    def under(self, bypass: Skipping | None) -> Sight:
        """Against what each rule sees usually."""
        if bypass is None:
            return {}
        before = self._sight(self.usually) if any(self.usually) else {}
        return {
            rule: share / usual for rule, share in self._sight(bypass).items() if share < (usual := before.get(rule, 1))
        }

    @cached_property
    def _alike(self) -> dict[tuple[Exposure, str], list[Rule]]:
        """By exposure and, where the replays know it, by sid."""
        found: dict[tuple[Exposure, str], list[Rule]] = {}
        for rule in self.rules:
            sid = str(rule.id[1]) * (rule.id[0] == TEXT_RULE_GID)
            found.setdefault((exposure_of(rule), sid * (sid in self.replays.counts)), []).append(rule)
        return found

    def _sight(self, skipping: Skipping) -> dict[Rule, float]:
        sight: dict[Rule, float] = {}
        for (exposure, sid), rules in self._alike.items():
            sight |= dict.fromkeys(rules, self._kept(exposure, sid, skipping))
        # A rule whose setters are all blind is blind too.
        linked = list(stateful(self.rules))
        starved = unmet_needs(list(filter(sight.get, linked))).keys() - unmet_needs(linked).keys()
        return sight | dict.fromkeys(starved, 0.0)

    def _kept(self, exposure: Exposure, sid: str, skipping: Skipping) -> float:
        kind = exposure.kind
        if (kind == TLS and skipping.tls) or (kind == QUIC and skipping.quic):
            return 0.0
        depth = skipping.request_depth if kind == UPLOAD and not skipping.flows else skipping.depth
        if depth is None or not (skipping.flows or kind in _IN_BODIES):
            return 1.0
        if exposure.least_bytes >= depth:
            return 0.0
        return 1 - self.replays.loss(sid, kind, depth) if kind not in ("", QUIC) else 1.0
