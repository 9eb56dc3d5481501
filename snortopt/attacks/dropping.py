"""What dropped packets cost, learnt from replays of recorded attacks by tools/learn_drops.py."""

from functools import cache

import numpy as np

from snortopt.data import EVIDENCE, table_rows


def kept_despite(dropped: float) -> float:
    """The share of an attack's alerts that a sensor still raises when it drops this share of its packets."""
    shares, kept = zip(*_table(), strict=True)
    return float(np.interp(dropped, shares, kept))


@cache
def _table() -> list[tuple[float, float]]:
    replayed = [(float(dropped), float(evidence)) for dropped, evidence, _ in table_rows(EVIDENCE / "drops.csv")]
    return [(0, 1), *replayed, (1, 0)]
