"""A limit state's model by each method, with what must be said about its result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.digits import number, plain
from fuzzrel.core.errors import Place, Problem
from fuzzrel.estimation.estimate import Method
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.estimation.importance_sampling import AccuracyTarget, AdaptiveSampling, error_ratios, search_times
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.estimation.saddlepoint import SaddlepointEstimator
from fuzzrel.estimation.sampled_model import ROUGH_SIZE, SampledModel, inspected
from fuzzrel.modelling.model import ComponentModel, standard_error
from fuzzrel.sampling.accuracy import MIN_PROBABILITY

USUAL_SAMPLES = {"monte_carlo": 1 << 16, "saddlepoint": 500}


class Estimation(NamedTuple):
    """A method's work so far. `adaptive` is there while `auto` is the method."""

    method: Method
    model: ComponentModel
    estimator: MonteCarloEstimator
    warnings: Sequence[Problem]
    adaptive: AdaptiveSampling | None = None
    samples: int | None = None
    is_final: bool = False

    @staticmethod
    def rough(
        estimator: MonteCarloEstimator, accuracy: AccuracyTarget, method: Method = "auto", samples: int | None = None
    ) -> "Estimation":
        adaptive = AdaptiveSampling.start(estimator, accuracy)
        return Estimation(method, adaptive.model, estimator, inspected(estimator.margin_set), adaptive, samples)

    def refined(self) -> "Estimation":
        if self.is_final or not self.adaptive:
            return self
        if self.method == "auto" or not self.estimator.margin_set.draws:
            return self._with_adaptive(self.adaptive.improved()) or self._replace(is_final=True)
        margin_set, accuracy = self.estimator.margin_set, self.adaptive.accuracy
        sample = margin_set.sample(self.samples or USUAL_SAMPLES[self.method], self.estimator.sample.seed[0])
        estimator = self.estimator.remade(margin_set, sample, accuracy.evaluation_times)
        estimator.never_zero = False
        at = search_times(estimator, accuracy)
        done = self._replace(
            model=with_extrema_search(estimator, at), estimator=estimator, adaptive=None, is_final=True
        )
        return done if self.method == "monte_carlo" else self._by_saddlepoint(done, accuracy)

    def enlarged(self, error_ratio: float) -> "Estimation":
        """With more samples, for the sake of the system's accuracy."""
        return (self.adaptive and self._with_adaptive(self.adaptive.enlarged(error_ratio))) or self

    def _with_adaptive(self, adaptive: AdaptiveSampling | None) -> "Estimation | None":
        return adaptive and self._replace(model=adaptive.model, estimator=adaptive.estimator, adaptive=adaptive)

    def _by_saddlepoint(self, done: "Estimation", accuracy: AccuracyTarget) -> "Estimation":
        place, inner = self.estimator.margin_set.place, SaddlepointEstimator(done.estimator)
        model = with_extrema_search(inner, search_times(done.estimator, accuracy))
        q = model.bounds(accuracy.cuts, accuracy.times).q
        if np.isnan(q).any():
            time = plain(accuracy.times[np.isnan(q).any(axis=0)][0])
            cause = f"no saddlepoint lies in the admissible interval at t = {time}, so the auto method was used instead"
            return self._replace(method="auto", warnings=[*self.warnings, Problem(place, cause)])
        inner.fill_gaps()
        count = done.model.bounds(accuracy.cuts, accuracy.times).q
        larger = np.maximum(q, count)
        # The binomial error is taken at the larger Q, since a count of 0 has none of its own.
        error = np.sqrt(larger * (1 - np.minimum(q, count)) / done.estimator.sample.size)
        excess = np.abs(q - count) - np.maximum(4 * error, 0.1 * count)
        warnings = list(self.warnings)
        if excess.max() > 0:
            row, column = divmod(int(excess.argmax()), excess.shape[1])
            cause = (
                f"at t = {plain(accuracy.times[column])} the saddlepoint gives Q = {number(q[row, column])}, but the "
                f"sample's own count gives {number(count[row, column])}; four cumulants do not describe this "
                "margin, so use the auto method"
            )
            warnings.append(Problem(place, cause))
        if np.any(
            unseen := (q * done.estimator.sample.size < 1) & (standard_error(model, accuracy.cuts, accuracy.times) > 0)
        ):
            cause = (
                f"Q = {number(q[unseen].max())} and less lies beyond what {done.estimator.sample.size:,} samples can "
                "show; there the saddlepoint can be wrong by powers of ten, whatever its standard error"
            )
            warnings.append(Problem(place, cause))
        return done._replace(model=model, warnings=warnings)

    def remarks(self, accuracy: AccuracyTarget) -> list[Problem]:
        place = self.estimator.margin_set.place
        if self.method == "monte_carlo":
            q = self.model.bounds(accuracy.cuts, accuracy.times).q
            is_unseen = (q == 0) & (standard_error(self.model, accuracy.cuts, accuracy.times) > 0)
            cause = "for some results no sample failed; Q is then small but not known to be 0, so use the auto method"
            return [*self.warnings, *([Problem(place, cause)] if is_unseen.any() else [])]
        return [*self.warnings, *(accuracy_remarks(self.model, accuracy, place) if self.adaptive else ())]


def first_estimation(
    definition: SampledModel, accuracy: AccuracyTarget, seed: int, method: Method | None = None
) -> Estimation:
    margin_set, given = definition.forever.until(float(accuracy.evaluation_times[-1])), definition
    estimator = MonteCarloEstimator(
        margin_set, margin_set.sample(ROUGH_SIZE, seed, is_pseudo_random=True), accuracy.evaluation_times
    )
    return Estimation.rough(
        estimator, accuracy, method or given.method, given.samples if method in (None, given.method) else None
    )


def finished(estimation: Estimation) -> Estimation:
    while not estimation.is_final:
        estimation = estimation.refined()
    return estimation


def accuracy_remarks(model: ComponentModel, accuracy: AccuracyTarget, place: Place) -> list[Problem]:
    q, error_ratio = error_ratios(model, accuracy)
    error, whose = standard_error(model, accuracy.cuts, accuracy.times), "its" if place else "the system's"
    if error_ratio.max() > 1:
        at = np.unravel_index(error_ratio.argmax(), error_ratio.shape)
        cause = (
            f"{whose} sampling fell short of the usual accuracy: at t = {plain(accuracy.times[at[1]])}, "
            f"Q = {number(q[at])} has a standard error of {number(error[at], 2)}"
        )
        return [Problem(place, cause)]
    if np.any((error[0, -1] > 0.3 * q[0, -1]) & (q[0, -1] < MIN_PROBABILITY)):
        return [Problem(place, f"{whose} failure is too rare to measure: the Q given says only that it is below 1e-12")]
    return []
