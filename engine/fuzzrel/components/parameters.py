"""A distribution as the project gives it, checked."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from fuzzrel.components.distributions import Law, law_for
from fuzzrel.components.quantity import POSITIVE, Quantity
from fuzzrel.errors import Findings, Place, listing, refusal
from fuzzrel.formula.program import Program, combine, single
from fuzzrel.project.schema import Distributed
from fuzzrel.project.values import Value

Compile: TypeAlias = Callable[[Value, Place], Program]


@cache
def _default(value: float) -> Quantity:
    return Quantity(single(value), ())


def distribution(
    record: Distributed, place: Place, compiled: Compile, *, timed: bool = False
) -> tuple[Law, list[Quantity]]:
    """A distribution's law and its checked parameters."""
    given = record.parameters
    law = law_for(record.distribution, given)
    names = [parameter.name for parameter in law.parameters]
    findings = Findings()
    quantities = []
    for name in given:
        if name not in names:
            findings.add((*place, name), f"the {record.distribution} distribution takes {listing(names)}, not {name}")
    for name, legal, _, default in law.parameters:
        with findings:
            value, at = given.get(name, default), (*place, name)
            if value is None:
                raise refusal(at, "a value is needed")
            quantities.append(
                Quantity(compiled(value, at), at, legal, may_use_time=timed)
                if name in given or default is None
                else _default(default)
            )
    findings.refuse_if_any()
    if record.distribution == "uniform":
        width = combine("-", quantities[1].program, quantities[0].program)
        legal = POSITIVE._replace(words="above low, so that high − low is above 0")
        Quantity(width, (*place, "high"), legal, may_use_time=timed).check(np.zeros(1))
    return law, quantities
