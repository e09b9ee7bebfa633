"""Repairs and proof tests: as the project file stores them, and checked for the analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, TypeAlias

from pydantic import Discriminator

from fuzzrel.core.errors import Place, ProblemCollector, refusal
from fuzzrel.modelling.parameters import distribution
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.modelling.quantity import NOT_NEGATIVE, PROBABILITY, Quantity
from fuzzrel.modelling.record import Record, fields_of, tag
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.units import DURATION, PURE_NUMBER
from fuzzrel.modelling.values import ExactTime, Value, exact_time
from fuzzrel.modelling.variables import Distributed


class FixedRepair(Record):
    """Every repair takes the same time."""

    dimensions: ClassVar[Mapping[str, int]] = {"time": DURATION}

    time: Value


class RandomRepair(Distributed):
    """The distribution of the time to repair."""


Repair: TypeAlias = Annotated[
    Annotated[FixedRepair, tag("fixed")] | Annotated[RandomRepair, tag("random")],
    Discriminator(lambda value: "⟨fixed⟩" if "time" in fields_of(value) else "⟨random⟩"),
]


class ProofTest(Record):
    dimensions: ClassVar[Mapping[str, int]] = {"interval": DURATION, "first": DURATION}

    interval: ExactTime
    first: ExactTime | None = None
    """By default, one interval."""
    coverage: Value = 1.0
    diagnostic_coverage: Value = 0.0


@dataclass(frozen=True, eq=False)
class Testing:
    """A checked proof test, in the project's time unit."""

    interval: float
    first: float
    coverage: Quantity
    diagnostic_coverage: Quantity


@dataclass(frozen=True, eq=False)
class Restoration:
    """How a failed unit comes back."""

    place: Place
    repair: Parametric | Quantity | None
    """A model whose R(t) is the probability that a repair lasts beyond t; a fixed time; or None for no time."""
    test: Testing | None


def restoration(repair: Repair | None, test: ProofTest | None, place: Place, scope: Scope) -> Restoration | None:
    """None for a unit that is neither repaired nor tested."""
    if repair is None and test is None:
        return None
    problems = ProblemCollector()
    with problems:
        duration = None if repair is None else _duration(repair, (*place, "repair"), scope)
    with problems:
        testing = None if test is None else _testing(test, (*place, "proof_test"), scope)
    problems.refuse_if_any()
    return Restoration(place, duration, testing)


def _duration(repair: Repair, place: Place, scope: Scope) -> Parametric | Quantity:
    if isinstance(repair, FixedRepair):
        at = (*place, "time")
        return Quantity(scope.value(repair.time, at, DURATION), at, NOT_NEGATIVE)
    return Parametric(*distribution(repair, place, scope.value), place)


def checked_time(time: ExactTime, place: Place, time_unit: str) -> float:
    """The time of a test, in the project's unit."""
    try:
        number = exact_time(time, time_unit)
    except ValueError as error:
        raise refusal(place, str(error)) from None
    if number < 0:
        raise refusal(place, "it must be 0 or more")
    return number


def _testing(test: ProofTest, place: Place, scope: Scope) -> Testing:
    def share(field: str, value: Value) -> Quantity:
        at = (*place, field)
        return Quantity(scope.value(value, at, PURE_NUMBER), at, PROBABILITY)

    interval = checked_time(test.interval, (*place, "interval"), scope.time_unit)
    if interval == 0:
        raise refusal((*place, "interval"), "it must be above 0")
    first = interval if test.first is None else checked_time(test.first, (*place, "first"), scope.time_unit)
    return Testing(
        interval, first, share("coverage", test.coverage), share("diagnostic_coverage", test.diagnostic_coverage)
    )
