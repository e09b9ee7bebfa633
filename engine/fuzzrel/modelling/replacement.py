"""The costs of replacing a unit: as the project file stores them, in words, and checked for the analysis."""

from typing import NamedTuple

from fuzzrel.core.errors import Place, ProblemCollector
from fuzzrel.modelling.input_wording import assignments
from fuzzrel.modelling.quantity import POSITIVE, Quantity
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.values import Value

_ASSUMPTION = (
    "for the age of replacement, a unit is renewed at once when it fails or reaches that age, costs are long-run "
    "averages with no discounting, and each unit is judged alone; the other results include no planned replacement"
)


class Replacement(Record):
    """The whole cost of one replacement before a failure, and of one after it, in any one currency."""

    planned_cost: Value
    failure_cost: Value


class Costs(NamedTuple):
    planned: Quantity
    failure: Quantity


def checked_costs(replacement: Replacement, component: Place, scope: Scope) -> Costs:
    problems, costs = ProblemCollector(), []
    for field, value in vars(replacement).items():
        place = (*component, "replacement", field)
        with problems:
            costs.append(Quantity(scope.value(value, place), place, POSITIVE))
    problems.refuse_if_any()
    return Costs(*costs)


def cost_lines(replacement: Replacement | None) -> list[str]:
    return assignments(vars(replacement)) if replacement else []


def replacement_assumptions(replacement: Replacement | None) -> list[str]:
    return [_ASSUMPTION] if replacement else []
