"""Bounds a margin by interval arithmetic, when it has too many non-monotone unknowns to search."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.formula.intervals import EVERYTHING, Interval, point
from fuzzrel.formula.operators import Operator
from fuzzrel.formula.program import TIME, Program, combine, single
from fuzzrel.fuzzy.cuts import FuzzyInput


@dataclass(frozen=True)
class OtherEnd:
    """An input of a formula: the end of an unknown's cut opposite to the one that the unknown itself is given."""

    unknown: FuzzyInput


def interval_bound(program: Program, unknowns: Sequence[FuzzyInput]) -> Program:
    """A formula for a bound of `program` while each of these unknowns ranges from its value to its `OtherEnd`.

    It is the upper bound where the unknowns are given their upper ends, and else the lower bound.
    """
    inputs = program.inputs
    enclosed = [unknown for unknown in unknowns if unknown in inputs]
    if not enclosed:
        return program

    # The operands of the new operator are the program's inputs, and then the other end of each enclosed unknown.
    def box_of(operands: Sequence[Interval]) -> dict[Hashable, Interval]:
        box = dict(zip(inputs, operands, strict=False))
        for unknown, other in zip(enclosed, operands[len(inputs) :], strict=True):
            box[unknown] = Interval(np.minimum(box[unknown].low, other.low), np.maximum(box[unknown].high, other.high))
        return box

    def enclose(*operands: Interval) -> Interval:
        return program.enclose(box_of(operands))[0]

    def apply(*operands: Array) -> Array:
        other_ends = zip(enclosed, operands[len(inputs) :], strict=True)
        is_upper = reduce(np.logical_or, [operands[inputs.index(unknown)] > other for unknown, other in other_ends])
        low, high = enclose(*map(point, operands))
        return floats(np.where(is_upper, high, low))

    def slopes(*operands: Interval) -> list[Interval]:
        _, (time_derivative,) = program.enclose(box_of(operands), [TIME])
        return [time_derivative if leaf == TIME else EVERYTHING for leaf in (*inputs, *enclosed)]

    leaves = [*inputs, *map(OtherEnd, enclosed)]
    return combine(Operator(apply, enclose, slopes), *map(single, leaves))
