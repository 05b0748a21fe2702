"""The little of a sparse matrix that the solver needs. Importing scipy.sparse takes as long as a sweep."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldprobe_models.arrays import Floats, Ints
from fieldprobe_models.wire.neighbours import runs


@dataclass(frozen=True)
class Sparse:
    """Entries at the same place add up."""

    rows: Ints
    columns: Ints
    values: Floats
    shape: tuple[int, int]

    @property
    def transposed(self) -> "Sparse":
        return Sparse(self.columns, self.rows, self.values, (self.shape[1], self.shape[0]))

    def _by_row(self) -> tuple[Ints, Ints, Ints]:
        """The entries in the order of their rows, and each row's first place and count in that order."""
        counts = np.bincount(self.rows, minlength=self.shape[0])
        return np.argsort(self.rows, kind="stable"), np.cumsum(counts) - counts, counts

    def times(self, other: "Sparse") -> "Sparse":
        order, first, counts = other._by_row()
        mine, place = runs(first[self.columns], counts[self.columns])
        theirs = order[place]
        values = self.values[mine] * other.values[theirs]
        return Sparse(self.rows[mine], other.columns[theirs], values, (self.shape[0], other.shape[1]))

    def __matmul__(self, dense: NDArray[Any]) -> NDArray[Any]:
        order, first, counts = self._by_row()
        flat = dense.reshape(self.shape[1], -1)
        result = np.zeros((self.shape[0], flat.shape[1]), dtype=dense.dtype)
        for slot in range(counts.max(initial=0)):
            rows = np.flatnonzero(counts > slot)
            entries = order[first[rows] + slot]
            term = flat[self.columns[entries]]
            term *= self.values[entries, None]
            result[rows if len(rows) < len(counts) else slice(None)] += term
        return result.reshape(self.shape[0], *dense.shape[1:])

    def add_to(self, dense: NDArray[Any], factor: complex = 1.0) -> None:
        np.add.at(dense, (self.rows, self.columns), factor * self.values)
