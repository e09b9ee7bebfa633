"""The system's availability, unavailability and failure frequency, averaged over time, for given unknowns.

A "point" is one value of each unknown, in the order of `Averages.unknowns`, and then the level α. The level matters
to life data alone, whose one unknown goes round the edge of the fits that the level allows.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.structure.birnbaum import birnbaum

UP, DOWN, FREQUENCY = range(3)
"""The first axis of a state: A, U and w."""

_MAX_CHUNK = 2**21
_COMPLEX_STEP = 1e-30


class Rule(NamedTuple):
    """A quadrature rule. Its weights add up to 1."""

    times: Array
    weights: Array


@dataclass(frozen=True, eq=False)
class Averages:
    system: StructureModel
    rule: Rule | None = None
    """None for the steady state."""
    has_frequency: bool = True
    """Without it w is left at 0, which saves most of the work."""

    @cached_property
    def unknowns(self) -> list[FuzzyInput]:
        return list(self.system.monotonicity)

    @cached_property
    def unit_of(self) -> dict[str, RestoredUnit]:
        return cast(dict[str, RestoredUnit], self.system.model_of)

    @cached_property
    def columns_of(self) -> dict[RestoredUnit, Indices]:
        """The places in a point of the unknowns that each unit depends on."""
        place = {unknown: column for column, unknown in enumerate(self.unknowns)}
        return {
            unit: np.array([place[unknown] for unknown in unit.monotonicity], dtype=int)
            for unit in dict.fromkeys(self.unit_of.values())
        }

    @cached_property
    def shared_columns(self) -> list[int]:
        """Those of the unknowns that move more than one event."""
        uses = Counter(column for unit in self.unit_of.values() for column in self.columns_of[unit].tolist())
        return [column for column, count in uses.items() if count > 1]

    @property
    def weights(self) -> Array:
        return self.rule.weights if self.rule else np.ones(1)

    def at(self, points: Array) -> Array:
        """The average of each of A, U and w: (3, points)."""
        return np.hstack([self._state(some, self.rule) @ self.weights for some in self._in_chunks(points, self.rule)])

    def over_time(self, points: Array, times: Array) -> Array:
        """A, U and w = Σ Birnbaum's importance × the unit's w: (3, points, times)."""
        rule = Rule(times, times)
        return np.concatenate([self._state(some, rule) for some in self._in_chunks(points, rule)], axis=1)

    def _in_chunks(self, points: Array, rule: Rule | None) -> Iterator[Array]:
        step = max(1, _MAX_CHUNK // ((len(self.unit_of) + 1) * (len(rule.times) if rule else 1)))
        return (points[begin : begin + step] for begin in range(0, len(points), step))

    def _state(self, points: Array, rule: Rule | None) -> Array:
        states = self.event_states(points, rule)
        pairs = {event: (state[UP], state[DOWN]) for event, state in states.items()}
        whole = np.zeros((3, len(points), len(rule.times) if rule else 1))
        whole[UP], whole[DOWN] = self.system.structure.probability(pairs.__getitem__)
        if self.has_frequency:
            for event, importance in birnbaum(self.system.structure, pairs).items():
                whole[FREQUENCY] += importance * states[event][FREQUENCY]
        return whole

    def event_states(self, points: Array, rule: Rule | None) -> dict[str, Array]:
        """Each (3, points, times)."""
        of_unit = {
            unit: self.unit_state(unit, points[:, own], points[:, -1], rule) for unit, own in self.columns_of.items()
        }
        return {event: of_unit[unit] for event, unit in self.unit_of.items()}

    def unit_state(self, unit: RestoredUnit, values: Array, alpha: Array, rule: Rule | None) -> Array:
        """(3, rows, times), for `values` of its own unknowns. In the steady state, (up, down, 1) / (up + down)."""
        checkpoint()
        values = np.column_stack([values, alpha if unit.auxiliary_inputs else np.full(len(values), CORE_MIDPOINT)])
        row_of: dict[bytes, int] = {}
        rows = [row_of.setdefault(row.tobytes(), len(row_of)) for row in values]
        distinct = np.empty((len(row_of), values.shape[1]))
        distinct[rows] = values
        cuts = AlphaCuts(distinct[:, -1:], np.zeros((len(distinct), 1), dtype=bool))
        cuts = cuts.pin([self.unknowns[i] for i in self.columns_of[unit]], distinct)
        state = np.zeros((3, len(distinct), len(rule.times) if rule else 1))
        if rule:
            state[UP], state[DOWN] = unit.bounds(cuts, rule.times)
            if self.has_frequency:
                state[FREQUENCY] = unit.frequency(cuts, rule.times)
        else:
            times = unit.mean_times(cuts)
            assert times is not None
            up, down = times
            with np.errstate(all="ignore"):  # a rate of 0 gives an infinite up time
                state[UP], state[DOWN], state[FREQUENCY] = 1 / (1 + down / up), down / (up + down), 1 / (up + down)
        return state[:, rows]

    def after_moves(self, point: Array, trials: Array) -> Array:
        """The averages, (3, trials, unknowns), if one unknown alone moves from `point` to its value in a trial.

        With B = ∂U/∂uᵢ for event i, ΔU = Σ B Δuᵢ and Δw = Σ (B Δwᵢ + B′ Δuᵢ), where B′ is the derivative of B along
        the units' frequencies, found by a complex step. That is exact for an unknown of one event, and of first
        order for a shared one.
        """
        states = self.event_states(point[None], self.rule)
        pairs = {}
        for event, (up, down, frequency) in states.items():
            step = 1j * _COMPLEX_STEP * frequency
            pairs[event] = up - step, down + step
        importance = dict.fromkeys(self.columns_of, floats(0))
        for event, by_time in birnbaum(self.system.structure, pairs).items():
            importance[self.unit_of[event]] = importance[self.unit_of[event]] + by_time[0] * self.weights
        before = {self.unit_of[event]: state for event, state in states.items()}
        found = np.zeros((3, len(trials), len(self.unknowns))) + self.at(point[None])[:, :, None]
        for unit, own in self.columns_of.items():
            if not len(own):
                continue
            values = np.where(np.eye(len(own), dtype=bool), trials[:, None, own], point[own]).reshape(-1, len(own))
            change = self.unit_state(unit, values, np.full(len(values), point[-1]), self.rule) - before[unit]
            slope, cross = importance[unit].real, importance[unit].imag / _COMPLEX_STEP
            down = change[DOWN] @ slope
            frequency = change[FREQUENCY] @ slope + change[DOWN] @ cross
            found[:, :, own] += floats([-down, down, frequency]).reshape(3, len(trials), len(own))
        return found
