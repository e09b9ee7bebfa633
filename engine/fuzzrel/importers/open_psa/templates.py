"""The text of the formula for each Open-PSA operation, given the text of its arguments."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from fuzzrel.formula.parser import FUNCTIONS

# The formula for each tag and number of arguments. A random deviate stands for its mean.
TEMPLATES = {
    ("pi", 0): "pi",
    ("system-mission-time", 0): "t",
    ("mission-time", 0): "t",
    ("neg", 1): "-{0}",
    ("ceil", 1): "-floor(-{0})",
    ("pow", 2): "{0}^{1}",
    ("mod", 2): "{0} - {1} * where({0} * {1} < 0, -floor(-{0} / {1}), floor({0} / {1}))",
    ("not", 1): "where(abs({0}) > 0, 0, 1)",
    ("eq", 2): "where(abs({0} - {1}) > 0, 0, 1)",
    ("df", 2): "where(abs({0} - {1}) > 0, 1, 0)",
    ("lt", 2): "where({0} < {1}, 1, 0)",
    ("gt", 2): "where({0} > {1}, 1, 0)",
    ("leq", 2): "where({0} <= {1}, 1, 0)",
    ("geq", 2): "where({0} >= {1}, 1, 0)",
    ("ite", 3): "where(abs({0}) > 0, {1}, {2})",
    ("exponential", 2): "-expm1(-{0} * {1})",
    ("GLM", 4): "where({1} + {2} > 0, {0} + ({0} - {1} / ({1} + {2})) * expm1(-({1} + {2}) * {3}), {0})",
    ("Weibull", 4): "-expm1(-(max({3} - {2}, 0) / {0})^{1})",
    # At the moment of a test, the value is the one just before it.
    ("periodic-test", 4): "-expm1(-{0} * where({3} <= {2}, {3}, {3} - {2} + {1} * (1 + floor(({2} - {3}) / {1}))))",
    ("uniform-deviate", 2): "({0} + {1}) / 2",
    ("normal-deviate", 2): "{0}",
    ("lognormal-deviate", 3): "{0}",
    ("lognormal-deviate", 2): "exp({0} + {1}^2 / 2)",
    ("gamma-deviate", 2): "{0} * {1}",
    ("beta-deviate", 2): "{0} / ({0} + {1})",
    **{(name, 1): f"{name}({{0}})" for name in FUNCTIONS if name not in ("min", "max", "where")},
}


def _min_or_max(function: str, arguments: list[str]) -> str:
    """A formula's min and max need two arguments, so a single one is given twice."""
    if len(arguments) == 1:
        arguments = arguments * 2
    return f"{function}({', '.join(arguments)})"


def _connective(operator: str, arguments: list[str]) -> str:
    conditions = [f"abs({argument}) > 0" for argument in arguments]
    return "where(" + f" {operator} ".join(conditions) + ", 1, 0)"


# The formula for each tag that takes any number of arguments.
VARIADIC: dict[str, Callable[[list[str]], str]] = {
    "add": " + ".join,
    "sub": " - ".join,
    "mul": " * ".join,
    "div": " / ".join,
    "mean": lambda parts: f"({' + '.join(parts)}) / {len(parts)}",
    "min": partial(_min_or_max, "min"),
    "max": partial(_min_or_max, "max"),
    "and": partial(_connective, "and"),
    "or": partial(_connective, "or"),
}


def switch(arguments: list[str]) -> str:
    """The arguments are a condition and a value for each case, and then the default."""
    *cases, default = arguments
    opening = [f"where(abs({when}) > 0, {then}, " for when, then in zip(cases[::2], cases[1::2], strict=True)]
    return "".join(opening) + default + ")" * len(opening)


def histogram_mean(arguments: list[str]) -> str:
    """Σ wᵢ · (xᵢ₋₁ + xᵢ) / 2 / Σ wᵢ, for the arguments x₀, x₁, w₁, x₂, w₂ and so on."""
    bounds = [arguments[0], *arguments[1::2]]
    weights = arguments[2::2]
    terms = [f"({a} + {b}) / 2 * {weight}" for (a, b), weight in zip(pairwise(bounds), weights, strict=True)]
    return f"({' + '.join(terms)}) / ({' + '.join(weights)})"


def histogram_mean_by_specification(arguments: list[str]) -> str:
    """Σ (xᵢ − xᵢ₋₁) · wᵢ / (xₙ − x₀): there the bounds give the weights, and each wᵢ is a value."""
    bounds = [arguments[0], *arguments[1::2]]
    terms = [f"({b} - {a}) * {value}" for (a, b), value in zip(pairwise(bounds), arguments[2::2], strict=True)]
    return f"({' + '.join(terms)}) / ({bounds[-1]} - {bounds[0]})"
