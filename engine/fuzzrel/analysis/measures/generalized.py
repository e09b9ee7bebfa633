"""Generalized reliability: Ψ = ∫₀¹ P(the system works, counting a unit as working when its degree exceeds u) du."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fuzzrel.analysis.dependent_units import JointMarginSet
from fuzzrel.analysis.powers import BetaFactorPart, InSeries
from fuzzrel.analysis.refinement import Solution
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.estimate import Estimate, estimate
from fuzzrel.estimation.methods import Estimation
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator, weighted_histogram
from fuzzrel.estimation.sampled_model import Criterion, SampledModel
from fuzzrel.estimation.satisfaction import FuzzyMargin, levels_and_weights
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.joint_law import with_peak_correlations
from fuzzrel.modelling.model import ComponentModel, Survival, replicated
from fuzzrel.sampling.sample import REPLICATES, Chunk, with_one_left_out

_MAX_WORK = 2e7
_MAX_NUMBERS = 1 << 21


def _degrees(
    estimator: MonteCarloEstimator, criteria: Sequence[Criterion], t: Array
) -> Iterator[tuple[Chunk, list[Array]]]:
    """For each chunk of a sample sized to the work: each criterion's degrees, by time and sample."""
    margin_set = estimator.margin_set
    criteria = [c._replace(margin=with_peak_correlations(c.margin)) for c in criteria]
    levels, weights = levels_and_weights(
        (12 if margin_set.draws else 200) if any(c.margin.unknowns for c in criteria) else 1
    )
    work_per_sample = (
        len(levels) * len(criteria) * (len(t) if margin_set.is_timed else 1) * (5 if margin_set.non_monotone else 1)
    )
    size = 1 << int(np.log2(np.clip(_MAX_WORK / work_per_sample, 1024, 1 << 15)))
    sample = replace(
        estimator.sample,
        size=size,
        is_pseudo_random=False,
        max_chunk_size=max(256, _MAX_NUMBERS // len(t) // len(criteria)),
    )
    for drawn in margin_set.input_chunks(sample):
        yield drawn.chunk, [FuzzyMargin(c, margin_set.horizon, drawn, levels).degrees(t, weights) for c in criteria]


def exceedance(definition: SampledModel, estimation: Estimation, t: Array, cells: int) -> Survival:
    """P(a unit's degree exceeds u) and its complement: by left-out replicate, time, and equal cell of u."""
    estimator = estimation.estimator
    if not estimator.monotonicity:
        r, q = replicated(estimation.model, AlphaCuts.at_peak(), t)
        return Survival(r[:, 0, :, None], q[:, 0, :, None])
    rows = len(t) if estimator.margin_set.is_timed else 1
    sums = np.zeros((2, REPLICATES, rows, cells))
    for chunk, degrees in _degrees(estimator, definition.criteria, t[:rows]):
        for time, degree in enumerate(np.min(degrees, axis=0) * cells):
            # A degree inside a cell counts there in part, so that the mean over the cells is exact.
            cell = np.minimum(degree.astype(np.intp), cells - 1)
            above, below = (
                weighted_histogram(cell, chunk.replicate, chunk.weight * s, cells)
                for s in (degree - cell, cell + 1 - degree)
            )
            whole, none = above + below, np.zeros((REPLICATES, 1))
            sums[0, :, time] += above + np.hstack([np.cumsum(whole[:, :0:-1], axis=1)[:, ::-1], none])
            sums[1, :, time] += below + np.hstack([none, np.cumsum(whole[:, :-1], axis=1)])
    r, q = (with_one_left_out(side)[: None if estimator.margin_set.draws else 1] for side in sums)
    return Survival(r / (r + q), q / (r + q))


def averaged(curve: Survival, t: Array) -> Estimate:
    """Ψ(t) = the mean over the cells of u, from arrays of shape (replicates, times, cells)."""
    return estimate(*(np.broadcast_to(part.mean(axis=-1), (len(part), len(t))) for part in curve))


def centroid(model: ComponentModel, t: Array) -> Survival:
    """The centroid of a fuzzy R: ∫ midpoint(α) width(α) dα / ∫ width(α) dα, with shape (1, times, 1)."""
    levels, weights = levels_and_weights(12)
    r, q = (
        np.broadcast_to(p, (2 * len(levels), len(t))).reshape(2, -1, len(t))
        for p in model.bounds(AlphaCuts.both_bounds(levels), t)
    )
    widths = weights[:, None] * (np.abs(np.where(q[0] < 0.5, q[0] - q[1], r[1] - r[0])) + 1e-300)
    return Survival(*(floats(np.average(part.mean(axis=0), axis=0, weights=widths))[None, :, None] for part in (r, q)))


def of_system(solved: Solution, by_component: dict[str, Survival], t: Array, cells: int) -> Estimate:
    """The system's Ψ(t) = ∫₀¹ h(P₁(u), …, Pₙ(u)) du, where h is the structure's reliability function.

    `by_component` has the exceedance P(u) of each limit state. Other components enter by their centroid. Dependent
    units are counted together on one sample.
    """
    system, joint = solved.system, solved.joint
    if not solved.whole.monotonicity:
        return estimate(*(part[:, 0] for part in replicated(solved.whole, AlphaCuts.at_peak(), t)))
    exceedances = {system.models[name]: curve for name, curve in by_component.items()}
    shares = [part for part in system.parts if isinstance(part, BetaFactorPart) and part.base in exceedances]
    exceedances |= {share: share.of(exceedances[share.base], AlphaCuts.at_peak()) for share in shares}
    in_series = dict.fromkeys(part for part in system.parts if isinstance(part, InSeries))
    exceedances |= {
        part: centroid(part, t) for part in system.parts if part not in exceedances and part not in in_series
    }
    exceedances |= {part: part.of(exceedances[part.base], AlphaCuts.at_peak()) for part in in_series}

    def at(part: slice) -> dict[str, Survival]:
        taken = {m: Survival(*(p[:, part] if p.shape[1] > 1 else p for p in curve)) for m, curve in exceedances.items()}
        return {unit: taken[model] for unit, model in system.model_of.items()}

    if not joint:
        parts = []
        for begin in range(0, len(t), 8):
            checkpoint()
            some = slice(begin, begin + 8)
            parts.append(averaged(Survival(*system.plant.structure.probability(at(some).__getitem__)), t[some]))
        return Estimate(*np.hstack(parts))
    margin_set = joint.estimator.margin_set
    assert isinstance(margin_set, JointMarginSet)
    coupled, u = margin_set.coupled, (np.arange(cells) + 0.5) / cells
    criteria = [
        c._replace(margin=coupled.with_private_draws(copy, c.margin))
        for copy, definition in coupled.copies.items()
        for c in definition.criteria
    ]
    varies_with_time = margin_set.is_timed or any(np.ptp(curve.q, axis=1).any() for curve in exceedances.values())
    sums = np.zeros((2, 1 + REPLICATES, len(t) if varies_with_time else 1))
    for chunk, degrees in _degrees(joint.estimator, criteria, t):
        for i in range(sums.shape[2]):
            groups = coupled.outcomes([degree[i] for degree in degrees])
            sums[..., i] += coupled.weighted_counts(groups, chunk, u, at(slice(i, i + 1))).mean(axis=-1)
    return estimate(*np.broadcast_to(sums / sums.sum(axis=0), (2, 1 + REPLICATES, len(t))))
