"""The reliable life, such as B10: the time at which reliability falls to a target."""

import numpy as np

from fuzzrel.analysis.measures.quadrature import SCAN_TIMES
from fuzzrel.analysis.refinement import solve
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.importance_sampling import AccuracyTarget
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bands import Band, curves_of, nested
from fuzzrel.modelling.model import ComponentModel


def reliable_life(model: ComponentModel, levels: Array, target: float) -> Band:
    """inf {t : R(t) < target} for both bounds at each level, by a scan and then subdivision in ln t."""
    cuts, model = AlphaCuts.both_bounds(levels), model.infinite_horizon
    rows = np.arange(len(cuts))

    def below(t: Array) -> Array:
        r, q = model.bounds(cuts, t)
        return floats(np.broadcast_to(q > 1 - target if target > 0.5 else r < target, (len(cuts), t.shape[-1])))

    scan = np.union1d(SCAN_TIMES, np.geomspace(1e-6, 1e12, 2000)) if model.may_rise else SCAN_TIMES
    fallen = below(scan)
    first = fallen.argmax(axis=1)
    start, stop = np.log(scan[np.maximum(first - 1, 0)]), np.log(scan[first])
    while (stop - start).max() > (1e-5 if model.is_costly else 1e-9):
        checkpoint()
        u = np.linspace(start, stop, 17, axis=1)
        step = np.column_stack([below(np.exp(u[:, 1:-1])), np.ones(len(cuts))]).argmax(axis=1)
        start, stop = u[rows, step], u[rows, step + 1]
    life = np.where(first > 0, np.exp(start), 0)  # 0 if R starts below the target
    return nested(np.where(fallen.any(axis=1), life, np.inf))


_MAX_REFINEMENTS = 3


def rare_life(system: System, whole: ComponentModel, levels: Array, target: float, seed: int) -> Band:
    """The reliable life for a target too near 1 for a plain sample.

    Solves ln Q(t) = ln(1 − target) by interpolation in ln t, with Q from importance sampling. The range of times is
    narrowed while Q rises too steeply for the sample.
    """
    later = reliable_life(whole, levels, 0.97)
    known = [time for time in (*later.lower, *later.upper) if 0 < time < np.inf]
    first, last = (min(known) * 1e-6, max(known)) if known else (1e-3, 1e12)
    span, log_target_q = np.log([first, last]), np.log1p(-target)
    for _ in range(_MAX_REFINEMENTS):
        u = np.linspace(span[0], span[1], 240)
        t = np.append(0, np.exp(u))
        model = solve(system, AccuracyTarget(levels[[0, -1]], t[::6], t), seed, Cache()).whole
        q = curves_of(model, AlphaCuts.both_bounds(levels), t).q
        log_q_bounds = np.maximum.accumulate(np.log(np.vstack([q.upper, q.lower])[:, 1:] + 1e-320), axis=1)
        lives = floats([np.interp(log_target_q, log_q, u, -np.inf, np.inf) for log_q in log_q_bounds])
        # The sample is aimed at every sixth time, so Q must not jump between those.
        spacing = u[6] - u[0]
        jumps = [
            np.ptp(np.interp([life - spacing, life + spacing], u, log_q))
            for life, log_q in zip(lives, log_q_bounds, strict=True)
        ]
        if not np.isfinite(lives).all() or max(jumps) < 8 or np.ptp(lives) > np.ptp(span) / 2:
            break
        span = floats([lives.min() - spacing, lives.max() + spacing])
    return nested(np.exp(lives))
