"""A finished decision diagram as plain arrays, and the probabilities that it gives."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.zbdd import ZBDDFunction

from fuzzrel.arrays import Array, Indices
from fuzzrel.job import checkpoint

Function = TypeVar("Function", BDDFunction, ZBDDFunction)
Pair = tuple[Array, Array]
"""R and Q."""

_CHUNK = 1 << 21


@dataclass(frozen=True, eq=False)
class Decision:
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

    def probability(self, inputs: Mapping[int, Pair]) -> Pair:
        """P(node) = r · P(high) + q · P(low), for both outcomes. Nothing is subtracted, so no digit is lost."""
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


def export(root: Function, zero: Function, one: Function) -> Decision:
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
    return Decision(renumbered[np.array(high)[order]], renumbered[np.array(low)[order]], tuple(levels))
