"""Birnbaum's importance of every event, at many times and values at once."""

from collections.abc import Mapping

import numpy as np

from fuzzrel.core.arrays import Array, Indices
from fuzzrel.core.job import checkpoint
from fuzzrel.structure.bdd import Bdd, Pair
from fuzzrel.structure.function import Structure

_MAX_CHUNK = 2**21
"""Nodes times points that are held in memory at once."""


def birnbaum(structure: Structure, of_event: Mapping[str, Pair]) -> dict[str, Array]:
    """∂Q/∂q by event, by the chain rule from the root down. All arrays have one shape, and may be complex."""
    pair_of = {node: of_event[name] for node, name in structure.events.items()}
    if not pair_of:
        return {}
    within = {}
    for node, module in structure.modules.items():
        inputs = {variable: pair_of[child] for variable, child in module.inputs.items()}
        pair_of[node], within[node] = _of_diagram(module.bdd, inputs)
    found: dict[int, Array] = {structure.root: np.ones_like(pair_of[structure.root][0])}
    for node, module in reversed(structure.modules.items()):
        for variable, inner in within.pop(node).items():
            found[module.inputs[variable]] = inner * found[node]
    return {name: found[node] for node, name in structure.events.items()}


def _of_diagram(bdd: Bdd, inputs: Mapping[int, Pair]) -> tuple[Pair, dict[int, Array]]:
    """R and Q, and for each variable Σ reach(n) · (Q(low(n)) − Q(high(n))) over its nodes, as in `Bdd.conditionals`."""
    example = inputs[bdd.levels[0].variable][0]
    flat = {variable: (r.ravel(), q.ravel()) for variable, (r, q) in inputs.items()}
    whole = np.empty((2, example.size), example.dtype)
    found = {variable: np.empty(example.size, example.dtype) for variable in inputs}
    step = max(4, _MAX_CHUNK // len(bdd))
    for begin in range(0, example.size, step):
        checkpoint()
        chunk = slice(begin, min(begin + step, example.size))
        values = np.empty((len(bdd), 2, chunk.stop - begin), example.dtype)  # (node, R or Q, point)
        values[:2] = [[[0], [1]], [[1], [0]]]
        for variable, start, stop in bdd.levels:
            r, q = flat[variable]
            values[start:stop] = r[chunk] * values[bdd.high[start:stop]] + q[chunk] * values[bdd.low[start:stop]]
        whole[:, chunk] = values[-1]
        reach = np.zeros((len(bdd), chunk.stop - begin), example.dtype)
        reach[-1] = 1
        for variable, start, stop in reversed(bdd.levels):
            children = bdd.high[start:stop], bdd.low[start:stop]
            high, low = values[children[0]], values[children[1]]
            # The differences in Q and in R are equal; the one between the smaller numbers keeps more digits.
            difference = np.where(low[:, 1].real < 0.5, low[:, 1] - high[:, 1], high[:, 0] - low[:, 0])
            found[variable][chunk] = (reach[start:stop] * difference).sum(axis=0)
            for child, branch_probability in zip(children, flat[variable], strict=True):
                _add_to_rows(reach, child, reach[start:stop] * branch_probability[chunk])
    r, q = whole.reshape(2, *example.shape)
    return (r, q), {variable: each.reshape(example.shape) for variable, each in found.items()}


def _add_to_rows(table: Array, rows: Indices, values: Array) -> None:
    if len(rows) > table.shape[1]:
        np.add.at(table, rows, values)
        return
    for row, value in zip(rows.tolist(), values, strict=True):  # far quicker for long rows
        table[row] += value
