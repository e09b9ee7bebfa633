"""Each random variable's share in a limit state's failures, with every unknown at its peak.

Among all units, the standard normal draw u behind a variable has mean 0 and variance 1. Among the failed ones it has
mean m and variance v, and its share goes with m² + |v − 1|. For a linear margin of independent normals both terms are
proportional to FORM's α². A variable that fails on both sides may have m = 0, but then its v is large.
"""

from typing import Any, NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.estimation.margins import InputChunk, MarginSet
from fuzzrel.estimation.proposals import defensive_mixture, failure_regions
from fuzzrel.formula.program import TIME, Draw, combine
from fuzzrel.modelling.joint_law import SCORE
from fuzzrel.sampling.gamma import normal_score
from fuzzrel.sampling.sample import REPLICATES, Sample, jackknife_error, with_one_left_out

_SIZE = 1 << 15
_PILOT_SIZE = 1024
_RAREST = 1e-64
_MIN_EFFECTIVE_SAMPLES = 50


class Sensitivity(NamedTuple):
    """The shares by variable, largest first, and their standard errors. If there are none, `reason` says why."""

    shares: dict[str, float]
    errors: dict[str, float]
    reason: str = ""
    is_correlated: bool = False


def sensitivity(margin_set: MarginSet, seed: int) -> Sensitivity:
    """At the horizon of `margin_set`, on an importance sample of its own, so that it is the same for every method.

    If most units fail, the failed ones look like all the rest, so the survivors are taken instead.
    """
    if not margin_set.draws:
        return Sensitivity({}, {}, "its criteria use no random variable")
    if margin_set.cannot_fail(margin_set.peak, floats([margin_set.horizon])).all():
        return Sensitivity({}, {}, "it cannot fail by then with the most plausible values")
    pilot = margin_set.sample(_PILOT_SIZE, seed, is_pseudo_random=True)
    of_survivors = bool(_has_failed(margin_set, next(margin_set.input_chunks(pilot))).mean() > 0.5)
    sample = _aimed_sample(margin_set, seed, of_survivors)

    draws, rotation = _own_axes(margin_set)

    # By replicate and variable: the sums of w, w u and w u² over the chosen samples.
    sums = np.zeros((3, REPLICATES, len(draws)))
    squared_weight = 0.0
    for drawn in margin_set.input_chunks(sample):
        weight = drawn.chunk.weight * (_has_failed(margin_set, drawn) != of_survivors)
        by_replicate = (drawn.chunk.replicate == np.arange(REPLICATES)[:, None]) * weight
        u = _normal_scores(margin_set, drawn)
        if rotation is not None:
            u = rotation @ u
        for power in range(3):
            sums[power] += by_replicate @ (u**power).T
        squared_weight += float(weight @ weight)
    total, first, second = map(with_one_left_out, sums)
    if not squared_weight or total[0, 0] ** 2 < _MIN_EFFECTIVE_SAMPLES * squared_weight:
        return Sensitivity({}, {}, f"too few samples {'survive' if of_survivors else 'fail'} to tell")

    mean = first / total
    variance = second / total - mean**2
    # Noise in |v − 1| is always positive, and would add up over many small variables.
    is_significant = np.abs(variance[0] - 1) > 3 * jackknife_error(variance)
    shift = mean**2 + np.abs(variance - 1) * is_significant
    shares = shift / shift.sum(axis=1, keepdims=True)
    errors = jackknife_error(shares)
    names = {int(axis): str(draws[axis].place[-1]) for axis in np.argsort(-shares[0], kind="stable")}
    return Sensitivity(
        {name: float(shares[0, axis]) for axis, name in names.items()},
        {name: float(errors[axis]) for axis, name in names.items()},
        is_correlated=rotation is not None,
    )


def _own_axes(margin_set: MarginSet) -> tuple[list[Draw], Array | None]:
    """The variables that the margins use and, if some are correlated, the rotation of the draws to one axis for each.

    Correlated scores are z = L u, where L depends on the variables' order. The independent scores nearest to z do not:
    they are (L Lᵀ)^−½ z = U Vᵀ u, for the singular value decomposition L = U S Vᵀ.
    """
    programs = [margin.program for margin in margin_set.margins]
    if not any(step.operator is SCORE for program in programs for step in program.steps):
        return margin_set.draws, None
    # A score is linear in the draws, so its values at the unit vectors are its row of L.
    unit_vectors = dict(zip(margin_set.draws, np.eye(len(margin_set.draws)), strict=True))
    peaks = {unknown: floats(unknown.number.peak) for unknown in margin_set.monotonicity}
    inputs: dict[Any, Array] = {TIME: floats(0)}
    inputs |= unit_vectors
    inputs |= peaks
    rows: dict[Draw, Array] = {}
    for program in programs:
        scores = {i: step for i, step in enumerate(program.steps) if step.operator is SCORE}
        values = program.values(inputs, scores)
        for i, step in scores.items():
            draw = program.steps[step.operands[1]].leaf
            assert isinstance(draw, Draw)
            rows[draw] = values[i]
        without_scores = program.rewritten(
            lambda new, i, step: new.leaf(("score", i)) if step.operator is SCORE else None
        )
        rows |= {draw: unit_vectors[draw] for draw in without_scores.draws}
    left, _, right = np.linalg.svd(floats(list(rows.values())), full_matrices=False)
    return list(rows), floats(left @ right)


def _has_failed(margin_set: MarginSet, drawn: InputChunk) -> Array:
    lives = margin_set.lives(margin_set.peak, drawn, floats([margin_set.horizon]))
    return floats(lives.min(axis=0)[0] <= margin_set.horizon)


def _aimed_sample(margin_set: MarginSet, seed: int, at_survivors: bool) -> Sample:
    plain = margin_set.sample(_SIZE, seed)
    random = np.random.default_rng([*plain.seed, 4])
    regions = []
    for margin in margin_set.targets():
        target = combine("negate", margin) if at_survivors else margin
        regions += failure_regions(margin_set, target, margin_set.peak, margin_set.horizon, random, rarest=_RAREST)
    return Sample(plain.axes, plain.size, plain.seed, defensive_mixture(regions, plain.axes))


def _normal_scores(margin_set: MarginSet, drawn: InputChunk) -> Array:
    """The draws, (draws, samples). A simulated path of wear is scored by the wear that it reaches at the horizon."""
    u = drawn.chunk.u.copy()
    if drawn.wear:
        for draw, shape in margin_set.wear_processes.items():
            age = floats([shape])
            u[margin_set.draws.index(draw)] = normal_score(age, drawn.wear.apply(age, drawn.inputs[draw]))
    return u
