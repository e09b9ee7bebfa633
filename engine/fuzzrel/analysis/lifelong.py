"""The system's model for all of time, from which its MTTF and its lives follow.

Sampled components are followed for ever on a plain sample. That cannot see a rare failure, which matters if the
target is near 1 or many units add theirs up. The sample is then aimed at the failures, as the band's is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.measures.reliable_life import first_crossing
from fuzzrel.analysis.refinement import Solution, samples_used, solve
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.cache import Cache
from fuzzrel.estimation.importance_sampling import AccuracyTarget
from fuzzrel.estimation.monte_carlo import INFINITE_HORIZON_SIZE
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.modelling.model import ComponentModel, standard_error

_LEVELS = floats([0, CORE_MIDPOINT])
_MAX_AIMS = 3
_GOOD_RELATIVE_ERROR = 0.1


class Lifelong(NamedTuple):
    model: ComponentModel
    least_error: float = 0
    """In Q: what the sample cannot resolve, even where its replicates agree. It is 0 if nothing is sampled."""


def sampled_units(solved: Solution) -> int:
    sampled = {name for name, estimation in solved.estimations.items() if samples_used(estimation)}
    plant = solved.system.plant
    return sum(plant.quantity_of.get(unit, 1) for unit, name in plant.component_of.items() if name in sampled)


def needs_aim(solved: Solution, target: float) -> bool:
    """Whether one failure more in each unit's plain sample could change Q by over 2 % where R is at the target."""
    return sampled_units(solved) / INFINITE_HORIZON_SIZE > 0.02 * (1 - target)


def plain(solved: Solution) -> Lifelong:
    return Lifelong(solved.whole.infinite_horizon, sampled_units(solved) / INFINITE_HORIZON_SIZE / 2)


def aimed(system: System, solved: Solution, targets: Sequence[float], seed: int) -> Lifelong:
    """On a sample aimed at the times at which R falls to the targets. Each sample tells the next where those are."""
    both_bounds = AlphaCuts.both_bounds(_LEVELS)
    cuts = both_bounds.take(np.tile(np.arange(len(both_bounds)), len(targets)))
    by_row = np.repeat(targets, len(both_bounds))
    model = solved.whole.infinite_horizon
    # The first sample sees only the common failures, and the rarer ones come before those.
    lives = first_crossing(model, cuts, np.minimum(by_row, 0.97))[0]
    for _ in range(_MAX_AIMS):
        times = _times_around(lives)
        solution = solve(system, AccuracyTarget(_LEVELS, times, times), seed, Cache())
        estimations = [*solution.estimations.values(), *([solution.joint] if solution.joint else [])]
        for estimation in estimations:
            estimation.estimator.keeps_proposals = True
        model = solution.whole.infinite_horizon
        lives = first_crossing(model, cuts, by_row)[0]
        error = standard_error(model, cuts, np.minimum(lives, 1e300)[:, None])[:, 0]
        if np.all((error < _GOOD_RELATIVE_ERROR * (1 - by_row)) | (lives == 0) | np.isinf(lives)):
            break
    if any(estimation.estimator.sample.proposals for estimation in estimations):
        return Lifelong(model, (1 - max(targets)) / 1000)
    return Lifelong(model, plain(solved).least_error)


def _times_around(lives: Array) -> Array:
    """0, and times up to the last life. A failure that never happens in a plain sample is looked for far out."""
    known = lives[(lives > 0) & np.isfinite(lives)]
    if not len(known):
        known = np.geomspace(1, 1e9, 4)
    return np.union1d(known, known.min() * floats([0, 0.5]))
