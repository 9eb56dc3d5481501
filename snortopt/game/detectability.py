"""How much of each sequence a set of parts detects, and whether that is enough."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Far below any difference that rates can express, far above rounding: 0.2 + 0.2 + 0.2 reaches 0.6.
TIE = 1e-11


def quotas(ceilings: Floats, omega: float, reachable: bool) -> Floats:
    """The detectability that each sequence needs; infinite where all parts together fall short."""
    needed = ceilings * omega if reachable else np.full_like(ceilings, omega)
    return np.where((ceilings > 0) & reaches(ceilings, needed), needed, np.inf)


def reaches(detectability: Floats, quota: Floats | float) -> Flags:
    return detectability >= quota * (1 - TIE)


def efficiency(in_sequence: Flags, damage: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """ζ and weighted ζ: the share of what a configuration can detect that each sequence calls for.

    `in_sequence` is sequences by classes; `damage` and `rates` are by class.
    """
    scope = damage * (rates > 0)
    total = scope.sum() or 1.0
    return in_sequence @ scope / total, in_sequence @ (damage * rates) / total
