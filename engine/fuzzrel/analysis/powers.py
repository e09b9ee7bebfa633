"""Events whose reliability is a power of a component's: like units in series, and the shares of a common cause."""

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.model import ComponentModel, Direction, Survival, replicated
from fuzzrel.modelling.quantity import Quantity


class Power(ComponentModel):
    """R^s. Its `monotonicity` are those of s alone: it rises with the R of its `base`, whatever moves that."""

    def __init__(self, base: ComponentModel) -> None:
        self.base, self.monotonicity = base, {}
        self.may_rise, self.sampled = base.may_rise, base.sampled

    @abstractmethod
    def exponent(self, cuts: AlphaCuts) -> Array | int:
        """s, for each row's bound."""

    def of(self, whole: Survival, cuts: AlphaCuts) -> Survival:
        """R^s = exp(−s H) with H = −ln R, in the shape of `whole`."""
        exponent = self.exponent(cuts)
        with np.errstate(all="ignore"):
            return from_cumulative_hazard(np.where(exponent > 0, exponent * Survival(*whole).cumulative_hazard(), 0))

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return self.of(self.base.bounds(cuts, t), cuts)

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        if not self.sampled:
            return None
        q = self.of(replicated(self.base, cuts, t), cuts).q
        return floats(q[1:] - q[0])


class InSeries(Power):
    """Rⁿ: a block that stands for n like units in series, which fail independently."""

    def __init__(self, base: ComponentModel, quantity: int) -> None:
        super().__init__(base)
        self.quantity = quantity

    def exponent(self, cuts: AlphaCuts) -> int:
        return self.quantity

    @cached_property
    def surrogate(self) -> ComponentModel:
        return InSeries(self.base.surrogate, self.quantity)

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return InSeries(self.base.infinite_horizon, self.quantity)


class Share(NamedTuple):
    """A part of a unit's hazard under a common cause: β for the shared event, and 1 − β for the unit's own."""

    beta: Quantity
    is_common: bool

    def at(self, cuts: AlphaCuts) -> Array:
        """The share by row: the least for an upper bound of R or A, and the greatest for a lower."""
        beta = self.beta.end(cuts, cuts.upper != self.is_common)
        return beta if self.is_common else 1 - beta

    @property
    def monotonicity(self) -> dict[FuzzyInput, Direction]:
        return {unknown: -way if self.is_common else way for unknown, way in self.beta.directions.items()}


class BetaFactorPart(Power):
    """The β-factor model: each unit of a group keeps R^(1−β) of its own, and one event with R^β stops them all."""

    def __init__(self, base: ComponentModel, beta: Quantity, is_common: bool) -> None:
        super().__init__(base)
        self.share = Share(beta, is_common)
        self.monotonicity, self.search_seeds = self.share.monotonicity, beta.search_seeds

    def exponent(self, cuts: AlphaCuts) -> Array:
        return self.share.at(cuts)

    @cached_property
    def surrogate(self) -> ComponentModel:
        return BetaFactorPart(self.base.surrogate, *self.share)

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return BetaFactorPart(self.base.infinite_horizon, *self.share)


def with_bases(models: Iterable[ComponentModel]) -> list[ComponentModel]:
    """Each model once, and then all that those are powers of."""
    distinct = dict.fromkeys(models)
    bases = [model.base for model in distinct if isinstance(model, Power)]
    return list(distinct | dict.fromkeys(with_bases(bases) if bases else ()))
