"""The whole system as one more model."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.arrays import Array, floats
from fuzzrel.cache import Cache
from fuzzrel.components.catalogue import Catalogue
from fuzzrel.components.limit_state.searched import searched
from fuzzrel.components.model import Model, Survival, enclosure_warning, replicated, searched_edge, shared_senses
from fuzzrel.errors import Findings, Problem
from fuzzrel.fuzzy.cuts import Cuts
from fuzzrel.fuzzy.search import MOST_UNKNOWNS
from fuzzrel.project.schema import Junction, Project
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.flow import flow_circuit
from fuzzrel.structure.function import Structure, structure
from fuzzrel.structure.network import idle_blocks, network


class Plant(NamedTuple):
    """What the diagram says, apart from where its blocks are drawn."""

    structure: Structure
    component_of: dict[str, str]
    warnings: list[Problem]
    circuit: Circuit
    root: int


class System(Model):
    """R rises with each unit's R, so each component goes to its own edge.

    Only an unknown that several components share, and that may push them apart, is searched here.
    """

    def __init__(self, plant: Plant, models: Mapping[str, Model], cache: Cache) -> None:
        self.plant, self.models, self.cache = plant, models, cache
        self.model_of = {unit: models[plant.component_of[unit]] for unit in plant.structure.events.values()}
        self.parts = list(dict.fromkeys(self.model_of.values()))
        self.senses, self.contested = shared_senses([part.senses for part in self.parts])
        self.drifting = frozenset(self.contested).union(*(part.drifting for part in self.parts))
        self.may_rise = any(part.may_rise for part in self.parts)
        self.landmarks = [mark for part in self.parts for mark in part.landmarks]
        self.sampled = any(part.sampled for part in self.parts)
        self._own_warnings = list(plant.warnings)
        if len(self.contested) > MOST_UNKNOWNS:
            self._own_warnings.append(enclosure_warning((), "the system's band", len(self.contested)))
            self.contested = []
        if self.sampled and self.contested:
            self.unsettled = list(dict.fromkeys([*self.contested, *(u for part in self.parts for u in part.unsettled)]))

    def _with(self, change: Callable[[Model], Model]) -> "System":
        used = set(self.plant.component_of.values())
        return System(self.plant, {name: change(self.models[name]) for name in used}, self.cache)

    @cached_property
    def smoothed(self) -> Model:
        return self._with(lambda model: model.smoothed) if self.sampled else self

    @cached_property
    def lasting(self) -> Model:
        if not self.plant.structure.modules and self.parts:
            return self.parts[0].lasting
        return searched(self._with(lambda model: model.lasting), None) if self.sampled else self

    def deviations(self, cuts: Cuts, t: Array) -> Array | None:
        """Each replicate's deviations of the components are carried through the structure together."""
        if not self.sampled:
            return None
        moved = {part: replicated(part, cuts, t) for part in self.parts}
        q = self.plant.structure.probability(lambda unit: moved[self.model_of[unit]])[1]
        return floats(q[1:] - q[0])

    def check(self, times: Array) -> None:
        findings = Findings()
        for model in self.models.values():
            with findings:
                model.check(times)
        findings.refuse_if_any()
        self.landmarks = [mark for part in self.parts for mark in part.landmarks]
        self.warnings = [*self._own_warnings, *(w for model in self.models.values() for w in model.warnings)]

    def edge(self, cuts: Cuts, t: Array) -> Survival:
        open_ = [unknown for unknown in self.contested if unknown not in cuts.pinned]
        return searched_edge(self, open_, cuts, t) if open_ else self.enclosing_edge(cuts, t)

    def enclosing_edge(self, cuts: Cuts, t: Array, remember: bool = False) -> Survival:
        """Each component at its own edge: exact, unless an unknown is contested."""
        cache = self.cache if remember else Cache()
        key = request_key(cuts, t) if remember else None

        def of_unit(unit: str) -> Survival:
            model = self.model_of[unit]
            return cache.get((model, key), lambda: model.edge(cuts, t))

        r, q = self.plant.structure.probability(of_unit)
        return Survival(np.minimum(r, 1), np.minimum(q, 1))


def request_key(cuts: Cuts, t: Array) -> bytes:
    return b"|".join(array.tobytes() for array in (cuts.alpha, cuts.upper, t))


def assemble(project: Project, cache: Cache) -> System:
    """Raises ProjectError with every problem of the components and the diagram."""
    findings = Findings()
    with findings:
        models = Catalogue(project, cache).all_models()
    with findings:
        plant = cache.get(("plant", _topology(project)), lambda: _plant(project))
    findings.refuse_if_any()
    return cache.get(("system", plant.structure, *models.items()), lambda: System(plant, models, cache))


def _topology(project: Project) -> tuple[object, ...]:
    blocks = tuple(
        (name, block.needs) if isinstance(block, Junction) else (name, block.component, block.unit)
        for name, block in project.diagram.blocks.items()
    )
    return blocks, project.diagram.links, frozenset(project.components)


def _plant(project: Project) -> Plant:
    net = network(project)
    circuit = Circuit()
    root = flow_circuit(net, circuit, circuit.event)
    built = structure(circuit, root)
    return Plant(built, net.component_of, idle_blocks(net, set(built.events.values())), circuit, root)
