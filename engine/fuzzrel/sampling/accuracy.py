"""The accuracy that is promised for a sampled Q."""

import numpy as np

from fuzzrel.core.arrays import Array, floats

MIN_PROBABILITY = 1e-12
LIFE_RESOLUTION = 5e-5
"""The share by which the bisection for a sample's life is off, on average. It is part of a sampled life's error."""


def allowed_error(q: Array) -> Array:
    """min(2% of Q, 0.002) for Q ≥ 0.001, and 5% of max(Q, MIN_PROBABILITY) below that."""
    if_common = np.minimum(0.02 * q, 0.002)
    if_rare = 0.05 * np.maximum(q, MIN_PROBABILITY)
    return floats(np.where(q >= 1e-3, if_common, if_rare))
