"""Importance measures: which unit to improve, and which unknown to measure next."""

from collections import defaultdict
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.dependent_units import JointEstimator, JointMarginSet
from fuzzrel.analysis.powers import with_bases
from fuzzrel.analysis.refinement import Solution
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.importance_sampling import importance_sample
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.sampling.sample import REPLICATES, jackknife_error
from fuzzrel.structure.function import Sensitivity

ROUGH_PERCENT = 10

_UNKNOWNS_AT_ONCE = 512
_FEW_UNITS = 20


class Importance(NamedTuple):
    birnbaum: float
    criticality: float
    raw: float
    rrw: float


def importance(solved: Solution, time: float) -> tuple[dict[str, Importance], list[str]]:
    """Each unit's measures at the peak values, and the units for which sampling leaves them rough.

    With Q₁ and Q₀ the system's Q with the unit failed and perfect,
    Birnbaum is Q₁ − Q₀, criticality Birnbaum · q / Q, RAW Q₁ / Q, and RRW Q / Q₀.
    A block with a quantity counts as one: it is failed if any of its units is, and perfect if all are.
    """
    system, t = solved.system, floats([time])
    bounds = {part: Survival(*(p.reshape(-1) for p in _at_peak(part, t))) for part in system.parts}
    own_q = {unit: bounds[model].q.item() for unit, model in system.model_of.items()}
    if solved.joint and isinstance(joint := solved.joint.estimator, JointEstimator):
        rest = {unit: bounds[model] for unit, model in joint.rest.items()}
        q, effects, rough, counted_q = _joint_effects(joint, t, rest)
        # Units that share a load do not fail independently, so the Q of several in series is not 1 − Rⁿ.
        own_q |= {unit: counted for unit, counted in counted_q.items() if unit in system.plant.quantity_of}
    else:
        q, rough = _at_peak(solved.whole, t).q.item(), []
        effects = system.plant.structure.sensitivities(lambda unit: bounds[system.model_of[unit]])
    found = {}
    with np.errstate(all="ignore"):
        for unit in (*system.plant.component_of, *system.plant.causes):
            failed, perfect, birnbaum = floats(effects.get(unit, (q, q, 0)))
            criticality = birnbaum * own_q.get(unit, 0) / floats(q)
            raw, rrw = failed / q, q / perfect
            found[unit] = Importance(*floats([birnbaum, criticality, raw, rrw]).tolist())
    return found, rough


def _at_peak(model: ComponentModel, t: Array) -> Survival:
    """R and Q with each unknown at its peak."""
    fixed = [unknown for unknown, direction in model.monotonicity.items() if not direction]
    return model.bounds(AlphaCuts.at_peak().pin(fixed, floats([[unknown.number.peak for unknown in fixed]])), t)


def _joint_effects(
    joint: JointEstimator, t: Array, rest: dict[str, Survival]
) -> tuple[float, dict[str, Sensitivity], list[str], dict[str, float]]:
    """Q, each unit's effect, the units whose effect is only rough, and each dependent unit's own Q.

    Each unit is forced to fail, and then to work, on a sample aimed at the units' failures as well as the system's.
    """
    coupled, margin_set = joint.coupled, joint.margin_set
    assert isinstance(margin_set, JointMarginSet)
    units, values = [*coupled.units, *rest], margin_set.values(AlphaCuts.at_peak())
    size = replace(joint.sample, size=1 << (16 if len(units) <= _FEW_UNITS else 14))
    sample = importance_sample(margin_set, [*margin_set.targets(), *margin_set.unit_targets()], values, t.item(), size)
    whole, sums = np.zeros((2, 1 + REPLICATES)), np.zeros((len(units), 2, 2, 1 + REPLICATES))
    failed_weight, total_weight = dict.fromkeys(coupled.units, 0.0), 0.0
    for drawn in margin_set.input_chunks(sample):
        lives = margin_set.lives(values, drawn, t)[:, 0]
        whole += coupled.weighted_counts(coupled.outcomes(lives), drawn.chunk, t, rest)[..., 0]
        total_weight += drawn.chunk.weight.sum()
        for unit, life in coupled.by_unit(lives, np.minimum).items():
            failed_weight[unit] += drawn.chunk.weight @ (life <= t)
        for index, unit in enumerate(units):
            for works in (0, 1):
                forced = np.where(np.equal(coupled.owners, unit)[:, None], np.inf if works else -1.0, lives)
                others = {**rest, unit: Survival(floats([works]), floats([1 - works]))}
                sums[index, works] += coupled.weighted_counts(coupled.outcomes(forced), drawn.chunk, t, others)[..., 0]
    failed, perfect = (sums[:, :, 1] / sums.sum(axis=2)).transpose(1, 2, 0)
    found = np.stack([failed, perfect, np.maximum(failed - perfect, 0)], axis=2)
    is_rough = (jackknife_error(found) > ROUGH_PERCENT / 100 * found[0]).any(axis=1)
    effects = {unit: Sensitivity(*effect) for unit, effect in zip(units, found[0].tolist(), strict=True)}
    own_q = {unit: weight / total_weight for unit, weight in failed_weight.items()}
    return float(whole[1, 0] / whole[:, 0].sum()), effects, list(compress(units, is_rough)), own_q


def narrowing(solved: Solution, time: float) -> dict[str, float]:
    """For each unknown, 1 − (width of Q with that unknown fixed at its peak) / (width of Q), at α = 0."""
    system, whole, t = solved.system, solved.whole, floats([time])
    cuts, unknowns = AlphaCuts.both_bounds([0.0]), list(whole.monotonicity)

    def fixed(unknown: FuzzyInput) -> AlphaCuts:
        return cuts.pin([unknown], np.full((2, 1), unknown.number.peak))

    widths = []
    if whole is not system:
        for unknown in unknowns:
            checkpoint()
            widths.append(_width(whole.bounds(fixed(unknown), t)).item())
    else:
        apart, users = system.apart or system, defaultdict(list)
        for part in apart.parts:
            for unknown in {unknown: None for each in with_bases([part]) for unknown in each.monotonicity}:
                users[unknown].append(part)
        bounds = {part: floats([np.broadcast_to(p, (2, 1)) for p in part.bounds(cuts, t)]) for part in apart.parts}
        for begin in range(0, len(unknowns), _UNKNOWNS_AT_ONCE):
            some, changed = unknowns[begin : begin + _UNKNOWNS_AT_ONCE], dict[ComponentModel, Array]()
            for column, unknown in enumerate(some):
                checkpoint()
                for part in users[unknown]:
                    if part not in changed:
                        changed[part] = np.repeat(bounds[part], len(some), axis=2)
                    table = changed[part]
                    table[0, :, column, None], table[1, :, column, None] = part.bounds(fixed(unknown), t)
            widths += np.broadcast_to(_width(_system_bounds(apart, bounds | changed)), len(some)).tolist()
    full = _width(whole.bounds(cuts, t)).item()
    return {
        u.name: float(np.clip(1 - width / full, 0, 1)) if full > 0 else 0.0
        for u, width in zip(unknowns, widths, strict=True)
    }


def _system_bounds(system: StructureModel, bounds: dict[ComponentModel, Array]) -> Survival:
    return Survival(*system.structure.probability(lambda unit: Survival(*bounds[system.model_of[unit]])))


def _width(bounds: Survival) -> Array:
    """Greatest Q − least Q for each column of (2, columns), taken from R where that keeps more digits."""
    r, q, _ = np.broadcast_arrays(*bounds, np.zeros((2, 1)))
    return floats(np.where(q[0] < 0.5, q[0] - q[1], r[1] - r[0]))
