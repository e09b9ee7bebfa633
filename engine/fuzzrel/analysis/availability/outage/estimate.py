"""The first failure of sections that have no Markov chain: simulated, or approximated where that is too rare."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy

from fuzzrel.analysis.availability.averages import Averages
from fuzzrel.analysis.availability.outage.parts import Unit
from fuzzrel.analysis.availability.outage.simulation import Histories, Simulation
from fuzzrel.analysis.availability.outage.transient import MAX_HAZARD
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts

_RELATIVE_ERROR = 0.02
_FAILURES = 3000
"""Enough for that error."""
_FEW_FAILURES = 100
_MAX_CELLS = 2e6


def approximate_hazard(section: StructureModel, cuts: AlphaCuts, t: Array, end: float, is_steady: bool) -> Array:
    """∫ w / A dt by row and time. Past `end` it goes on at the long-run rate if `is_steady`, and else is NaN."""
    averages = Averages(section)
    points = np.hstack([*(cuts.of(unknown)[0] for unknown in averages.unknowns), cuts.alpha])
    tests = np.unique(np.concatenate([unit.breakpoints(end) for unit in averages.columns_of]))
    edges = np.unique(np.concatenate([end * np.geomspace(1e-6, 1, 30), np.linspace(0, end, 40), t[t < end], tests]))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(edges)[:, None] / 2
    up, _, frequency = averages.over_time(points, (edges[:-1, None] + half * (1 + nodes)).ravel())
    rate = (frequency / np.maximum(up, 1e-100)).reshape(len(cuts), -1, len(nodes))
    totals = np.pad(np.cumsum((rate * half) @ weights, axis=1), ((0, 0), (1, 0)))
    long_run = np.full(len(cuts), np.nan)
    if is_steady and all(unit.mean_times(cuts) for unit in averages.columns_of):
        up, _, frequency = averages.at(points)
        long_run = frequency / up
    elif is_steady and len(tests) > 3:
        long_run = totals[:, -1] / end
    within = floats([np.interp(t, edges, total) for total in totals])
    return np.minimum(within + np.where(t > end, long_run[:, None] * (t - end), 0), MAX_HAZARD)


def simulated_hazard(
    sections: Sequence[StructureModel],
    units: Mapping[str, Unit],
    cuts: AlphaCuts,
    t: Array,
    approximate: Array,
    targets: Array,
    max_work: float,
    seed: int,
) -> tuple[Array, Array] | None:
    """H and its standard error at `t`, for one row. None if 2 % at the first of the `targets` takes too much work.

    The other targets get that error as far as a third of the work allows.
    """
    expected = np.expm1(np.clip(np.interp(targets, t, approximate), 1e-100, 1))
    if _FAILURES / expected[0] * len(sections) > max_work:
        return None
    runs = {Simulation(each.structure, units, cuts, float(targets[0])): list[Histories]() for each in sections}
    random = np.random.default_rng(seed)

    def cost(count: float, end: float) -> float:
        return sum(simulation.cost(count, end) for simulation in runs)

    def simulate(count: int, end: float, work: float) -> None:
        for simulation, batches in runs.items():
            parts = int(count * len(simulation.part_of) / _MAX_CELLS) + 1
            batches += [simulation.run(count // parts, end, work / parts, random) for _ in range(parts)]

    if cost(max(_FAILURES / expected[0], _FAILURES), targets[0]) > max_work:
        return None
    simulate(_FAILURES, np.inf if len(runs) == 1 else float(targets.max()), max_work / 3 / len(runs))
    for index, target in enumerate(targets.tolist()):
        for _ in range(4):
            hazard = float(_estimate(list(runs.values()), t, approximate)[0][np.searchsorted(t, target)])
            done = min(sum(b.survivors + len(b.failures) for b in each if b.end >= target) for each in runs.values())
            needed = max(1 / _RELATIVE_ERROR**2 / np.expm1(np.clip(hazard, 1e-100, 1)), _FAILURES)
            count = 1.15 * needed - done
            left = (max_work / 3 if index else 2 * max_work) - (sum(each.work for each in runs) if not index else 0)
            if done >= needed or cost(count, target) > left:
                break
            simulate(int(count) + 1, target, np.inf)
    return _estimate(list(runs.values()), t, approximate)


def _estimate(runs: list[list[Histories]], t: Array, approximate: Array) -> tuple[Array, Array]:
    """Nelson and Aalen's H = Σ 1 / n and its variance Σ 1 / n², over the failures, with n histories at risk."""
    times, steps, end = [], [], np.inf
    for batches in runs:
        failures = np.sort(np.concatenate([batch.failures for batch in batches]))
        at_risk = np.arange(len(failures), 0, -1) + sum(batch.survivors * (failures <= batch.end) for batch in batches)
        times.append(failures)
        steps.append(1 / at_risk)
        end = min(end, max(batch.end for batch in batches), *failures[at_risk < 20][:1])
    order = np.argsort(np.concatenate(times))
    when, step = np.concatenate(times)[order], np.concatenate(steps)[order]
    total, variance = np.append(0, np.cumsum(step)), np.append(0, np.cumsum(step**2))
    count = np.searchsorted(when, np.minimum(t, end), side="right")
    hazard, error = total[count], np.sqrt(variance[count])
    late = t > end
    if hazard[-1] > 4 and end > 0:  # few survive, so the latest rate serves for the rest
        hazard[late] += (hazard[-1] - total[np.searchsorted(when, 0.7 * end)]) / (0.3 * end) * (t[late] - end)
    else:
        hazard[late] += approximate[late] - np.interp(end, t, approximate)
    # Where few failures were seen, the approximation gives the shape of the curve.
    join = min(int(np.searchsorted(count, _FEW_FAILURES)), int(np.searchsorted(count, count[-1])))
    if approximate[join] > 0:
        shape = approximate[:join] / approximate[join]
        hazard[:join], error[:join] = hazard[join] * shape, error[join] * shape
    elif np.isnan(approximate[join]):
        known = np.flatnonzero(~np.isnan(approximate))
        hazard[known] = np.where(count[known] > 0, hazard[known], approximate[known])
    return hazard, error


def mean_time(t: Array, hazard: Array) -> Array:
    """∫ exp(−H) dt by row, for times evenly spaced in ln t. H goes on at its last slope; NaN if it ends too soon."""
    r = np.exp(-hazard)
    r[np.isnan(r) & (np.fmin.accumulate(r, axis=1) < 1e-4)] = 0
    step = float(np.log(t[1] / t[0]))
    rise = hazard[:, -1] - hazard[:, -2]
    later = t[-1] * np.exp(step * np.arange(1, 8000))
    with np.errstate(all="ignore"):
        tail = r[:, -1:] * np.exp(-rise[:, None] / (t[-1] - t[-2]) * (later - t[-1])) @ later
    tail = np.where(r[:, -1] == 0, 0, np.where(rise <= 1e-12 * hazard[:, -1], np.inf, tail))
    return floats(step * (r @ t + tail + r[:, 0] * t[0] / scipy.special.expm1(step)))
