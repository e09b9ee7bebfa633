"""The system's first failure with repairs going on. The cumulative hazards of its sections in series add up."""

from contextlib import suppress
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.availability.outage.candidates import candidates
from fuzzrel.analysis.availability.outage.estimate import approximate_hazard, mean_time, simulated_hazard
from fuzzrel.analysis.availability.outage.markov import Chain, TooLargeError, is_markovian
from fuzzrel.analysis.availability.outage.parts import Unit, unit_of
from fuzzrel.analysis.availability.outage.transient import cumulative_hazard
from fuzzrel.analysis.availability.results import FirstFailure
from fuzzrel.analysis.availability.system import RestoredSystem
from fuzzrel.analysis.powers import InSeries, with_bases
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.errors import listing, refusal
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, combined_monotonicity, standard_error
from fuzzrel.structure.function import Structure
from fuzzrel.structure.sections import series_sections

_MAX_WORK, _MAX_WORK_PER_ROW = 4e7, 1.5e7
"""In simulated events."""
_TRIED_VALUES = {1: 9, 2: 3, 3: 2}
"""Of each unknown that is not monotone, by their number."""
_GUIDE_TIMES = floats([0.003, 0.02, 0.05, *np.linspace(0.1, 1, 10), 3, 10, 30, 100, 1000])
"""As shares of the last time. The later ones serve the mean time."""
_TIMES_FOR_MEAN = np.exp(np.arange(-20, 28, 0.05))
"""Likewise."""
_APPROXIMATION = (
    "the approximation 1 − exp(−∫w/A dt) where outages are too rare, or too slow, to simulate; "
    "its own error is not known, and is no part of the standard error"
)


def first_failure(system: RestoredSystem, on: Grid, seed: int) -> FirstFailure | None:
    """None if no time is analysed. Refused if a component's formula includes its repairs."""
    if not on.evaluation_times[-1]:
        return None
    used = dict.fromkeys(system.plant.component_of.values())
    if names := [name for name in used if system.models[name].is_restored]:
        raise refusal((), f"the probability given for {listing(names)} includes repairs, but not when it first fails")
    units, sections = _units(system), series_sections(system.structure)
    lasting = [s for s in sections if len(s.events) < 2 or not any(units[e].is_restored for e in s.events.values())]
    chains = {}
    for section in sections:
        if section not in lasting and all(is_markovian(units[event]) for event in section.events.values()):
            with suppress(TooLargeError):
                chains[section] = Chain(section, units)
    while True:
        try:
            return _of_sections(_Sections(system, units, sections, lasting, chains), on, seed)
        except TooLargeError as error:
            del chains[error.args[0]]


class _Sections(NamedTuple):
    system: RestoredSystem
    units: dict[str, Unit]
    every: list[Structure]
    lasting: list[Structure]
    """Those whose first failure no repair can put off."""
    chains: dict[Structure, Chain]

    @property
    def estimated(self) -> list[StructureModel]:
        """The rest, with their repairs."""
        return [_restored(self.system, s) for s in self.every if s not in self.lasting and s not in self.chains]


