"""The system's reliability, from its structure function and the models of its components."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

from fuzzrel.analysis.powers import BetaFactorPart, InSeries
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProblemCollector
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import enclosure_warning
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import Structure


class Plant(NamedTuple):
    """What the diagram says, apart from where its blocks are drawn."""

    structure: Structure
    component_of: dict[str, str]
    quantity_of: dict[str, int]
    """By unit, where its event stands for more than one in series."""
    causes: dict[str, str]
    """The component of each common cause's units."""
    cause_of: dict[str, str]
    warnings: list[Problem]
    circuit: Circuit
    root: int


class System(StructureModel):
    """The whole diagram. Each of its parts that shares no searched unknown with the rest is searched on its own."""

    def __init__(
        self,
        plant: Plant,
        models: Mapping[str, ComponentModel],
        betas: Mapping[str, Quantity],
        kept: Cache,
        model_of: Mapping[str, ComponentModel] | None = None,
    ) -> None:
        self.plant, self.models, self.betas, self.cache = plant, models, betas, kept
        super().__init__(plant.structure, model_of or _event_models(plant, models, betas))
        self._own_warnings = [*plant.warnings, *(warning for beta in betas.values() for warning in beta.warnings)]
        self.apart: StructureModel | None = None
        """The same system, built of the parts that search, if there are any."""
        self._searching_parts: list[StructureModel] = []
        if self.shared_non_monotone:
            self._plan_search()

    def _plan_search(self) -> None:
        """Leaves in `shared_non_monotone` the unknowns that are searched. The others are enclosed, with a warning."""
        self.apart, unknowns_of = self.separated(self.shared_non_monotone, None if self.sampled else self.cache)
        unknowns_of = {part: self._searched_together(part, shared) for part, shared in unknowns_of.items()}
        # The extremes of all sampled parts are located in one search, on the system's surrogate.
        sampled = [unknown for part, unknowns in unknowns_of.items() if part.sampled for unknown in unknowns]
        too_many = 0
        for part, unknowns in unknowns_of.items():
            together = len(sampled if part.sampled else unknowns)
            if together > MAX_UNKNOWNS:
                too_many = max(too_many, together)
            else:
                part.searched = unknowns
                self._searching_parts.append(part)
        if too_many:
            self._own_warnings.append(enclosure_warning((), "the system's band", too_many))
        searched = {unknown for part in self._searching_parts for unknown in part.searched}
        self.shared_non_monotone = [unknown for unknown in self.shared_non_monotone if unknown in searched]
        if 0 < len(sampled) <= MAX_UNKNOWNS:
            self.non_monotone = list(dict.fromkeys([*sampled, *(u for part in self.parts for u in part.non_monotone)]))

    def _searched_together(self, part: StructureModel, shared: list[FuzzyInput]) -> list[FuzzyInput]:
        return shared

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
        return self.apart.deviations(cuts, t) if self.apart else super().deviations(cuts, t)

    def check(self, times: Array) -> None:
        problems = ProblemCollector()
        for model in self.models.values():
            with problems:
                model.check(times)
        problems.refuse_if_any()
        for each in (*self._searching_parts, self):
            each.search_seeds = [seed for part in each.parts for seed in part.search_seeds]
        self.warnings = [*self._own_warnings, *(w for model in self.models.values() for w in model.warnings)]

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return self.apart.bounds(cuts, t) if self.apart else self.enclosing_bounds(cuts, t)

    def reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        return self.apart.reliability(cuts, t) if self.apart else self.enclosing_reliability(cuts, t)


def _event_models(
    plant: Plant, models: Mapping[str, ComponentModel], betas: Mapping[str, Quantity]
) -> dict[str, ComponentModel]:
    independent_parts, common_parts = {}, {}
    for cause, component in plant.causes.items():
        independent_parts[cause] = BetaFactorPart(models[component], betas[cause], is_common=False)
        common_parts[cause] = BetaFactorPart(models[component], betas[cause], is_common=True)
    model_of: dict[str, ComponentModel] = {}
    in_series = cache(InSeries)
    for event in plant.structure.events.values():
        if event in common_parts:  # a common-cause event
            model_of[event] = common_parts[event]
        elif event in plant.cause_of:  # a member of a common-cause group
            model_of[event] = independent_parts[plant.cause_of[event]]
        else:  # an ordinary unit
            model_of[event] = models[plant.component_of[event]]
        if event in plant.quantity_of:
            model_of[event] = in_series(model_of[event], plant.quantity_of[event])
    return model_of
