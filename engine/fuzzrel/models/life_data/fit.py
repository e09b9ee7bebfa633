"""Checks the rows of a `life_data` component, and fits a distribution to them by maximum likelihood."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.digits import plain
from fuzzrel.core.errors import Place, Problem, ProblemCollector, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.quantity import NOT_NEGATIVE, Quantity
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.units import DURATION, conversion_factor, converted
from fuzzrel.modelling.values import ExactTime, Value, WithUnit, exact_time, stated_unit, without_unit
from fuzzrel.models.life_data.likelihood import NORMAL, SMALLEST_EXTREME, Likelihood, Rows
from fuzzrel.models.life_data.rows import LifeRow, check_size


class Observations:
    """By row. `after` is NaN unless the unit was found failed; `time` is at the peak.

    Times that state no unit are given in `unit`, by default the project's. All are held in the project's.
    """

    def __init__(self, rows: Sequence[LifeRow], place: Place, scope: Scope, unit: str | None = None) -> None:
        try:
            factor = 1 if unit is None else conversion_factor(unit, DURATION, scope.time_unit)
        except ValueError as error:
            raise refusal((*place, "time_unit"), str(error)) from None

        def exact(time: ExactTime, index: int, field: str) -> float:
            try:
                number = exact_time(time, scope.time_unit) if isinstance(time, WithUnit) else converted(time, factor)
            except ValueError as error:
                raise refusal((*self.place, index, field), str(error)) from None
            if math.isinf(number):
                raise refusal((*self.place, index, field), "the number overflows")
            return number

        problems = ProblemCollector()
        self.place, self.warnings = (*place, "data"), list[Problem]()
        self.fuzzy: dict[int, Quantity] = {}
        check_size(len(rows), sum(not isinstance(without_unit(row.time), float) for row in rows), self.place)
        self.time = np.zeros(len(rows))
        for index, row in enumerate(rows):
            with problems:
                if isinstance(row.time, float | WithUnit) and isinstance(without_unit(row.time), float):
                    self.time[index] = exact(row.time, index, "time")
                else:
                    self.time[index] = self._peak(index, row.time, scope, unit)
        problems.refuse_if_any()
        self.count = floats([row.count for row in rows])
        self.entry = floats([exact(row.entry, i, "entry") if row.entry else 0 for i, row in enumerate(rows)])
        self.after = floats(
            [np.nan if row.after is None else exact(row.after, i, "after") for i, row in enumerate(rows)]
        )
        self.failed: Mask = np.array([row.state == "failed" for row in rows], dtype=bool)
        self.exact = self.failed & np.isnan(self.after)
        self.least, self.most = (end[0] for end in self.cuts(np.zeros(1)))
        for wrong, field, cause in (
            (self.least < 0, "time", "it must be 0 or more"),
            (self.count < 1, "count", "it must be 1 or more"),
            (~self.failed & ~np.isnan(self.after), "after", "it is only for a unit that has failed"),
            ((self.after < 0) | (self.after >= self.least), "after", "it must be 0 or more, and earlier than the time"),
            ((self.entry < 0) | (self.entry > self.least), "entry", "it must be 0 or more, and no later than the time"),
            (self.entry > self.after, "entry", 'it must be no later than "after"'),
        ):
            for index in np.flatnonzero(wrong & ((self.least >= 0) | (field == "time")))[:10].tolist():
                problems.add((*self.place, index, field), cause)
        problems.refuse_if_any()

    def _peak(self, index: int, time: Value, scope: Scope, unit: str | None) -> float:
        checkpoint()
        place = (*self.place, index, "time")
        if unit is not None and stated_unit(time) is None and not scope.uses_units(time):
            time = WithUnit(value=without_unit(time), unit=unit)
        quantity = Quantity(scope.value(time, place, DURATION), place, NOT_NEGATIVE)
        if quantity.directions:
            self.fuzzy[index] = quantity
            if isinstance(without_unit(time), str) and not self.warnings:
                cause = (
                    "a time that names a fuzzy variable varies on its own here, so the band may be wider than needed"
                )
                self.warnings.append(Problem(place, cause))
        return quantity.end(AlphaCuts.at_peak(), np.zeros((1, 1), bool)).item()

    def cuts(self, levels: Array) -> tuple[Array, Array]:
        """The least and greatest times, by level and row."""
        ends, cuts = np.tile(self.time, (2 * len(levels), 1)), AlphaCuts.both_bounds(levels)
        for index, quantity in self.fuzzy.items():
            ends[:, index] = quantity.end(cuts, cuts.upper)[:, 0]
        return ends[: len(levels)], ends[len(levels) :]

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def units(self) -> int:
        return int(self.count.sum())


class FitSummary(NamedTuple):
    distribution: str
    parameters: dict[str, float]
    log_likelihood: float
    aicc: float


class Fit:
    """The maximum-likelihood fit at the peak times. Raises ProjectError, saying what is missing, if there is none."""

    def __init__(self, data: Observations, distribution: str) -> None:
        self.data, self.distribution = data, distribution
        self.is_log, has_shape = distribution != "normal", distribution != "exponential"
        self._refuse_degenerate(has_shape)
        self.centre, self.unit = 0.0, 1.0
        y = self.scaled(data.time[data.time > 0])
        self.centre, self.unit = float(np.median(y)), float(np.ptp(y) / 4 or 1) if has_shape else 1.0
        groups: list[Rows] = []
        self.members: list[tuple[int, Indices]] = []
        """For each group of fuzzy rows: its place among the groups, and its rows."""
        is_fuzzy = np.isin(np.arange(len(data.time)), list(data.fuzzy))
        # A unit found failed at its first inspection may have failed at any time before.
        start = np.where(data.after > 0, self.scaled(np.nan_to_num(data.after)), -np.inf)
        for kind, own in (
            ("exact", data.exact),
            ("right_censored", ~data.failed & (data.most > 0)),
            ("interval_censored", data.failed & ~data.exact),
        ):
            if len(rows := np.flatnonzero(own & is_fuzzy)):
                self.members.append((len(groups), rows))
                groups.append(Rows(kind, self.scaled(data.time[rows]), data.count[rows], start[rows]))
            groups += _merged(kind, *(part[own & ~is_fuzzy] for part in (self.scaled(data.time), data.count, start)))
        # Left truncation divides the likelihood by R(entry): a censored row with a negative count.
        late = data.entry > 0
        groups += _merged("right_censored", self.scaled(data.entry[late]), -data.count[late], 0 * data.entry[late])
        standard = NORMAL if "normal" in distribution else SMALLEST_EXTREME
        self.likelihood = Likelihood(standard, tuple(groups), has_shape)
        if standard is NORMAL:
            initial_location: float | Array = 0.0
        else:  # the exponential estimate: total time / failures
            initial_location = np.log(np.exp(self.scaled(data.time)) @ data.count / data.failures)
        self.best, value, converged = self.likelihood.maximum(floats([[initial_location, 1]]))
        if not converged.all() or not 1e-6 < self.best[0, 1] < 1e9 or abs(self.best[0, 0]) > 600 * self.best[0, 1]:
            raise self.no_best_fit("the likelihood keeps rising as the parameters run off; more failures are needed")
        times, counts = data.time[data.exact], data.count[data.exact]
        log_jacobian = np.log(np.maximum(times, 1e-300)) if self.is_log else 0 * times
        self.log_likelihood = float(value[0] - counts @ (log_jacobian + np.log(self.unit)))

    def no_best_fit(self, why: str) -> Exception:
        return refusal(self.data.place, f"the data have no finite best fit: {why}")

    def _refuse_degenerate(self, has_shape: bool) -> None:
        data = self.data
        if not len(data.time):
            raise refusal(data.place, "there are no data yet; at least two failures at different times are needed")
        if not data.failures:
            raise self.no_best_fit(
                'no unit has failed; give a lifetime\'s rate as "0 failures in" the total time instead'
            )
        if has_shape and self.is_log and (zero := np.flatnonzero(data.exact & (data.least <= 0))).size:
            cause = f"a {self.distribution} life cannot end at time 0; give it as failed between 0 and the first check"
            raise refusal((*data.place, int(zero[0]), "time"), cause)
        for early, late, note in ((data.time, data.time, ""), (data.least, data.most, "for some of the fuzzy times, ")):
            survived = np.where(np.isnan(data.after), early, data.after)
            if not np.any(survived > data.entry):
                raise self.no_best_fit(f"{note}no unit is known to have survived for any time")
            if has_shape and survived.max() <= (first := late[data.failed].min()):
                raise self.no_best_fit(
                    f"{note}all failures could be at one moment ({plain(first)}) that no unit outlived, which says "
                    "nothing about scatter. Add a failure at another time, or choose the exponential distribution"
                )

    def scaled(self, t: Array) -> Array:
        """y = (ln t − centre) / unit; for the normal distribution, t takes the place of ln t."""
        return floats(((np.log(np.maximum(t, 1e-300)) if self.is_log else t) - self.centre) / self.unit)

    def parameters(self, theta: Array) -> dict[str, Array]:
        """The usual parameters from θ of shape (…, 2), by σ = unit / θ₁ and μ = centre + θ₀ σ."""
        sigma = self.unit / theta[..., 1]
        mu = self.centre + theta[..., 0] * sigma
        with np.errstate(over="ignore"):
            if self.distribution == "weibull":
                return {"scale": np.exp(mu), "shape": 1 / sigma}
            if self.distribution == "exponential":
                return {"rate": np.exp(-mu)}
        return {"mu": mu, "sigma": sigma} if self.is_log else {"mean": mu, "std": sigma}

    @cached_property
    def summary(self) -> FitSummary:
        """AICc = 2k − 2ℓ + 2k(k + 1) / (n − k − 1), for k parameters and n units."""
        parameters = {name: float(value[0]) for name, value in self.parameters(self.best).items()}
        k, n = len(parameters), self.data.units
        aicc = 2 * k - 2 * self.log_likelihood + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else np.inf
        return FitSummary(self.distribution, parameters, self.log_likelihood, aicc)


def _merged(kind: str, y: Array, count: Array, start: Array) -> list[Rows]:
    """One group in which equal rows are merged and their counts added; none if there are no rows."""
    if not len(y):
        return []
    distinct, inverse = np.unique(np.column_stack([y, start]), axis=0, return_inverse=True)
    return [Rows(kind, distinct[:, 0].copy(), floats(np.bincount(inverse, count)), distinct[:, 1].copy())]
