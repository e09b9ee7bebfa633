"""The whole system as one more model."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from fuzzrel.analysis.batches import Batches
from fuzzrel.analysis.common_cause import BetaFactorPart, with_bases
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProblemCollector
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import enclosure_warning, searched_bounds
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity, replicated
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


class System(ComponentModel):
    """R rises with each unit's R, so each component goes to its own edge.

    Only an unknown that several components share, and that may push them apart, is searched here.
    """

    def __init__(
        self, plant: Plant, models: Mapping[str, ComponentModel], betas: Mapping[str, Quantity], kept: Cache
    ) -> None:
        self.plant, self.models, self.betas, self.cache = plant, models, betas, kept
        own, common = (
            {
                cause: BetaFactorPart(models[component], betas[cause], is_common)
                for cause, component in plant.causes.items()
            }
            for is_common in (False, True)
        )
        self.model_of: dict[str, ComponentModel] = {
            event: common.get(event) or own.get(plant.cause_of.get(event, "/")) or models[plant.component_of[event]]
            for event in plant.structure.events.values()
        }
        self._uses = Counter(self.model_of.values())
        self._uses.update(model.base for model in list(self._uses) if isinstance(model, BetaFactorPart))
        self.parts = with_bases(self.model_of.values())
        self.monotonicity, self.shared_non_monotone = combined_monotonicity([part.monotonicity for part in self.parts])
        self.time_varying_extrema = frozenset(self.shared_non_monotone).union(
            *(part.time_varying_extrema for part in self.parts)
        )
        self.may_rise = any(part.may_rise for part in self.parts)
        self.search_seeds = [mark for part in self.parts for mark in part.search_seeds]
        self.is_costly = any(part.is_costly for part in self.parts)
        self.sampled = any(part.sampled for part in self.parts)
        self._own_warnings = [*plant.warnings, *(warning for beta in betas.values() for warning in beta.warnings)]
        if len(self.shared_non_monotone) > MAX_UNKNOWNS:
            self._own_warnings.append(enclosure_warning((), "the system's band", len(self.shared_non_monotone)))
            self.shared_non_monotone = []
        if self.sampled and self.shared_non_monotone:
            self.non_monotone = list(
                dict.fromkeys([*self.shared_non_monotone, *(u for part in self.parts for u in part.non_monotone)])
            )

    @property
    def simplest(self) -> ComponentModel:
        """A system of one unit is that unit, whose results are then worked out only once."""
        return self.parts[0] if len(self.parts) == 1 and not self.plant.structure.modules else self

    def _with(self, change: Callable[[ComponentModel], ComponentModel]) -> "System":
        used = set(self.plant.component_of.values())
        return System(self.plant, {name: change(self.models[name]) for name in used}, self.betas, self.cache)

    @cached_property
    def surrogate(self) -> ComponentModel:
        return self._with(lambda model: model.surrogate) if self.sampled else self

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return with_extrema_search(self._with(lambda model: model.infinite_horizon), None) if self.sampled else self

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """Each replicate's deviations of the components are carried through the structure together."""
        if not self.sampled:
            return None
        moved = {part: replicated(part, cuts, t) for part in self.parts}
        q = self.plant.structure.probability(lambda unit: moved[self.model_of[unit]])[1]
        return floats(q[1:] - q[0])

    def check(self, times: Array) -> None:
        findings = ProblemCollector()
        for model in self.models.values():
            with findings:
                model.check(times)
        findings.refuse_if_any()
        self.search_seeds = [mark for part in self.parts for mark in part.search_seeds]
        self.warnings = [*self._own_warnings, *(w for model in self.models.values() for w in model.warnings)]

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        open_ = [unknown for unknown in self.shared_non_monotone if unknown not in cuts.pinned]
        return searched_bounds(self, open_, cuts, t) if open_ else self.enclosing_bounds(cuts, t)

    @cached_property
    def _batches(self) -> Batches:
        return Batches(reversed(self.parts))

    def reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        if self.shared_non_monotone:
            return self.bounds(cuts, t).r
        of_model = self._once(self._batches.reliabilities(cuts, t))
        return np.minimum(self.plant.structure.reliability(lambda unit: of_model(self.model_of[unit])), 1)

    def _once(self, work: Callable[[ComponentModel], T]) -> Callable[[ComponentModel], T]:
        """Only what is needed again is kept."""
        kept = cache(work)
        return lambda model: (work if self._uses[model] == 1 else kept)(model)

    def enclosing_bounds(self, cuts: AlphaCuts, t: Array, remember: bool = False) -> Survival:
        """Each component at its own edge: exact, unless an unknown is contested."""
        key = request_key(cuts, t) if remember else None
        plain = (lambda model: model.bounds(cuts, t)) if remember else self._batches.edges(cuts, t)
        distinct = cache(partial(_distinct, cuts, t))

        def edge_of(model: ComponentModel) -> Survival:
            if isinstance(model, BetaFactorPart):
                return model.of(of_model(model.base), cuts)
            if not cuts.pinned or len(cuts) < _FEW_ROWS:
                return plain(model)
            # A search repeats each row many times, and most components do not feel what it varies.
            first, back = distinct(tuple(unknown for unknown in cuts.pinned if unknown in model.monotonicity))
            r, q = model.bounds(cuts.take(first), t[first] if t.ndim > 1 else t)
            return Survival(*(p[back] if p.ndim > 1 and len(p) > 1 else p for p in (r, q)))

        def remembered(model: ComponentModel) -> Survival:
            return self.cache.get((model, key), partial(edge_of, model))

        of_model = remembered if remember else self._once(edge_of)
        structure = self.plant.structure
        kept = self.cache.get((structure, "modules", key), dict[int, tuple[list[Pair], Pair]]) if remember else None
        r, q = structure.probability(lambda unit: of_model(self.model_of[unit]), kept)
        return Survival(np.minimum(r, 1), np.minimum(q, 1))


def _distinct(cuts: AlphaCuts, t: Array, unknowns: tuple[FuzzyInput, ...]) -> tuple[Indices, Indices]:
    """One row of each kind, and each row's kind."""
    asked = np.hstack([cuts.alpha, cuts.upper, *(cuts.pinned[unknown] for unknown in unknowns), *[t] * (t.ndim > 1)])
    return np.unique(np.ascontiguousarray(asked).view(f"V{8 * asked.shape[1]}")[:, 0], True, True)[1:]


def request_key(cuts: AlphaCuts, t: Array) -> bytes:
    return b"|".join(array.tobytes() for array in (cuts.alpha, cuts.upper, t))
