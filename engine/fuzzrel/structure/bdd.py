"""A finished decision diagram as plain arrays, and the probabilities that it gives."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.zbdd import ZBDDFunction

from fuzzrel.core.arrays import Array, Indices
from fuzzrel.core.job import checkpoint

Function = TypeVar("Function", BDDFunction, ZBDDFunction)
Pair = tuple[Array, Array]
"""R and Q."""

_CHUNK = 1 << 21
_NARROW = 8


@dataclass(frozen=True, eq=False)
class Bdd:
    """Nodes 0 and 1 are the terminals. The others follow level by level from the bottom, and the root is last."""

    high: Indices
    low: Indices
    levels: tuple[tuple[int, int, int], ...]
    """The variable, first node and end of each level."""

    def __len__(self) -> int:
        return len(self.high)

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """The variable, high child and low child of each node from 2 on."""
        for variable, start, stop in self.levels:
            checkpoint()
            for high, low in zip(self.high[start:stop].tolist(), self.low[start:stop].tolist(), strict=True):
                yield variable, high, low

    def probability(self, of_variable: Callable[[int], Pair]) -> Pair:
        """P(node) = r · P(high) + q · P(low), for both outcomes. Nothing is subtracted, so no digit is lost.

        Each variable is asked for once.
        """
        if len(self) <= _NARROW * len(self.levels):
            return self._node_by_node(of_variable)
        inputs = {variable: of_variable(variable) for variable, _, _ in self.levels}
        shape = np.broadcast_shapes(*{part.shape for pair in inputs.values() for part in pair})
        size = int(np.prod(shape))
        flat = {level: [np.broadcast_to(p, shape).reshape(-1) for p in pair] for level, pair in inputs.items()}
        result = np.empty((2, size))
        step = max(4, _CHUNK // len(self))
        for begin in range(0, size, step):
            checkpoint()
            part = slice(begin, min(begin + step, size))
            values = np.empty((len(self), 2, part.stop - begin))
            values[:2] = [[[0], [1]], [[1], [0]]]
            for variable, start, stop in self.levels:
                r, q = flat[variable]
                values[start:stop] = r[part] * values[self.high[start:stop]] + q[part] * values[self.low[start:stop]]
            result[:, part] = values[-1]
        return result[0].reshape(shape), result[1].reshape(shape)

    def reliability(self, of_variable: Callable[[int], Array]) -> Array:
        """R(node) = R(low) + r · (R(high) − R(low)). The difference's rounding is small beside r · R(high)."""
        if len(self) > _NARROW * len(self.levels):
            return self.probability(lambda variable: (r := of_variable(variable), 1 - r))[0]
        values, present = dict[int, Array](), -1
        for index, (variable, high, low, spent) in enumerate(self._steps):
            if variable != present:
                checkpoint()
                present, r = variable, of_variable(variable)
            if low:
                values[index + 2] = values[low] + r * ((values[high] if high > 1 else 1) - values[low])
            else:
                values[index + 2] = r * values[high] if high > 1 else r
            for child in spent:
                del values[child]
        return values[len(self) - 1]

    @cached_property
    def _steps(self) -> list[tuple[int, int, int, list[int]]]:
        """The nodes, each with those that are not needed after it."""
        nodes = list(self.nodes())
        spent: dict[int, list[int]] = defaultdict(list)
        for child, user in {
            child: i for i, (_, *children) in enumerate(nodes) for child in children if child > 1
        }.items():
            spent[user].append(child)
        return [(*node, spent[i]) for i, node in enumerate(nodes)]

    def _node_by_node(self, of_variable: Callable[[int], Pair]) -> Pair:
        """In a monotone function only a high child can be "works", and only a low child "fails"."""
        values, present = dict[int, Pair](), -1
        for index, (variable, high, low, spent) in enumerate(self._steps):
            if variable != present:
                checkpoint()
                present, (r, q) = variable, of_variable(variable)
            if high == 1:
                values[index + 2] = (r + q * values[low][0], q * values[low][1]) if low else (r, q)
            elif not low:
                values[index + 2] = r * values[high][0], r * values[high][1] + q
            else:
                (high_r, high_q), (low_r, low_q) = values[high], values[low]
                values[index + 2] = r * high_r + q * low_r, r * high_q + q * low_q
            for child in spent:
                del values[child]
        return values[len(self) - 1]

    def forced(self, inputs: Mapping[int, tuple[float, float]]) -> dict[int, list[float]]:
        """By variable: R and Q with it failed, R and Q with it perfect, and the difference that it makes.

        Every path either meets the variable's level at a node, or skips it on one edge.
        """
        values, reach = np.zeros((len(self), 2)), np.zeros(len(self))
        values[:2], reach[-1] = [[0, 1], [1, 0]], 1
        depth = np.full(len(self), -1)
        for index, (variable, start, stop) in enumerate(self.levels):
            r, q = inputs[variable]
            values[start:stop], depth[start:stop] = (
                r * values[self.high[start:stop]] + q * values[self.low[start:stop]],
                index,
            )
        found, landing = {}, np.zeros((len(self.levels) + 1, 2))
        for index, (variable, start, stop) in reversed(list(enumerate(self.levels))):
            checkpoint()
            here, sides = reach[start:stop], (self.high[start:stop], self.low[start:stop])
            high, low = (values[side] for side in sides)
            skipping = landing[: index + 1].sum(axis=0)
            gain = np.where(low[:, 1] < 0.5, low[:, 1] - high[:, 1], high[:, 0] - low[:, 0])
            found[variable] = [
                *(here @ low + skipping).tolist(),
                *(here @ high + skipping).tolist(),
                float(here @ gain),
            ]
            for side, share in zip(sides, inputs[variable], strict=True):
                np.add.at(reach, side, here * share)
                np.add.at(landing, depth[side] + 1, (here * share)[:, None] * values[side])
        return found


def export(root: Function, zero: Function, one: Function) -> Bdd:
    """Copies a diagram out of its manager. The root must not be a terminal."""
    found = {zero: 0, one: 1, root: 2}
    queue = [root]
    high, low = [0, 1], [0, 1]
    by_level: dict[int, list[int]] = defaultdict(list)
    for number, node in enumerate(queue, 2):
        if not number % 8192:
            checkpoint()
        children, level = node.cofactors(), node.node_var()
        assert children and level is not None
        by_level[level].append(number)
        for child, side in zip(children, (high, low), strict=True):
            count = len(found)
            side.append(found.setdefault(child, count))
            if side[-1] == count:
                queue.append(child)
    order, levels = [0, 1], []
    for level in sorted(by_level, reverse=True):
        levels.append((level, len(order), len(order) + len(by_level[level])))
        order += by_level[level]
    renumbered = np.argsort(order)
    return Bdd(renumbered[np.array(high)[order]], renumbered[np.array(low)[order]], tuple(levels))
