"""The system's first failure with repairs going on. The cumulative hazards of its sections in series add up."""

from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np

from fuzzrel.analysis.availability.outage.estimate import approximate_hazard, mean_time, simulated_hazard
from fuzzrel.analysis.availability.outage.markov import Chain, TooLargeError, is_markovian
from fuzzrel.analysis.availability.outage.parts import Unit, unit_of
from fuzzrel.analysis.availability.outage.transient import cumulative_hazard
from fuzzrel.analysis.availability.results import FirstFailure
from fuzzrel.analysis.availability.system import RestoredSystem
from fuzzrel.analysis.powers import InSeries, with_bases
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, floats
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


def first_failure(system: RestoredSystem, on: Grid, seed: int) -> FirstFailure | None:
    """None if a component's formula includes its repairs, since that does not say when it first fails."""
    end = float(on.evaluation_times[-1])
    if not end or any(model.is_restored for model in system.given.parts):
        return None
    units = _units(system)
    for_mean = end * np.exp(np.arange(-20, 28, 0.05))
    t = np.union1d(on.evaluation_times, for_mean)
    sections = series_sections(system.structure)
    lasting = [s for s in sections if len(s.events) < 2 or not any(units[e].is_restored for e in s.events.values())]
    redundant = [section for section in sections if section not in lasting]
    chains = {}
    for section in redundant:
        if all(is_markovian(units[event]) for event in section.events.values()):
            with suppress(TooLargeError):
                chains[section] = Chain(section, units)

    directions, shared = _directions(sections, lasting, units)
    estimated = {u for s in redundant if s not in chains for u in _restored(system, s).monotonicity}
    tried = [unknown for unknown in shared if unknown not in estimated]
    values = (
        _TRIED_VALUES.get(len(tried), 0) if all(chain.is_small for chain in chains.values()) else 2 * (len(tried) == 1)
    )
    shares = floats(list(product(np.linspace(0, 1, values), repeat=len(tried))) if values else [[]])
    row_of = np.repeat(np.arange(len(on.cuts)), len(shares))
    cuts, words = on.cuts.take(row_of), []
    if values:
        low, high = cuts.box(tried)
        cuts = cuts.pin(tried, low + (high - low) * np.tile(shares, (len(on.cuts), 1)))
        words.append(f"unknowns that are not monotone were tried at {values} values of each cut")
    elif tried:
        words.append("the range encloses the true one and may be wider")
    cuts = _at_ends(system, [s for s in redundant if s not in chains], directions, cuts, on)

    hazard, error = np.zeros((2, len(cuts), len(t)))
    methods = []
    for section in lasting:
        model = _unrepaired(section, units)
        hazard += cumulative_hazard(*model.bounds(cuts, t))
        error = np.hypot(error, standard_error(model, cuts, t) / np.maximum(model.bounds(cuts, t).r, 1e-3))
    for section, chain in list(chains.items()):
        try:
            hazard += chain.hazard(cuts, t)
        except TooLargeError:
            del chains[section]
    if chains:
        methods.append("Markov chain")
    if rest := [section for section in redundant if section not in chains]:
        cuts = _at_ends(system, rest, directions, cuts, on)
        own, own_error, used = _estimated(system, rest, units, cuts, t, on, seed)
        hazard, error = hazard + own, np.hypot(error, own_error)
        methods += used
        if any(_restored(system, section).monotonicity for section in rest):
            words.append("the range is from the worst and the best ends of the cuts, with no search inside them")

    means = mean_time(for_mean, hazard[:, np.searchsorted(t, for_mean)]).reshape(len(on.cuts), -1)
    means = np.where(on.cuts.upper[:, 0], means.max(axis=1), means.min(axis=1))
    if np.isnan(means).any():
        words.append("the mean time lies beyond what could be simulated")
    shape, columns = (len(on.cuts), len(shares), -1), np.searchsorted(t, on.evaluation_times)
    hazard, error = hazard[:, columns].reshape(shape), error[:, columns].reshape(shape)
    extreme = np.where(on.cuts.upper, hazard.argmin(axis=1), hazard.argmax(axis=1))[:, None]
    hazard, error = (np.take_along_axis(each, extreme, axis=1)[:, 0] for each in (hazard, error))
    # The rows of R's lower bound hold the probability's upper bound.
    probability = np.roll(-np.expm1(-np.maximum.accumulate(hazard, axis=1)), len(on.levels), axis=0)
    errors = Band(*np.split(error * np.exp(-hazard), 2)).flipped()
    method = ", and ".join(methods) or "from the reliability, since no repair can put off the failure"
    return FirstFailure(nested(probability), errors, nested(means), "; ".join([method, *words]))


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


def _at_ends(
    system: RestoredSystem, sections: list[Structure], directions: dict[FuzzyInput, int], cuts: AlphaCuts, on: Grid
) -> AlphaCuts:
    """Pins the sections' unknowns. One with no direction takes that in which it moves ∫ w / A dt over the mission."""
    models = [_restored(system, section) for section in sections]
    end = on.mission_time or float(on.evaluation_times[-1])
    for unknown in dict.fromkeys(u for model in models for u in model.monotonicity if u not in cuts.pinned):
        direction = directions.get(unknown, 0)
        if not direction:
            ends = AlphaCuts.at_peak(2).pin([unknown], floats(unknown.number.support)[:, None])
            total = np.zeros(2)
            for model in (model for model in models if unknown in model.monotonicity):
                total += approximate_hazard(model, ends, floats([end]), end, is_steady=False)[:, 0]
            if unknown in system.given.shared_non_monotone:  # such as a β, which acts on other sections too
                total = approximate_hazard(system, ends, floats([end]), end, is_steady=False)[:, 0]
            direction = 1 if total[1] < total[0] else -1
        low, high = cuts.of(unknown)
        cuts = cuts.pin([unknown], np.where(cuts.upper == (direction > 0), high, low))
    return cuts


def _estimated(
    system: RestoredSystem,
    sections: list[Structure],
    units: dict[str, Unit],
    cuts: AlphaCuts,
    t: Array,
    on: Grid,
    seed: int,
) -> tuple[Array, Array, list[str]]:
    """H and its standard error, by row and time, and the methods used."""
    models, end = [_restored(system, section) for section in sections], float(on.evaluation_times[-1])
    values = np.hstack([0 * cuts.alpha, *(cuts.pinned[unknown] for model in models for unknown in model.monotonicity)])
    _, first, which = np.unique(values, axis=0, return_index=True, return_inverse=True)
    cuts = cuts.take(first)
    hazard, error = np.zeros((2, len(cuts), len(t)))
    for model in models:
        is_steady = all(part.is_restored for event in model.model_of for part in units[event].parts)
        own = approximate_hazard(model, cuts, t, end, is_steady)
        # Repairs never hasten the first failure.
        hazard += np.minimum(own, cumulative_hazard(*_unrepaired(model.structure, units).bounds(cuts, t)))
    listed = on.times[on.times > 0]
    targets = floats([on.mission_time or end, end, *(listed if len(listed) < 8 else ())])
    work, methods = min(_MAX_WORK / len(cuts), _MAX_WORK_PER_ROW), set()
    for row in range(len(cuts)):
        found = simulated_hazard(models, units, cuts.take(np.array([row])), t, hazard[row], targets, work, seed)
        if found:
            hazard[row], error[row] = found
        methods.add(
            "simulation"
            if found
            else "the approximation 1 − exp(−∫w/A dt) where outages are too rare, or too slow, to simulate"
        )
    return hazard[which.ravel()], error[which.ravel()], sorted(methods)
