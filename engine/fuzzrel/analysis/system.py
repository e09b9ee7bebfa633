"""The system's reliability, from its structure function and the models of its components."""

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
    """R rises with each unit's R, so each component goes to its own bound.

    Only an unknown that several components share, and that may push them apart, is searched here.
    """

    def __init__(
        self, plant: Plant, models: Mapping[str, ComponentModel], betas: Mapping[str, Quantity], kept: Cache
    ) -> None:
        self.plant, self.models, self.betas, self.cache = plant, models, betas, kept
        independent_parts, common_parts = {}, {}
        for cause, component in plant.causes.items():
            independent_parts[cause] = BetaFactorPart(models[component], betas[cause], is_common=False)
            common_parts[cause] = BetaFactorPart(models[component], betas[cause], is_common=True)
        self.model_of: dict[str, ComponentModel] = {}
        for event in plant.structure.events.values():
            if event in common_parts:  # a common-cause event
                self.model_of[event] = common_parts[event]
            elif event in plant.cause_of:  # a member of a common-cause group
                self.model_of[event] = independent_parts[plant.cause_of[event]]
            else:  # an ordinary unit
                self.model_of[event] = models[plant.component_of[event]]
        self._uses = Counter(self.model_of.values())
        self._uses.update(model.base for model in list(self._uses) if isinstance(model, BetaFactorPart))
        self.parts = with_bases(self.model_of.values())
        self.monotonicity, self.shared_non_monotone = combined_monotonicity([part.monotonicity for part in self.parts])
        self.time_varying_extrema = frozenset(self.shared_non_monotone).union(
            *(part.time_varying_extrema for part in self.parts)
        )
        self.may_rise = any(part.may_rise for part in self.parts)
        self.search_seeds = [seed for part in self.parts for seed in part.search_seeds]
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
        replicates = {part: replicated(part, cuts, t) for part in self.parts}
        q = self.plant.structure.probability(lambda unit: replicates[self.model_of[unit]])[1]
        return floats(q[1:] - q[0])

    def check(self, times: Array) -> None:
        problems = ProblemCollector()
        for model in self.models.values():
            with problems:
                model.check(times)
        problems.refuse_if_any()
        self.search_seeds = [seed for part in self.parts for seed in part.search_seeds]
        self.warnings = [*self._own_warnings, *(w for model in self.models.values() for w in model.warnings)]

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        to_search = [unknown for unknown in self.shared_non_monotone if unknown not in cuts.pinned]
        return searched_bounds(self, to_search, cuts, t) if to_search else self.enclosing_bounds(cuts, t)

    @cached_property
    def _batches(self) -> Batches:
        return Batches(reversed(self.parts))

    def reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        if self.shared_non_monotone:
            return self.bounds(cuts, t).r
        of_model = self._cached_if_reused(self._batches.reliabilities(cuts, t))
        return np.minimum(self.plant.structure.reliability(lambda unit: of_model(self.model_of[unit])), 1)

    def _cached_if_reused(self, work: Callable[[ComponentModel], T]) -> Callable[[ComponentModel], T]:
        """`work`, with its result cached only for the models that are used more than once."""
        kept = cache(work)
        return lambda model: (work if self._uses[model] == 1 else kept)(model)

    def enclosing_bounds(self, cuts: AlphaCuts, t: Array, remember: bool = False) -> Survival:
        """R = h(R₁, …, Rₙ) and Q, by row of `cuts` and time, with each component at its own bound.

        h is the structure's reliability function. The bounds are exact unless a shared unknown is non-monotone;
        then they enclose the exact ones.
        """
        key = request_key(cuts, t) if remember else None
        direct_bounds = (lambda model: model.bounds(cuts, t)) if remember else self._batches.bounds(cuts, t)
        distinct = cache(partial(_distinct_rows, cuts, t))

        def bounds_of(model: ComponentModel) -> Survival:
            if isinstance(model, BetaFactorPart):
                return model.of(of_model(model.base), cuts)
            if not cuts.pinned or len(cuts) < _FEW_ROWS:
                return direct_bounds(model)
            # A search repeats each row many times, and most components do not depend on what it varies.
            first, inverse = distinct(tuple(unknown for unknown in cuts.pinned if unknown in model.monotonicity))
            r, q = model.bounds(cuts.take(first), t[first] if t.ndim > 1 else t)
            return Survival(*(p[inverse] if p.ndim > 1 and len(p) > 1 else p for p in (r, q)))

        def cached_bounds(model: ComponentModel) -> Survival:
            return self.cache.get((model, key), partial(bounds_of, model))

        of_model = cached_bounds if remember else self._cached_if_reused(bounds_of)
        structure = self.plant.structure
        kept = self.cache.get((structure, "modules", key), dict[int, tuple[list[Pair], Pair]]) if remember else None
        r, q = structure.probability(lambda unit: of_model(self.model_of[unit]), kept)
        return Survival(np.minimum(r, 1), np.minimum(q, 1))


def _distinct_rows(cuts: AlphaCuts, t: Array, unknowns: tuple[FuzzyInput, ...]) -> tuple[Indices, Indices]:
    """The index of each distinct row, and for every row its position among those."""
    columns = [cuts.alpha, cuts.upper, *(cuts.pinned[unknown] for unknown in unknowns)]
    if t.ndim > 1:
        columns.append(t)
    table = np.ascontiguousarray(np.hstack(columns))
    # Whole rows compare faster as bytes than number by number.
    rows_as_bytes = table.view(f"V{8 * table.shape[1]}")[:, 0]
    _, first, inverse = np.unique(rows_as_bytes, return_index=True, return_inverse=True)
    return first, inverse


def request_key(cuts: AlphaCuts, t: Array) -> bytes:
    return b"|".join(array.tobytes() for array in (cuts.alpha, cuts.upper, t))
