"""A set of exponential units as a Markov chain, whose state is the unit that runs. The last state is failure.

The transition matrix exp(G t) is built from sums and products of positive numbers alone, so tiny probabilities keep
their digits, and the rates may be equal or far apart.
"""

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import Survival

_EXTRA_TERMS = 18
"""Terms of the Taylor series, beyond one for each state."""


def exponential_set(rates: Array, switch: float, t: Array) -> Survival:
    """R and Q at the times `t`, for units with these failure rates, in order of use."""
    failed = len(rates)
    unit = np.arange(failed)
    generator = np.zeros((failed + 1, failed + 1))
    generator[unit, unit] = -rates
    generator[unit, unit + 1] = switch * rates
    generator[unit, failed] += (1 - switch) * rates
    state = _state_probabilities(generator, t)
    return Survival(np.minimum(state[:, :failed].sum(axis=1), 1), np.minimum(state[:, failed], 1))


def _state_probabilities(generator: Array, t: Array) -> Array:
    """The first row of exp(G t), with shape (times, states), for a triangular G.

    With a step τ no longer than the shortest mean stay, t = n τ + rest. The rest is done by uniformisation,
    exp(G s) = e^(−s/τ) Σ (I + G τ)ᵏ (s/τ)ᵏ / k!, and n τ by squaring exp(G τ) for each binary digit of n.
    """
    size, leaving = len(generator), -np.diag(generator)
    step = 2.0 ** -np.ceil(np.log2(max(leaving.max(), 1e-300)))
    jump = np.eye(size) + generator * step
    with np.errstate(over="ignore"):
        rest, steps = np.modf(np.minimum(t / step, 1e300))

    terms = [np.eye(size)]
    for k in range(1, size + _EXTRA_TERMS):
        terms.append(terms[-1] @ jump / k)
    first_rows = floats([term[0] for term in terms])
    state = np.exp(-rest)[:, None] * (np.vander(rest, len(terms), increasing=True) @ first_rows)

    transition = sum(terms[1:], terms[0]) / np.e
    while steps.any():
        checkpoint()
        # Squaring doubles the rounding error of the diagonal, so that is set anew.
        np.fill_diagonal(transition, np.exp(-leaving * step))
        if not np.diag(transition)[leaving > 0].any():  # nothing changes any more
            state[steps > 0] = state[steps > 0] @ transition
            break
        steps, digit = np.divmod(steps, 2)
        state[digit > 0] = state[digit > 0] @ transition
        transition, step = transition @ transition, 2 * step
    return floats(state)
