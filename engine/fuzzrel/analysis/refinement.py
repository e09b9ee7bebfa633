"""The models behind a project's bands. With sampled models they come in rounds, from rough to accurate."""

from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field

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


def accuracy_target(grid: Grid) -> AccuracyTarget:
    return AccuracyTarget(
        np.union1d(grid.alphas, [0, CORE_MIDPOINT]), np.union1d(grid.times, [grid.mission_time]), grid.evaluation_times
    )


def refinements(system: System, accuracy: AccuracyTarget, seed: int, cache: Cache) -> Iterator[Solution]:
    """The last is final. Only what an edit touched is sampled anew."""
    sampled_models = {name: model for name, model in system.models.items() if isinstance(model, SampledModel)}
    if not sampled_models:
        yield Solution(system, system.simplest)
        return

    def key(owner: Hashable) -> Hashable:
        return owner, "sampled", accuracy.key, seed

    estimations, problems = {}, ProblemCollector()
    for name, sampled_model in sampled_models.items():
        with problems:
            estimations[name] = cache.peek(key(sampled_model)) or first_estimation(sampled_model, accuracy, seed)
    problems.refuse_if_any()
    if known := cache.peek(key(system)):
        yield known
        return
    for solved in _Rounds(system, accuracy, seed, cache, estimations).run():
        for name, estimation in estimations.items():
            if estimation.is_final:
                cache.put(key(sampled_models[name]), estimation)
        if solved.is_final:
            cache.put(key(system), solved)
        yield solved


def samples_used(estimation: Estimation) -> int:
    """0 if nothing is random."""
    return estimation.estimator.sample.size if estimation.estimator.margin_set.draws else 0


def solve(system: System, accuracy: AccuracyTarget, seed: int, cache: Cache) -> Solution:
    return deque(refinements(system, accuracy, seed, cache), maxlen=1)[0]


class _Rounds:
    """Refines each sampled component, and then the system that they make."""

    def __init__(
        self, system: System, accuracy: AccuracyTarget, seed: int, cache: Cache, estimations: dict[str, Estimation]
    ) -> None:
        self.system, self.accuracy, self.seed, self.cache, self.estimations = system, accuracy, seed, cache, estimations
        self.dependent = dependent_units(system)

    def run(self) -> Iterator[Solution]:
        estimations, share = self.estimations, 0.1
        while not all(estimation.is_final for estimation in estimations.values()):
            yield self.solved(estimations)
            share += (0.4 - share) / 3
            progress("Sampling", share)
            for name, estimation in estimations.items():
                estimations[name] = estimation.refined()
        solved = self.solved(estimations)
        # Each component may be accurate enough on its own while the system, which adds their errors, is not.
        for left in reversed(range(_MAX_ENLARGEMENTS)):
            while solved.joint and not solved.joint.is_final:
                yield solved
                progress("Sampling the units that fail together", share)
                solved = self.solved(solved.estimations, solved.joint.refined(), solved.system)
            error_ratio = float(error_ratios(solved.whole, self.accuracy)[1].max())
            used = {self.system.plant.component_of.get(unit) for unit in self.rest(solved.system)}
            larger = dict(solved.estimations)
            if error_ratio > 1:
                larger |= {name: own.enlarged(error_ratio) for name, own in larger.items() if name in used}
            if all(larger[name] is solved.estimations[name] for name in larger) or not left:
                break
            yield solved
            solved = self.solved(larger)
        yield Solution(solved.system, solved.whole, solved.estimations, solved.joint, self.remarks(solved))

    def rest(self, system: System) -> dict[str, ComponentModel]:
        """The models of the units that are not sampled together."""
        return {
            unit: m for unit, m in system.model_of.items() if not self.dependent or unit not in self.dependent.units
        }

    def solved(
        self, estimations: Mapping[str, Estimation], joint: Estimation | None = None, system: System | None = None
    ) -> Solution:
        models = {**self.system.models, **{name: estimation.model for name, estimation in estimations.items()}}
        system = system or System(self.system.plant, models, self.system.betas, self.cache)
        if self.dependent:
            joint = joint or self.first_joint(self.dependent, system)
        whole = joint.model if joint else with_extrema_search(system.simplest, self.accuracy.times)
        return Solution(system, whole, dict(estimations), joint, is_final=False)

    def first_joint(self, dependent: DependentUnits, system: System) -> Estimation:
        margin_set = JointMarginSet(dependent, float(self.accuracy.evaluation_times[-1]))
        model = JointEstimator(
            margin_set,
            margin_set.sample(ROUGH_SIZE, self.seed, is_pseudo_random=True),
            self.accuracy.evaluation_times,
            self.rest(system),
        )
        given = dependent.units.values()
        if all(component.method == "monte_carlo" for component in given):
            return Estimation.rough(model, self.accuracy, "monte_carlo", max(c.samples or 0 for c in given) or None)
        return Estimation.rough(model, self.accuracy)

    def remarks(self, solved: Solution) -> tuple[Problem, ...]:
        notes = [note for estimation in solved.estimations.values() for note in estimation.remarks(self.accuracy)]
        used = {self.system.plant.component_of.get(unit) for unit in self.rest(solved.system)}
        if solved.joint:
            notes += solved.joint.remarks(self.accuracy)
            for sampled_model in dict.fromkeys(self.dependent.units.values() if self.dependent else ()):
                if sampled_model.method != solved.joint.method:
                    cause = "its units share a random variable, so the system's result counts them by the auto method"
                    notes.append(Problem(sampled_model.place, cause))
        elif (len(self.system.model_of) > 1 or self.system.plant.quantity_of) and all(
            a.adaptive for name, a in solved.estimations.items() if name in used
        ):
            notes += accuracy_remarks(solved.whole, self.accuracy, ())
        return tuple(notes)
