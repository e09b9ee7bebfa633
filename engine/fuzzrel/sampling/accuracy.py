"""The accuracy that is promised for a sampled Q."""

import numpy as np

from fuzzrel.core.arrays import Array, floats

MIN_PROBABILITY = 1e-12


def allowed_error(q: Array) -> Array:
    return floats(np.where(q >= 1e-3, np.minimum(0.02 * q, 0.002), 0.05 * np.maximum(q, MIN_PROBABILITY)))
