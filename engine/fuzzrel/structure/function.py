"""The structure function: whether the system works, given which events hold."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

from fuzzrel.core.arrays import Array, floats
from fuzzrel.structure.bdd import Bdd, Pair
from fuzzrel.structure.building import build_bdd
from fuzzrel.structure.circuit import ALWAYS, Circuit, Gate
from fuzzrel.structure.modules import bottom_up, modularise

T = TypeVar("T")


class Module(NamedTuple):
    """A decision diagram, and the event or earlier module at each level that it tests."""

    bdd: Bdd
    inputs: dict[int, int]


class Sensitivity(NamedTuple):
    """The system's Q with a unit failed and with it perfect, and their difference, each in its own right."""

    failed: float
    perfect: float
    difference: float


@dataclass(frozen=True, eq=False)
class Structure:
    """A tree of modules over independent events. Only what can affect the system is in it."""

    events: dict[int, str]
    modules: dict[int, Module]
    root: int

    def probability(
        self, of_event: Callable[[str], Pair], kept: dict[int, tuple[list[Pair], Pair]] | None = None
    ) -> Pair:
        """With `kept`, a module whose inputs are the very same as last time is not worked out again."""
        if self.root <= ALWAYS:
            return floats([[self.root]]), floats([[1 - self.root]])
        done: dict[int, Pair] = {}

        def take(node: int) -> Pair:
            return done.pop(node) if node in self.modules else of_event(self.events[node])

        for node, (bdd, inputs) in self.modules.items():
            if kept is None:
                done[node] = bdd.probability(partial(_input, take, inputs))
                continue
            given = list(map(take, inputs.values()))
            if node not in kept or not all(map(operator.is_, given, kept[node][0])):
                kept[node] = given, bdd.probability(dict(zip(inputs, given, strict=True)).__getitem__)
            done[node] = kept[node][1]
        return take(self.root)

    def reliability(self, of_event: Callable[[str], Array]) -> Array:
        """R alone, in less than half the time."""
        if self.root <= ALWAYS:
            return floats([[self.root]])
        done: dict[int, Array] = {}

        def take(node: int) -> Array:
            return done.pop(node) if node in self.modules else of_event(self.events[node])

        for node, (bdd, inputs) in self.modules.items():
            done[node] = bdd.reliability(partial(_input, take, inputs))
        return take(self.root)

    def sensitivities(self, of_event: Callable[[str], Pair]) -> dict[str, Sensitivity]:
        """From the root down: a module's own effect, and what each of its inputs does to the module."""
        known = {node: of_event(name) for node, name in self.events.items()}
        for node, (bdd, inputs) in self.modules.items():
            known[node] = bdd.probability(partial(_input, known.__getitem__, inputs))
        found = {self.root: Sensitivity(1, 0, 1)}
        for node, (bdd, inputs) in reversed(self.modules.items()):
            failed, perfect, difference = found[node]
            forced = bdd.forced(
                {level: (known[below][0].item(), known[below][1].item()) for level, below in inputs.items()}
            )
            for level, (r1, q1, r0, q0, own) in forced.items():
                found[inputs[level]] = Sensitivity(
                    q1 * failed + r1 * perfect, q0 * failed + r0 * perfect, own * difference
                )
        return {name: found[node] for node, name in self.events.items()}


def _input(of_node: Callable[[int], T], inputs: dict[int, int], level: int) -> T:
    return of_node(inputs[level])


def structure(circuit: Circuit, root: int) -> Structure:
    gates, heads = modularise(circuit.gates, root)
    names = {node: name for name, node in circuit.events.items()}
    events: dict[int, str] = {}
    modules: dict[int, Module] = {}
    pending = [root] if root > ALWAYS else []
    while pending:
        node = pending.pop()
        if node in names:
            events[node] = names[node]
        else:
            modules[node] = _module(gates, node, heads)
            pending += modules[node].inputs.values()
    return Structure(events, dict(reversed(modules.items())), root)


def _module(gates: dict[int, Gate], head: int, heads: set[int]) -> Module:
    """Nodes are renumbered from 0, so that modules of the same shape are built once."""
    nodes = list(bottom_up(gates, head, heads))
    inner = [node for node in nodes if node == head or (node in gates and node not in heads)]
    inputs = sorted(set(nodes) - set(inner))
    local = {node: i for i, node in enumerate(inputs + inner)}
    shape = tuple(Gate(gates[node].needs, tuple([local[below] for below in gates[node].inputs])) for node in inner)
    bdd, order = build_bdd(len(inputs), shape)
    return Module(bdd, {level: inputs[order[level]] for level, _, _ in bdd.levels})
