"""Array types and helpers used throughout."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def floats(values: object) -> Array:
    return np.asarray(values, dtype=np.float64)


@cache
def special() -> Any:
    """scipy.special, which takes a quarter of a second to import and is often not needed."""
    import scipy.special

    return scipy.special


def evenly(values: Array, most: int) -> Array:
    """No more than `most` of the values, with the first and the last."""
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]
