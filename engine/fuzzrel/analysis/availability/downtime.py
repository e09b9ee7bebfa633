"""What causes the downtime: the units, the cut sets, and the unknowns that make its range wide."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from operator import itemgetter

import numpy as np

from fuzzrel.analysis.availability.averages import DOWN, UP, Averages
from fuzzrel.analysis.availability.extremes import MAX_GLOBAL, extremes, points_at
from fuzzrel.analysis.availability.mission import Mission, Range
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.measures.cut_sets import MAX_RANKED, CutSet, RankedCutSets, in_parallel
from fuzzrel.analysis.measures.importance import Importance
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bands import nested
from fuzzrel.structure.birnbaum import birnbaum
from fuzzrel.structure.sets import SetFamilies

_WIDEST = AlphaCuts.both_bounds([0.0])


def _peak(mission: Mission) -> Array:
    return points_at(mission.unknowns, AlphaCuts.at_peak(), np.zeros(1))


def importance(mission: Mission, units: Iterable[str]) -> dict[str, Importance]:
    """At the peak values, with B = ∂U/∂u and ⟨·⟩ the mean over the mission.

    Birnbaum is ⟨B⟩; criticality ⟨B u⟩ / ⟨U⟩, the share of the downtime that a perfect unit would save;
    RAW 1 + ⟨B (1 − u)⟩ / ⟨U⟩; and RRW 1 / (1 − criticality).
    """
    rule, (mean,) = mission.adapted(_peak(mission))
    states = Averages(mission.system, has_frequency=False).event_states(_peak(mission), rule)
    slopes = birnbaum(mission.system.structure, {event: (state[UP], state[DOWN]) for event, state in states.items()})
    found = {}
    with np.errstate(all="ignore"):
        for unit in units:
            weighted = slopes[unit][0] * rule.weights if unit in slopes else np.zeros(1)
            risked, saved = states[unit][[UP, DOWN], 0] @ weighted / mean if unit in slopes else np.zeros(2)
            saved = np.float64(1) if saved > 1 - 1e-12 else saved
            found[unit] = Importance(*floats([weighted.sum(), saved, 1 + risked, 1 / (1 - saved)]).tolist())
    return found


def narrowing(mission: Mission, mean: Range) -> dict[str, float]:
    """For each unknown, 1 − (width of the mean with that unknown at its peak) / (its width), at α = 0.

    With few unknowns the others are searched again. With many they stay where they give the extremes.
    """
    unknowns, peak = mission.unknowns, _peak(mission)
    if not unknowns:
        return {}
    points = points_at(unknowns, _WIDEST, mean.extremes.positions[[0, len(mean.values) // 2]])
    rule, (least, greatest) = mission.adapted(points)
    averages = replace(mission.search_averages, rule=rule)
    ends = np.vstack([averages.after_moves(point, peak)[DOWN] for point in points])
    is_searched = len(unknowns) <= MAX_GLOBAL and not mission.rises.all() and not mean.extremes.is_local
    for column in range(len(unknowns)) if is_searched else averages.shared_columns:
        checkpoint()
        moved = points.copy()
        moved[:, column] = peak[0, column]
        if is_searched:
            cuts = _WIDEST.pin([unknowns[column]], moved[:, [column]])
            found = extremes(mission.search_averages, itemgetter(DOWN), cuts, mission.rises)
            moved = points_at(unknowns, cuts, found.positions)
        ends[:, column] = averages.at(moved)[DOWN]
    shares = np.clip(1 - (ends[1] - ends[0]) / (greatest - least), 0, 1) if greatest > least else 0 * ends[0]
    return {unknown.name: share for unknown, share in zip(unknowns, shares.tolist(), strict=True)}


def most_probable_cut_sets(mission: Mission, families: SetFamilies, cuts: AlphaCuts, mean: Range) -> RankedCutSets:
    """The mean over the mission of Π u, the probability that all of a set's units are down.

    The sets listed are those with the greatest product of their units' means, at the peak values. Each unit goes to
    its own bound at each time, which encloses the range where an unknown is not monotone.
    """
    rule = mission.search_averages.rule
    assert rule
    unit_of, shape = mission.search_averages.unit_of, (len(cuts), len(rule.times))
    at_peak = mission.search_averages.event_states(_peak(mission), rule)
    means = {event: float(state[DOWN, 0] @ rule.weights) for event, state in at_peak.items()}
    system_mean = float(mean.band.lower[-1])

    @cache
    def unavailability(unit: RestoredUnit) -> Array:
        return np.broadcast_to(unit.bounds(cuts, rule.times).q, shape)

    found = []
    for units in families.most_probable(means, MAX_RANKED):
        checkpoint()
        together = np.ones(shape)
        for unit, count in Counter(unit_of[event] for event in units).items():
            together *= unavailability(unit) ** count
        # The rows of A's lower bound hold U's upper bound, so the two halves change places.
        band = nested(np.roll(together @ rule.weights, len(cuts) // 2))
        share = min(float(band.lower[-1]) / system_mean, 1) if system_mean > 0 else np.nan
        encloses = not all(in_parallel(mission.system, units).monotonicity.values())
        found.append(CutSet(units, band, share, 0.0, encloses))
    return RankedCutSets(families.count, tuple(sorted(found, key=lambda each: -each.probability.lower[-1])))
