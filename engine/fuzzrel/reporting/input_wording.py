"""A project's inputs in words, for lists and the report."""

import numpy as np

from fuzzrel.core.digits import counted, exact, plain
from fuzzrel.modelling.diagram import Block
from fuzzrel.modelling.tables import Cell, Figure, Table
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Distributed, Process, Random, Variable
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.limit_state.spec import CriterionSpec, LimitState
from fuzzrel.models.probability import Probability
from fuzzrel.models.standby.spec import Standby
from fuzzrel.models.stress_strength.spec import StressStrength
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Component

_NAMES = {"linear_hazard": "Linearly rising rate", "std": "deviation", "mu": "μ", "sigma": "σ"}


def kind_of(component: Component) -> str:
    match component:
        case Probability():
            return "Probability"
        case Lifetime():
            return _law(component.distribution)
        case LimitState():
            return "Limit state"
        case LifeData():
            return f"Life data, {_law(component.distribution)}"
        case Standby():
            return "Cold standby"
        case Subsystem():
            return "Subsystem"
        case StressStrength():
            return "Stress and strength"


def _law(distribution: str) -> str:
    return _NAMES.get(distribution, distribution.capitalize())


def values_of(part: Component | Random | Process) -> dict[str, Value]:
    """The values written directly in a component or a variable."""
    match part:
        case Probability() | Process():
            return {k: v for k, v in vars(part).items() if k not in ("model", "process") and v is not None}
        case Distributed():
            return part.parameters
    return {}


def _assignments(values: dict[str, Value]) -> list[str]:
    return [f"{_NAMES.get(name, name.replace('_', ' '))} = {write_value(value)}" for name, value in values.items()]


def details_of(component: Component) -> list[str]:
    """What is needed to reproduce it, a line each."""
    if isinstance(component, LimitState):
        return [
            *(variable_line(name, variable) for name, variable in component.variables.items()),
            *(f"Criterion {name}: safe when {_criterion(given)}" for name, given in component.criteria.items()),
            *(f"State {name}: {condition}" for name, condition in component.states.items()),
        ]
    if isinstance(component, Standby):
        return [", then ".join(component.units), *_assignments({"switch": component.switch})]
    if isinstance(component, Subsystem):
        return [counted(sum(isinstance(node, Block) for node in component.diagram.blocks.values()), "block")]
    if isinstance(component, LifeData):
        confidence = [f"confidence = {exact(component.confidence)}"] if component.confidence else []
        return [counted(len(component.data), "row"), *confidence]
    if isinstance(component, StressStrength):
        span = [f"{counted(len(component.stress), 'interval')} from {' to '.join(map(exact, component.range or ()))}"]
        shares = {name: getattr(component, name) for name in ("fuzziness", "stress_above", "strength_below")}
        return span + _assignments({name: share for name, share in shares.items() if share is not None})
    return _assignments(values_of(component))


def data_table(component: LifeData | StressStrength) -> Table:
    """The rows that `details_of` only counts."""

    def figure(x: float | None) -> Figure:
        return Figure(float("nan"), "") if x is None else Figure(x, plain(x))

    if isinstance(component, LifeData):
        rows: list[list[Cell]] = [
            [write_value(row.time), row.state, figure(row.count), figure(row.after), figure(row.entry or None)]
            for row in component.data
        ]
        return Table(["Time", "State", "Count", "Failed after", "Entry age"], rows)
    low, high = component.range or (0, 1)
    edges = np.linspace(low, high, len(component.stress) + 1)
    columns = edges[:-1], edges[1:], component.stress, component.strength
    return Table(["From", "To", "Stress", "Strength"], [list(map(figure, row)) for row in zip(*columns, strict=True)])


def _criterion(given: CriterionSpec) -> str:
    if isinstance(given, str):
        return given
    return given.safe_when + (
        f", with a {given.transition} tolerance of {exact(given.tolerance)}" * bool(given.tolerance)
    )


def variable_text(variable: Variable) -> str:
    if isinstance(variable, Random | Process):
        kind = _law(variable.distribution) if isinstance(variable, Random) else "Gamma wear"
        return f"{kind} ({', '.join(_assignments(values_of(variable)))})"
    return write_value(variable)


def variable_line(name: str, variable: Variable) -> str:
    return f"{name} {'~' if isinstance(variable, Random | Process) else '='} {variable_text(variable)}"
