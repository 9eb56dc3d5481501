"""The value of each step of each sequence."""

from collections.abc import Mapping, Sequence

import numpy as np

from snortopt.game.detectability import Floats


class StepValues:
    """A matrix of sequences by attack classes, whose rows each sum to 1. It is sparse, for a scan can make it huge.

    `rows` has, for each sequence, the damage of its steps by the numbers of their classes. For example,
    `StepValues([{0: 1, 2: 3}], 3)` is the matrix [[0.25, 0, 0.75]].
    """

    def __init__(self, rows: Sequence[Mapping[int, float]], classes: int) -> None:
        self._classes = classes
        self._columns = [np.array(sorted(row), np.intp) for row in rows]
        damages = (np.array([row[column] for column in sorted(row)], float) for row in rows)
        self._values = [each / (each.sum() or 1) for each in damages]

    def detected(self, rates: Floats) -> Floats:
        """The share of each sequence that is detected, given a rate, or a row of rates, for each class."""
        found = np.empty((len(self._values), *rates.shape[1:]))
        for row, (columns, values) in enumerate(zip(self._columns, self._values, strict=True)):
            found[row] = values @ rates[columns]
        return found

    def by_class(self, weights: Floats) -> Floats:
        """The value of each class, given a weight for each sequence."""
        found = np.zeros(self._classes)
        for weight, columns, values in zip(weights.tolist(), self._columns, self._values, strict=True):
            found[columns] += weight * values
        return found

    def of_sequence(self, row: int) -> Floats:
        """The value of each class in one sequence."""
        return self.by_class((np.arange(len(self._values)) == row).astype(float))

    def efficiency(self, damage: Floats, rates: Floats) -> tuple[Floats, Floats]:
        """ζ and weighted ζ: the share of what a configuration can detect that each sequence calls for.

        `damage` and `rates` are by class.
        """
        in_scope, detected = damage * (rates > 0), damage * rates
        called_for = [columns[values > 0] for columns, values in zip(self._columns, self._values, strict=True)]
        plain, weighted = (np.array([each[columns].sum() for columns in called_for]) for each in (in_scope, detected))
        return plain / (in_scope.sum() or 1), weighted / (in_scope.sum() or 1)
