"""The β-factor model: each unit of a group keeps R^(1−β) of its own, and one event with R^β stops them all."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import Cuts
from fuzzrel.modelling.distributions import from_hazard
from fuzzrel.modelling.model import Model, Survival, replicated
from fuzzrel.modelling.quantity import Quantity


class Share(Model):
    """Its `senses` are those of β alone: both shares rise with the component's R, whatever moves that."""

    def __init__(self, base: Model, beta: Quantity, is_common: bool) -> None:
        self.base, self.beta, self.is_common = base, beta, is_common
        self.senses = {unknown: -sense if is_common else sense for unknown, sense in beta.directions.items()}
        self.landmarks, self.may_rise, self.sampled = beta.landmarks, base.may_rise, base.sampled

    def of(self, whole: Survival, cuts: Cuts) -> Survival:
        beta = self.beta.end(cuts, cuts.upper != self.is_common)
        share = beta if self.is_common else 1 - beta
        with np.errstate(all="ignore"):
            hazard = np.where(whole.q < 0.5, -np.log1p(-whole.q), -np.log(np.maximum(whole.r, 0)))
            return from_hazard(np.where(share > 0, share * hazard, 0))

    def edge(self, cuts: Cuts, t: Array) -> Survival:
        return self.of(self.base.edge(cuts, t), cuts)

    def deviations(self, cuts: Cuts, t: Array) -> Array | None:
        if not self.sampled:
            return None
        q = self.of(replicated(self.base, cuts, t), cuts).q
        return floats(q[1:] - q[0])

    @cached_property
    def smoothed(self) -> Model:
        return Share(self.base.smoothed, self.beta, self.is_common)

    @cached_property
    def lasting(self) -> Model:
        return Share(self.base.lasting, self.beta, self.is_common)


def with_bases(models: Iterable[Model]) -> list[Model]:
    """Each model once, and for each share the component that it is a share of."""
    distinct = dict.fromkeys(models)
    return list(distinct | {model.base: None for model in distinct if isinstance(model, Share)})
