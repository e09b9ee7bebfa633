"""The probability of a fault tree's events at the mission time, each worked out when it is first asked for."""

from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from fuzzrel.analysis.dependent_units import dependent_units
from fuzzrel.analysis.fault_tree import FaultTree, fault_tree
from fuzzrel.analysis.powers import with_bases
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.analysis.system import System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.modelling.bands import curves
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity, standard_error
from fuzzrel.project.schema import Project
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.modules import post_order

_CUTS = AlphaCuts.both_bounds([0, CORE_MIDPOINT])


class GateBand(NamedTuple):
    """The lowest, most plausible and highest Q, and the R that goes with each."""

    q: tuple[float, ...]
    r: tuple[float, ...]
    kind: Literal["exact", "enclosure", "sampled"] = "exact"
    error: float = 0
    """The larger standard error of the two ends."""


class GateBands:
    """Each gate is solved as a system of its own, so repeated events and shared unknowns count as they do there."""

    def __init__(self, project: Project) -> None:
        self._cache = Cache()
        assembly, self.grid = prepare(project, self._cache, drawn=True)
        self.tree: FaultTree = fault_tree(project)
        self._accuracy = accuracy_target(self.grid)
        self._solved = solve(assembly.system, self._accuracy, project.analysis.seed, self._cache)
        is_sampled = any(model.sampled for model in self._solved.system.models.values())
        self._times = self.grid.evaluation_times if is_sampled else np.array([self.grid.mission_time])
        self._mission = self.grid.mission if is_sampled else 0
        self._known: dict[int, GateBand | None] = {}
        self._bounds: dict[int, Survival] = {}
        self._model_bounds: Callable[[ComponentModel], Survival] = cache(lambda model: model.bounds(_CUTS, self._times))
        self._build_circuit()
        self._find_dependences(assembly.system)

    def _build_circuit(self) -> None:
        """The circuit for "the event does not occur", and the basic events below each of its nodes, as bits."""
        self._circuit = circuit = Circuit()
        self._nodes: list[int] = []
        for event in self.tree.events:
            inputs = [self._nodes[child] for child in event.inputs]
            node = circuit.at_least(len(inputs) - event.needs + 1, inputs) if inputs else circuit.event(event.unit)
            self._nodes.append(node)
        self._below = {node: 1 << i for i, node in enumerate(circuit.events.values())}
        self._with_repeats = set()
        for node, gate in circuit.gates.items():
            below = 0
            for child in gate.inputs:
                if below & self._below[child]:
                    self._with_repeats.add(node)
                below |= self._below[child]
            self._below[node] = below

    def _find_dependences(self, unsampled: System) -> None:
        """Marks the basic events whose bounds cannot be found one by one."""
        events, plant = self._circuit.events, unsampled.plant
        every_event = self._system(self._circuit.all_of(*events.values()))
        self._model_at = {node: every_event.model_of[unit] for unit, node in events.items()}
        shared = set(_shared_unknowns(every_event))
        dependent = dependent_units(unsampled)
        joint_components = {plant.component_of[unit] for unit in dependent.units} if dependent else set()
        self._needing_search = self._sampled_together = self._several_in_one = 0
        for unit, node in events.items():
            models = with_bases([self._model_at[node]])
            if any(model.sampled or not shared.isdisjoint(model.monotonicity) for model in models):
                self._needing_search |= self._below[node]
            if plant.component_of.get(unit, plant.causes.get(unit)) in joint_components:
                self._sampled_together |= self._below[node]
                if len(models) > 1:
                    self._several_in_one |= self._below[node]

    def _system(self, node: int) -> System:
        whole = self._solved.system
        plant = whole.plant._replace(structure=structure(self._circuit, node), circuit=self._circuit, root=node)
        return System(plant, whole.models, whole.betas, self._cache)

    def of(self, event: int) -> GateBand | None:
        """None if it is too large to solve, or holds units that share a random variable and is not the top."""
        node = self._nodes[event]
        if node not in self._known:
            try:
                self._known[node] = self._band(node)
            except ProjectError:
                self._known[node] = None
        return self._known[node]

    def _band(self, node: int) -> GateBand | None:
        below = self._below[node]
        if node == self._nodes[-1]:
            return self._searched(self._solved.system, self._solved.whole)
        if (below & self._sampled_together).bit_count() > 1 or below & self._several_in_one:
            return None
        if not below & self._needing_search:
            return self._at_mission(self._monotone_bounds(node), None)
        system = self._system(node)
        if not system.sampled:
            system.check(self._times)
            return self._searched(system, system.simplest)
        return self._searched(system, with_extrema_search(system.simplest, self._accuracy.times))

    def _searched(self, system: System, model: ComponentModel) -> GateBand:
        band = self._at_mission(model.bounds(_CUTS, self._times), model)
        if len(system.shared_non_monotone) < len(_shared_unknowns(system)):
            return band._replace(kind="enclosure")
        return band._replace(kind="sampled") if model.sampled else band

    def _monotone_bounds(self, root: int) -> Survival:
        """With each basic event at its own bound. A gate whose inputs are independent is found from theirs."""
        circuit, bounds = self._circuit, self._bounds

        def of_event(node: int) -> Survival:
            return self._model_bounds(self._model_at[node])

        is_whole = root in self._with_repeats or root in bounds
        for node in [root] if is_whole else post_order(circuit.gates, root, self._with_repeats | bounds.keys()):
            checkpoint()
            if node in bounds:
                continue
            if node not in circuit.gates:
                bounds[node] = of_event(node)
            elif node in self._with_repeats:
                pair = structure(circuit, node).probability(lambda unit: of_event(circuit.events[unit]))
                bounds[node] = Survival(*pair)
            else:
                alone, (needs, inputs) = Circuit(), circuit.gates[node]
                gate = alone.at_least(needs, [alone.event(str(child)) for child in inputs])
                bounds[node] = Survival(*structure(alone, gate).probability(lambda child: bounds[int(child)]))
        return bounds[root]

    def _at_mission(self, bounds: Survival, model: ComponentModel | None) -> GateBand:
        errors = standard_error(model, _CUTS, self._times) if model else np.zeros((len(_CUTS), len(self._times)))
        found = curves(Survival(np.minimum(bounds.r, 1), np.minimum(bounds.q, 1)), errors, may_rise=True)
        q, r = found.q[:, self._mission], found.r[:, self._mission]
        return GateBand(
            q=(float(q.lower[0]), float(q.lower[-1]), float(q.upper[0])),
            r=(float(r.upper[0]), float(r.upper[-1]), float(r.lower[0])),
            error=float(errors[::2, self._mission].max()),
        )


def _shared_unknowns(system: System) -> list[object]:
    """Those that push its models apart, whether or not they are few enough to be searched."""
    return list(combined_monotonicity([part.monotonicity for part in system.parts])[1])
