"""The system with a design's units in its slots, analysed as the diagram would be with them drawn in."""

from collections import Counter
from typing import TypeAlias

import numpy as np

from fuzzrel.analysis.availability.mission import Mission
from fuzzrel.analysis.availability.system import Units
from fuzzrel.analysis.dependent_units import dependent_units
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import listing, refusal
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.project.design import Counts, Design
from fuzzrel.project.nesting import blocks_by_path, units_by_path
from fuzzrel.project.schema import Project
from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit
from fuzzrel.structure.function import structure

_ComponentOf: TypeAlias = dict[str, str]


def unit_name(component: str, number: int = 1, slot: str = "") -> str:
    """No block can have this path."""
    return f"{slot}//{component}//{number}"


class Plants:
    """`every_unit` holds each choice and each unit outside the slots, so it shows what depends on what."""

    def __init__(self, project: Project, design: Design) -> None:
        self.design, self.seed, self.cache = design, project.analysis.seed, Cache()
        assembly, self.grid = prepare(project, self.cache, drawn=False)
        self.drawn, self.time = assembly.system, floats([self.grid.mission_time])
        horizon = float(self.grid.evaluation_times[-1])
        self.units = Units(assembly.repairs, horizon, self.cache) if assembly.repairs else None
        self.structure = self.drawn.plant.structure
        unit_at = units_by_path(blocks_by_path(project))
        self.slot_of = {unit_at[slot]: slot for slot in design.slots}
        """By the unit that the slot's block is, or mirrors."""
        self.fixed = [event for event in self.structure.events.values() if event not in self.slot_of]
        solved = solve(self._every_unit(), accuracy_target(self.grid), self.seed, self.cache)
        self.every_unit: System = self.units.system(solved) if self.units else solved.system

    def _every_unit(self) -> System:
        copies = Counter[str]()
        for slot in self.design.slots.values():
            copies.update(dict.fromkeys(slot.choices, slot.most))
        # Two units of a choice are enough to show whether they share a random variable.
        new = {unit_name(name, number): name for name, most in copies.items() for number in (1, 2)[:most]}
        circuit = Circuit()
        system = self._system(circuit, circuit.all_of(*map(circuit.event, [*self.fixed, *new])), new)
        if dependent := dependent_units(system):
            names = dict.fromkeys(f'"{system.plant.component_of[unit]}"' for unit in dependent.units)
            cause = (
                f"units of {listing(names)} share a random variable, and so fail together, which the search cannot "
                "allow for; draw the designs and compare them"
            )
            raise refusal(("design",), cause)
        return system

    def _system(self, circuit: Circuit, root: int, new: _ComponentOf) -> System:
        given = self.drawn.plant
        kept = {unit: name for unit, name in given.component_of.items() if unit not in self.slot_of}
        plant = given._replace(structure=structure(circuit, root), component_of=kept | new, circuit=circuit, root=root)
        system = System(plant, self.drawn.models, self.drawn.betas, self.cache)
        system.check(self.time)
        return system

    def with_design(self, counts: Counts) -> System:
        given, circuit, new = self.drawn.plant, Circuit(), _ComponentOf()
        node_of = {NEVER: NEVER, ALWAYS: ALWAYS}
        for event, node in given.circuit.events.items():
            if (slot := self.slot_of.get(event)) is not None:
                units = {unit_name(name, i, event): name for name, n in counts[slot].items() for i in range(n)}
                node_of[node] = circuit.at_least(self.design.slots[slot].needs, map(circuit.event, units))
                new |= units
            else:
                node_of[node] = circuit.event(event)
        for node, gate in given.circuit.gates.items():
            node_of[node] = circuit.at_least(gate.needs, [node_of[each] for each in gate.inputs])
        return self._system(circuit, node_of[given.root], new)

    def bounds(self, counts: Counts, cuts: AlphaCuts) -> tuple[Array, Array]:
        """R and Q at the mission time, or their means over it with repair, for each row's bound of R."""
        solved = solve(self.with_design(counts), accuracy_target(self.grid), self.seed, self.cache)
        if self.units:
            mission = Mission(self.units.system(solved), self.grid.mission_time)
            q = mission.mean_unavailability(AlphaCuts(cuts.alpha, cuts.lower)).values
            return 1 - q, q
        r, q = (np.broadcast_to(p, (len(cuts), 1))[:, 0] for p in solved.whole.bounds(cuts, self.time))
        return r, q
