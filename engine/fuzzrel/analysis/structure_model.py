"""The reliability of a structure, or of a part of one, from the models of its events."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import TypeVar

import numpy as np

from fuzzrel.analysis.batches import Batches
from fuzzrel.analysis.powers import Power, with_bases
from fuzzrel.analysis.separation import separate
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.bound_search import searched_bounds, searched_from_corners, searched_within
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity, replicated
from fuzzrel.structure.bdd import Pair
from fuzzrel.structure.function import Structure

T = TypeVar("T")

_FEW_ROWS = 64


class StructureModel(ComponentModel):
    """R rises with each event's R, so each model goes to its own bound.

    Only an unknown that several models share, and that may push them apart, needs a search here.
    """

    searched: Sequence[FuzzyInput] = ()
    """The unknowns that `bounds` searches together."""

    def __init__(self, structure: Structure, model_of: Mapping[str, ComponentModel]) -> None:
        self.structure, self.model_of = structure, model_of
        self.parts = with_bases(model_of.values())
        self._uses = Counter(model_of.values())
        self._uses.update(part.base for part in self.parts if isinstance(part, Power))
        self.monotonicity, self.shared_non_monotone = combined_monotonicity([part.monotonicity for part in self.parts])
        self.time_varying_extrema = frozenset(self.shared_non_monotone).union(
            *(part.time_varying_extrema for part in self.parts)
        )
        self.may_rise = any(part.may_rise for part in self.parts)
        self.search_seeds = [seed for part in self.parts for seed in part.search_seeds]
        self.is_costly = any(part.is_costly for part in self.parts)
        self.sampled = any(part.sampled for part in self.parts)
        self.favours_corners = any(part.favours_corners for part in self.parts) and all(
            part.favours_corners or all(part.monotonicity.values()) for part in self.parts
        )

    def separated(
        self, unknowns: Collection[FuzzyInput], kept: Cache | None = None
    ) -> tuple["StructureModel", dict["StructureModel", list[FuzzyInput]]]:
        """The same model, built of parts that share none of `unknowns`; and each part with its own of those.

        With `kept`, a part that an edit did not touch is the same model as before, so its search is not repeated.
        """
        wanted, unknowns_of = set(unknowns), {}
        for event, model in self.model_of.items():
            unknowns_of[event] = {u: None for each in with_bases([model]) for u in each.monotonicity if u in wanted}
        parts, rest = separate(self.structure, {event: list(own) for event, own in unknowns_of.items()})
        model_of, own_unknowns = dict(self.model_of), {}

        def model_for(structure: Structure) -> StructureModel:
            return StructureModel(structure, {event: model_of[event] for event in structure.events.values()})

        for part in parts:
            model = model_for(part.structure)
            if kept:
                key = (self.structure, "part", *model.model_of.items(), *part.unknowns)
                model = kept.get(key, partial(model_for, part.structure))
            model_of[part.name] = model
            own_unknowns[model] = part.unknowns
        return model_for(rest), own_unknowns

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """Each replicate's deviations of the components are carried through the structure together."""
        if not self.sampled:
            return None
        replicates = {part: replicated(part, cuts, t) for part in self.parts}
        q = self.structure.probability(lambda unit: replicates[self.model_of[unit]])[1]
        return floats(q[1:] - q[0])

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        to_search = [unknown for unknown in self.searched if unknown not in cuts.pinned]
        if not to_search:
            return self.enclosing_bounds(cuts, t)
        if self.is_costly or self.sampled:
            return searched_bounds(self, to_search, cuts, t)
        if self.favours_corners:
            return searched_from_corners(self, to_search, cuts, t)
        return searched_within(self.enclosing_bounds(cuts, t), self, to_search, cuts, t)

    @cached_property
    def _batches(self) -> Batches:
        return Batches(reversed(self.parts))

    def reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        if any(unknown not in cuts.pinned for unknown in self.searched):
            return self.bounds(cuts, t).r
        if cuts.pinned and not all(unknown in part.monotonicity for part in self.parts for unknown in cuts.pinned):
            return self.enclosing_bounds(cuts, t).r  # which skips repeated rows
        return self.enclosing_reliability(cuts, t)

    def enclosing_reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        """The R of `enclosing_bounds`."""
        of_model = self._cached_if_reused(self._batches.reliabilities(cuts, t))
        return np.minimum(self.structure.reliability(lambda unit: of_model(self.model_of[unit])), 1)

    def _cached_if_reused(self, work: Callable[[ComponentModel], T]) -> Callable[[ComponentModel], T]:
        """`work`, with its result cached only for the models that are used more than once."""
        kept = cache(work)
        return lambda model: (work if self._uses[model] == 1 else kept)(model)

    def enclosing_bounds(self, cuts: AlphaCuts, t: Array, kept: Cache | None = None) -> Survival:
        """R = h(R₁, …, Rₙ) and Q, by row of `cuts` and time, with each component at its own bound.

        h is the structure's reliability function. The bounds are exact unless a shared unknown is non-monotone;
        then they enclose the exact ones. With `kept`, what an edit did not touch is taken from there.
        """
        key = request_key(cuts, t) if kept else None
        direct_bounds = (lambda model: model.bounds(cuts, t)) if kept else self._batches.bounds(cuts, t)
        distinct = cache(partial(distinct_rows, cuts, t))

        def bounds_of(model: ComponentModel) -> Survival:
            if isinstance(model, Power):
                return model.of(of_model(model.base), cuts)
            if len(cuts) < _FEW_ROWS or all(unknown in model.monotonicity for unknown in cuts.pinned):
                return direct_bounds(model)
            # A search repeats each row many times, and most components do not depend on what it varies.
            own = {unknown: cuts.pinned[unknown] for unknown in model.monotonicity if unknown in cuts.pinned}
            first, inverse = distinct(tuple(own))
            r, q = model.bounds(replace(cuts, pinned=own).take(first), t[first] if t.ndim > 1 else t)
            return Survival(*(p[inverse] if p.ndim > 1 and len(p) > 1 else p for p in (r, q)))

        def cached_bounds(model: ComponentModel) -> Survival:
            return kept.get((model, key), partial(bounds_of, model)) if kept else bounds_of(model)

        of_model = cached_bounds if kept else self._cached_if_reused(bounds_of)
        modules = kept.get((self.structure, "modules", key), dict[int, tuple[list[Pair], Pair]]) if kept else None
        r, q = self.structure.probability(lambda unit: of_model(self.model_of[unit]), modules)
        return Survival(np.minimum(r, 1), np.minimum(q, 1))


def distinct_rows(cuts: AlphaCuts, t: Array, unknowns: tuple[FuzzyInput, ...]) -> tuple[Indices, Indices]:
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
