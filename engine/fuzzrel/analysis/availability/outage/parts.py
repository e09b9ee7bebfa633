"""Each event of the structure as parts in series, each of which fails and comes back on its own."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzrel.analysis.powers import Power
from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, combined_monotonicity
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.modelling.repair import Restoration

Fraction: TypeAlias = tuple[Quantity, bool]
"""A probability x, and whether 1 − x is meant."""


class Share(Power):
    """R^s, where s is a sum of products of fractions."""

    def __init__(self, base: ComponentModel, *products: Sequence[Fraction]) -> None:
        super().__init__(base)
        self.products = products
        self.monotonicity, _ = combined_monotonicity(
            [
                {unknown: direction if is_rest else -direction for unknown, direction in x.directions.items()}
                for product in products
                for x, is_rest in product
            ]
        )

    def exponent(self, cuts: AlphaCuts) -> Array:
        total = floats(0)
        for product in self.products:
            term = floats(1)
            for x, is_rest in product:
                term = term * (1 - x.end(cuts, cuts.upper) if is_rest else x.end(cuts, cuts.lower))
            total = total + term
        return total


class Part(NamedTuple):
    life: ComponentModel
    is_restored: bool = False
    repair: Parametric | Quantity | None = None
    first_tests: tuple[float, ...] = ()
    """If there are any, a repair waits for the next test. Each recurs after `interval`."""
    interval: float = np.inf


class Unit(NamedTuple):
    """An event, which stands for `quantity` copies of the parts. One copy first fails after `life`."""

    life: ComponentModel
    parts: tuple[Part, ...]
    quantity: int = 1

    @property
    def is_restored(self) -> bool:
        return any(part.is_restored for part in self.parts)


def unit_of(
    life: ComponentModel,
    restoration: Restoration | None,
    share: Fraction | None,
    detected_share: Fraction | None,
    first_tests: tuple[float, ...],
) -> Unit:
    """The shares are those of a common cause, for the failures that stay hidden and for those that are detected."""
    whole = Share(life, [share]) if share else life
    if restoration is None:
        return Unit(whole, (Part(whole),))
    repair, test = restoration.repair, restoration.test
    if test is None:
        return Unit(whole, (Part(whole, True, repair),))
    hidden: list[Fraction] = [(test.diagnostic_coverage, True)]
    detected: list[Fraction] = [(test.diagnostic_coverage, False)]
    if share:
        hidden.append(share)
        detected.append(detected_share or share)
    if detected_share:
        whole = Share(life, hidden, detected)
    parts = [Part(Share(life, [*hidden, (test.coverage, False)]), True, repair, first_tests, test.interval)]
    if test.diagnostic_coverage.corners != (0,):
        parts.append(Part(Share(life, detected), True, repair))
    if test.coverage.corners != (1,):
        parts.append(Part(Share(life, [*hidden, (test.coverage, True)])))
    return Unit(whole, tuple(parts))