def _of_sections(sections: _Sections, on: Grid, seed: int) -> FirstFailure:
    """Raises TooLargeError with the section whose chain turns out to be too slow."""
    _, units, every, lasting, chains = sections
    for_mean = on.evaluation_times[-1] * _TIMES_FOR_MEAN
    t = np.union1d(on.evaluation_times, for_mean)
    directions, shared = _directions(every, lasting, units)
    estimated = {unknown: directions.get(unknown, 0) for model in sections.estimated for unknown in model.monotonicity}
    tried = [unknown for unknown in shared if unknown not in estimated]
    values = (
        _TRIED_VALUES.get(len(tried), 0) if all(chain.is_small for chain in chains.values()) else 2 * (len(tried) == 1)
    )
    shares = floats(list(product(np.linspace(0, 1, values), repeat=len(tried))) if values else [[]])
    cuts, words = on.cuts.take(np.repeat(np.arange(len(on.cuts)), len(shares))), []
    if values:
        low, high = cuts.box(tried)
        cuts = cuts.pin(tried, low + (high - low) * np.tile(shares, (len(on.cuts), 1)))
        words.append(f"unknowns that are not monotone were tried at {values} values of each cut")
    elif tried:
        words.append("the range encloses the true one and may be wider")
    searched = _searched(sections, estimated)
    if searched:
        words.append("the range is estimated from a scan of each cut, one unknown at a time")
    rows, cuts = len(cuts), _candidates(sections, estimated, searched, cuts, on)

    hazard, error = np.zeros((2, len(cuts), len(t)))
    methods = ["Markov chain"] if chains else []
    for section in lasting:
        model = _unrepaired(section, units)
        survival = model.bounds(cuts, t)
        hazard += cumulative_hazard(*survival)
        error = np.hypot(error, standard_error(model, cuts, t) / np.maximum(survival.r, 1e-3))
    for section, chain in chains.items():
        try:
            hazard += chain.hazard(cuts, t)
        except TooLargeError:
            raise TooLargeError(section) from None
    if sections.estimated:
        own, own_error, used = _estimated(sections, cuts, len(cuts) // rows, t, on, seed)
        hazard, error = hazard + own, np.hypot(error, own_error)
        methods += used

    means = mean_time(for_mean, hazard[:, np.searchsorted(t, for_mean)]).reshape(len(on.cuts), -1)
    means = np.where(on.cuts.upper[:, 0], means.max(axis=1), means.min(axis=1))
    if np.isnan(means).any():
        words.append("the mean time lies beyond what could be simulated")
    shape, columns = (len(on.cuts), len(cuts) // len(on.cuts), -1), np.searchsorted(t, on.evaluation_times)
    hazard, error = hazard[:, columns].reshape(shape), error[:, columns].reshape(shape)
    extreme = np.where(on.cuts.upper, hazard.argmin(axis=1), hazard.argmax(axis=1))[:, None]
    hazard, error = (np.take_along_axis(each, extreme, axis=1)[:, 0] for each in (hazard, error))
    # The rows of R's lower bound hold the probability's upper bound.
    probability = np.roll(-np.expm1(-np.maximum.accumulate(hazard, axis=1)), len(on.levels), axis=0)
    errors = Band(*np.split(error * np.exp(-hazard), 2)).flipped()
    method = ", and ".join(methods) or "from the reliability, since no repair can put off the failure"
    return FirstFailure(
        nested(probability), errors, nested(means), "; ".join([method, *words]), _APPROXIMATION in methods
    )


def _units(system: RestoredSystem) -> dict[str, Unit]:
    """Like events get the very same unit."""
    plant, plan, make, found = system.plant, system.units.plan, cache(unit_of), {}
    lives = cache(lambda name: system.given.models[name].infinite_horizon)
    for event in system.structure.events.values():
        is_common = event in plant.causes
        cause = event if is_common else plant.cause_of.get(event)
        name = plant.causes[event] if is_common else plant.component_of[event]
        restoration = plan.restorations.get(name)
        members = [unit for unit, own in plant.cause_of.items() if own == event] if is_common else [event]
        test = restoration.test if restoration else None
        firsts = tuple(sorted({plan.first_tests.get(unit, test.first) for unit in members})) if test else ()
        share = (system.betas[cause], not is_common) if cause else None
        detected = (plan.detected_betas[cause], not is_common) if cause and cause in plan.detected_betas else None
        unit = make(lives(name), restoration, share, detected, firsts)
        found[event] = unit._replace(quantity=plant.quantity_of.get(event, 1))
    return found


def _restored(system: RestoredSystem, section: Structure) -> StructureModel:
    return StructureModel(section, {event: system.model_of[event] for event in section.events.values()})


def _unrepaired(section: Structure, units: dict[str, Unit]) -> StructureModel:
    return StructureModel(section, {e: InSeries(units[e].life, units[e].quantity) for e in section.events.values()})


def _directions(
    sections: list[Structure], lasting: list[Structure], units: dict[str, Unit]
) -> tuple[dict[FuzzyInput, int], list[FuzzyInput]]:
    """Longer lives and shorter repairs put off the failure. Also the unknowns for which that settles no end."""
    models: list[ComponentModel] = []
    repairs = {}
    for section in sections:
        for unit in (units[event] for event in section.events.values()):
            models += [unit.life] if section in lasting else [part.life for part in unit.parts]
            if section not in lasting and (repair := unit.parts[0].repair):
                own = repair.monotonicity if isinstance(repair, ComponentModel) else repair.directions
                repairs[repair] = {unknown: -direction for unknown, direction in own.items()}
    models = with_bases(models)
    directions, shared = combined_monotonicity([*(model.monotonicity for model in models), *repairs.values()])
    varying = [u for model in models for u in model.monotonicity if u in model.time_varying_extrema]
    return directions, list(dict.fromkeys([*shared, *varying]))


def _searched(sections: _Sections, directions: dict[FuzzyInput, int]) -> list[FuzzyInput]:
    """Those with no direction, and those of a repaired life that ages: a longer one may end just as another does."""
    units = [sections.units[event] for model in sections.estimated for event in model.model_of]
    lives = [with_bases([unit.life])[-1] for unit in units if unit.is_restored]
    ageing = {unknown for life in lives if not life.has_constant_hazard for unknown in life.monotonicity}
    return [unknown for unknown, direction in directions.items() if not direction or unknown in ageing]


def _candidates(
    sections: _Sections, directions: dict[FuzzyInput, int], searched: list[FuzzyInput], cuts: AlphaCuts, on: Grid
) -> AlphaCuts:
    """The guide is ∫ w / A dt where repairs matter, and the exact hazard elsewhere."""
    end = float(on.evaluation_times[-1])
    t = np.concatenate([_targets(on), end * _GUIDE_TIMES])
    lasting = [_unrepaired(section, sections.units) for section in sections.lasting]
    redundant = [_restored(sections.system, section) for section in sections.every if section not in sections.lasting]

    def guide(unknown: FuzzyInput, tried: AlphaCuts) -> Array:
        hazards = [cumulative_hazard(*model.bounds(tried, t)) for model in lasting if unknown in model.monotonicity]
        hazards += [_approximate(m, sections.units, tried, t, end) for m in redundant if unknown in m.monotonicity]
        return floats(sum(hazards))

    auxiliary = {unknown for unit in sections.system.parts for unknown in unit.auxiliary_inputs}
    return candidates(cuts, directions, searched, auxiliary, guide)


def _targets(on: Grid) -> Array:
    """The times that matter most, the mission first."""
    end, listed = float(on.evaluation_times[-1]), on.times[on.times > 0]
    return floats([on.mission_time or end, end, *(listed if len(listed) < 8 else ())])


def _distinct(models: list[StructureModel], cuts: AlphaCuts) -> tuple[Indices, Indices]:
    """The rows that differ for these models, and each row's place among those. The level matters to life data."""
    has_level = any(part.auxiliary_inputs & part.monotonicity.keys() for model in models for part in model.parts)
    values = [cuts.of(unknown)[0] for model in models for unknown in model.monotonicity]
    table = np.hstack([has_level * cuts.alpha, *values])
    _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
    return first, which.ravel()


def _approximate(model: StructureModel, units: dict[str, Unit], cuts: AlphaCuts, t: Array, end: float) -> Array:
    """∫ w / A dt by row and time, but no more than H without repair: repairs never hasten the first failure."""
    first, which = _distinct([model], cuts)
    cuts = cuts.take(first)
    is_steady = all(part.is_restored for event in model.model_of for part in units[event].parts)
    without_repair = cumulative_hazard(*_unrepaired(model.structure, units).bounds(cuts, t))
    return floats(np.minimum(approximate_hazard(model, cuts, t, end, is_steady), without_repair)[which])


def _estimated(
    sections: _Sections, cuts: AlphaCuts, count: int, t: Array, on: Grid, seed: int
) -> tuple[Array, Array, list[str]]:
    """H and its standard error, by row and time, and the methods used.

    Of each `count` rows, the first is simulated, and the one with the most extreme mean time. The others differ from
    the first in the ratio of their approximations.
    """
    models, units, end = sections.estimated, sections.units, float(on.evaluation_times[-1])
    approximate = floats(sum(_approximate(model, units, cuts, t, end) for model in models))
    for_mean = end * _TIMES_FOR_MEAN
    means = mean_time(for_mean, approximate[:, np.searchsorted(t, for_mean)])
    extreme = np.where(cuts.upper[:, 0], means, -means).reshape(-1, count).argmax(axis=1)
    extreme += np.arange(0, len(cuts), count)
    source = np.arange(len(cuts)) // count * count
    source[extreme] = extreme
    first, which = _distinct(models, cuts.take(source))
    hazard, error = approximate[source[first]], np.zeros((len(first), len(t)))
    work, methods = min(_MAX_WORK / len(first), _MAX_WORK_PER_ROW), set()
    for i, row in enumerate(source[first]):
        found = simulated_hazard(models, units, cuts.take(np.array([row])), t, hazard[i], _targets(on), work, seed)
        if found:
            hazard[i], error[i] = found
        methods.add("simulation" if found else _APPROXIMATION)
    of_simulated = approximate[source]
    ratio = np.divide(approximate, of_simulated, out=np.ones(approximate.shape), where=of_simulated > 0)
    ratio = np.where(np.isnan(approximate), ratio[:, np.searchsorted(t, end), None], ratio)
    hazard = np.where((of_simulated == 0) & (approximate > 0), approximate, hazard[which] * ratio)
    return hazard, error[which] * ratio, sorted(methods)
