"""A `limit_state` component as the project file stores it."""

from collections.abc import Mapping
from itertools import combinations
from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator, Field

from fuzzrel.core.names import fresh_name
from fuzzrel.estimation.estimate import Method
from fuzzrel.modelling.marks import Formula
from fuzzrel.modelling.record import Number, Record, Whole, tag
from fuzzrel.modelling.variables import Variable


class SoftLimit(Record):
    safe_when: Formula
    tolerance: Number = 0
    transition: Literal["linear", "smooth"] = "linear"


CriterionSpec: TypeAlias = Annotated[
    Annotated[Formula, tag("condition")] | Annotated[SoftLimit, tag("soft")],
    Discriminator(lambda value: "⟨soft⟩" if isinstance(value, dict | SoftLimit) else "⟨condition⟩"),
]


class LimitState(Record):
    model: Literal["limit_state"] = "limit_state"
    variables: Mapping[str, Variable] = Field(default_factory=dict)
    criteria: Mapping[str, CriterionSpec] = Field(default_factory=dict)
    states: Mapping[str, Formula] = Field(default_factory=dict)
    observed: Formula | None = None
    method: Method = "auto"
    samples: Whole | None = None


_MAX_COMBINED = 5


def states_from(criteria: Mapping[str, CriterionSpec]) -> dict[str, str]:
    """A state for each way of keeping or breaking the criteria."""
    if not 0 < len(criteria) <= _MAX_COMBINED:
        raise ValueError(f"from 1 to {_MAX_COMBINED} criteria are needed")
    conditions = {name: given if isinstance(given, str) else given.safe_when for name, given in criteria.items()}
    states: dict[str, str] = {}
    for broken in (names for count in range(len(criteria) + 1) for names in combinations(criteria, count)):
        parts = [f"{'not ' * (name in broken)}({text})" for name, text in conditions.items()]
        states[fresh_name(f"{' and '.join(broken)} failed" if broken else "all kept", states)] = " and ".join(parts)
    return states
