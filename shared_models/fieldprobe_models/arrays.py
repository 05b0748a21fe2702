"""Array types shared by the models."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]


def as_floats(values: ArrayLike) -> Floats:
    """Return a number or a sequence as an array of at least one dimension."""
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


def amplitude_db(values: ArrayLike) -> Floats:
    """Return 20 log10 |values|, with an exact null at -300 dB so that it stays finite."""
    return np.asarray(20 * np.log10(np.maximum(np.abs(values), 1e-15)), dtype=np.float64)


def power_db(values: ArrayLike) -> Floats:
    """Return 10 log10 of a power ratio, with an exact null at -300 dB."""
    return np.asarray(10 * np.log10(np.maximum(values, 1e-30)), dtype=np.float64)
