"""A limit state's model by each method, with what must be said about its result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.digits import number, plain
from fuzzrel.core.errors import Place, Problem
from fuzzrel.estimation.estimate import Method
from fuzzrel.estimation.extrema import searched
from fuzzrel.estimation.importance_sampling import Demand, Tuning, anchors, shortfall
from fuzzrel.estimation.monte_carlo import Counted
from fuzzrel.estimation.saddlepoint import Saddlepoint
from fuzzrel.estimation.sampled_model import ROUGH_SIZE, Definition, inspected
from fuzzrel.modelling.model import Model, standard_error
from fuzzrel.sampling.accuracy import RAREST

USUAL_SAMPLES = {"monte_carlo": 1 << 16, "saddlepoint": 500}


class Attempt(NamedTuple):
    """A method's work so far. `tuning` is there while `auto` is the method."""

    method: Method
    model: Model
    counted: Counted
    warnings: Sequence[Problem]
    tuning: Tuning | None = None
    samples: int | None = None
    is_final: bool = False

    @staticmethod
    def rough(counted: Counted, demand: Demand, method: Method = "auto", samples: int | None = None) -> "Attempt":
        tuning = Tuning.start(counted, demand)
        return Attempt(method, tuning.model, counted, inspected(counted.limit), tuning, samples)

    def sharper(self) -> "Attempt":
        if self.is_final or not self.tuning:
            return self
        if self.method == "auto" or not self.counted.limit.draws:
            return self._tuned(self.tuning.improved()) or self._replace(is_final=True)
        limit, demand = self.counted.limit, self.tuning.demand
        sample = limit.sample(self.samples or USUAL_SAMPLES[self.method], self.counted.sample.seed[0])
        counted = self.counted.remade(limit, sample, demand.moments)
        counted.never_zero = False
        at = anchors(counted, demand)
        done = self._replace(model=searched(counted, at), counted=counted, tuning=None, is_final=True)
        return done if self.method == "monte_carlo" else self._by_saddlepoint(done, demand)

    def enlarged(self, lack: float) -> "Attempt":
        """With more samples, for the sake of the system's accuracy."""
        return (self.tuning and self._tuned(self.tuning.enlarged(lack))) or self

    def _tuned(self, tuning: Tuning | None) -> "Attempt | None":
        return tuning and self._replace(model=tuning.model, counted=tuning.counted, tuning=tuning)

    def _by_saddlepoint(self, done: "Attempt", demand: Demand) -> "Attempt":
        place, inner = self.counted.limit.place, Saddlepoint(done.counted)
        model = searched(inner, anchors(done.counted, demand))
        q = model.edge(demand.cuts, demand.times).q
        if np.isnan(q).any():
            time = plain(demand.times[np.isnan(q).any(axis=0)][0])
            cause = f"no saddlepoint lies in the admissible interval at t = {time}, so the auto method was used instead"
            return self._replace(method="auto", warnings=[*self.warnings, Problem(place, cause)])
        inner.fill_gaps()
        count = done.model.edge(demand.cuts, demand.times).q
        larger = np.maximum(q, count)
        # The binomial error is taken at the larger Q, since a count of 0 has none of its own.
        error = np.sqrt(larger * (1 - np.minimum(q, count)) / done.counted.sample.size)
        excess = np.abs(q - count) - np.maximum(4 * error, 0.1 * count)
        warnings = list(self.warnings)
        if excess.max() > 0:
            row, column = divmod(int(excess.argmax()), excess.shape[1])
            cause = (
                f"at t = {plain(demand.times[column])} the saddlepoint gives Q = {number(q[row, column])}, but the "
                f"sample's own count gives {number(count[row, column])}; four cumulants do not describe this "
                "margin, so use the auto method"
            )
            warnings.append(Problem(place, cause))
        if np.any(
            unseen := (q * done.counted.sample.size < 1) & (standard_error(model, demand.cuts, demand.times) > 0)
        ):
            cause = (
                f"Q = {number(q[unseen].max())} and less lies beyond what {done.counted.sample.size:,} samples can "
                "show; there the saddlepoint can be wrong by powers of ten, whatever its standard error"
            )
            warnings.append(Problem(place, cause))
        return done._replace(model=model, warnings=warnings)

    def remarks(self, demand: Demand) -> list[Problem]:
        place = self.counted.limit.place
        if self.method == "monte_carlo":
            q = self.model.edge(demand.cuts, demand.times).q
            is_unseen = (q == 0) & (standard_error(self.model, demand.cuts, demand.times) > 0)
            cause = "for some results no sample failed; Q is then small but not known to be 0, so use the auto method"
            return [*self.warnings, *([Problem(place, cause)] if is_unseen.any() else [])]
        return [*self.warnings, *(accuracy_remarks(self.model, demand, place) if self.tuning else ())]


def first_attempt(definition: Definition, demand: Demand, seed: int, method: Method | None = None) -> Attempt:
    limit, given = definition.forever.until(float(demand.moments[-1])), definition.component
    counted = Counted(limit, limit.sample(ROUGH_SIZE, seed, is_quick=True), demand.moments)
    return Attempt.rough(
        counted, demand, method or given.method, given.samples if method in (None, given.method) else None
    )


def finished(attempt: Attempt) -> Attempt:
    while not attempt.is_final:
        attempt = attempt.sharper()
    return attempt


def accuracy_remarks(model: Model, demand: Demand, place: Place) -> list[Problem]:
    q, lack = shortfall(model, demand)
    error, whose = standard_error(model, demand.cuts, demand.times), "its" if place else "the system's"
    if lack.max() > 1:
        at = np.unravel_index(lack.argmax(), lack.shape)
        cause = (
            f"{whose} sampling fell short of the usual accuracy: at t = {plain(demand.times[at[1]])}, "
            f"Q = {number(q[at])} has a standard error of {number(error[at], 2)}"
        )
        return [Problem(place, cause)]
    if np.any((error[0, -1] > 0.3 * q[0, -1]) & (q[0, -1] < RAREST)):
        return [Problem(place, f"{whose} failure is too rare to measure: the Q given says only that it is below 1e-12")]
    return []
