"""What was measured of sets of rules, and how far off each figure is expected to be.

A *run* measures the engine with one set of rules. A *slice* is a named portion of the traffic that is timed by itself.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from snortopt.core.skipping import NO_SKIPPING, Skipping
from snortopt.cost.terms import TERMS
from snortopt.cost.volume import Volume, after_skipping, connection_count
from snortopt.cost.work import work_of
from snortopt.game.detectability import Floats
from snortopt.rules.model import Rule

# The slice that is all the traffic. The others are parts of it. PEAK stands for a run's memory.
WHOLE, PEAK = "whole", "peak memory"
# The error expected of one figure, as a share of the whole engine's: noise, and the model's own. Every budget is a
# share of the full set and is spent on a knapsack's choice, so the fit is held closer to those, the decisive runs.
_ORDINARY_ERRORS = {WHOLE: 0.03, PEAK: 0.05, "slice": 0.2}
_DECISIVE_ERRORS = {WHOLE: 0.012, PEAK: 0.012, "slice": 0.07}
# Choices are alike and repeat the model's error on a slice, so together they weigh no more there than this many.
_UNLIKE_CHOICES = 4
# Nor may a crowd of small captures outvote the whole.
_MOST_SLICES = 7
# Payload that no log shows makes all rules costlier or cheaper on one slice, by about this share.
SLICE_SPREAD = 0.05
# A flood of alerts, or a slow moment of the machine, is not a price. A figure so many errors off counts for less.
OUTLIER_ERRORS = 1.5


@dataclass(frozen=True)
class Run:
    """The measurement of one set of rules.

    uses       For each category, how many of its rules do the work of each term, in the shape (terms,).
    cpu_ratio  For each slice, the engine's CPU divided by the bare engine's, such as {WHOLE: 2.5}.
    memory     The bytes that the rules add to the bare engine.
    decisive   Whether the fit is held closer to this run, as it is to the full set and to a solver's choice.
    skipping   What the run skips in addition to what the bare engine does.
    """

    uses: dict[str, Floats]
    cpu_ratio: dict[str, float]
    memory: float
    decisive: bool
    skipping: Skipping | None = None

    @cached_property
    def paid(self) -> Floats:
        """For each term, how many rules pay for it: those that do its work, up to its cap."""
        return np.asarray(np.minimum(sum(self.uses.values(), np.zeros(len(TERMS.terms))), TERMS.payers))


@dataclass(frozen=True)
class BareEngine:
    """The measurement of the engine with no rules.

    For each slice, `volumes` has its traffic and `cpu` the microseconds that all of it takes. `memory` is the bytes
    with no traffic, and `skipping` is what the engine skips in every run.
    """

    volumes: dict[str, Volume]
    cpu: dict[str, float]
    memory: float
    skipping: Skipping = NO_SKIPPING
    _units: dict[tuple[str, Skipping], Floats] = field(default_factory=dict)

    def units(self, name: str, skipping: Skipping | None = None) -> Floats:
        """The microseconds that a nanosecond of each term comes to on this slice."""
        key, volume = (name, self.skipping.plus(skipping)), self.volumes[name]
        if key not in self._units:
            self._units[key] = TERMS.units(after_skipping(volume, key[1])) * connection_count(volume)
        return self._units[key]


def run_of(
    rules: Collection[Rule],
    cpu_ratio: dict[str, float],
    memory: float,
    decisive: bool,
    skipping: Skipping | None = None,
) -> Run:
    uses: dict[str, Floats] = {}
    for (category, inspection), count in Counter((rule.category, rule.scanned) for rule in rules).items():
        uses[category] = uses.get(category, 0) + count * TERMS.doing(work_of(inspection))
    return Run(uses, cpu_ratio, memory, decisive, skipping)


def expected_error(figure: str, run: Run | None, runs: Sequence[Run]) -> float:
    """The error expected of one measured figure, as a share of the whole engine's.

    `figure` is PEAK or a slice. With no `run` it is the bare engine's. The first of `runs` is the full set.
    """
    kind = figure if figure in (WHOLE, PEAK) else "slice"
    if run is None:
        return (_DECISIVE_ERRORS if kind == WHOLE else _ORDINARY_ERRORS)[kind]
    error = (_DECISIVE_ERRORS if run.decisive else _ORDINARY_ERRORS)[kind]
    if run is runs[0] and kind != PEAK:
        # It is timed beside every run, and an error in its price is an error in every share.
        error /= len(runs) ** 0.5
    if kind == "slice":
        error *= max((len(run.cpu_ratio) - 1) / _MOST_SLICES, 1) ** 0.5
    if run.decisive and kind == "slice":
        error *= max(sum(each.decisive for each in runs) / _UNLIKE_CHOICES, 1) ** 0.5
    return error
