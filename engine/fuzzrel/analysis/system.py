"""The whole system as one more model."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from fuzzrel.analysis.batches import Batches
from fuzzrel.analysis.common_cause import Share, with_bases
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Findings, Problem
from fuzzrel.estimation.extrema import searched
from fuzzrel.fuzzy.cuts import Cuts, Unknown
from fuzzrel.fuzzy.search import MOST_UNKNOWNS
from fuzzrel.modelling.bound_search import enclosure_warning, searched_edge
from fuzzrel.modelling.model import Model, Survival, replicated, shared_senses
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.structure.bdd import Pair
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import Structure

T = TypeVar("T")

_FEW_ROWS = 64


class Plant(NamedTuple):
    """What the diagram says, apart from where its blocks are drawn."""

    structure: Structure
    component_of: dict[str, str]
    causes: dict[str, str]
    """The component of each common cause's units."""
    cause_of: dict[str, str]
    warnings: list[Problem]
    circuit: Circuit
    root: int


class System(Model):
    """R rises with each unit's R, so each component goes to its own edge.

    Only an unknown that several components share, and that may push them apart, is searched here.
    """

    def __init__(self, plant: Plant, models: Mapping[str, Model], betas: Mapping[str, Quantity], kept: Cache) -> None:
        self.plant, self.models, self.betas, self.cache = plant, models, betas, kept
        own, common = (
            {cause: Share(models[component], betas[cause], is_common) for cause, component in plant.causes.items()}
            for is_common in (False, True)
        )
        self.model_of: dict[str, Model] = {
            event: common.get(event) or own.get(plant.cause_of.get(event, "/")) or models[plant.component_of[event]]
            for event in plant.structure.events.values()
        }
        self._uses = Counter(self.model_of.values())
        self._uses.update(model.base for model in list(self._uses) if isinstance(model, Share))
        self.parts = with_bases(self.model_of.values())
        self.senses, self.contested = shared_senses([part.senses for part in self.parts])
        self.drifting = frozenset(self.contested).union(*(part.drifting for part in self.parts))
        self.may_rise = any(part.may_rise for part in self.parts)
        self.landmarks = [mark for part in self.parts for mark in part.landmarks]
        self.is_costly = any(part.is_costly for part in self.parts)
        self.sampled = any(part.sampled for part in self.parts)
        self._own_warnings = [*plant.warnings, *(warning for beta in betas.values() for warning in beta.warnings)]
        if len(self.contested) > MOST_UNKNOWNS:
            self._own_warnings.append(enclosure_warning((), "the system's band", len(self.contested)))
            self.contested = []
        if self.sampled and self.contested:
            self.unsettled = list(dict.fromkeys([*self.contested, *(u for part in self.parts for u in part.unsettled)]))

    @property
    def simplest(self) -> Model:
        """A system of one unit is that unit, whose results are then worked out only once."""
        return self.parts[0] if len(self.parts) == 1 and not self.plant.structure.modules else self

    def _with(self, change: Callable[[Model], Model]) -> "System":
        used = set(self.plant.component_of.values())
        return System(self.plant, {name: change(self.models[name]) for name in used}, self.betas, self.cache)

    @cached_property
    def smoothed(self) -> Model:
        return self._with(lambda model: model.smoothed) if self.sampled else self

    @cached_property
    def lasting(self) -> Model:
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

    @cached_property
    def _batches(self) -> Batches:
        return Batches(reversed(self.parts))

    def reliability(self, cuts: Cuts, t: Array) -> Array:
        if self.contested:
            return self.edge(cuts, t).r
        of_model = self._once(self._batches.reliabilities(cuts, t))
        return np.minimum(self.plant.structure.reliability(lambda unit: of_model(self.model_of[unit])), 1)

    def _once(self, work: Callable[[Model], T]) -> Callable[[Model], T]:
        """Only what is needed again is kept."""
        kept = cache(work)
        return lambda model: (work if self._uses[model] == 1 else kept)(model)

    def enclosing_edge(self, cuts: Cuts, t: Array, remember: bool = False) -> Survival:
        """Each component at its own edge: exact, unless an unknown is contested."""
        key = request_key(cuts, t) if remember else None
        plain = (lambda model: model.edge(cuts, t)) if remember else self._batches.edges(cuts, t)
        distinct = cache(partial(_distinct, cuts, t))

        def edge_of(model: Model) -> Survival:
            if isinstance(model, Share):
                return model.of(of_model(model.base), cuts)
            if not cuts.pinned or len(cuts) < _FEW_ROWS:
                return plain(model)
            # A search repeats each row many times, and most components do not feel what it varies.
            first, back = distinct(tuple(unknown for unknown in cuts.pinned if unknown in model.senses))
            r, q = model.edge(cuts.take(first), t[first] if t.ndim > 1 else t)
            return Survival(*(p[back] if p.ndim > 1 and len(p) > 1 else p for p in (r, q)))

        def remembered(model: Model) -> Survival:
            return self.cache.get((model, key), partial(edge_of, model))

        of_model = remembered if remember else self._once(edge_of)
        structure = self.plant.structure
        kept = self.cache.get((structure, "modules", key), dict[int, tuple[list[Pair], Pair]]) if remember else None
        r, q = structure.probability(lambda unit: of_model(self.model_of[unit]), kept)
        return Survival(np.minimum(r, 1), np.minimum(q, 1))


def _distinct(cuts: Cuts, t: Array, unknowns: tuple[Unknown, ...]) -> tuple[Indices, Indices]:
    """One row of each kind, and each row's kind."""
    asked = np.hstack([cuts.alpha, cuts.upper, *(cuts.pinned[unknown] for unknown in unknowns), *[t] * (t.ndim > 1)])
    return np.unique(np.ascontiguousarray(asked).view(f"V{8 * asked.shape[1]}")[:, 0], True, True)[1:]


def request_key(cuts: Cuts, t: Array) -> bytes:
    return b"|".join(array.tobytes() for array in (cuts.alpha, cuts.upper, t))
