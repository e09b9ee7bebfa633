"""A warm or k-of-n set of exponential units as a Markov chain, whose state is the list of units that are left."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.core.errors import Place
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.markov import failure_rates, survival_of_chain
from fuzzrel.models.standby.smooth_sums import distinct_rows
from fuzzrel.models.standby.warm import Arrangement, WarmSet

MAX_STATES = 260


class Transition(NamedTuple):
    """The failure of one unit. The target −1 is the set's failure."""

    source: int
    target: int
    unit: int
    is_running: bool


def transitions_of(arrangement: Arrangement) -> list[Transition] | None:
    """The chain, with its states in an order in which none leads back. None if it has too many states.

    A state lists the running units and the waiting ones. Like units go by the position of the first, so that states
    which differ only in their names are one.
    """
    units, needs, dormancies = arrangement.units, arrangement.needs, arrangement.dormancies
    as_running = [units.index(unit) for unit in units]
    values = [each if each.directions else each.span.high for each in dormancies]
    kinds = list(zip(arrangement.spares, values, strict=True))
    as_waiting = [needs + kinds.index(kind) for kind in kinds]
    states = [(tuple(sorted(as_running[:needs])), tuple(as_waiting))]
    transitions = []
    for source, (running, waiting) in enumerate(states):  # the list grows as states are found
        for position, unit in enumerate(running + waiting):
            is_running = position < needs
            if not waiting:
                transitions.append(Transition(source, -1, unit, is_running))
                continue
            if is_running:
                others = running[:position] + running[position + 1 :]
                state = tuple(sorted([*others, as_running[waiting[0]]])), waiting[1:]
            elif dormancies[unit - needs].span.high > 0:
                state = running, waiting[: position - needs] + waiting[position - needs + 1 :]
            else:
                continue
            if state not in states:
                states.append(state)
            transitions.append(Transition(source, states.index(state), unit, is_running))
        if len(states) > MAX_STATES:
            return None
    return transitions


class MarkovSet(WarmSet):
    """A running unit fails at its rate λ, and a waiting one at d λ."""

    def __init__(self, arrangement: Arrangement, transitions: list[Transition], place: Place) -> None:
        super().__init__(arrangement, place)
        self._transitions = np.array(transitions, dtype=np.intp).T
        self.is_costly |= bool(self.monotonicity) and len(arrangement.units) > 2

    def details(self, grid: Grid) -> ModelDetails:
        return ModelDetails(method="The standby set of exponential units is solved exactly, as a Markov chain.")

    def _solve(self, cuts: AlphaCuts, t: Array) -> Array:
        _, first, inverse = distinct_rows(cuts, list(self.monotonicity))
        distinct = cuts.take(first)
        rates = failure_rates(self.arrangement.units, distinct)
        found = np.empty((2, *t.shape))
        for i, values in enumerate(zip(rates, self._dormancies(distinct), self._switch_works(distinct), strict=True)):
            checkpoint()
            own = inverse == i
            found[:, own] = np.reshape(survival_of_chain(self._generator(*values), t[own].ravel()), (2, -1, t.shape[1]))
        return found

    def _generator(self, rates: Array, dormancies: Array, switch: float) -> Array:
        source, target, unit, is_running = self._transitions
        waiting_pace = np.concatenate([np.ones(self.arrangement.needs), dormancies])
        rate = rates[unit] * np.where(is_running, 1, waiting_pace[unit])
        goes_on = np.where(is_running, switch, 1)
        size = source.max() + 2
        generator = np.zeros((size, size))
        np.add.at(generator, (source, target), rate * goes_on)
        np.add.at(generator, (source, -1), rate * (1 - goes_on))
        np.add.at(generator, (source, source), -rate)
        return generator
