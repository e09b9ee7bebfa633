"""A distribution as the project gives it, checked."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fuzzrel.components.distributions import Law, law_for
from fuzzrel.components.quantity import POSITIVE, Quantity
from fuzzrel.errors import Findings, Place, listing, refusal
from fuzzrel.formula.program import Program, combine
from fuzzrel.project.schema import Distributed
from fuzzrel.project.values import Value

Compile: TypeAlias = Callable[[Value, Place], Program]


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
            value = given.get(name, default)
            if value is None:
                raise refusal((*place, name), "a value is needed")
            quantities.append(Quantity(compiled(value, (*place, name)), (*place, name), legal, may_use_time=timed))
    findings.refuse_if_any()
    if record.distribution == "uniform":
        width = combine("-", quantities[1].program, quantities[0].program)
        legal = POSITIVE._replace(words="above low, so that high − low is above 0")
        Quantity(width, (*place, "high"), legal, may_use_time=timed).check(np.zeros(1))
    return law, quantities
