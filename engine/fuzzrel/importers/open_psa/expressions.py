"""Open-PSA expressions as FuzzRel formulas. Parameters become variables, so that they can be made fuzzy."""

import math
import re
from collections.abc import Callable
from functools import cache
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

# By tag and number of arguments.
_FORMS = {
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
_JOINED: dict[str, Callable[[list[str]], str]] = {
    "add": " + ".join,
    "sub": " - ".join,
    "mul": " * ".join,
    "div": " / ".join,
    "mean": lambda parts: f"({' + '.join(parts)}) / {len(parts)}",
    "min": lambda parts: f"min({', '.join(parts * (2 - bool(parts[1:])))})",
    "max": lambda parts: f"max({', '.join(parts * (2 - bool(parts[1:])))})",
    "and": lambda parts: f"where({' and '.join(f'abs({part}) > 0' for part in parts)}, 1, 0)",
    "or": lambda parts: f"where({' or '.join(f'abs({part}) > 0' for part in parts)}, 1, 0)",
}
_LONGEST_CHAIN = 100


def as_value(text: str) -> Value:
    return float(text) if re.fullmatch(r"-?[0-9.]+(e-?[0-9]+)?", text) else text


def bracketed(text: str) -> str:
    return text if re.fullmatch(r"\w+|[0-9.]+(e-?[0-9]+)?", text) else f"({text})"


class Expressions:
    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self.definitions, self.mission_time = definitions, mission_time
        self.variables: dict[str, Value] = {}
        self.at_their_mean: dict[str, None] = {}
        self.at_mission_only: dict[str, None] = {}
        self._names: dict[Definition, str] = {}
        self._open: list[Definition] = []

    def component(self, event: Definition) -> Lifetime | Probability:
        if (body := event.body()) is None:
            return Probability()
        if (body.tag, len(body)) in (("exponential", 2), ("Weibull", 4)):
            *parameters, time = (self.formula(part, event) for part in body)
            if time == TIME and not any(map(self._is_timed, parameters)):
                names = ("rate",) if body.tag == "exponential" else ("scale", "shape", "location")
                given = dict(zip(names, map(as_value, parameters), strict=True))
                return Lifetime.model_validate({"distribution": body.tag.lower(), **given})
        return Probability(unreliability=as_value(self.formula(body, event)))

    def _is_timed(self, text: str) -> bool:
        @cache
        def is_timed(name: str) -> bool:
            return name == TIME or any(
                map(is_timed, re.findall(r"(?<![\w.])[^\W\d]\w*", str(self.variables.get(name, ""))))
            )

        return any(map(is_timed, re.findall(r"(?<![\w.])[^\W\d]\w*", text)))

    def formula(self, element: Element, user: Definition) -> str:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            return exact(_constant(element, user))
        if tag == "parameter":
            return self._parameter(self.definitions.find(element, user))
        if tag.endswith("-deviate") or tag == "histogram":
            self.at_their_mean[user.name] = None
        nested = {"switch": "case", "histogram": "bin"}.get(tag)
        flat = [leaf for part in element for leaf in (part if part.tag == nested and len(part) == 2 else [part])]
        parts = [self.formula(part, user) for part in flat]
        if len(text := self._joined(tag, parts, user)) > MAX_FORMULA_LENGTH:
            raise refusal(user.place, f"its formula would be longer than {MAX_FORMULA_LENGTH:,} characters")
        return text

    def _joined(self, tag: str, given: list[str], user: Definition) -> str:
        parts = list(map(bracketed, given))
        if form := _FORMS.get((tag, len(parts))):
            return given[0] if form == "{0}" else form.format(*parts)
        if tag in _JOINED and parts:
            return _JOINED[tag](parts)
        if tag == "switch" and len(parts) % 2:
            cases = zip(parts[:-1:2], parts[1::2], strict=True)
            return (
                "".join(f"where(abs({when}) > 0, {then}, " for when, then in cases)
                + parts[-1]
                + ")" * (len(parts) // 2)
            )
        if tag == "histogram" and len(parts) % 2 and parts[1:]:
            bins = zip(pairwise([parts[0], *parts[1::2]]), parts[2::2], strict=True)
            moment = " + ".join(f"({a} + {b}) / 2 * {weight}" for (a, b), weight in bins)
            return f"({moment}) / ({' + '.join(parts[2::2])})"
        if tag == "periodic-test" and len(parts) in (5, 11):
            self.at_mission_only[user.name] = None
            return exact(unavailability([self.number(part, user) for part in parts], user.place))
        if tag in _JOINED or tag in ("switch", "histogram") or any(tag == known for known, _ in _FORMS):
            raise refusal(user.place, f"<{tag}> cannot take {len(parts)} arguments")
        raise refusal(user.place, f"the expression <{tag[:60]}> is not supported")

    def number(self, text: str, user: Definition) -> float:
        """At the mission time."""
        if isinstance(value := as_value(text), float):
            return value
        program = Scope(self.variables).value(text, user.place)
        if not np.isfinite(found := program({TIME: floats(self.mission_time)})):
            raise refusal(user.place, "an expression is undefined at the mission time")
        return float(found)

    def _parameter(self, parameter: Definition) -> str:
        if parameter not in self._names:
            if parameter in self._open or len(self._open) > _LONGEST_CHAIN:
                is_cycle = parameter in self._open
                raise refusal(
                    parameter.place,
                    "it depends on itself" if is_cycle else f"parameters are chained more than {_LONGEST_CHAIN} deep",
                )
            if (body := parameter.body()) is None:
                raise refusal(parameter.place, "it has no value")
            self._open.append(parameter)
            value = as_value(self.formula(body, parameter))
            self._open.pop()
            name = "".join(c if f"a{c}".isidentifier() else "_" for c in parameter.name)
            name = name if name.isidentifier() and name not in RESERVED else f"p_{name}"
            name = fresh_name(f"{name}_2", self.variables) if name in self.variables else name
            self._names[parameter], self.variables[name] = name, value
        return self._names[parameter]


def _constant(element: Element, user: Definition) -> float:
    text = element.get("value", "").strip()
    try:
        value = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise refusal(user.place, f'"{text[:30]}" in <{element.tag}> is not a finite number')
    return value
