"""Builds decision diagrams with the OxiDD library, and copies them into arrays. No other module imports OxiDD."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from fuzzrel.core.job import checkpoint
from fuzzrel.structure.bdd import Bdd, BddLevel
from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.limits import MAX_KEPT_NODES, MAX_NODES, too_hard

_Function = TypeVar("_Function", BDDFunction, ZBDDFunction)


class OutOfNodesError(Exception):
    """The diagram outgrew the capacity that it was given."""

    def __init__(self, gates_built: int) -> None:
        super().__init__(gates_built)
        self.gates_built = gates_built


def bdd_in_order(order: Sequence[int], gates: Sequence[Gate], capacity: int) -> Bdd:
    """The binary decision diagram (BDD) of the last gate, with at most `capacity` nodes alive at once.

    `order` lists the inputs from the top level down. Inputs are numbered from 0, and gates from len(order).
    """
    input_count = len(order)
    if 2 * input_count > capacity:
        raise OutOfNodesError(0)
    # One operation cannot be interrupted, and with too small a cache it repeats its work without end.
    cache_size = min(2 * capacity, MAX_NODES)
    manager = BDDManager(capacity, cache_size, 1)
    manager.add_vars(input_count)
    built = {node: manager.var(level) for level, node in enumerate(order)}
    uses_left = Counter(node for gate in gates for node in gate.inputs)
    for index, (needs, inputs) in enumerate(gates):
        # With the deepest first, each step only adds to the top of what is already built.
        operands = sorted((built[node] for node in inputs), key=lambda f: f.node_level() or 0, reverse=True)
        try:
            built[input_count + index] = _k_out_of_n(manager, needs, operands, int(0.85 * capacity))
        except DDMemoryError:
            raise OutOfNodesError(index) from None
        for node in inputs:
            uses_left[node] -= 1
            if not uses_left[node]:
                del built[node]
    root = built[input_count + len(gates) - 1]
    if root.node_count() > MAX_KEPT_NODES:
        raise too_hard()
    return _to_arrays(root, manager.false(), manager.true())


def _k_out_of_n(manager: BDDManager, needs: int, operands: list[BDDFunction], max_nodes: int) -> BDDFunction:
    """T(k, i) = if xᵢ then T(k − 1, i − 1) else T(k, i − 1), where T(k, i) is "at least k of the first i hold"."""
    at_least = [manager.true()] + [manager.false()] * needs
    for taken, operand in enumerate(operands, 1):
        checkpoint()
        # A smaller count could no longer reach `needs`, even if all the remaining operands held.
        remaining = len(operands) - taken
        smallest = max(1, needs - remaining)
        for k in range(min(taken, needs), smallest - 1, -1):
            at_least[k] = operand.ite(at_least[k - 1], at_least[k])
        if manager.approx_num_inner_nodes() > max_nodes:
            raise DDMemoryError
    return at_least[needs]


def minimal_solutions(bdd: Bdd, *, safe: bool) -> Bdd:
    """The zero-suppressed diagram (ZBDD) of the minimal safe sets of a monotone function, or of its minimal cut sets.

    M(f) = M(f₀) ∪ x · (M(f₁) − M(f₀)), where f₁ and f₀ are f with its top variable x true and false.
    The cut sets are the minimal solutions of the dual function, in which the terminals and the children swap.
    """
    variable_count = bdd.levels[0].variable + 1
    cache_size = 2**18 if len(bdd) > 1000 else 2**10
    manager = ZBDDManager(MAX_NODES, cache_size, 1)
    manager.add_vars(variable_count)
    no_set = manager.empty()
    empty_set = manager.base()
    singletons = [manager.singleton(variable) for variable in range(variable_count)]
    solutions = [no_set, empty_set] if safe else [empty_set, no_set]
    try:
        for variable, high, low in bdd.nodes():
            if not safe:
                high, low = low, high
            without_x = solutions[low]
            only_with_x = without_x.imp_strict(solutions[high])  # the set difference M(f₁) − M(f₀)
            solutions.append(singletons[variable].make_node(only_with_x, without_x))
    except DDMemoryError:
        raise too_hard() from None
    return _to_arrays(solutions[-1], no_set, empty_set)


def _to_arrays(root: _Function, zero: _Function, one: _Function) -> Bdd:
    """Copies a diagram out of its manager, breadth first. The root must not be a terminal."""
    number_of = {zero: 0, one: 1, root: 2}
    queue = [root]
    high, low = [0, 1], [0, 1]
    nodes_of_variable: dict[int, list[int]] = defaultdict(list)
    for number, node in enumerate(queue, 2):
        if number % 8192 == 0:
            checkpoint()
        children = node.cofactors()
        variable = node.node_var()
        assert children and variable is not None
        nodes_of_variable[variable].append(number)
        for child, side in zip(children, (high, low), strict=True):
            next_number = len(number_of)
            child_number = number_of.setdefault(child, next_number)
            side.append(child_number)
            if child_number == next_number:
                queue.append(child)
    # Number the nodes again, level by level from the bottom.
    order = [0, 1]
    levels = []
    for variable in sorted(nodes_of_variable, reverse=True):
        start = len(order)
        order += nodes_of_variable[variable]
        levels.append(BddLevel(variable, start, len(order)))
    new_number = np.argsort(order)
    return Bdd(new_number[np.array(high)[order]], new_number[np.array(low)[order]], tuple(levels))
