"""Builds decision diagrams with the OxiDD library, and copies them into arrays. No other module imports OxiDD."""

import mmap
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from fuzzrel.core.arrays import Indices
from fuzzrel.core.job import checkpoint
from fuzzrel.structure.bdd import Bdd, BddLevel
from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.limits import CAPACITIES, MAX_KEPT_NODES, short_of_memory, too_hard
from fuzzrel.structure.orders import is_meshed
from fuzzrel.structure.stack import FEW_LEVELS, stack_size, with_stack_for

_Function = TypeVar("_Function", BDDFunction, ZBDDFunction)
_Manager = TypeVar("_Manager", BDDManager, ZBDDManager)

_FEW_NODES = 300
"""So few are copied one by one sooner than through a file."""
_BYTES_PER_NODE = 44
"""A node and its share of the hash tables. An entry of the cache takes half as much."""
_FULL = 0.85
"""The share of the capacity that may be used. Beyond it, OxiDD collects nodes at times that cannot be foreseen."""
_environment = Lock()


class OutOfNodesError(Exception):
    """The diagram outgrew the capacity that it was given."""


def _manager(kind: type[_Manager], variable_count: int, capacity: int, cache_size: int) -> _Manager:
    """OxiDD aborts the process if it cannot have its memory, so that is tried first.

    Each manager has a thread of its own, whose stack takes 1 GiB unless the environment says otherwise.
    """
    try:
        mmap.mmap(-1, stack_size(variable_count) + _BYTES_PER_NODE * (capacity + cache_size // 2) + 2**24).close()
    except OSError:
        raise short_of_memory() from None
    with _environment:
        before = os.environ.get("OXIDD_STACK_SIZE")
        os.environ["OXIDD_STACK_SIZE"] = str(stack_size(variable_count))
        try:
            manager = kind(capacity, cache_size, 1)
        finally:
            del os.environ["OXIDD_STACK_SIZE"]
            if before is not None:
                os.environ["OXIDD_STACK_SIZE"] = before
    manager.add_vars(variable_count)
    return manager


class Construction:
    """The binary decision diagram (BDD) of the last gate, built step by step in at most `capacity` nodes.

    `order` lists the inputs from the top level down. Inputs are numbered from 0, and gates from len(order).
    """

    def __init__(self, order: Sequence[int], gates: Sequence[Gate], capacity: int) -> None:
        self.gates = gates
        self.input_count = len(order)
        self.max_nodes = int(_FULL * capacity)
        self.is_meshed = is_meshed(len(order), len(gates))
        # One operation cannot be interrupted, and with too small a cache it repeats its work without end.
        cache_size = min(2 * capacity, CAPACITIES[-1]) if self.is_meshed else capacity // 2
        self.manager = _manager(BDDManager, len(order), capacity, cache_size)
        self.built = {node: self.manager.var(level) for level, node in enumerate(order)}
        self.last_step = sum(len(gate.inputs) - 1 for gate in gates) - 1
        self.collected = 0
        self.collect_at = self.max_nodes // 2

    def steps(self) -> Iterator[int]:
        """Takes in one input of one gate at a time, and yields how many nodes have been made so far.

        T(k, i) = if xᵢ then T(k − 1, i − 1) else T(k, i − 1), where T(k, i) is "at least k of the first i hold".
        """
        built = self.built
        uses_left = Counter(node for gate in self.gates for node in gate.inputs)
        true, false = self.manager.true(), self.manager.false()
        for gate, (needs, inputs) in enumerate(self.gates, self.input_count):
            # With the deepest first, each step only adds to the top of what is already built.
            operands = sorted([built[node] for node in reversed(inputs)], key=lambda f: f.node_level() or 0)
            for node in inputs:
                uses_left[node] -= 1
                if not uses_left[node]:
                    del built[node]
            at_least = [true, operands.pop()] + [false] * (needs - 1)
            while operands:
                checkpoint()
                operand = operands.pop()
                # A smaller count could no longer reach `needs`, even if all the remaining operands held.
                smallest = max(1, needs - len(operands))
                try:
                    for k in range(min(len(inputs) - len(operands), needs), smallest - 1, -1):
                        at_least[k] = operand.ite(at_least[k - 1], at_least[k])
                except DDMemoryError:
                    raise OutOfNodesError from None
                if smallest > 1:
                    at_least[smallest - 1] = false  # frees its nodes
                yield self._nodes_made()
            built[gate] = at_least[needs]

    def _nodes_made(self) -> int:
        """Except in a mesh, also collects the dead nodes whenever half of the room that was left has been used."""
        manager = self.manager
        # The exact count visits every level.
        count = manager.num_inner_nodes() if self.input_count <= FEW_LEVELS else manager.approx_num_inner_nodes()
        made = count + self.collected
        if self.is_meshed:
            # A collection empties the cache, and a mesh's gates share most of their work through it.
            if count > self.max_nodes:
                raise OutOfNodesError
        elif count > self.collect_at:
            self.collected += manager.gc()
            alive = manager.num_inner_nodes()
            if alive > 0.9 * self.max_nodes:
                raise OutOfNodesError
            self.collect_at = (alive + self.max_nodes) // 2
        return made

    def result(self) -> Bdd:
        """Once all the steps are taken."""
        root = self.built[self.input_count + len(self.gates) - 1]
        if self.input_count <= FEW_LEVELS:
            count = root.node_count()
            if count > MAX_KEPT_NODES:
                raise too_hard()
            if count > _FEW_NODES:
                with suppress(OSError):  # without room for a file, the slower way still works
                    return _exported(root)
        return _copied(root, self.manager.false(), self.manager.true())


def minimal_solutions(bdd: Bdd, *, safe: bool) -> Bdd:
    """The zero-suppressed diagram (ZBDD) of the minimal safe sets of a monotone function, or of its minimal cut sets.

    M(f) = M(f₀) ∪ x · (M(f₁) − M(f₀)), where f₁ and f₀ are f with its top variable x true and false.
    The cut sets are the minimal solutions of the dual function, in which the terminals and the children swap.
    """
    variable_count = bdd.levels[0].variable + 1
    for capacity in CAPACITIES:
        if capacity >= 4 * (len(bdd) + variable_count) or capacity == CAPACITIES[-1]:
            with suppress(DDMemoryError):
                manager = _manager(ZBDDManager, variable_count, capacity, min(capacity // 2, 2**20))
                return with_stack_for(variable_count, partial(_minimal_solutions, manager, bdd, safe))
    raise too_hard()


def _minimal_solutions(manager: ZBDDManager, bdd: Bdd, safe: bool) -> Bdd:
    no_set = manager.empty()
    empty_set = manager.base()
    singletons = [manager.singleton(variable) for variable in range(manager.num_vars())]
    solutions = [no_set, empty_set] if safe else [empty_set, no_set]
    for variable, high, low in bdd.nodes():
        if not safe:
            high, low = low, high
        without_x = solutions[low]
        only_with_x = without_x.imp_strict(solutions[high])  # the set difference M(f₁) − M(f₀)
        solutions.append(singletons[variable].make_node(only_with_x, without_x))
    return _copied(solutions[-1], no_set, empty_set)


def _exported(root: BDDFunction) -> Bdd:
    """Copies a diagram out through a DDDMP file, the only way in which OxiDD gives all the nodes at once.

    The file has a line for each node: its number from 1, its variable's index in `.ids`, and its two children.
    The terminals come first, with F and T for a variable.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "diagram.dddmp")
        root.manager.export_dddmp(path, [root], ascii=True)
        header, _, body = path.read_bytes().partition(b".nodes\n")
    if not body.rstrip().endswith(b".end"):
        raise OSError("the file was cut short")
    fields = {line.split()[0]: line.split()[1:] for line in header.splitlines()}
    first_terminal, _, lines = body[: body.rindex(b".end")].split(b"\n", 2)
    table = np.fromstring(lines, dtype=np.intp, sep=" ").reshape(-1, 4)
    children = table[:, 2:] - 1
    if b"T" in first_terminal:
        children = np.where(children < 2, 1 - children, children)
    variables = np.array(list(map(int, fields[b".ids"])))[table[:, 1]]
    return _by_level(variables, children)


def _copied(root: _Function, zero: _Function, one: _Function) -> Bdd:
    """Copies a diagram out node by node, breadth first. The root must not be a terminal."""
    number_of = {zero: 0, one: 1, root: 2}
    queue = [root]
    variables, children = [], []
    for number, node in enumerate(queue, 2):
        if number % 8192 == 0:
            checkpoint()
            if number > MAX_KEPT_NODES:
                raise too_hard()
        variables.append(node.node_var())
        for child in node.cofactors() or ():
            next_number = len(number_of)
            children.append(number_of.setdefault(child, next_number))
            if children[-1] == next_number:
                queue.append(child)
    return _by_level(np.array(variables), np.array(children).reshape(-1, 2))


def _by_level(variables: Indices, children: Indices) -> Bdd:
    """Numbers the nodes from 2 on again, level by level from the bottom. `children` is (node, high or low)."""
    order = np.argsort(-variables, kind="stable")
    new_number = np.arange(len(order) + 2)
    new_number[order + 2] = np.arange(2, len(order) + 2)
    high, low = np.vstack([[[0, 0], [1, 1]], new_number[children[order]]]).T.copy()
    distinct, counts = np.unique(variables, return_counts=True)
    edges = np.cumsum([2, *counts[::-1]]).tolist()
    return Bdd(high, low, tuple(map(BddLevel, distinct[::-1].tolist(), edges, edges[1:])))
