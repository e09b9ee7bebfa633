"""Evaluates similar components in one array operation, which saves numpy's overhead for each call."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.modelling.parametric import Parametric

T = TypeVar("T", Array, Survival)

_NUMBERS_AT_ONCE = 1 << 15


class Alike:
    """Models with the same distribution whose parameters are crisp or trapezoidal in the same places."""

    def __init__(self, members: Sequence[Parametric]) -> None:
        self.members = members
        self._columns = list(zip(*(member.quantities for member in members), strict=True))
        self._corners = [floats([quantity.corners for quantity in column]) for column in self._columns]

    def on_all_rows(self, of_values: Callable[..., T], some: slice, cuts: AlphaCuts, t: Array) -> T:
        """`of_values` at the bounds of some members, (members, rows, times)."""

        def end(parameter: int, highest: Mask) -> Array:
            """The end of the parameter's α-cut, Σ weight · corner, with shape (members, rows, 1)."""
            corners = self._corners[parameter][some]
            if corners.shape[1] == 1:
                return corners[..., np.newaxis]
            ends = floats(corners @ cuts.corner_weights(highest).T)[..., np.newaxis]
            for member, quantity in enumerate(self._columns[parameter][some]) if cuts.pinned else ():
                (unknown,) = quantity.directions
                if (value := cuts.pinned.get(unknown)) is not None:
                    ends[member] = value
            return ends

        return self.members[0].at_ends(of_values, end, cuts, t)

    def on_own_rows(self, of_values: Callable[..., T], member: Indices, cuts: AlphaCuts, t: Array) -> T:
        """`of_values` at the bounds, (rows, times), where each row is for its own `member`. Nothing is pinned."""
        return self.members[0].at_ends(of_values, partial(self.own_end, member, cuts), cuts, t)

    def own_end(self, member: Indices, cuts: AlphaCuts, parameter: int, highest: Mask) -> Array:
        """The end of the parameter's α-cut, (rows, 1), where each row is for its own `member`."""
        corners = self._corners[parameter].take(member, axis=0)
        if corners.shape[1] == 1:
            return corners
        return floats(np.einsum("ij,ij->i", corners, cuts.corner_weights(highest)))[:, None]


def alike(models: Iterable[ComponentModel]) -> list[list[Parametric]]:
    """The groups of two or more models that can be `Alike`."""
    groups: dict[Hashable, list[Parametric]] = defaultdict(list)
    for model in models:
        checkpoint()
        if isinstance(model, Parametric) and (kind := model.kind):
            groups[kind].append(model)
    return [members for members in groups.values() if len(members) > 1]


class Batches:
    """Give the models in the order in which they will be asked for, so that few results wait in memory."""

    def __init__(self, models: Iterable[ComponentModel]) -> None:
        self._batch_of: dict[ComponentModel, tuple[Alike, int]] = {}
        for group in map(Alike, alike(models)):
            self._batch_of |= {member: (group, index) for index, member in enumerate(group.members)}

    def bounds(self, cuts: AlphaCuts, t: Array) -> Callable[[ComponentModel], Survival]:
        def batch(group: Alike, some: slice) -> Iterable[Survival]:
            r, q = group.on_all_rows(group.members[0].law.survival, some, cuts, t)
            return map(Survival, r, q)

        return self._batched(batch, lambda model: model.bounds(cuts, t), cuts, t)

    def reliabilities(self, cuts: AlphaCuts, t: Array) -> Callable[[ComponentModel], Array]:
        def batch(group: Alike, some: slice) -> Iterable[Array]:
            return group.on_all_rows(group.members[0].law.reliability, some, cuts, t)

        return self._batched(batch, lambda model: model.reliability(cuts, t), cuts, t)

    def _batched(
        self,
        batch: Callable[[Alike, slice], Iterable[T]],
        alone: Callable[[ComponentModel], T],
        cuts: AlphaCuts,
        t: Array,
    ) -> Callable[[ComponentModel], T]:
        """A function from a model to its result, which evaluates the model's whole batch at the first request."""
        size, ready = _NUMBERS_AT_ONCE // (len(cuts) * t.shape[-1]), dict[ComponentModel, T]()

        def result_of(model: ComponentModel) -> T:
            if model not in self._batch_of or size < 2:
                return alone(model)
            if model not in ready:
                group, index = self._batch_of[model]
                some = slice(index - index % size, index - index % size + size)
                ready.update(zip(group.members[some], batch(group, some), strict=True))
            return ready.pop(model)

        return result_of
