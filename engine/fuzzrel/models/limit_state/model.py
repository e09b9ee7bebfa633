"""The `limit_state` model: a sampled model that also has performance states and pictures of its margins."""

from collections.abc import Mapping

from fuzzrel.estimation.margins import Margin
from fuzzrel.estimation.sampled_model import SampledModel


class LimitStateModel(SampledModel):
    states: Mapping[str, Margin]
