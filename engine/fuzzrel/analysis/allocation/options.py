"""The ways to fill one slot: what each uses, and how often it fails."""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask
from fuzzrel.core.job import checkpoint
from fuzzrel.project.design import Slot


class Options(NamedTuple):
    """One row for each way to fill a slot."""

    counts: Indices
    """By choice."""
    amounts: Indices
    """By resource, in whole steps."""
    q: Array
    """By column: a time, for one set of values of the unknowns."""

    def take(self, rows: Indices | Mask) -> "Options":
        return Options(self.counts[rows], self.amounts[rows], self.q[rows])


def hazard(q: Array) -> Array:
    """−ln R, which adds up over slots in series. It stays finite where R is 0."""
    return np.asarray(-np.log1p(-np.minimum(q, 1 - 1e-16)))


def count_of_fillings(slot: Slot) -> int:
    kinds = len(slot.choices)
    if not slot.mix:
        return kinds * (slot.most - slot.needs + 1)
    return math.comb(slot.most + kinds, kinds) - math.comb(slot.needs - 1 + kinds, kinds)


def fillings(slot: Slot) -> Indices:
    """The count of each choice, for every way to hold `needs` to `most` units."""
    kinds, sizes = len(slot.choices), range(slot.needs, slot.most + 1)
    if not slot.mix:
        return np.vstack([size * np.eye(kinds, dtype=np.intp) for size in sizes])
    by_size = [np.array(list(combinations_with_replacement(range(kinds), size))) for size in sizes]
    return np.vstack([np.stack([(units == kind).sum(axis=1) for kind in range(kinds)], axis=1) for units in by_size])


def slot_failure(counts: Indices, needs: int, unit_q: Sequence[Array]) -> Array:
    """P(fewer than `needs` units work). Each further unit gives P′(j work) = q · P(j) + (1 − q) · P(j − 1)."""
    working = np.zeros((needs, len(counts), len(unit_q[0])))
    working[0] = 1
    for count, q in zip(counts.T, unit_q, strict=True):
        checkpoint()
        for unit in range(count.max(initial=0)):
            before = working[:, count > unit]
            after = q * before
            after[1:] += (1 - q) * before[:-1]
            working[:, count > unit] = after
    return np.asarray(np.minimum(working.sum(axis=0), 1))


def undominated(options: Options) -> Options:
    """Without those for which another uses no more of anything, and never fails more often."""
    left, kept = np.lexsort((options.amounts.sum(axis=1), options.q.sum(axis=1))), []
    while len(left):
        checkpoint()
        first = left[0]
        kept.append(first)
        is_beaten = (options.amounts[left] >= options.amounts[first]).all(axis=1)
        is_beaten[is_beaten] = (options.q[left[is_beaten]] >= options.q[first]).all(axis=1)
        left = left[~is_beaten]
    return options.take(np.array(kept, dtype=np.intp))
