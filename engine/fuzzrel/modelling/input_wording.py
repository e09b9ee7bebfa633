"""Values, distributions and variables in words, for lists and the report."""

from collections.abc import Mapping

from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Process, Random, Variable

_NAMES = {"linear_hazard": "Linearly rising rate", "std": "deviation", "mu": "μ", "sigma": "σ"}


def distribution_title(distribution: str) -> str:
    return _NAMES.get(distribution, distribution.capitalize())


def parameter_title(name: str) -> str:
    words = _NAMES.get(name, name)
    return words.capitalize() if words.isascii() else words


def assignments(values: Mapping[str, Value | None]) -> list[str]:
    """A line such as `scale = 900 .. 1000 .. 1200` for each value that is given."""
    given = {name: value for name, value in values.items() if value is not None}
    return [f"{_NAMES.get(name, name.replace('_', ' '))} = {write_value(value)}" for name, value in given.items()]


def variable_text(variable: Variable) -> str:
    if isinstance(variable, Random | Process):
        kind = distribution_title(variable.distribution) if isinstance(variable, Random) else "Gamma wear"
        return f"{kind} ({', '.join(assignments(variable.parameters))})"
    return write_value(variable)


def correlation_line(correlation: Correlation) -> str:
    return f"Correlation of {' and '.join(correlation.between)} = {write_value(correlation.coefficient)}"


def variable_line(name: str, variable: Variable) -> str:
    sign = "~" if isinstance(variable, Random | Process) else "="
    return f"{name} {sign} {variable_text(variable)}"
