"""Compiles and checks the parameters that a project gives for a distribution."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from fuzzrel.core.errors import Place, Problem, ProblemCollector, listing
from fuzzrel.formula.program import Program, combine, single
from fuzzrel.modelling.distributions import Distribution, distribution_for
from fuzzrel.modelling.quantity import POSITIVE, Quantity
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Distributed

Compile: TypeAlias = Callable[[Value, Place, int], Program]
"""Takes a value, its place and its dimension."""


@cache
def _default(value: float) -> Quantity:
    return Quantity(single(value), ())


def distribution(
    record: Distributed, place: Place, compiled: Compile, *, timed: bool = False
) -> tuple[Distribution, list[Quantity]]:
    """The distribution and its checked parameters, in its own order. If `timed`, they may depend on t."""
    given = record.parameters
    parametrisation = distribution_for(record.distribution, given)
    problems = ProblemCollector()
    quantities = []
    for name, domain, _, _, default in parametrisation.parameters:
        if name in given:
            with problems:
                at = (*place, name)
                program = compiled(given.pop(name), at, record.dimension(name))
                quantities.append(Quantity(program, at, domain, may_use_time=timed))
        elif default is None:
            problems.add((*place, name), "a value is needed")
        else:
            quantities.append(_default(default))
    for name in given:
        takes = listing(parameter.name for parameter in parametrisation.parameters)
        problems.problems.insert(
            0, Problem((*place, name), f"the {record.distribution} distribution takes {takes}, not {name}")
        )
    problems.refuse_if_any()
    if record.distribution == "uniform":
        width = combine("-", quantities[1].program, quantities[0].program)
        domain = POSITIVE._replace(words="above low, so that high − low is above 0")
        Quantity(width, (*place, "high"), domain, may_use_time=timed).check(np.zeros(1))
    return parametrisation, quantities
