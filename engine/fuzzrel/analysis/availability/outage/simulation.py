"""Simulates the failures and repairs in a section, many histories at once, until the section first fails."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.availability.outage.parts import Part, Unit
from fuzzrel.analysis.availability.outage.transient import cumulative_hazard
from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.structure.function import Structure

_LOG_HAZARDS = np.linspace(-20, 3.5, 768)
_LOG_TIMES = np.linspace(-30, 30, 400)
"""Relative to the time scale of the project."""
_NEVER = 700.0
_STEP_OVERHEAD = 1000
"""One step of all the histories costs as much as this many events, however few they are."""


class Histories(NamedTuple):
    """When the section failed in some of them, and how many survived to the time `end`."""

    failures: Array
    survivors: int
    end: float


class Duration(NamedTuple):
    """A random time, as ln t at each of the `_LOG_HAZARDS`, and the H that it has at time 0 and never passes."""

    log_times: Array
    at_start: float = 0.0
    at_infinity: float = np.inf

    @property
    def mean(self) -> float:
        """∫ t(H) e^−H dH."""
        if self.at_infinity < 10:
            return np.inf
        return float(np.trapezoid(np.exp(self.log_times + _LOG_HAZARDS - np.exp(_LOG_HAZARDS)), _LOG_HAZARDS))


def duration(law: ComponentModel | Quantity | None, cuts: AlphaCuts, scale: float) -> Duration:
    """Inverts H(t), for one row of `cuts`. The result is exact for a Weibull law, whose ln H is linear in ln t."""
    if not isinstance(law, ComponentModel):
        time = 0.0 if law is None else law.end(cuts, cuts.lower).item()
        return Duration(np.full(len(_LOG_HAZARDS), np.log(time) if time else -_NEVER))
    log_t, hazard = np.zeros(0), np.zeros(0)
    found = _LOG_TIMES + np.log(scale)
    for _ in range(3):  # each round adds points where the last one expected them
        added = np.broadcast_to(cumulative_hazard(*law.bounds(cuts, np.exp(found))), (1, len(found)))
        log_t, order = np.unique(np.append(log_t, found), return_index=True)
        hazard = np.maximum.accumulate(np.append(hazard, added)[order])
        found = np.interp(_LOG_HAZARDS, np.log(np.clip(hazard, 1e-10, 50)), log_t)
    return Duration(found, hazard[0], hazard[-1])


class Simulation:
    """For one value of each unknown. Each copy of each part is a column, which is up and down in turn.

    Work is counted in simulated events of a small section.
    """

    def __init__(self, structure: Structure, units: Mapping[str, Unit], cuts: AlphaCuts, scale: float) -> None:
        self.structure, self.cuts, self.scale = structure, cuts, scale
        self.events = list(structure.events.values())
        columns = [
            (i, part, units[event].quantity) for i, event in enumerate(self.events) for part in units[event].parts
        ]
        self.parts = list(dict.fromkeys(part for _, part, _ in columns))
        copies = [quantity for *_, quantity in columns]
        self.event_of = np.repeat([i for i, *_ in columns], copies)
        self.part_of = np.repeat([self.parts.index(part) for _, part, _ in columns], copies)
        nodes = sum(len(module.bdd) for module in structure.modules.values())
        self.event_cost = 1 + len(self.part_of) / 15 + nodes / 100
        self.step_cost = _STEP_OVERHEAD + 50 * len(self.events)
        self.work = 0.0

    @cached_property
    def _durations(self) -> list[Duration]:
        """Of each part, its life and then its repair."""
        return [
            each for part in self.parts for each in (duration(part.life, self.cuts, self.scale), self._repair(part))
        ]

    def _repair(self, part: Part) -> Duration:
        if not part.is_restored:
            return Duration(np.zeros(len(_LOG_HAZARDS)), at_infinity=-1)
        return duration(part.repair, self.cuts, self.scale)

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array]:
        log_times, at_start, at_infinity = zip(*self._durations, strict=True)
        return np.concatenate(log_times), floats(at_start), floats(at_infinity)

    def cost(self, histories: float, end: float) -> float:
        """The work that is expected, if none of the histories ends early."""
        cycles = floats([each.mean for each in self._durations]).reshape(-1, 2).sum(axis=1)
        steps = 1 + 2 * end * float((1 / np.maximum(cycles[self.part_of], 1e-300)).sum())
        return (
            steps + len(self.part_of) / 4 / self.event_cost
        ) * histories * self.event_cost + 2 * steps * self.step_cost

    def _draw(self, law: Indices, random: np.random.Generator) -> Array:
        """t = H⁻¹(E), where E is a standard exponential variable."""
        log_times, at_start, at_infinity = self._tables
        hazard = random.standard_exponential(law.shape)
        position = (np.log(hazard) - _LOG_HAZARDS[0]) / (_LOG_HAZARDS[1] - _LOG_HAZARDS[0])
        position = np.clip(position, 0, len(_LOG_HAZARDS) - 1.001)
        below = position.astype(np.intp)
        cell = law * len(_LOG_HAZARDS) + below
        low = log_times[cell]
        time = np.exp(low + (position - below) * (log_times[cell + 1] - low))
        time[hazard <= at_start[law]] = 0
        time[hazard > at_infinity[law]] = np.inf
        return floats(time)

    def run(self, count: int, end: float, max_work: float, random: np.random.Generator) -> Histories:
        """If the work runs out, the histories are cut at the earliest time that all of them have reached."""
        due = self._draw(np.tile(2 * self.part_of, (count, 1)), random)
        is_down = np.zeros(due.shape, dtype=bool)
        down_count = np.zeros(count, dtype=np.intp)
        failures, stop = [np.zeros(0)], self.work + max_work
        self.work += due.size / 4
        while len(due):
            checkpoint()
            self.work += len(due) * self.event_cost + self.step_cost
            column = due.argmin(axis=1)
            cell = np.arange(0, due.size, due.shape[1]) + column
            now = due.take(cell)
            if self.work > stop:
                end = min(end, float(np.nextafter(now.min(), 0)))
                break
            fails = ~is_down.take(cell)
            is_down.put(cell, fails)
            down_count += 2 * fails - 1
            part = self.part_of[column]
            due.put(cell, self._found_at(now, part, fails) + self._draw(2 * part + fails, random))

            goes_on = now <= end
            # No single failure stops a section, so only the others need the structure.
            at_risk = np.flatnonzero(fails & (down_count > 1) & goes_on)
            if len(at_risk):
                stopped = at_risk[self._has_failed(is_down[at_risk])]
                failures.append(now[stopped])
                goes_on[stopped] = False
            if not goes_on.all():
                kept = np.flatnonzero(goes_on)
                due, is_down, down_count = due.take(kept, axis=0), is_down.take(kept, axis=0), down_count[kept]
        times = np.concatenate(failures)
        times = times[times <= end]
        return Histories(times, count - len(times), end)

    def _found_at(self, now: Array, part: Indices, fails: Mask) -> Array:
        """When the next repair or life starts: now, or for a hidden failure at the next test."""
        start = now.copy()
        for i, (*_, first_tests, interval) in enumerate(self.parts):
            if first_tests:
                hidden = np.flatnonzero(fails & (part == i))
                first = floats(first_tests)[:, None]
                start[hidden] = (first + interval * np.maximum(np.ceil((now[hidden] - first) / interval), 0)).min(
                    axis=0
                )
        return start

    def _has_failed(self, is_down: Mask) -> Mask:
        first_columns = np.searchsorted(self.event_of, np.arange(len(self.events)))
        works = floats(~np.logical_or.reduceat(is_down, first_columns, axis=1).T)
        return self.structure.reliability(dict(zip(self.events, works, strict=True)).__getitem__) < 0.5
