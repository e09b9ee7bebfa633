"""Array types and helpers used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

# Freeing one large block teaches the C allocator to keep memory, instead of faulting it in for every temporary.
np.empty(30 << 20, np.uint8)


def floats(values: object) -> Array:
    return np.asarray(values, dtype=np.float64)


def evenly(values: NDArray[Any], most: int) -> NDArray[Any]:
    """At most `most` evenly spaced entries along the first axis, including the first and the last."""
    return values.take(np.unique(np.linspace(0, len(values) - 1, most).round().astype(np.intp)), axis=0)
