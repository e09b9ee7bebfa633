"""The structure function, which says whether the system works given which events hold, and its probability."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from fuzzrel.core.arrays import Array, floats
from fuzzrel.structure.bdd import Bdd, Pair
from fuzzrel.structure.building import build_bdd
from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit
from fuzzrel.structure.decomposition import Decomposition

T = TypeVar("T")


class Module(NamedTuple):
    """A decision diagram, and the event or earlier module that each of its variables stands for."""

    bdd: Bdd
    inputs: dict[int, int]

    def by_variable(self, of_node: Callable[[int], T]) -> Callable[[int], T]:
        return lambda variable: of_node(self.inputs[variable])


class Sensitivity(NamedTuple):
    """The system's Q with a unit failed and with it perfect, and their difference (Birnbaum's importance).

    The difference is computed directly, since subtracting the other two could lose all its digits.
    """

    failed: float
    perfect: float
    difference: float


@dataclass(frozen=True, eq=False)
class Structure:
    """A tree of modules over independent events. Only what can affect the system is in it."""

    events: dict[int, str]
    modules: dict[int, Module]
    """By circuit node, each after the modules that are its inputs."""
    root: int

    def probability(
        self, of_event: Callable[[str], Pair], cache: dict[int, tuple[list[Pair], Pair]] | None = None
    ) -> Pair:
        """The system's R and Q, in the broadcast shape of the events' arrays, or (1, 1) if they are constant.

        `cache` holds each module's last inputs and result. A module with the very same inputs is not evaluated again.
        """
        if self.root in (NEVER, ALWAYS):
            return floats([[self.root]]), floats([[1 - self.root]])
        results: dict[int, Pair] = {}

        def take(node: int) -> Pair:
            return results.pop(node) if node in self.modules else of_event(self.events[node])

        for node, module in self.modules.items():
            if cache is None:
                results[node] = module.bdd.probability(module.by_variable(take))
                continue
            inputs = [take(child) for child in module.inputs.values()]
            is_unchanged = node in cache and all(map(operator.is_, inputs, cache[node][0]))
            if not is_unchanged:
                pair_of = dict(zip(module.inputs, inputs, strict=True))
                cache[node] = inputs, module.bdd.probability(pair_of.__getitem__)
            results[node] = cache[node][1]
        return take(self.root)

    def reliability(self, of_event: Callable[[str], Array]) -> Array:
        """R alone, in less than half the time that `probability` takes."""
        if self.root in (NEVER, ALWAYS):
            return floats([[self.root]])
        results: dict[int, Array] = {}

        def take(node: int) -> Array:
            return results.pop(node) if node in self.modules else of_event(self.events[node])

        for node, module in self.modules.items():
            results[node] = module.bdd.reliability(module.by_variable(take))
        return take(self.root)

    def sensitivities(self, of_event: Callable[[str], Pair]) -> dict[str, Sensitivity]:
        """By event, each of whose arrays holds one number. From the root down, for an input x of a module M:

        Q(system | x) = Q(M | x) · Q(system | M failed) + R(M | x) · Q(system | M perfect),
        and Birnbaum's importance follows the chain rule: I(x in system) = I(x in M) · I(M in system).
        """
        pair_of = {node: of_event(name) for node, name in self.events.items()}
        for node, module in self.modules.items():
            pair_of[node] = module.bdd.probability(module.by_variable(pair_of.__getitem__))
        found = {self.root: Sensitivity(failed=1, perfect=0, difference=1)}
        for node, module in reversed(self.modules.items()):
            outer = found[node]
            inputs = {}
            for variable, child in module.inputs.items():
                r, q = pair_of[child]
                inputs[variable] = r.item(), q.item()
            for variable, inner in module.bdd.conditionals(inputs).items():
                found[module.inputs[variable]] = Sensitivity(
                    failed=inner.q_if_failed * outer.failed + inner.r_if_failed * outer.perfect,
                    perfect=inner.q_if_working * outer.failed + inner.r_if_working * outer.perfect,
                    difference=inner.birnbaum * outer.difference,
                )
        return {name: found[node] for node, name in self.events.items()}


def structure(circuit: Circuit, root: int) -> Structure:
    """Splits the circuit below `root` into modules, and builds the decision diagram of each."""
    names = {node: name for name, node in circuit.events.items()}
    decomposition = Decomposition(circuit.gates, root, names)
    events: dict[int, str] = {}
    modules: dict[int, Module] = {}
    pending = [] if root in (NEVER, ALWAYS) else [root]
    while pending:
        node = pending.pop()
        if node in names:
            events[node] = names[node]
            continue
        inputs, gates, along_flow = decomposition.module(node)
        bdd, order = build_bdd(gates, along_flow)
        modules[node] = Module(bdd, {variable: inputs[order[variable]] for variable, _, _ in bdd.levels})
        pending += modules[node].inputs.values()
    return Structure(events, dict(reversed(modules.items())), root)
