"""The long-run figures of a system whose units are all repaired."""

import numpy as np

from fuzzrel.analysis.availability.averages import DOWN, FREQUENCY, UP, Averages
from fuzzrel.analysis.availability.extremes import Extremes, Figure, extremes, points_at
from fuzzrel.analysis.availability.results import SteadyState
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bands import nested

_FIGURES: tuple[Figure, ...] = (
    lambda state: state[DOWN],
    lambda state: state[FREQUENCY],
    lambda state: state[UP] / state[FREQUENCY],
    lambda state: state[DOWN] / state[FREQUENCY],
)


def steady_state(system: StructureModel, cuts: AlphaCuts) -> tuple[SteadyState | None, list[Extremes]]:
    """U, w, the mean up time A / w and the mean down time U / w. None if a unit has no steady state.

    Each is searched on its own, since the range of a ratio is not the ratio of two ranges.
    """
    averages, peak = Averages(system), AlphaCuts.at_peak()
    pinned = peak.pin(averages.unknowns, points_at(averages.unknowns, peak, np.zeros(1)))
    if any(unit.mean_times(pinned) is None for unit in averages.columns_of):
        return None, []
    found = [extremes(averages, figure, cuts) for figure in _FIGURES]
    with np.errstate(all="ignore"):
        bands = [
            nested(figure(averages.at(points_at(averages.unknowns, cuts, each.positions))))
            for figure, each in zip(_FIGURES, found, strict=True)
        ]
    return SteadyState(*bands), found
