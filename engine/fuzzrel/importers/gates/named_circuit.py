"""A Boolean circuit that keeps the names of a fault tree's gates."""

from typing import NamedTuple

from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit, Gate


class GateName(NamedTuple):
    name: str
    description: str


class NamedCircuit(Circuit):
    """A circuit with a node of its own for each gate of the tree."""

    def __init__(self) -> None:
        super().__init__()
        self.names: dict[int, GateName] = {}

    def named(self, node: int, name: GateName) -> int:
        """A gate that only repeats an event or another gate gets a node with that one input."""
        if node in (NEVER, ALWAYS):
            return node
        if node in self.names or node not in self.gates:
            self.gates[self._size] = Gate(1, (node,))
            node = self._size
            self._size += 1
        self.names[node] = name
        return node
