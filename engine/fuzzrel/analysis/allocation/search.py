"""The most reliable design within limits: by `series` where that fits, and else by branch and bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.allocation.bounds import OpenSlots
from fuzzrel.analysis.allocation.neighbours import best_neighbour
from fuzzrel.analysis.allocation.options import hazard
from fuzzrel.analysis.allocation.series import best_in_series
from fuzzrel.analysis.allocation.slots import SlotSystem
from fuzzrel.core.arrays import Array, Indices
from fuzzrel.core.job import checkpoint, progress

_BATCH = 50_000
_STEPS_PER_LOCAL_SEARCH = 8


class _Branches(NamedTuple):
    """Partial designs, by rising bound."""

    rows: Indices
    """The option in each of the first slots."""
    room: Indices
    """What is left once the other slots have their least of each resource."""
    bound: Array
    share: float
    """Of the whole search, for its progress."""


@dataclass
class Search:
    """If it is stopped, `rows` and `failure` are the best so far, and `bound` is what might still be reached."""

    system: SlotSystem
    limits: Indices
    step: str
    rows: list[int] | None = None
    failure: float = math.inf
    bound: float = 0

    def run(self, enough: float | None = None) -> "Search":
        """With `enough`, it ends at the first design that fails no more often, and looks at no others."""
        system = self.system
        progress(self.step, 0)
        if system.is_series:
            if (rows := best_in_series(system.options, self.limits, self._keep)) is not None:
                self.rows, self.failure = rows, system.failure_of(rows)
        elif system.is_exact:
            self._branch(enough, None)
        else:
            # Analysing a design is slow, so the one with the best bound goes first, and rules out most others.
            first = Search(system, self.limits, self.step)
            try:
                first._branch(enough, None)
            finally:
                self.rows, self.bound = first.rows, first.bound
            if self.rows is not None:
                self.failure = system.analysed_failure(self.rows)
                self._branch(enough, system.analysed_failure)
        self.bound = self.failure
        return self

    def _keep(self, rows: list[int], gap: float) -> None:
        """A design for slots in series, whose −ln R is at most `gap` above the least."""
        self.rows, self.failure = rows, self.system.failure_of(rows)
        self.bound = -math.expm1(-max(0, float(hazard(np.array(self.failure))) - gap))

    def _improve(self, random: np.random.Generator) -> None:
        """Depth first is slow to revise its first slots. A good design found early prunes more, and serves a stop."""
        slots = self.system.options
        cheapest = [int(slot.amounts[:, 0].argmin()) for slot in slots]
        count = max(1, _BATCH // max(len(slots), slots[0].q.shape[1]))
        while found := best_neighbour(self.system, self.rows or cheapest, self.limits, count, random):
            rows, failure = found
            if failure >= (1 - self.system.tolerance) * self.failure:
                return
            self.rows, self.failure = rows, failure
            checkpoint()

    def _branch(self, enough: float | None, analyse: Callable[[list[int]], float] | None) -> None:
        """Depth first. No diagram gets worse by a better slot, so the open slots at their best bound a branch."""
        slots, keep = self.system.options, 1 - self.system.tolerance
        room = self.limits - sum(slot.amounts.min(axis=0) for slot in slots)
        extras = [slot.amounts - slot.amounts.min(axis=0) for slot in slots]
        open_slots = OpenSlots(slots, extras, room, self.system.in_series)
        pending = [_Branches(np.zeros((1, 0), dtype=np.intp), room[None], np.zeros(1), 1)]
        ceiling = math.inf if enough is None else enough
        steps, random = 0, np.random.default_rng(0)
        while pending and (enough is None or self.failure > enough):
            steps += 1
            if steps % _STEPS_PER_LOCAL_SEARCH == 0 and not analyse:
                self._improve(random)
            self.bound = min(self.failure, *(float(branches.bound[0]) for branches in pending))
            progress(self.step, max(0, 1 - sum(branches.share for branches in pending)))
            parents = pending.pop()
            depth = parents.rows.shape[1]
            fits = (extras[depth] <= parents.room[:, None]).all(axis=2)
            parent, option = np.nonzero(fits & (parents.bound < keep * self.failure)[:, None])
            if not len(parent):
                continue
            rows, room = np.column_stack([parents.rows[parent], option]), parents.room[parent] - extras[depth][option]
            filled = [slot.q[column] for slot, column in zip(slots, rows.T, strict=False)]
            bound = self.system.failure([*filled, *open_slots.least_q(depth + 1, room)])
            order = np.flatnonzero((bound < keep * self.failure) & (bound <= ceiling))
            order = order[np.argsort(bound[order], kind="stable")]
            if depth + 1 < len(slots):
                size = max(1, _BATCH // slots[depth + 1].q.size)
                for start in reversed(range(0, len(order), size)):
                    part = order[start : start + size]
                    pending.append(
                        _Branches(rows[part], room[part], bound[part], parents.share * len(part) / len(order))
                    )
                continue
            for leaf in order:
                if bound[leaf] >= keep * self.failure:
                    break
                failure = analyse(rows[leaf].tolist()) if analyse else float(bound[leaf])
                if failure < self.failure:
                    self.rows, self.failure = rows[leaf].tolist(), failure
