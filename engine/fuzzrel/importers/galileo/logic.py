"""A tree's gates and functional dependencies as a circuit for "the top event does not occur"."""

from collections.abc import Mapping

import networkx as nx

from fuzzrel.core.errors import listing
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.galileo.tree import Gate, Tree
from fuzzrel.importers.gates.named_circuit import GateName, NamedCircuit
from fuzzrel.models.standby.spec import Standby


class Logic:
    """An event that depends on a trigger is "the event or the trigger". A standby set is one event of the circuit."""

    def __init__(self, tree: Tree, sets: Mapping[str, Standby]) -> None:
        self.tree = tree
        self.sets = sets
        self.circuit = NamedCircuit()
        self.nodes: dict[str, int] = {}
        """By gate or event. The units of standby sets and the dependencies have none."""
        self.dependencies = {name: gate for name, gate in tree.gates.items() if gate.kind == "fdep"}
        self.causes = self._causes()
        """An arrow from each gate or event to those whose failure can make it fail."""
        self._with_repair: set[str] = set()
        groups = nx.condensation(self.causes)
        for group in reversed(list(nx.topological_sort(groups))):
            checkpoint()
            self._add(sorted(groups.nodes[group]["members"]))
        for dependency in self.dependencies.values():
            if self._with_repair.intersection(dependency.inputs):
                # Whether the dependent event returns with its trigger, or needs a repair of its own, is not defined.
                raise dependency.refusal("is a dependency (fdep) among repaired events, which is not supported")

    def _causes(self) -> "nx.DiGraph[str]":
        triggers = self._triggers()
        in_sets = {unit for standby in self.sets.values() for unit in standby.units}
        causes: nx.DiGraph[str] = nx.DiGraph()
        for name in (*self.tree.events, *self.tree.gates):
            if name in in_sets or name in self.dependencies:
                continue
            if name in self.tree.events:
                below = triggers[name]
            elif name in self.sets:
                below = _common_triggers(self.tree.gates[name], triggers)
            else:
                below = self._inputs(self.tree.gates[name])
            causes.add_node(name)
            causes.add_edges_from((name, each) for each in below if each != name or name in self.tree.gates)
        return causes

    def _triggers(self) -> dict[str, list[str]]:
        triggers: dict[str, list[str]] = {name: [] for name in self.tree.events}
        for dependency in self.dependencies.values():
            trigger, *dependents = dependency.inputs
            if trigger in self.dependencies:
                raise dependency.refusal(f'has the dependency "{trigger}" as its trigger, which cannot fail')
            for name in dependents:
                if name not in triggers:
                    raise dependency.refusal(f'makes the gate "{name}" fail; only basic events can be dependent')
                triggers[name].append(trigger)
        return triggers

    def _inputs(self, gate: Gate) -> list[str]:
        """A dependency never fails itself. Files often hang one under an or gate, where it changes nothing."""
        inputs = [name for name in gate.inputs if name not in self.dependencies]
        if len(inputs) < len(gate.inputs) and (gate.kind != "or" or not inputs):
            raise gate.refusal("has a dependency (fdep) as an input, which only an or gate with other inputs can have")
        return inputs

    def _add(self, names: list[str]) -> None:
        """One gate or event, or else events that trigger each other and so all fail together."""
        below = [cause for name in names for cause in self.causes[name]]
        gate = next((self.tree.gates[name] for name in names if name in self.tree.gates), None)
        if gate and (len(names) > 1 or gate.name in below):
            others = [f'"{name}"' for name in names if name != gate.name]
            raise gate.refusal(f"depends on itself{', through ' if others else ''}{listing(others)}")
        inputs = [self.nodes[name] for name in below if name in self.nodes]
        if gate and gate.name not in self.sets:
            threshold = min(gate.threshold, len(inputs))  # an and gate may list an input twice
            # By duality, "at least k of n fail" is false when at least n − k + 1 work.
            node = self.circuit.at_least(len(inputs) - threshold + 1, inputs)
            node = self.circuit.named(node, GateName(gate.name, ""))
        else:
            node = self.circuit.all_of(*map(self.circuit.event, names), *inputs)
        self.nodes.update(dict.fromkeys(names, node))
        is_repaired = not gate and any(self.tree.events[name].is_repaired for name in names)
        if is_repaired or self._with_repair.intersection(below):
            self._with_repair.update(names)


def _common_triggers(gate: Gate, triggers: Mapping[str, list[str]]) -> list[str]:
    """A trigger that fails all the units of a standby set fails the set. One that fails only some is no or."""
    common = dict.fromkeys(trigger for unit in gate.inputs for trigger in triggers[unit])
    for unit in gate.inputs:
        if missing := sorted(common.keys() - triggers[unit]):
            raise gate.refusal(
                f'is a spare gate in which a dependency (fdep) on "{missing[0]}" fails some inputs but not "{unit}", '
                f"which is not supported"
            )
    return list(common)
