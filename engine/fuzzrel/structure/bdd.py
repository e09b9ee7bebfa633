"""A finished binary decision diagram (BDD) as plain arrays, and the probabilities that it gives.

Each node tests one variable: its high child applies if the variable works, and its low child if it has failed.
Throughout, r and q are a variable's reliability and unreliability, and R and Q those of a node.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices
from fuzzrel.core.job import checkpoint

Pair = tuple[Array, Array]
"""A reliability and its unreliability. Both are carried, because 1 − R loses the digits of a small Q."""

_FAILS, _WORKS = 0, 1
_TERMINAL_PAIRS = np.array([[0.0, 1.0], [1.0, 0.0]])
_MAX_CHUNK = 2**21
"""Nodes times evaluation points that are held in memory at once."""
_MAX_NARROW_WIDTH = 8
"""Up to this many nodes to a level, on average, it is quicker to evaluate node by node than level by level."""


class BddLevel(NamedTuple):
    """The nodes in range(start, stop) test the variable."""

    variable: int
    start: int
    stop: int


class Conditionals(NamedTuple):
    """A diagram's R and Q given the state of one variable, and that variable's Birnbaum importance."""

    r_if_failed: float
    q_if_failed: float
    r_if_working: float
    q_if_working: float
    birnbaum: float


@dataclass(frozen=True, eq=False)
class Bdd:
    """Nodes 0 and 1 are the terminals. The others follow level by level from the bottom, and the root is last."""

    high: Indices
    low: Indices
    levels: tuple[BddLevel, ...]

    def __len__(self) -> int:
        return len(self.high)

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """The variable, high child and low child of each node from 2 on."""
        for variable, start, stop in self.levels:
            checkpoint()
            for high, low in zip(self.high[start:stop].tolist(), self.low[start:stop].tolist(), strict=True):
                yield variable, high, low

    def probability(self, of_variable: Callable[[int], Pair]) -> Pair:
        """Shannon decomposition: P(node) = r · P(high) + q · P(low), for P = R and for P = Q.

        Nothing is subtracted, so no digit is lost. Each variable is asked for once. The variables' arrays
        may have any shapes that broadcast together, and the result has the broadcast shape.
        """
        return self._node_by_node(of_variable) if self._is_narrow else self._level_by_level(of_variable)

    def reliability(self, of_variable: Callable[[int], Array]) -> Array:
        """R(node) = R(low) + r · (R(high) − R(low)), with shapes as in `probability`.

        The rounding of the difference is small beside r · R(high).
        """

        def pair_of(variable: int) -> Pair:
            r = of_variable(variable)
            return r, 1 - r

        if not self._is_narrow:
            return self._level_by_level(pair_of)[0]
        values: dict[int, Array] = {}
        current_variable = -1
        for node, variable, high, low, last_used in self._schedule:
            if variable != current_variable:
                checkpoint()
                current_variable = variable
                r = of_variable(variable)
            if low == _FAILS:
                values[node] = r if high == _WORKS else r * values[high]
            elif high == _WORKS:
                values[node] = values[low] + r * (1 - values[low])
            else:
                values[node] = values[low] + r * (values[high] - values[low])
            for child in last_used:
                del values[child]
        return values[len(self) - 1]

    @property
    def _is_narrow(self) -> bool:
        return len(self) <= _MAX_NARROW_WIDTH * len(self.levels)

    @cached_property
    def _schedule(self) -> list[tuple[int, int, int, int, list[int]]]:
        """Each node, its variable, its high and low child, and the children that no later node needs."""
        nodes = list(enumerate(self.nodes(), 2))
        last_parent = {}
        for node, (_, high, low) in nodes:
            last_parent[high] = last_parent[low] = node
        last_used: dict[int, list[int]] = defaultdict(list)
        for child, parent in last_parent.items():
            if child > _WORKS:
                last_used[parent].append(child)
        return [(node, variable, high, low, last_used[node]) for node, (variable, high, low) in nodes]

    def _node_by_node(self, of_variable: Callable[[int], Pair]) -> Pair:
        """In a monotone function only a high child can be "works", and only a low child "fails"."""
        values: dict[int, Pair] = {}
        current_variable = -1
        for node, variable, high, low, last_used in self._schedule:
            if variable != current_variable:
                checkpoint()
                current_variable = variable
                r, q = of_variable(variable)
            if high == _WORKS and low == _FAILS:
                values[node] = r, q
            elif high == _WORKS:
                values[node] = r + q * values[low][0], q * values[low][1]
            elif low == _FAILS:
                values[node] = r * values[high][0], r * values[high][1] + q
            else:
                high_r, high_q = values[high]
                low_r, low_q = values[low]
                values[node] = r * high_r + q * low_r, r * high_q + q * low_q
            for child in last_used:
                del values[child]
        return values[len(self) - 1]

    def _level_by_level(self, of_variable: Callable[[int], Pair]) -> Pair:
        """All the nodes of a level at once. The inputs are flattened to points, which are taken in chunks."""
        inputs = {level.variable: of_variable(level.variable) for level in self.levels}
        shapes = {array.shape for pair in inputs.values() for array in pair}
        shape = np.broadcast_shapes(*shapes)
        point_count = int(np.prod(shape))
        flat = {}
        for variable, pair in inputs.items():
            flat[variable] = [np.broadcast_to(array, shape).reshape(-1) for array in pair]
        result = np.empty((2, point_count))
        chunk_size = max(4, _MAX_CHUNK // len(self))
        for begin in range(0, point_count, chunk_size):
            checkpoint()
            chunk = slice(begin, min(begin + chunk_size, point_count))
            values = np.empty((len(self), 2, chunk.stop - begin))  # (node, R or Q, point)
            values[:2] = _TERMINAL_PAIRS[:, :, None]
            for variable, start, stop in self.levels:
                r, q = flat[variable]
                high, low = self.high[start:stop], self.low[start:stop]
                values[start:stop] = r[chunk] * values[high] + q[chunk] * values[low]
            result[:, chunk] = values[-1]
        return result[0].reshape(shape), result[1].reshape(shape)

    def conditionals(self, inputs: Mapping[int, tuple[float, float]]) -> dict[int, Conditionals]:
        """For every variable x, given each one's r and q, in one pass up the diagram and one pass down.

        Every path either meets the level of x at a node n, or skips that level on one edge. So
            P(root | x failed) = Σ reach(n) · P(low(n)) + P(paths that skip x),
        likewise with high(n) for x working, and Birnbaum's importance is Σ reach(n) · (R(high(n)) − R(low(n))).
        Here reach(n) is the probability that the path from the root passes through n.
        """
        values = np.zeros((len(self), 2))  # (node, R or Q)
        values[:2] = _TERMINAL_PAIRS
        height = np.zeros(len(self), dtype=int)  # 0 for the terminals, 1 for the lowest level, and so on
        for level_height, (variable, start, stop) in enumerate(self.levels, 1):
            r, q = inputs[variable]
            values[start:stop] = r * values[self.high[start:stop]] + q * values[self.low[start:stop]]
            height[start:stop] = level_height

        reach = np.zeros(len(self))
        reach[-1] = 1
        # What the edges from the levels done so far add to R and Q, by the height at which they end.
        by_end_height = np.zeros((len(self.levels) + 1, 2))
        found = {}
        for level_height, (variable, start, stop) in reversed(list(enumerate(self.levels, 1))):
            checkpoint()
            level_reach = reach[start:stop]
            children = self.high[start:stop], self.low[start:stop]
            high, low = values[children[0]], values[children[1]]
            skipping = by_end_height[:level_height].sum(axis=0)
            r_if_failed, q_if_failed = (level_reach @ low + skipping).tolist()
            r_if_working, q_if_working = (level_reach @ high + skipping).tolist()
            # The differences in Q and in R are equal; the one between the smaller numbers keeps more digits.
            difference = np.where(low[:, 1] < 0.5, low[:, 1] - high[:, 1], high[:, 0] - low[:, 0])
            birnbaum = float(level_reach @ difference)
            found[variable] = Conditionals(r_if_failed, q_if_failed, r_if_working, q_if_working, birnbaum)
            for child, branch_probability in zip(children, inputs[variable], strict=True):
                edge_reach = level_reach * branch_probability
                np.add.at(reach, child, edge_reach)
                np.add.at(by_end_height, height[child], edge_reach[:, None] * values[child])
        return found
