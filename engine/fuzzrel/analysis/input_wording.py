"""A project's inputs in words, for lists and the report."""

from fuzzrel.digits import exact
from fuzzrel.project.schema import (
    Component,
    Criterion,
    Distributed,
    Lifetime,
    LimitState,
    Probability,
    Process,
    Random,
    Variable,
)
from fuzzrel.project.value_text import write_value
from fuzzrel.project.values import Value

_NAMES = {"linear_hazard": "Linearly rising rate", "std": "deviation", "mu": "μ", "sigma": "σ"}


def kind_of(component: Component) -> str:
    match component:
        case Probability():
            return "Probability"
        case Lifetime():
            return _law(component.distribution)
        case LimitState():
            return "Limit state"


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
    """All that is needed to reproduce it, a line each."""
    if isinstance(component, LimitState):
        return [
            *(variable_line(name, variable) for name, variable in component.variables.items()),
            *(f"Criterion {name}: safe when {_criterion(given)}" for name, given in component.criteria.items()),
            *(f"State {name}: {condition}" for name, condition in component.states.items()),
        ]
    return _assignments(values_of(component))


def _criterion(given: Criterion) -> str:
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
