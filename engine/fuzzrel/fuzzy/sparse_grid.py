"""Interpolates a costly function over a box of parameters, from its values at as few points as will do."""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint

Levels: TypeAlias = tuple[int, ...]

_TOP_LEVEL = 8


def _added(level: int) -> range:
    """The positions in `_nodes` of those that a level adds: 1, 2, 2, 4, 8, and so on."""
    return range(1) if level == 0 else range(1, 3) if level == 1 else range(2 ** (level - 1) + 1, 2**level + 1)


@cache
def _nodes(top: int) -> Array:
    """The extremes of the Chebyshev polynomial of degree 2^top, in the order in which the levels add them."""
    further = [np.cos(np.pi * np.arange(1, 2**level, 2) / 2**level) for level in range(2, top + 1)]
    return np.concatenate([[0.0, -1.0, 1.0], *further])[: _added(top).stop]


@cache
def _basis(top: int) -> Array:
    """By column, the Chebyshev coefficients of the polynomial that is 1 at a node and 0 at the others of its level."""
    size = _added(top).stop
    coefficients = np.zeros((size, size))
    for level in range(top + 1):
        added = _added(level)
        coefficients[: added.stop, added] = np.linalg.inv(chebvander(_nodes(level), added.stop - 1))[:, added]
    return coefficients


class SparseGrid:
    """Smolyak's interpolation on [−1, 1]^d, refined in the directions that need it: f(x) ≈ `weights(x)` · `surpluses`.

    A point's surplus is what the coarser points missed there, so the last surpluses estimate the error. `function`
    takes (points, d) and returns the values, (points, columns), and the error that a unit of each would cause.
    """

    def __init__(
        self, function: Callable[[Array], tuple[Array, Array]], size: int, tolerance: float, most_points: int
    ) -> None:
        self._function = function
        self._positions = np.zeros((0, size), dtype=np.intp)
        self._tops = [0] * size
        self._errors: dict[Levels, Array] = {}
        self.surpluses = np.zeros((0, 0))
        first = 3 if size == 1 else 2
        self._add([levels for levels in product(range(first + 1), repeat=size) if sum(levels) <= first])
        while wanted := self._wanted(tolerance / max(size, 1), most_points - len(self._positions)):
            self._add(wanted)
        frontier = [error for levels, error in self._errors.items() if self._is_last(levels)]
        self.error: Array = np.max(frontier, axis=0) / 2 if size else 0 * frontier[0]
        """By column. Each level at least halves the error, even across a kink."""

    def weights(self, x: Array) -> Array:
        """(points, surpluses), for x of the shape (points, d)."""
        weights = np.ones((len(self._positions), len(x)))
        for axis, top in enumerate(self._tops):
            by_node = _basis(top).T @ chebvander(x[:, axis], _added(top).stop - 1).T
            weights *= by_node[self._positions[:, axis]]
        return weights.T

    def _is_last(self, levels: Levels) -> bool:
        return not any(finer in self._errors for finer in _finer(levels))

    def _wanted(self, tolerance: float, room: int) -> list[Levels]:
        """The levels that follow those with too large a surplus, the worst first, with all that they build on."""
        wanted: set[Levels] = set()
        for levels in sorted(self._errors, key=lambda levels: -self._errors[levels].max()):
            if self._errors[levels].max() <= tolerance:
                break
            for finer in _finer(levels):
                missing = set(product(*(range(level + 1) for level in finer))) - self._errors.keys() - wanted
                count = sum(int(np.prod([len(_added(level)) for level in each])) for each in missing)
                if max(finer) <= _TOP_LEVEL and count <= room:
                    wanted |= missing
                    room -= count
        return list(wanted)

    def _add(self, wanted: list[Levels]) -> None:
        wanted = sorted(wanted, key=lambda levels: (sum(levels), levels))
        blocks = [np.array(list(product(*map(_added, levels))), dtype=np.intp) for levels in wanted]
        points = floats(_nodes(_TOP_LEVEL)[np.vstack(blocks)])
        values, sensitivity = self._function(points)
        done = len(self._positions)
        self.surpluses = np.vstack([self.surpluses, values]) if done else values
        begin = 0
        for levels, block in zip(wanted, blocks, strict=True):
            checkpoint()
            rows = slice(begin, begin + len(block))
            surplus = self.surpluses[done:][rows]
            surplus -= self.weights(points[rows]) @ self.surpluses[: done + begin]
            self._errors[levels] = (np.abs(surplus) * sensitivity[rows]).max(axis=0)
            self._positions = np.vstack([self._positions, block])
            self._tops = [max(pair) for pair in zip(self._tops, levels, strict=True)]
            begin += len(block)


def _finer(levels: Levels) -> list[Levels]:
    return [(*levels[:axis], level + 1, *levels[axis + 1 :]) for axis, level in enumerate(levels)]
