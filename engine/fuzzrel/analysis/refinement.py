"""The models behind a project's bands. With limit states they come in rounds, from rough to accurate."""

from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fuzzrel.analysis.dependent_units import DependentUnits, JointEstimator, JointMarginSet, dependent_units
from fuzzrel.analysis.system import System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProblemCollector
from fuzzrel.core.job import progress
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.estimation.importance_sampling import AccuracyTarget, error_ratios
from fuzzrel.estimation.methods import Estimation, accuracy_remarks, first_estimation
from fuzzrel.estimation.sampled_model import ROUGH_SIZE, SampledModel
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel

_MAX_ENLARGEMENTS = 4


@dataclass(frozen=True, eq=False)
class Solution:
    """`system` takes its units as independent. `whole` is the model of the system as it is."""

    system: System
    whole: ComponentModel
    estimations: Mapping[str, Estimation] = field(default_factory=dict)
    joint: Estimation | None = None
    notes: tuple[Problem, ...] = ()
    is_final: bool = True


def accuracy_target(on: Grid) -> AccuracyTarget:
    return AccuracyTarget(
        np.union1d(on.alphas, [0, CORE_MIDPOINT]), np.union1d(on.times, [on.mission_time]), on.evaluation_times
    )


def refinements(system: System, accuracy: AccuracyTarget, seed: int, cache: Cache) -> Iterator[Solution]:
    """The last is final. Only what an edit touched is sampled anew."""
    definitions = {name: model for name, model in system.models.items() if isinstance(model, SampledModel)}
    if not definitions:
        yield Solution(system, system.simplest)
        return

    def key(owner: Hashable) -> Hashable:
        return owner, "sampled", accuracy.key, seed

    estimations, findings = {}, ProblemCollector()
    for name, definition in definitions.items():
        with findings:
            estimations[name] = cache.peek(key(definition)) or first_estimation(definition, accuracy, seed)
    findings.refuse_if_any()
    if known := cache.peek(key(system)):
        yield known
        return
    for solved in _Rounds(system, accuracy, seed, cache, estimations).run():
        for name, estimation in estimations.items():
            if estimation.is_final:
                cache.get(key(definitions[name]), partial(estimations.get, name))
        yield cache.get(key(system), partial(lambda done: done, solved)) if solved.is_final else solved


def solve(system: System, accuracy: AccuracyTarget, seed: int, cache: Cache) -> Solution:
    return deque(refinements(system, accuracy, seed, cache), maxlen=1)[0]


class _Rounds:
    def __init__(
        self, system: System, accuracy: AccuracyTarget, seed: int, cache: Cache, estimations: dict[str, Estimation]
    ) -> None:
        self.system, self.accuracy, self.seed, self.cache, self.estimations = system, accuracy, seed, cache, estimations
        self.coupled = dependent_units(system)

    def run(self) -> Iterator[Solution]:
        estimations, share = self.estimations, 0.1
        while not all(estimation.is_final for estimation in estimations.values()):
            yield self.solved(estimations)
            progress("Sampling", share := share + (0.4 - share) / 3)
            for name, estimation in estimations.items():
                estimations[name] = estimation.refined()
        solved = self.solved(estimations)
        for left in reversed(range(_MAX_ENLARGEMENTS)):
            while solved.joint and not solved.joint.is_final:
                yield solved
                progress("Sampling the units that fail together", share)
                solved = self.solved(solved.estimations, solved.joint.refined(), solved.system)
            lack = float(error_ratios(solved.whole, self.accuracy)[1].max())
            used = {self.system.plant.component_of.get(unit) for unit in self.rest(solved.system)}
            larger = {n: a.enlarged(lack) if lack > 1 and n in used else a for n, a in solved.estimations.items()}
            if all(larger[name] is solved.estimations[name] for name in larger) or not left:
                break
            yield solved
            solved = self.solved(larger)
        yield Solution(solved.system, solved.whole, solved.estimations, solved.joint, self.remarks(solved))

    def rest(self, system: System) -> dict[str, ComponentModel]:
        return {unit: m for unit, m in system.model_of.items() if not self.coupled or unit not in self.coupled.units}

    def solved(
        self, estimations: Mapping[str, Estimation], joint: Estimation | None = None, system: System | None = None
    ) -> Solution:
        models = {**self.system.models, **{name: estimation.model for name, estimation in estimations.items()}}
        system = system or System(self.system.plant, models, self.system.betas, self.cache)
        if self.coupled:
            joint = joint or self.first_joint(self.coupled, system)
        whole = joint.model if joint else with_extrema_search(system.simplest, self.accuracy.times)
        return Solution(system, whole, dict(estimations), joint, is_final=False)

    def first_joint(self, coupled: DependentUnits, system: System) -> Estimation:
        margin_set = JointMarginSet(coupled, float(self.accuracy.evaluation_times[-1]))
        model = JointEstimator(
            margin_set,
            margin_set.sample(ROUGH_SIZE, self.seed, is_pseudo_random=True),
            self.accuracy.evaluation_times,
            self.rest(system),
        )
        given = coupled.units.values()
        if all(component.method == "monte_carlo" for component in given):
            return Estimation.rough(model, self.accuracy, "monte_carlo", max(c.samples or 0 for c in given) or None)
        return Estimation.rough(model, self.accuracy)

    def remarks(self, solved: Solution) -> tuple[Problem, ...]:
        notes = [note for estimation in solved.estimations.values() for note in estimation.remarks(self.accuracy)]
        used = {self.system.plant.component_of.get(unit) for unit in self.rest(solved.system)}
        if solved.joint:
            notes += solved.joint.remarks(self.accuracy)
            for definition in dict.fromkeys(self.coupled.units.values() if self.coupled else ()):
                if definition.method != solved.joint.method:
                    cause = "its units share a random variable, so the system's result counts them by the auto method"
                    notes.append(Problem(definition.place, cause))
        elif len(self.system.model_of) > 1 and all(
            a.adaptive for name, a in solved.estimations.items() if name in used
        ):
            notes += accuracy_remarks(solved.whole, self.accuracy, ())
        return tuple(notes)
