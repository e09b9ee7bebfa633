"""Hands out a circuit's modules, from the root down, each simplified and numbered on its own."""

from collections.abc import Mapping
from functools import cached_property
from itertools import count
from typing import NamedTuple, TypeVar

from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.modules import modularise, post_order
from fuzzrel.structure.orders import is_meshed
from fuzzrel.structure.simplifying import simplified

T = TypeVar("T", int, str)

_FEW_INPUTS = 20
"""A module with so few is quickly solved as it is, in any order."""
_MAX_SIMPLIFIED_GATES = 20_000
"""Simplifying takes memory in proportion to the square of the number of gates."""


class ModuleCircuit(NamedTuple):
    """The inputs are numbered from 0 and the gates after them, so that modules of one shape are built once."""

    inputs: list[int]
    """Their nodes in the whole circuit."""
    gates: tuple[Gate, ...]
    along_flow: tuple[int, ...]
    """The inputs in the order in which flow from `in` meets them."""


class Decomposition:
    def __init__(self, gates: Mapping[int, Gate], root: int, names: Mapping[int, str]) -> None:
        self.gates, self.module_roots = modularise(gates, root)
        self.root = root
        self.names = names
        self.unused_numbers = count(max([root, *self.gates, *names]) + 1)
        self.simplified: set[int] = set()

    def module(self, root: int) -> ModuleCircuit:
        inputs, own_gates = self._parts(root)
        if len(inputs) <= _FEW_INPUTS or len(own_gates) == 1:
            inputs.sort()
            return ModuleCircuit(inputs, self._renumbered(inputs, own_gates), tuple(range(len(inputs))))
        # Names settle every tie, since they stay the same when a gate lists its inputs in another order.
        inputs.sort(key=self._first_name.__getitem__)
        may_shrink = root not in self.simplified and not is_meshed(len(inputs), len(own_gates))
        if may_shrink and len(own_gates) <= _MAX_SIMPLIFIED_GATES:
            self._simplify(root, inputs, own_gates)
            return self.module(root)
        along_flow = sorted(range(len(inputs)), key=lambda index: self._first_event[inputs[index]])
        return ModuleCircuit(inputs, self._renumbered(inputs, own_gates), tuple(along_flow))

    def _parts(self, root: int) -> tuple[list[int], list[int]]:
        """A module's inputs, and its gates, each after those that are its inputs."""
        inputs, own_gates = [], []
        for node in post_order(self.gates, root, self.module_roots):
            if node == root or (node in self.gates and node not in self.module_roots):
                own_gates.append(node)
            else:
                inputs.append(node)
        return inputs, own_gates

    def _renumbered(self, inputs: list[int], own_gates: list[int]) -> tuple[Gate, ...]:
        new_number = {node: i for i, node in enumerate(inputs + own_gates)}
        gates = [self.gates[node] for node in own_gates]
        return tuple([Gate(needs, tuple([new_number[child] for child in children])) for needs, children in gates])

    def _simplify(self, root: int, inputs: list[int], own_gates: list[int]) -> None:
        """Replaces a module's gates with simpler ones, among which there may be further modules."""
        gates, top = simplified({node: self.gates[node] for node in own_gates}, root, inputs)
        gates, module_roots = modularise(gates, top)
        number = dict(enumerate(inputs, 2))
        for node in post_order(gates, top):
            if node in gates:
                number[node] = new = next(self.unused_numbers)
                children = tuple([number[child] for child in gates[node].inputs])
                self.gates[new] = Gate(gates[node].needs, children)
                self._first_name[new] = min(self._first_name[child] for child in children)
                self._first_event[new] = min(self._first_event[child] for child in children)
        self.gates[root] = self.gates[number[top]] if top in gates else Gate(1, (number[top],))
        new_roots = {root, *(number[node] for node in module_roots)}
        self.module_roots |= new_roots
        self.simplified |= new_roots

    @cached_property
    def _first_name(self) -> dict[int, str]:
        return self._least_below(dict(self.names))

    @cached_property
    def _first_event(self) -> dict[int, int]:
        return self._least_below({node: node for node in self.names})

    def _least_below(self, values: dict[int, T]) -> dict[int, T]:
        """Extends the events' values to the gates."""
        for node in post_order(self.gates, self.root):
            if node in self.gates:
                values[node] = min(map(values.__getitem__, self.gates[node].inputs))
        return values
