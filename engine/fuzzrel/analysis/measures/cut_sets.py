"""The most probable minimal cut sets, each with the band of its probability and its share of the system's."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.dependent_units import dependent_units
from fuzzrel.analysis.refinement import solve
from fuzzrel.analysis.separation import chain
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.importance_sampling import AccuracyTarget
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, replicated
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import Structure, structure
from fuzzrel.structure.sets import SetFamilies

MAX_RANKED = 100
MAX_SEARCHED = 20
MAX_SAMPLED_TOGETHER = 12


class CutSet(NamedTuple):
    units: tuple[str, ...]
    probability: Band
    """That all its units are failed, by level."""
    share: float
    """The probability over the system's, at the most plausible values. NaN if the system cannot fail."""
    error: float
    """The standard error of the most plausible probability; 0 unless it is sampled."""
    encloses: bool
    """Whether the band may be wider than the true one, because a shared unknown was not searched."""


@dataclass(frozen=True, eq=False)
class RankedCutSets:
    count: int
    sets: tuple[CutSet, ...]
    reason: str = ""
    """Why none is listed, though there are some."""


def most_probable_cut_sets(families: SetFamilies, system: StructureModel, on: Grid, system_q: float) -> RankedCutSets:
    """P = Π q over a set's events, which must be independent. They are ranked at the most plausible values.

    q is whatever the events' models give at the mission time. Each goes to its own bound, unless they share an
    unknown that pushes them apart. That one is searched, for the first `MAX_SEARCHED` such sets.
    """
    cuts, t = on.cuts, floats([on.mission_time])
    at_peak = cache(lambda model: model.bounds(AlphaCuts.at_peak(), t).q.item())
    q_of = cache(partial(_replicated_q, cuts=cuts, t=t))
    searched: dict[frozenset[tuple[ComponentModel, int]], Array] = {}
    found = []
    for units in families.most_probable({unit: at_peak(model) for unit, model in system.model_of.items()}, MAX_RANKED):
        checkpoint()
        uses = Counter(system.model_of[unit] for unit in units)
        q = np.ones((1, len(cuts)))
        for model, times_used in uses.items():
            q = q * q_of(model) ** times_used
        encloses = False
        if system.time_varying_extrema:
            together, key = in_parallel(system, units), frozenset(uses.items())
            together.searched = together.shared_non_monotone
            is_affordable = len(searched) < MAX_SEARCHED and not together.sampled and not together.is_costly
            if key not in searched and is_affordable and 0 < len(together.searched) <= MAX_UNKNOWNS:
                searched[key] = _replicated_q(together, cuts, t)
            q, encloses = searched.get(key, q), bool(together.searched) and key not in searched
        found.append(_cut_set(units, q, system_q, encloses))
    return RankedCutSets(families.count, tuple(found))


def with_dependent_units(
    ranked: RankedCutSets, given: System, on: Grid, system_q: float, seed: int, kept: Cache
) -> RankedCutSets:
    """Units that share a random variable do not fail independently, so Π q is wrong for a set with several.

    Each such set is sampled as a system of its own. That changes the order, so all the sets must be at hand.
    """
    alone: Callable[[Sequence[str]], System] = cache(partial(_as_system, given))
    coupled = {each.units for each in ranked.sets if dependent_units(alone(each.units))}
    if ranked.count > len(ranked.sets) or len(coupled) > MAX_SAMPLED_TOGETHER:
        reason = (
            "some units share a random variable, so their sets must be sampled one by one; the limit is "
            f"{MAX_SAMPLED_TOGETHER} such sets, among {MAX_RANKED} in all"
        )
        return RankedCutSets(ranked.count, (), reason)
    t = floats([on.mission_time])
    accuracy = AccuracyTarget(floats([0, CORE_MIDPOINT]), t, t)
    found = []
    for each in ranked.sets:
        if each.units in coupled:
            whole = solve(alone(each.units), accuracy, seed, kept).whole
            found.append(_cut_set(each.units, _replicated_q(whole, on.cuts, t), system_q, encloses=False))
        else:
            found.append(each)
    return RankedCutSets(ranked.count, tuple(sorted(found, key=lambda each: -each.probability.lower[-1])))


def _replicated_q(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Array:
    """Q at one time, (1 + replicates, rows). A model that is not sampled has no replicates."""
    q = np.atleast_2d(replicated(model, cuts, t).q)[..., 0]
    return np.broadcast_to(q, (len(np.atleast_2d(q)), len(cuts)))


def _cut_set(units: tuple[str, ...], q: Array, system_q: float, encloses: bool) -> CutSet:
    # The rows of R's lower bound hold Q's upper bound, so the two halves change places.
    band = nested(np.roll(q[0], q.shape[1] // 2))
    share = min(float(band.lower[-1]) / system_q, 1) if system_q > 0 else np.nan
    return CutSet(units, band, share, float(np.linalg.norm(q[1:, -1] - q[0, -1])), encloses)


def in_parallel(system: StructureModel, units: Sequence[str]) -> StructureModel:
    """What fails when all these events have."""
    root = len(units) + 2
    events = dict(enumerate(units, 2))
    parallel = Structure(events, {root: chain(list(events), is_series=False)}, root)
    return StructureModel(parallel, {unit: system.model_of[unit] for unit in units})


def _as_system(given: System, units: Sequence[str]) -> System:
    """These events in parallel, with their quantities and common causes."""
    circuit = Circuit()
    root = circuit.at_least(1, map(circuit.event, units))
    plant = given.plant._replace(structure=structure(circuit, root), circuit=circuit, root=root)
    plant = plant._replace(component_of={unit: name for unit, name in plant.component_of.items() if unit in units})
    used = [*plant.component_of.values(), *plant.causes.values()]
    return System(plant, {name: given.models[name] for name in used}, given.betas, given.cache)
