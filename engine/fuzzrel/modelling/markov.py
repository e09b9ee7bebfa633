"""A set of exponential units as a Markov chain, whose state is the unit that runs. The last state is failure.

The transition matrix exp(G t) is built from sums and products of positive numbers alone, so tiny probabilities keep
their digits, and the rates may be equal or far apart.
"""

from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival

_EXTRA_TERMS = 18
"""Terms of the Taylor series, beyond one for each state on the longest path."""
_INSTANT = 1e-150
"""A time so short that Q = λt."""


def exponential_set(rates: Array, switch: float, t: Array) -> Survival:
    """R and Q at the times `t`, for units with these failure rates, in order of use."""
    failed = len(rates)
    unit = np.arange(failed)
    generator = np.zeros((failed + 1, failed + 1))
    generator[unit, unit] = -rates
    generator[unit, unit + 1] = switch * rates
    generator[unit, failed] += (1 - switch) * rates
    return survival_of_chain(generator, t)


def survival_of_chain(generator: Array, t: Array) -> Survival:
    """R and Q at the times `t`, for a triangular generator whose first state is the start and whose last is failure."""
    state = _state_probabilities(generator, t)
    return Survival(np.minimum(state[:, :-1].sum(axis=1), 1), np.minimum(state[:, -1], 1))


def failure_rates(units: Sequence[ComponentModel], cuts: AlphaCuts) -> Array:
    """The rates of exponential units, with the shape (rows, units)."""
    at_instant = [unit.bounds(cuts, floats([_INSTANT])).q for unit in units]
    return np.hstack([np.broadcast_to(q, (len(cuts), 1)) for q in at_instant]) / _INSTANT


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
    for k in range(1, _longest_path(generator) + _EXTRA_TERMS):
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


def _longest_path(generator: Array) -> int:
    """The most states that the chain can pass through."""
    leads_to, reached, count = np.triu(generator, 1) > 0, np.ones(len(generator), dtype=bool), 0
    while reached.any():
        reached, count = reached @ leads_to, count + 1
    return count
