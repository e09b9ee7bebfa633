"""Evaluates similar components in one array operation, which saves numpy's overhead for each call."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.modelling.parametric import Parametric

T = TypeVar("T", Array, Survival)

_NUMBERS_AT_ONCE = 1 << 15


class Batches:
    """Groups the models with the same distribution whose parameters are crisp or trapezoidal in the same places.

    Give the models in the order in which they will be asked for, so that few results wait in memory.
    """

    def __init__(self, models: Iterable[ComponentModel]) -> None:
        alike: dict[Hashable, list[Parametric]] = defaultdict(list)
        for model in models:
            checkpoint()
            if isinstance(model, Parametric) and (kind := model.kind):
                alike[kind].append(model)
        self._batch_of: dict[ComponentModel, tuple[list[Parametric], list[Array], int]] = {}
        for members in (members for members in alike.values() if members[1:]):
            columns = zip(*(member.quantities for member in members), strict=True)
            corners = [floats([quantity.corners for quantity in column]) for column in columns]
            self._batch_of |= {member: (members, corners, index) for index, member in enumerate(members)}

    def bounds(self, cuts: AlphaCuts, t: Array) -> Callable[[ComponentModel], Survival]:
        def batch(model: Parametric, corners: Sequence[Array]) -> Iterable[Survival]:
            r, q = model.at_ends(model.law.survival, _cut_ends(corners, cuts), cuts, t)
            return map(Survival, r, q)

        return self._batched(batch, lambda model: model.bounds(cuts, t), cuts, t)

    def reliabilities(self, cuts: AlphaCuts, t: Array) -> Callable[[ComponentModel], Array]:
        def batch(model: Parametric, corners: Sequence[Array]) -> Iterable[Array]:
            return model.at_ends(model.law.reliability, _cut_ends(corners, cuts), cuts, t)

        return self._batched(batch, lambda model: model.reliability(cuts, t), cuts, t)

    def _batched(
        self,
        batch: Callable[[Parametric, Sequence[Array]], Iterable[T]],
        alone: Callable[[ComponentModel], T],
        cuts: AlphaCuts,
        t: Array,
    ) -> Callable[[ComponentModel], T]:
        """A function from a model to its result, which evaluates the model's whole batch at the first request."""
        size, ready = _NUMBERS_AT_ONCE // (len(cuts) * t.shape[-1]), dict[ComponentModel, T]()

        def result_of(model: ComponentModel) -> T:
            if model not in self._batch_of or cuts.pinned or size < 2:
                return alone(model)
            if model not in ready:
                members, corners, index = self._batch_of[model]
                part = slice(index - index % size, index - index % size + size)
                ready.update(zip(members[part], batch(members[0], [each[part] for each in corners]), strict=True))
            return ready.pop(model)

        return result_of


def _cut_ends(corners: Sequence[Array], cuts: AlphaCuts) -> Callable[[int, Mask], Array]:
    def end(parameter: int, highest: Mask) -> Array:
        """The end of the parameter's α-cut, Σ weight · corner, with shape (models, rows, 1)."""
        own = corners[parameter]
        return floats((own @ cuts.corner_weights(highest).T if own.shape[1] > 1 else own)[..., np.newaxis])

    return end
