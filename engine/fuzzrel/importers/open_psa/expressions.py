"""Open-PSA expressions as FuzzRel formulas. Parameters become variables, so that they can be made fuzzy."""

import math
import re
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from fuzzrel.core.arrays import floats
from fuzzrel.core.digits import exact
from fuzzrel.core.errors import refusal
from fuzzrel.core.names import fresh_name
from fuzzrel.formula.parser import FUNCTIONS, MAX_FORMULA_LENGTH, RESERVED
from fuzzrel.formula.program import TIME
from fuzzrel.importers.open_psa.definitions import Definition, Definitions
from fuzzrel.importers.open_psa.periodic_test import unavailability
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.values import Value
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.probability import Probability

# The formula for each tag and number of arguments. A random deviate stands for its mean.
_TEMPLATES = {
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
_VARIADIC: dict[str, Callable[[list[str]], str]] = {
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
_MAX_PARAMETER_CHAIN = 100
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def as_value(text: str) -> Value:
    """A number if the text is one, and otherwise the formula."""
    return float(text) if re.fullmatch(r"-?[0-9.]+(e-?[0-9]+)?", text) else text


def bracketed(text: str) -> str:
    return text if re.fullmatch(r"\w+|[0-9.]+(e-?[0-9]+)?", text) else f"({text})"


class Expressions:
    """Translates expressions, and collects the variables that they need and the names of those that it simplified."""

    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self.definitions = definitions
        self.mission_time = mission_time
        self.variables: dict[str, Value] = {}
        self.at_their_mean: dict[str, None] = {}
        self.at_mission_only: dict[str, None] = {}
        self._names: dict[Definition, str] = {}
        self._in_progress: list[Definition] = []

    def component(self, event: Definition) -> Lifetime | Probability:
        body = event.body()
        if body is None:
            return Probability()
        if (body.tag, len(body)) in (("exponential", 2), ("Weibull", 4)):
            *parameters, time = (self.formula(part, event) for part in body)
            if time == TIME and not any(map(self._depends_on_time, parameters)):
                names = ("rate",) if body.tag == "exponential" else ("scale", "shape", "location")
                given = dict(zip(names, map(as_value, parameters), strict=True))
                return Lifetime.model_validate({"distribution": body.tag.lower(), **given})
        unreliability = as_value(self.formula(body, event))
        repaired = any(self._has_repair(element, event) for element in body.iter())
        return Probability(unreliability=unreliability, repaired=repaired)

    def _has_repair(self, element: Element, event: Definition) -> bool:
        """A GLM's third argument is its repair rate. A periodic test of more than four arguments has one too."""
        if element.tag == "GLM":
            return self.number(self.formula(element[2], event), event) > 0
        return element.tag == "periodic-test" and len(element) > 4

    def _depends_on_time(self, text: str) -> bool:
        @cache
        def depends_on_time(name: str) -> bool:
            definition = str(self.variables.get(name, ""))
            return name == TIME or any(map(depends_on_time, _NAME.findall(definition)))

        return any(map(depends_on_time, _NAME.findall(text)))

    def formula(self, element: Element, user: Definition) -> str:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            return exact(_constant(element, user))
        if tag == "parameter":
            return self._parameter(self.definitions.find(element, user))
        if tag.endswith("-deviate") or tag == "histogram":
            self.at_their_mean[user.name] = None
        # A switch's case and a histogram's bin each hold two arguments.
        pair_tag = {"switch": "case", "histogram": "bin"}.get(tag)
        arguments: list[Element] = []
        for child in element:
            is_pair = child.tag == pair_tag and len(child) == 2
            arguments += list(child) if is_pair else [child]
        parts = [self.formula(argument, user) for argument in arguments]
        text = self._apply(tag, parts, user)
        if len(text) > MAX_FORMULA_LENGTH:
            raise refusal(user.place, f"its formula would be longer than {MAX_FORMULA_LENGTH:,} characters")
        return text

    def _apply(self, tag: str, given: list[str], user: Definition) -> str:
        parts = list(map(bracketed, given))
        if template := _TEMPLATES.get((tag, len(parts))):
            return given[0] if template == "{0}" else template.format(*parts)
        if tag in _VARIADIC and parts:
            return _VARIADIC[tag](parts)
        if tag == "switch" and len(parts) % 2 == 1:
            return _switch(parts)
        if tag == "histogram" and len(parts) % 2 == 1 and len(parts) >= 3:
            return _histogram_mean(parts)
        if tag == "periodic-test" and len(parts) in (5, 11):
            self.at_mission_only[user.name] = None
            return exact(unavailability([self.number(part, user) for part in parts], user.place))
        if tag in _VARIADIC or tag in ("switch", "histogram") or any(tag == known for known, _ in _TEMPLATES):
            raise refusal(user.place, f"<{tag}> cannot take {len(parts)} arguments")
        raise refusal(user.place, f"the expression <{tag[:60]}> is not supported")

    def number(self, text: str, user: Definition) -> float:
        """At the mission time."""
        value = as_value(text)
        if isinstance(value, float):
            return value
        program = Scope(self.variables).value(text, user.place)
        found = program({TIME: floats(self.mission_time)})
        if not np.isfinite(found):
            raise refusal(user.place, "an expression is undefined at the mission time")
        return float(found)

    def _parameter(self, parameter: Definition) -> str:
        if parameter not in self._names:
            if parameter in self._in_progress:
                raise refusal(parameter.place, "it depends on itself")
            if len(self._in_progress) > _MAX_PARAMETER_CHAIN:
                raise refusal(parameter.place, f"parameters are chained more than {_MAX_PARAMETER_CHAIN} deep")
            body = parameter.body()
            if body is None:
                raise refusal(parameter.place, "it has no value")
            self._in_progress.append(parameter)
            value = as_value(self.formula(body, parameter))
            self._in_progress.pop()
            name = "".join(c if f"a{c}".isidentifier() else "_" for c in parameter.name)
            if not name.isidentifier() or name in RESERVED:
                name = f"p_{name}"
            if name in self.variables:
                name = fresh_name(f"{name}_2", self.variables)
            self._names[parameter] = name
            self.variables[name] = value
        return self._names[parameter]


def _switch(arguments: list[str]) -> str:
    """The arguments are a condition and a value for each case, and then the default."""
    *cases, default = arguments
    opening = [f"where(abs({when}) > 0, {then}, " for when, then in zip(cases[::2], cases[1::2], strict=True)]
    return "".join(opening) + default + ")" * len(opening)


def _histogram_mean(arguments: list[str]) -> str:
    """Σ wᵢ · (xᵢ₋₁ + xᵢ) / 2 / Σ wᵢ, for the arguments x₀, x₁, w₁, x₂, w₂ and so on."""
    bounds = [arguments[0], *arguments[1::2]]
    weights = arguments[2::2]
    terms = [f"({a} + {b}) / 2 * {weight}" for (a, b), weight in zip(pairwise(bounds), weights, strict=True)]
    return f"({' + '.join(terms)}) / ({' + '.join(weights)})"


def _constant(element: Element, user: Definition) -> float:
    text = element.get("value", "").strip()
    try:
        value = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise refusal(user.place, f'"{text[:30]}" in <{element.tag}> is not a finite number')
    return value
