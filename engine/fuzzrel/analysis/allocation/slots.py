"""The system's greatest probability of failure at one level, as a function of what is in its slots."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from fuzzrel.analysis.allocation.options import Options, fillings, slot_failure, undominated
from fuzzrel.analysis.allocation.plants import Plants, unit_name
from fuzzrel.analysis.allocation.resources import Resources
from fuzzrel.analysis.availability.averages import Rule
from fuzzrel.analysis.availability.extremes import points_at
from fuzzrel.analysis.availability.mission import Mission
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import refusal
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.model import combined_monotonicity
from fuzzrel.project.design import Counts, Slot

_MAX_CELLS = 30_000_000
_MAX_FOR_ALL_CORNERS = 3


class SlotSystem:
    """Each unit is at its own worst. That is the system's worst too, unless there are `searched` unknowns.

    Those are fixed at a few sets of values. The worst over these sets is then only a bound, never above the
    greatest Q, and a design that it cannot rule out must be analysed in full.
    """

    def __init__(self, plants: Plants, resources: Resources, alpha: float) -> None:
        self.plants, self.resources, self.alpha, self.slots = plants, resources, alpha, plants.design.slots
        self.searched = self._searched()
        self.is_exact = not self.searched
        self.rule = self._rule()
        self.tolerance = 1e-12 if self.is_exact else 1e-7
        self.cuts = self._value_sets()
        self._fixed = {event: self._unit_q(event, self.cuts).ravel() for event in plants.fixed}
        self._analysed: dict[tuple[int, ...], float] = {}
        self.options = [self._options(name, slot) for name, slot in self.slots.items()]
        self.in_series = self._in_series()
        self.is_series = self.is_exact and not plants.units and len(self.in_series) == len(self.slots)

    def _searched(self) -> list[FuzzyInput]:
        """Those that pull units apart, and with repair those whose worst value may change with time."""
        system = self.plants.every_unit
        directions, shared = combined_monotonicity([part.monotonicity for part in system.parts])
        unknowns = [unknown for unknown in directions if not directions[unknown]] if self.plants.units else shared
        return [unknown for unknown in unknowns if np.ptp(self._lower(1).of(unknown)) > 0]

    def _lower(self, rows: int) -> AlphaCuts:
        return AlphaCuts(np.full((rows, 1), float(self.alpha)), np.zeros((rows, 1), dtype=bool))

    def _rule(self) -> Rule:
        if not self.plants.units:
            return Rule(self.plants.time, np.ones(1))
        mission = Mission(self.plants.every_unit, self.plants.grid.mission_time)
        worst = np.where(mission.rises < 0, 0.0, 1.0)
        return mission.adapted(points_at(mission.unknowns, self._lower(2), floats([worst, 1 - worst])))[0]

    def _pinned(self, positions: Array) -> AlphaCuts:
        cuts = self._lower(len(positions))
        return cuts.pin(self.searched, points_at(self.searched, cuts, positions))

    def _value_sets(self) -> AlphaCuts:
        """Every corner of a few unknowns. Of many: each at the end that is worse for the units, and the reverse."""
        count = len(self.searched)
        if count <= _MAX_FOR_ALL_CORNERS:
            return self._pinned(floats(list(product((0, 1), repeat=count))))
        one_moved = self._pinned(0.5 + 0.5 * np.vstack([np.eye(count), -np.eye(count)]))
        total = sum(self._unit_q(event, one_moved) @ self.rule.weights for event in self.plants.every_unit.model_of)
        high, low = np.split(floats(total), 2)
        return self._pinned(floats([high > low, high <= low]))

    def _unit_q(self, event: str, cuts: AlphaCuts) -> Array:
        q = self.plants.every_unit.model_of[event].bounds(cuts, self.rule.times).q
        return np.broadcast_to(q, (len(cuts), len(self.rule.times)))

    def _options(self, name: str, slot: Slot) -> Options:
        counts = fillings(slot)
        amounts = self.resources.amounts(slot.choices, counts)
        fits = np.asarray((amounts <= self.resources.limits).all(axis=1))
        fits[amounts.argmin(axis=0)] = True  # so that a budget that is too small can be told what it lacks
        unit_q = [self._unit_q(unit_name(choice), self.cuts).ravel() for choice in slot.choices]
        if fits.sum() * len(unit_q[0]) * slot.needs > _MAX_CELLS:
            cause = "it has too many ways to be filled for this mission; allow fewer units or choices, or no mix"
            raise refusal(("design", "slots", name), cause)
        options = Options(counts[fits], amounts[fits], slot_failure(counts[fits], slot.needs, unit_q))
        models = [self.plants.every_unit.model_of[unit_name(choice)] for choice in slot.choices]
        if any(unknown in model.monotonicity for model in models for unknown in self.searched):
            return options  # one that is worse at every set of values may be better between them
        return undominated(options)

    def _in_series(self) -> list[int]:
        """The slots that stop the system even if all else works."""
        alone = dict(zip(self.plants.slot_of, np.eye(len(self.slots)), strict=True))
        works = self.plants.structure.reliability(lambda event: 1 - alone.get(event, np.zeros(len(alone))))
        return [index for index, r in enumerate(np.broadcast_to(works.ravel(), len(alone))) if r == 0]

    def failure(self, slot_q: Sequence[Array]) -> Array:
        """max over the sets of values of Σ weight(t) · Q(t), for each row of the slots' Q."""
        q_of = self._fixed | dict(zip(self.plants.slot_of, slot_q, strict=True))
        q = self.plants.structure.probability(lambda event: (1 - q_of[event], q_of[event]))[1]
        by_time = np.broadcast_to(q, slot_q[0].shape).reshape(len(slot_q[0]), len(self.cuts), -1)
        return floats((by_time @ self.rule.weights).max(axis=1))

    def failure_of(self, rows: Sequence[int]) -> float:
        return float(self.failure([slot.q[[row]] for slot, row in zip(self.options, rows, strict=True)])[0])

    def analysed_failure(self, rows: Sequence[int]) -> float:
        if (key := tuple(rows)) not in self._analysed:
            self._analysed[key] = float(self.plants.bounds(self.counts(rows), self._lower(1))[1][0])
        return self._analysed[key]

    def counts(self, rows: Sequence[int]) -> Counts:
        return {
            name: {choice: int(count) for choice, count in zip(slot.choices, options.counts[row], strict=True) if count}
            for (name, slot), options, row in zip(self.slots.items(), self.options, rows, strict=True)
        }

    def steps(self, rows: Sequence[int]) -> int:
        """The total of the main resource."""
        return sum(int(slot.amounts[row, 0]) for slot, row in zip(self.options, rows, strict=True))

    @property
    def fewest_steps(self) -> int:
        return sum(int(slot.amounts[:, 0].min()) for slot in self.options)

    @property
    def most_steps(self) -> int:
        return min(int(self.resources.limits[0]), sum(int(slot.amounts[:, 0].max()) for slot in self.options))
