"""The time until a Markov chain is absorbed, with full relative accuracy however stiff it is and however rarely.

A chain is given by `rates`, from state (row) to state (column) with an empty diagonal, and the rates `exits` into
the absorbing state. The results are cumulative hazards H = −ln P(not yet absorbed).
"""

import math
from typing import TypeAlias

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import Survival

Sparse: TypeAlias = "scipy.sparse.csr_array[np.float64]"

MAX_HAZARD = 800.0
"""R = exp(−H) is 0 from here on."""

_SERIES_TERMS = 24
_SETTLED = 1e-10


def cumulative_hazard(r: Array, q: Array) -> Array:
    """−ln R, kept finite."""
    return np.clip(Survival(r, q).cumulative_hazard(), 0, MAX_HAZARD)


def by_squaring(rates: Array, exits: Array, start: Array, t: Array) -> Array:
    """p(t) = p(0) exp(Gt), from P = exp(Gh) for a short step h and its squares, one for each binary digit of t / h.

    `start` ends with the probability of being absorbed already. Nothing is subtracted, and each row of P is scaled
    to a sum of 1 after every squaring, so rounding cannot pass for a rare exit.
    """
    size = len(exits) + 1
    jump = np.zeros((size, size))
    jump[:-1, :-1], jump[:-1, -1] = rates, exits
    leaving = jump.sum(axis=1)
    uniform_rate = float(leaving.max()) * 1.1 or 1.0
    jump = (jump + np.diag(uniform_rate - leaving)) / uniform_rate
    step = 2.0 ** math.floor(-math.log2(uniform_rate) - 1)

    def after(rows: Array, time: Array) -> Array:
        """Uniformisation: Σ (Λt)ⁿ / n! · rows · jumpⁿ, scaled to a sum of 1, for Λt ≤ 1/2."""
        total, term = rows.copy(), rows
        for n in range(1, _SERIES_TERMS + min(size, 16)):
            term = term @ jump * (uniform_rate * time / n)
            total += term
        return floats(total / total.sum(axis=1, keepdims=True))

    steps_left, remainder = np.divmod(t, step)
    remainders, which = np.unique(remainder, return_inverse=True)
    p = after(np.tile(start, (len(remainders), 1)), remainders[:, None])[which]
    transition = after(np.eye(size), floats(step))
    while steps_left.any():
        checkpoint()
        if not transition[:-1, :-1].any():
            p[steps_left > 0] = transition[-1]
            break
        steps_left, digit = np.divmod(steps_left, 2)
        p[digit > 0] = p[digit > 0] @ transition
        transition = transition @ transition
        transition /= transition.sum(axis=1, keepdims=True)
        transition[np.abs(transition) < 1e-150] = 0  # their products would be subnormal numbers, which are slow
    return cumulative_hazard(p[:, :-1].sum(axis=1), p[:, -1])


def by_uniformisation(
    rates: Sparse, exits: Array, class_of: Indices, start: Array, relaxation: float, t: Array, max_steps: int
) -> Array | None:
    """For a large chain: p(t) = Σ Poisson(n; Λt) p(0) Jⁿ, with J = I + G / Λ. None if it needs too many steps.

    The states of a class differ only in what is under repair, and `start` is by class, in the first state of each.
    No move leads to an earlier class.
    After some multiples of the `relaxation` time, the distribution is fixed by the probabilities of the classes
    (it is quasi-stationary). From then on those follow a small chain of their own.
    """
    classes, size = len(start) - 1, len(exits)
    leaving = rates.sum(axis=1) + exits
    uniform_rate = 1.05 * float(leaving.max())
    jump = scipy.sparse.csr_array((rates.T + scipy.sparse.diags_array(uniform_rate - leaving)) / uniform_rate)
    total_by_class = scipy.sparse.csr_array((np.ones(size), (class_of, np.arange(size))))
    flow = _flow_between_classes(rates, class_of)
    between_checks = math.ceil(uniform_rate * relaxation) + 8

    # Column c holds a distribution that lies in class c, and `weights` combine the columns into p(0) Jⁿ.
    columns: Array = np.zeros((size, classes))
    columns[np.unique(class_of, return_index=True)[1], np.arange(classes)] = 1
    weights, absorbed, by_class = start[:-1], float(start[-1]), list[Array]()
    before, settled_at = np.full((classes, classes + 1), np.inf), math.inf
    while len(by_class) < settled_at + 9 * math.sqrt(settled_at) + 40:
        checkpoint()
        if len(by_class) > max_steps:
            return None
        p = columns @ weights
        by_class.append(np.append(floats(total_by_class @ p), absorbed))
        absorbed += float(exits @ p) / uniform_rate
        columns = floats(jump @ columns)
        if settled_at == math.inf and len(by_class) % between_checks == 0:
            totals = floats(total_by_class @ columns)
            if totals.diagonal().min() < 1e-6:
                return None
            columns = scipy.linalg.solve_triangular(totals.T, columns.T).T
            weights = totals @ weights
            between = np.triu(floats(flow @ columns - total_by_class @ (exits[:, None] * columns)).T, 1)
            reduced = np.column_stack([between, exits @ columns])
            if _has_settled(reduced, before):
                settled_at = len(by_class)
            before = reduced

    history, counts = floats(by_class), np.arange(len(by_class))

    def at(time: float) -> Array:
        mean = uniform_rate * time
        return floats(np.exp(scipy.special.xlogy(counts, mean) - mean - scipy.special.gammaln(counts + 1)) @ history)

    settled = settled_at / uniform_rate
    hazard = by_squaring(before[:, :-1], before[:, -1], at(settled), np.maximum(t - settled, 0))
    early = floats([at(time) for time in t[t < settled]]).reshape(-1, classes + 1)
    hazard[t < settled] = cumulative_hazard(early[:, :-1].sum(axis=1), early[:, -1])
    return hazard


def _flow_between_classes(rates: Sparse, class_of: Indices) -> Sparse:
    """By class and state: the rate at which the state adds to the class, or takes from it if it is its own."""
    moves = rates.tocoo()
    crosses = class_of[moves.row] != class_of[moves.col]
    source, target, rate = moves.row[crosses], moves.col[crosses], moves.data[crosses]
    cells = class_of[np.concatenate([target, source])], np.tile(source, 2)
    return scipy.sparse.csr_array((np.concatenate([rate, -rate]), cells), shape=(class_of.max() + 1, len(class_of)))


def _has_settled(reduced: Array, before: Array) -> bool:
    """Each rate is compared with those whose effect it adds to: a class's exit with the exits that it leads to."""
    between, exits = np.abs(reduced[:, :-1]), np.abs(reduced[:, -1])
    leaving = between.sum(axis=1) + exits
    scale = np.abs(reduced)
    scale[:, :-1] += leaving[:, None]
    scale[:, -1] += between @ exits / (leaving + exits.max() + 1e-300)
    return bool(np.all(np.abs(reduced - before) <= _SETTLED * scale))
