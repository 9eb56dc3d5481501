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
