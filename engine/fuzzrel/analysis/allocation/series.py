"""Slots in series: the least Σ −ln R over one option from each slot, within limits on the resources."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import scipy

from fuzzrel.analysis.allocation import options
from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint

_MAX_CELLS = 2_000_000
_MAX_UPDATES = 300_000_000
_SCALE = 1e6
_FIRST_SECONDS = 2.0


_Keep: TypeAlias = Callable[[list[int], float], object]


def best_in_series(slots: Sequence[options.Options], limits: Indices, keep: _Keep) -> list[int] | None:
    """The row to take in each slot, or None if nothing fits. A long search gives `keep` its best so far and gap."""
    extras = [slot.amounts - slot.amounts.min(axis=0) for slot in slots]
    room = limits - sum(slot.amounts.min(axis=0) for slot in slots)
    if (room < 0).any():
        return None
    is_binding = room < sum(extra.max(axis=0) for extra in extras)
    hazards = [options.hazard(slot.q[:, 0]) for slot in slots]
    if not is_binding.any():
        return [int(hazard.argmin()) for hazard in hazards]
    extras, room = [extra[:, is_binding] for extra in extras], room[is_binding]
    cells = math.prod(int(steps) + 1 for steps in room)
    if cells <= _MAX_CELLS and cells * sum(map(len, hazards)) <= _MAX_UPDATES:
        return _dynamic_programme(hazards, extras, room)
    return _integer_programme(hazards, extras, room, keep)


def _dynamic_programme(hazards: Sequence[Array], amounts: Sequence[Indices], room: Indices) -> list[int] | None:
    """Hₖ(b) = min over the options i of slot k of hᵢ + Hₖ₋₁(b − cᵢ), for every budget b up to `room`."""
    tables = [np.zeros(room + 1)]
    for hazard, amount in zip(hazards, amounts, strict=True):
        checkpoint()
        table = np.full(room + 1, np.inf)
        for row in np.flatnonzero((amount <= room).all(axis=1)):
            after = table[tuple(slice(steps, None) for steps in amount[row])]
            before = tables[-1][tuple(slice(size) for size in after.shape)]
            np.minimum(after, before + hazard[row], out=after)
        tables.append(table)
    if np.isinf(tables.pop()[tuple(room)]):
        return None
    rows = []
    for hazard, amount in zip(reversed(hazards), reversed(amounts), strict=True):
        fitting = np.flatnonzero((amount <= room).all(axis=1))
        row = fitting[np.argmin(hazard[fitting] + tables.pop()[tuple((room - amount[fitting]).T)])]
        rows.append(int(row))
        room = room - amount[row]
    return rows[::-1]


def _integer_programme(
    hazards: Sequence[Array], amounts: Sequence[Indices], room: Indices, keep: _Keep
) -> list[int] | None:
    """The same by HiGHS, whose tolerances are absolute.

    So it is solved again, scaled by the last sum, until that sum is large beside them. A design that passes a limit
    by less than the tolerance is ruled out, and it is solved again too.
    """
    hazard, amount = np.concatenate(hazards), np.vstack(amounts)
    sizes = list(map(len, hazards))
    constraint = scipy.optimize.LinearConstraint
    constraints = [
        constraint(scipy.sparse.block_diag([np.ones((1, size)) for size in sizes]), 1, 1),
        constraint((amount / (room + 1)).T, ub=(room + 0.5) / (room + 1)),
    ]
    ceiling, seconds = float(sum(each.max() for each in hazards)) or 1, _FIRST_SECONDS
    while True:
        checkpoint()
        is_open = (hazard <= ceiling) & (amount <= room).all(axis=1)
        found = scipy.optimize.milp(
            np.where(is_open, hazard, 0) / ceiling * _SCALE,
            constraints=constraints,
            integrality=np.ones(len(hazard), dtype=int),
            bounds=scipy.optimize.Bounds(0, floats(is_open)),
            options={"mip_rel_gap": 0, "time_limit": seconds, "presolve": False},  # presolving takes far longer
        )
        if found.status == 1:  # HiGHS cannot be cancelled, so it runs for a limited time at once
            seconds *= 3
            if found.x is not None and (amount[found.x > 0.5].sum(axis=0) <= room).all():
                keep(_rows(found.x > 0.5, sizes), (found.fun - found.mip_dual_bound + 1) * ceiling / _SCALE)
            continue
        if found.status == 2:
            return None
        if not found.success:
            raise ArithmeticError(found.message)
        is_taken = found.x > 0.5
        total = float(hazard[is_taken].sum())
        if (amount[is_taken].sum(axis=0) > room).any():
            constraints.append(constraint(floats(is_taken), ub=len(sizes) - 1))
        elif 0 < total < ceiling / 100:
            ceiling = total
        else:
            return _rows(is_taken, sizes)


def _rows(is_taken: Mask, sizes: list[int]) -> list[int]:
    return [int(row) for row in np.flatnonzero(is_taken) - np.cumsum([0, *sizes[:-1]])]
