"""The arrays that the NumPy back ends pass around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def indices(count: int) -> Indices:
    """Return the array [0, 1, ..., count - 1]."""
    return np.arange(count, dtype=np.intp)
