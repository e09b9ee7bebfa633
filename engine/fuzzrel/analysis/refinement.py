"""The models behind a project's bands. With limit states they come in rounds, from rough to accurate."""

from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fuzzrel.analysis.dependent_units import Coupled, Coupling, JointLimit, coupling
from fuzzrel.analysis.system import System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Findings, Problem
from fuzzrel.core.job import progress
from fuzzrel.estimation.extrema import searched
from fuzzrel.estimation.importance_sampling import Demand, shortfall
from fuzzrel.estimation.methods import Attempt, accuracy_remarks, first_attempt
from fuzzrel.estimation.sampled_model import ROUGH_SIZE, Definition
from fuzzrel.fuzzy.number import PEAK
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import Model

_MOST_ENLARGEMENTS = 4


@dataclass(frozen=True, eq=False)
class Solved:
    """`system` takes its units as independent. `whole` is the model of the system as it is."""

    system: System
    whole: Model
    attempts: Mapping[str, Attempt] = field(default_factory=dict)
    joint: Attempt | None = None
    notes: tuple[Problem, ...] = ()
    is_final: bool = True


def demand_of(on: Grid) -> Demand:
    return Demand(np.union1d(on.alphas, [0, PEAK]), np.union1d(on.times, [on.mission_time]), on.moments)


def sharpened(system: System, demand: Demand, seed: int, cache: Cache) -> Iterator[Solved]:
    """The last is final. Only what an edit touched is sampled anew."""
    definitions = {name: model for name, model in system.models.items() if isinstance(model, Definition)}
    if not definitions:
        yield Solved(system, system.simplest)
        return

    def key(owner: Hashable) -> Hashable:
        return owner, "sampled", demand.key, seed

    attempts, findings = {}, Findings()
    for name, definition in definitions.items():
        with findings:
            attempts[name] = cache.peek(key(definition)) or first_attempt(definition, demand, seed)
    findings.refuse_if_any()
    if known := cache.peek(key(system)):
        yield known
        return
    for solved in _Rounds(system, demand, seed, cache, attempts).run():
        for name, attempt in attempts.items():
            if attempt.is_final:
                cache.get(key(definitions[name]), partial(attempts.get, name))
        yield cache.get(key(system), partial(lambda done: done, solved)) if solved.is_final else solved


def solve(system: System, demand: Demand, seed: int, cache: Cache) -> Solved:
    return deque(sharpened(system, demand, seed, cache), maxlen=1)[0]


class _Rounds:
    def __init__(self, system: System, demand: Demand, seed: int, cache: Cache, attempts: dict[str, Attempt]) -> None:
        self.system, self.demand, self.seed, self.cache, self.attempts = system, demand, seed, cache, attempts
        self.coupled = coupling(system)

    def run(self) -> Iterator[Solved]:
        attempts, share = self.attempts, 0.1
        while not all(attempt.is_final for attempt in attempts.values()):
            yield self.solved(attempts)
            progress("Sampling", share := share + (0.4 - share) / 3)
            for name, attempt in attempts.items():
                attempts[name] = attempt.sharper()
        solved = self.solved(attempts)
        for left in reversed(range(_MOST_ENLARGEMENTS)):
            while solved.joint and not solved.joint.is_final:
                yield solved
                progress("Sampling the units that fail together", share)
                solved = self.solved(solved.attempts, solved.joint.sharper(), solved.system)
            lack = float(shortfall(solved.whole, self.demand)[1].max())
            used = {self.system.plant.component_of.get(unit) for unit in self.rest(solved.system)}
            larger = {n: a.enlarged(lack) if lack > 1 and n in used else a for n, a in solved.attempts.items()}
            if all(larger[name] is solved.attempts[name] for name in larger) or not left:
                break
            yield solved
            solved = self.solved(larger)
        yield Solved(solved.system, solved.whole, solved.attempts, solved.joint, self.remarks(solved))

    def rest(self, system: System) -> dict[str, Model]:
        return {unit: m for unit, m in system.model_of.items() if not self.coupled or unit not in self.coupled.units}

    def solved(
        self, attempts: Mapping[str, Attempt], joint: Attempt | None = None, system: System | None = None
    ) -> Solved:
        models = {**self.system.models, **{name: attempt.model for name, attempt in attempts.items()}}
        system = system or System(self.system.plant, models, self.system.betas, self.cache)
        if self.coupled:
            joint = joint or self.first_joint(self.coupled, system)
        whole = joint.model if joint else searched(system.simplest, self.demand.times)
        return Solved(system, whole, dict(attempts), joint, is_final=False)

    def first_joint(self, coupled: Coupling, system: System) -> Attempt:
        limit = JointLimit(coupled, float(self.demand.moments[-1]))
        model = Coupled(
            limit, limit.sample(ROUGH_SIZE, self.seed, is_quick=True), self.demand.moments, self.rest(system)
        )
        given = [definition.component for definition in coupled.units.values()]
        if all(component.method == "monte_carlo" for component in given):
            return Attempt.rough(model, self.demand, "monte_carlo", max(c.samples or 0 for c in given) or None)
        return Attempt.rough(model, self.demand)

    def remarks(self, solved: Solved) -> tuple[Problem, ...]:
        notes = [note for attempt in solved.attempts.values() for note in attempt.remarks(self.demand)]
        used = {self.system.plant.component_of.get(unit) for unit in self.rest(solved.system)}
        if solved.joint:
            notes += solved.joint.remarks(self.demand)
            for definition in dict.fromkeys(self.coupled.units.values() if self.coupled else ()):
                if definition.component.method != solved.joint.method:
                    cause = "its units share a random variable, so the system's result counts them by the auto method"
                    notes.append(Problem(definition.place, cause))
        elif len(self.system.model_of) > 1 and all(a.tuning for name, a in solved.attempts.items() if name in used):
            notes += accuracy_remarks(solved.whole, self.demand, ())
        return tuple(notes)
