"""Runs the chosen method (auto, monte_carlo or saddlepoint) on a limit state, and warns where its result is weak."""

from collections.abc import Sequence
from functools import cache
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
    """A method's work so far. `refined` takes it one round further, until `is_final`.

    Every method starts from the same rough sample. `adaptive` is dropped once a method of fixed size has run.
    """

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
            improved = self.adaptive.improved()
            return self._with_adaptive(improved) if improved else self._replace(is_final=True)
        accuracy = self.adaptive.accuracy
        monte_carlo = self._by_monte_carlo(accuracy)
        return monte_carlo if self.method == "monte_carlo" else self._by_saddlepoint(monte_carlo, accuracy)

    def enlarged(self, error_ratio: float) -> "Estimation":
        """With more samples, for the sake of the system's accuracy. Itself, if it can grow no more."""
        enlarged = self.adaptive.enlarged(error_ratio) if self.adaptive else None
        return self._with_adaptive(enlarged) if enlarged else self

    def _with_adaptive(self, adaptive: AdaptiveSampling) -> "Estimation":
        return self._replace(model=adaptive.model, estimator=adaptive.estimator, adaptive=adaptive)

    def _by_monte_carlo(self, accuracy: AccuracyTarget) -> "Estimation":
        """On a plain sample of fixed size."""
        margin_set = self.estimator.margin_set
        sample = margin_set.sample(self.samples or USUAL_SAMPLES[self.method], self.estimator.sample.seed[0])
        estimator = self.estimator.remade(margin_set, sample, accuracy.evaluation_times)
        estimator.never_zero = False
        if self.adaptive:
            estimator.guide = cache(self.adaptive.fully_adapted)
        model = with_extrema_search(estimator, search_times(estimator, accuracy))
        return self._replace(model=model, estimator=estimator, adaptive=None, is_final=True)

    def _by_saddlepoint(self, monte_carlo: "Estimation", accuracy: AccuracyTarget) -> "Estimation":
        """On the sample of `monte_carlo`. It falls back on `auto` if a listed result has no saddlepoint."""
        place = self.estimator.margin_set.place
        saddlepoint = SaddlepointEstimator(monte_carlo.estimator)
        model = with_extrema_search(saddlepoint, search_times(monte_carlo.estimator, accuracy))
        q = model.bounds(accuracy.cuts, accuracy.times).q
        if np.isnan(q).any():
            time = plain(accuracy.times[np.isnan(q).any(axis=0)][0])
            cause = f"no saddlepoint lies in the admissible interval at t = {time}, so the auto method was used instead"
            return self._replace(method="auto", warnings=[*self.warnings, Problem(place, cause)])
        saddlepoint.fill_gaps()

        size = monte_carlo.estimator.sample.size
        counted_q = monte_carlo.model.bounds(accuracy.cuts, accuracy.times).q
        # The binomial error is taken at the larger Q, since a count of 0 has none of its own.
        binomial_error = np.sqrt(np.maximum(q, counted_q) * (1 - np.minimum(q, counted_q)) / size)
        excess = np.abs(q - counted_q) - np.maximum(4 * binomial_error, 0.1 * counted_q)
        warnings = list(self.warnings)
        if excess.max() > 0:
            row, column = divmod(int(excess.argmax()), excess.shape[1])
            cause = (
                f"at t = {plain(accuracy.times[column])} the saddlepoint gives Q = {number(q[row, column])}, but the "
                f"sample's own count gives {number(counted_q[row, column])}; four cumulants do not describe this "
                "margin, so use the auto method"
            )
            warnings.append(Problem(place, cause))
        is_extrapolated = (q * size < 1) & (standard_error(model, accuracy.cuts, accuracy.times) > 0)
        if is_extrapolated.any():
            cause = (
                f"Q = {number(q[is_extrapolated].max())} and less lies beyond what {size:,} samples can "
                "show; there the saddlepoint can be wrong by powers of ten, whatever its standard error"
            )
            warnings.append(Problem(place, cause))
        return monte_carlo._replace(model=model, warnings=warnings)

    def remarks(self, accuracy: AccuracyTarget) -> list[Problem]:
        """All the warnings about the result."""
        place = self.estimator.margin_set.place
        if self.method == "monte_carlo":
            q = self.model.bounds(accuracy.cuts, accuracy.times).q
            is_unobserved = (q == 0) & (standard_error(self.model, accuracy.cuts, accuracy.times) > 0)
            cause = "for some results no sample failed; Q is then small but not known to be 0, so use the auto method"
            if is_unobserved.any():
                return [*self.warnings, Problem(place, cause)]
        elif self.adaptive:
            return [*self.warnings, *accuracy_remarks(self.model, accuracy, place)]
        return list(self.warnings)


def first_estimation(
    definition: SampledModel, accuracy: AccuracyTarget, seed: int, method: Method | None = None
) -> Estimation:
    """The rough first round. A `method` other than the component's own does not use the component's sample size."""
    margin_set = definition.forever.until(float(accuracy.evaluation_times[-1]))
    sample = margin_set.sample(ROUGH_SIZE, seed, is_pseudo_random=True)
    estimator = MonteCarloEstimator(margin_set, sample, accuracy.evaluation_times)
    method = method or definition.method
    samples = definition.samples if method == definition.method else None
    return Estimation.rough(estimator, accuracy, method, samples)


def finished(estimation: Estimation) -> Estimation:
    while not estimation.is_final:
        estimation = estimation.refined()
    return estimation


def accuracy_remarks(model: ComponentModel, accuracy: AccuracyTarget, place: Place) -> list[Problem]:
    """A warning if the promised accuracy was missed, or the worst Q at the last time is too small to measure."""
    q, error_ratio = error_ratios(model, accuracy)
    error = standard_error(model, accuracy.cuts, accuracy.times)
    whose = "its" if place else "the system's"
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
