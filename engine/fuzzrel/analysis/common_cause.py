"""The β-factor model: each unit of a group keeps R^(1−β) of its own, and one event with R^β stops them all."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.model import ComponentModel, Survival, replicated
from fuzzrel.modelling.quantity import Quantity


class BetaFactorPart(ComponentModel):
    """Its `monotonicity` are those of β alone: both shares rise with the component's R, whatever moves that."""

    def __init__(self, base: ComponentModel, beta: Quantity, is_common: bool) -> None:
        self.base, self.beta, self.is_common = base, beta, is_common
        self.monotonicity = {
            unknown: -direction if is_common else direction for unknown, direction in beta.directions.items()
        }
        self.search_seeds, self.may_rise, self.sampled = beta.search_seeds, base.may_rise, base.sampled

    def of(self, whole: Survival, cuts: AlphaCuts) -> Survival:
        """R^s = exp(−s H) with H = −ln R, in the shape of `whole`: s is β if common, and 1 − β if independent."""
        beta = self.beta.end(cuts, cuts.upper != self.is_common)
        share = beta if self.is_common else 1 - beta
        with np.errstate(all="ignore"):
            cumulative_hazard = np.where(whole.q < 0.5, -np.log1p(-whole.q), -np.log(np.maximum(whole.r, 0)))
            return from_cumulative_hazard(np.where(share > 0, share * cumulative_hazard, 0))

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return self.of(self.base.bounds(cuts, t), cuts)

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        if not self.sampled:
            return None
        q = self.of(replicated(self.base, cuts, t), cuts).q
        return floats(q[1:] - q[0])

    @cached_property
    def surrogate(self) -> ComponentModel:
        return BetaFactorPart(self.base.surrogate, self.beta, self.is_common)

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return BetaFactorPart(self.base.infinite_horizon, self.beta, self.is_common)


def with_bases(models: Iterable[ComponentModel]) -> list[ComponentModel]:
    """Each model once, and for each share the component that it is a share of."""
    distinct = dict.fromkeys(models)
    return list(distinct | {model.base: None for model in distinct if isinstance(model, BetaFactorPart)})
