"""Heuristic orders of a module's variables. Each is far the best on some structures, and fails on others."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fuzzrel.core.job import checkpoint
from fuzzrel.structure.circuit import Gate

Order = tuple[int, ...]
"""The inputs, from the top level of the decision diagram down."""

_SUPPORT_BITS = 4096
"""In a larger module several inputs share a bit, so that supports take bounded memory."""
_MAX_INPUTS_RANKED_AGAIN = 64
_FORCE_STEPS = 30


def is_meshed(input_count: int, gate_count: int) -> bool:
    """So many gates to each input come from a network that was eliminated node by node, from `in` towards `out`."""
    return gate_count > 3 * input_count


class Orders:
    """Inputs are numbered from 0, and gates after them. A node's support is the set of the inputs below it."""

    def __init__(self, input_count: int, gates: Sequence[Gate]) -> None:
        self.input_count = input_count
        self.gates = gates
        self.uses = Counter(node for gate in gates for node in gate.inputs)
        self.supports = [1 << (node % _SUPPORT_BITS) for node in range(input_count)]
        for gate in gates:
            support = 0
            for node in gate.inputs:
                support |= self.supports[node]
            self.supports.append(support)
        self.sizes = [support.bit_count() for support in self.supports]

    def most_placed_first(self) -> Order:
        """Depth first, into the input with the largest share of its support already placed, and then the smallest."""

        def rank(node: int, placed: int) -> tuple[float, ...]:
            size = self.sizes[node]
            return -(self.supports[node] & placed).bit_count() / size, size, -self.uses[node]

        return self._inputs(self._depth_first(rank))

    def smallest_first(self) -> Order:
        return self._inputs(self._depth_first(lambda node, placed: (self.sizes[node], -self.uses[node])))

    def largest_first(self) -> Order:
        return self._inputs(self._largest_first)

    def force(self) -> Order:
        return self._inputs(self._force)

    def force_reversed(self) -> Order:
        return self.force()[::-1]

    def _inputs(self, nodes: list[int]) -> Order:
        return tuple(node for node in nodes if node < self.input_count)

    @cached_property
    def _largest_first(self) -> list[int]:
        return self._depth_first(lambda node, placed: (-self.sizes[node], -self.uses[node]))

    def _depth_first(self, rank: Callable[[int, int], tuple[float, ...]]) -> list[int]:
        """Every node, each gate after its inputs. `rank` sorts a gate's inputs, given the support placed so far."""
        placed = 0
        done: dict[int, None] = {}
        waiting: dict[int, list[int]] = {}
        stack = [len(self.supports) - 1]
        while stack:
            node = stack[-1]
            if node < self.input_count or node in done:
                placed |= self.supports[node]
                done[stack.pop()] = None
                continue
            is_new = node not in waiting
            if is_new:
                checkpoint()
                waiting[node] = list(reversed(self.gates[node - self.input_count].inputs))
            inputs = waiting[node]
            if len(inputs) > 1 and (is_new or len(inputs) <= _MAX_INPUTS_RANKED_AGAIN):
                inputs.sort(key=lambda child: rank(child, placed), reverse=True)
            if inputs:
                stack.append(inputs.pop())
            else:
                done[node] = None
        return list(done)

    @cached_property
    def _force(self) -> list[int]:
        """FORCE, by Aloul, Markov and Sakallah: each node moves to the mean centre of the gates that it is part of."""
        members = np.array([m for node, gate in enumerate(self.gates, self.input_count) for m in (node, *gate.inputs)])
        gate_sizes = np.array([len(gate.inputs) + 1 for gate in self.gates])
        gate_of_member = np.repeat(np.arange(len(self.gates)), gate_sizes)
        degrees = np.bincount(members)
        order = np.array(self._largest_first)
        for _ in range(_FORCE_STEPS):
            checkpoint()
            positions = np.argsort(order)
            centres = np.bincount(gate_of_member, positions[members]) / gate_sizes
            order = np.argsort(np.bincount(members, centres[gate_of_member]) / degrees, kind="stable")
        return list(map(int, order))
