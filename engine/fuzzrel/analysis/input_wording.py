"""A project's inputs in words, for lists and the report."""

from fuzzrel.project.schema import Component, Lifetime, Probability, Variable
from fuzzrel.project.value_text import write_value
from fuzzrel.project.values import Value

_NAMES = {"linear_hazard": "Linearly rising rate", "std": "deviation", "mu": "μ", "sigma": "σ"}


def kind_of(component: Component) -> str:
    match component:
        case Probability():
            return "Probability"
        case Lifetime():
            return _NAMES.get(component.distribution, component.distribution.capitalize())


def values_of(component: Component) -> dict[str, Value]:
    """The values written directly in a component."""
    match component:
        case Probability():
            return {name: value for name, value in vars(component).items() if name != "model" and value is not None}
        case Lifetime():
            return component.parameters


def details_of(component: Component) -> list[str]:
    """All that is needed to reproduce it, a line each."""
    return [f"{_NAMES.get(name, name)} = {write_value(value)}" for name, value in values_of(component).items()]


def variable_text(variable: Variable) -> str:
    return write_value(variable)
