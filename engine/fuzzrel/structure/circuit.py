"""Monotone Boolean circuits: events, and gates that hold when at least k of their inputs do."""

from collections.abc import Iterable
from typing import NamedTuple

NEVER, ALWAYS = 0, 1
"""The nodes for the constants false and true."""


class Gate(NamedTuple):
    """A k-out-of-n gate with k = `needs`. It is an OR gate for k = 1, and an AND gate for k = n."""

    needs: int
    inputs: tuple[int, ...]


class Circuit:
    """Nodes are numbered so that every gate comes after its inputs. Equal gates are stored once."""

    def __init__(self, unnamed_events: int = 0) -> None:
        self.gates: dict[int, Gate] = {}
        self.events: dict[str, int] = {}
        self._numbers: dict[Gate, int] = {}
        self._size = 2 + unnamed_events

    def event(self, name: str) -> int:
        if name not in self.events:
            self.events[name] = self._size
            self._size += 1
        return self.events[name]

    def all_of(self, *inputs: int) -> int:
        if len(inputs) == 2 and ALWAYS in inputs:
            first, second = inputs
            return second if first == ALWAYS else first
        if NEVER in inputs:
            return NEVER
        distinct = tuple(dict.fromkeys([node for node in inputs if node != ALWAYS]))
        return self._gate(len(distinct), distinct) if distinct else ALWAYS

    def any_of(self, *inputs: int) -> int:
        if len(inputs) == 1:
            return inputs[0]
        if ALWAYS in inputs:
            return ALWAYS
        distinct = tuple(dict.fromkeys([node for node in inputs if node != NEVER]))
        return self._gate(1, distinct) if distinct else NEVER

    def at_least(self, needs: int, inputs: Iterable[int]) -> int:
        """An input given twice counts twice, as two links from one unit do."""
        given = list(inputs)
        needs -= given.count(ALWAYS)
        undecided = tuple(node for node in given if node > ALWAYS)
        if needs <= 0:
            return ALWAYS
        if needs > len(undecided):
            return NEVER
        if needs == 1:
            return self.any_of(*undecided)
        if needs == len(undecided):
            return self.all_of(*undecided)
        return self._gate(needs, undecided)

    def _gate(self, needs: int, inputs: tuple[int, ...]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        gate = Gate(needs, inputs)
        number = self._numbers.setdefault(gate, self._size)
        if number == self._size:
            self.gates[number] = gate
            self._size += 1
        return number
