"""Which unit to improve, and which unknown to measure next."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.coupling import Coupled
from fuzzrel.analysis.sharpening import Solved
from fuzzrel.analysis.system import System
from fuzzrel.arrays import Array, floats
from fuzzrel.components.model import Model, Survival
from fuzzrel.fuzzy.cuts import Cuts, Unknown
from fuzzrel.job import checkpoint
from fuzzrel.structure.function import Effect

_AT_ONCE = 512


class Importance(NamedTuple):
    birnbaum: float
    criticality: float
    raw: float
    rrw: float


def importance(solved: Solved, time: float) -> dict[str, Importance]:
    """At the peak values, with Q₁ and Q₀ the system's Q with the unit failed and perfect.

    Birnbaum is Q₁ − Q₀, criticality Birnbaum · q / Q, RAW Q₁ / Q, and RRW Q / Q₀.
    """
    system, cuts, t = solved.system, Cuts.at_peak(), floats([time])
    edges = {part: Survival(*(p.reshape(-1) for p in _at_peak(part, t))) for part in system.parts}
    q = _at_peak(solved.whole, t).q.item()
    if solved.joint and isinstance(joint := solved.joint.counted, Coupled):
        effects = _joint_effects(joint, cuts, t, {unit: edges[model] for unit, model in joint.rest.items()})
    else:
        effects = system.plant.structure.effects(lambda unit: edges[system.model_of[unit]])
    found = {}
    with np.errstate(all="ignore"):
        for unit in (*system.plant.component_of, *system.plant.causes):
            failed, perfect, birnbaum = floats(effects.get(unit, (q, q, 0)))
            own = edges[system.model_of[unit]].q.item() if unit in system.model_of else 0
            found[unit] = Importance(*floats([birnbaum, birnbaum * own / floats(q), failed / q, q / perfect]).tolist())
    return found


def _at_peak(model: Model, t: Array) -> Survival:
    fixed = [unknown for unknown, sense in model.senses.items() if not sense]
    return model.edge(Cuts.at_peak().pin(fixed, floats([[unknown.number.peak for unknown in fixed]])), t)


def _joint_effects(joint: Coupled, cuts: Cuts, t: Array, rest: dict[str, Survival]) -> dict[str, Effect]:
    """Each unit is forced to fail, and then to work, on the system's own sample."""
    coupled, limit = joint.coupled, joint.limit
    units = [*coupled.units, *rest]
    sums = np.zeros((len(units), 2, 2))
    for drawn in limit.drawn(joint.sample):
        lives = limit.lives(limit.values(cuts), drawn, t)[:, 0]
        for index, unit in enumerate(units):
            for works in (0, 1):
                forced = np.where(np.equal(coupled.owners, unit)[:, None], np.inf if works else -1.0, lives)
                others = {**rest, unit: Survival(floats([works]), floats([1 - works]))}
                sums[index, works] += coupled.tally(coupled.outcomes(forced), drawn.chunk, t, others)[:, 0, 0]
    q = sums[..., 1] / sums.sum(axis=2)
    return {
        unit: Effect(failed, perfect, failed - perfect)
        for unit, (failed, perfect) in zip(units, q.tolist(), strict=True)
    }


def narrowing(solved: Solved, time: float) -> dict[str, float]:
    """The share of the α = 0 width of Q that goes when one unknown is fixed at its peak."""
    system, whole, t = solved.system, solved.whole, floats([time])
    cuts, unknowns = Cuts.both_edges([0.0]), list(whole.senses)

    def fixed(unknown: Unknown) -> Cuts:
        return cuts.pin([unknown], np.full((2, 1), unknown.number.peak))

    widths = []
    if whole is not system or system.contested:
        for unknown in unknowns:
            checkpoint()
            widths.append(_width(whole.edge(fixed(unknown), t)).item())
    else:
        users = defaultdict(list)
        for part in system.parts:
            for unknown in {**part.senses, **getattr(part, "base", part).senses}:
                users[unknown].append(part)
        edges = {part: floats([np.broadcast_to(p, (2, 1)) for p in part.edge(cuts, t)]) for part in system.parts}
        for begin in range(0, len(unknowns), _AT_ONCE):
            some, changed = unknowns[begin : begin + _AT_ONCE], dict[Model, Array]()
            for column, unknown in enumerate(some):
                checkpoint()
                for part in users[unknown]:
                    table = (
                        changed[part]
                        if part in changed
                        else changed.setdefault(part, np.repeat(edges[part], len(some), axis=2))
                    )
                    table[0, :, column, None], table[1, :, column, None] = part.edge(fixed(unknown), t)
            widths += np.broadcast_to(_width(_through(system, edges | changed)), len(some)).tolist()
    full = _width(whole.edge(cuts, t)).item()
    return {
        u.name: float(np.clip(1 - width / full, 0, 1)) if full > 0 else 0.0
        for u, width in zip(unknowns, widths, strict=True)
    }


def _through(system: System, edges: dict[Model, Array]) -> Survival:
    return Survival(*system.plant.structure.probability(lambda unit: Survival(*edges[system.model_of[unit]])))


def _width(edges: Survival) -> Array:
    r, q, _ = np.broadcast_arrays(*edges, np.zeros((2, 1)))
    return floats(np.where(q[0] < 0.5, q[0] - q[1], r[1] - r[0]))
