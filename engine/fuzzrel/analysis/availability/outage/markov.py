"""The Markov chain of a section whose lives and repairs are exponential, up to its first failure."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.analysis.availability.outage.parts import Unit
from fuzzrel.analysis.availability.outage.transient import by_squaring, by_uniformisation, cumulative_hazard
from fuzzrel.analysis.powers import with_bases
from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.structure.function import Structure
from fuzzrel.structure.sections import interchangeable

MAX_STATES = 2**16

_SMALL = 150
"""Up to this many states, dense matrices are quickest."""
_MAX_DENSE = 1100
_MAX_CLASSES = 256
_MAX_PRODUCTS = 1e10
"""Multiplications for one solution of a large chain."""
_MAX_CELLS = 3e7
_FASTEST = 1e30


class TooLargeError(Exception):
    """The chain has too many states, or its solution would take too long."""


class Group(NamedTuple):
    """Like events that can change places. A state says only how many of their `size` copies have failed."""

    events: list[str]
    unit: Unit
    size: int


def is_markovian(unit: Unit) -> bool:
    """Whether it has constant rates. An unrepaired one may instead have a fixed probability of having failed."""
    life, part = with_bases([unit.life])[-1], unit.parts[0]
    if not unit.is_restored:
        return _has_rate(life) or not (life.ages or life.sampled)
    has_repair_rate = isinstance(part.repair, Parametric) and part.repair.has_constant_hazard
    return _has_rate(life) and has_repair_rate and not part.first_tests


def _has_rate(life: ComponentModel) -> bool:
    return life.has_constant_hazard or bool(life.family and life.family.is_exponential)


class Chain:
    """Its states are those in which the section works. Each has the number of failed copies in each group."""

    def __init__(self, structure: Structure, units: Mapping[str, Unit]) -> None:
        self.structure, self.groups = structure, _groups(structure, units)
        self.sizes = np.array([group.size for group in self.groups])
        self.is_restored = np.array([group.unit.is_restored for group in self.groups])
        self._list_states()
        # States are in the order of their numbers of failures, and so are the classes.
        lasting = self.states[:, ~self.is_restored]
        keys = np.column_stack([lasting.sum(axis=1), lasting])
        _, self._first_of_class, self._class_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)

    @property
    def is_small(self) -> bool:
        return len(self.states) <= _SMALL

    def _list_states(self) -> None:
        """Breadth first, one more failure at a time. A repair undoes a failure, so the same moves serve for both."""
        newest = np.zeros((1, len(self.groups)), dtype=np.int32)
        layers, moves, count = [newest], [], 1
        while len(newest):
            checkpoint()
            if count > MAX_STATES or newest.size * len(self.groups) > _MAX_CELLS:
                raise TooLargeError
            source, group = np.nonzero(newest < self.sizes)
            following = newest[source]
            following[np.arange(len(source)), group] += 1
            as_bytes = following.view(f"V{following.itemsize * len(self.groups)}")[:, 0]
            _, first, which = np.unique(as_bytes, return_index=True, return_inverse=True)
            works = self._works(following[first].astype(np.intp))
            number = np.where(works, count + np.cumsum(works) - 1, -1)
            moves.append((source + count - len(newest), group, number[which]))
            newest = following[first[works]]
            layers.append(newest)
            count += len(newest)
        self.states = np.vstack(layers)
        self._source, self._group, self._target = (np.concatenate(column) for column in zip(*moves, strict=True))

    def _works(self, states: Indices) -> Mask:
        works = {}
        for failed, group in zip(states.T, self.groups, strict=True):
            works.update({event: floats(failed <= i) for i, event in enumerate(group.events)})
        return self.structure.reliability(works.__getitem__) > 0.5

    def hazard(self, cuts: AlphaCuts, t: Array) -> Array:
        """H = −ln P(no failure of the section by t), by row and time."""
        values = np.stack([_values(group.unit, cuts) for group in self.groups], axis=2)
        distinct, which = np.unique(values, axis=0, return_inverse=True)
        return floats([self._solved(*row, t) for row in distinct])[which.ravel()]  # type: ignore[call-arg]

    def _solved(self, failure_rates: Array, repair_rates: Array, failed_at_start: Array, t: Array) -> Array:
        size, source, group, target = len(self.states), self._source, self._group, self._target
        failed, stays_up = self.states[source, group], target >= 0
        failing = (self.sizes[group] - failed) * failure_rates[group]
        repairing = (failed + 1) * repair_rates[group]
        exits = floats(np.bincount(source[~stays_up], failing[~stays_up], size))
        source, target = source[stays_up], target[stays_up]
        cells = np.concatenate([source, target]), np.concatenate([target, source])
        moves = np.concatenate([failing[stays_up], repairing[stays_up]])
        rates = scipy.sparse.csr_array((moves, cells), shape=(size, size))
        start = self._start(failed_at_start)

        classes = len(self._first_of_class)
        if not self.is_small and classes <= _MAX_CLASSES:
            relaxation = 1 / float((failure_rates + repair_rates)[self.is_restored].min())
            products = min(_MAX_PRODUCTS, 5 * size**3) if size <= _MAX_DENSE else _MAX_PRODUCTS
            max_steps = int(products / (classes * rates.nnz + 30_000))
            by_class = start[np.append(self._first_of_class, -1)]
            if 15 * relaxation * rates.sum(axis=1).max() < max_steps:
                found = by_uniformisation(rates, exits, self._class_of, by_class, relaxation, t, max_steps)
                if found is not None:
                    return found
        if size > _MAX_DENSE:
            raise TooLargeError
        return by_squaring(rates.toarray(), exits, start, t)

    def _start(self, failed_at_start: Array) -> Array:
        """The probability of each state at time 0, and then that of the section having failed already."""
        if not failed_at_start.any():
            return floats(np.arange(len(self.states) + 1) == 0)
        q, failed = failed_at_start, self.states
        binomial = scipy.special.comb(self.sizes, failed) * q**failed * (1 - q) ** (self.sizes - failed)
        pairs = {
            event: (floats([1 - q[i]]), floats([q[i]])) for i, group in enumerate(self.groups) for event in group.events
        }
        return np.append(binomial.prod(axis=1), self.structure.probability(pairs.__getitem__)[1])


def _groups(structure: Structure, units: Mapping[str, Unit]) -> list[Group]:
    """The copies of a repaired event with a quantity go on failing while it is down, so they are a group alone."""
    alike = defaultdict(list)
    for event in structure.events.values():
        alike[units[event]].append(event)
    groups = []
    for unit, events in alike.items():
        if unit.is_restored and unit.quantity > 1:
            groups += [Group([event], unit, unit.quantity) for event in events]
        else:
            groups += [Group(same, unit, len(same)) for same in interchangeable(structure, events)]
    return groups


def _values(unit: Unit, cuts: AlphaCuts) -> Array:
    """By row: the failure rate, the repair rate, and the probability of having failed at time 0."""
    values, repair = np.zeros((len(cuts), 3)), unit.parts[0].repair
    if isinstance(repair, Parametric):
        values[:, :1] = _rate(unit.life, cuts)
        # The best case has the quickest repairs, which are the lower bound of their R.
        values[:, 1:2] = np.minimum(_rate(repair, AlphaCuts(cuts.alpha, cuts.lower, cuts.pinned)), _FASTEST)
    elif _has_rate(with_bases([unit.life])[-1]):
        values[:, :1] = unit.quantity * _rate(unit.life, cuts)
    else:
        values[:, 2:] = -np.expm1(-unit.quantity * cumulative_hazard(*unit.life.bounds(cuts, np.zeros(1))))
    return values


def _rate(model: ComponentModel, cuts: AlphaCuts) -> Array:
    """λ = Q(t) / t, at a time so short that the next term is lost in rounding."""
    instant = 2.0**-200
    return model.bounds(cuts, floats([instant])).q / instant
