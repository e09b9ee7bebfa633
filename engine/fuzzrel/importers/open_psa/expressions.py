"""Open-PSA expressions as FuzzRel formulas. Parameters become variables, so that they can be made fuzzy."""

import math
import re
import unicodedata
from functools import cache
from xml.etree.ElementTree import Element

import numpy as np

from fuzzrel.core.arrays import floats
from fuzzrel.core.digits import exact, plain
from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.formula.parser import MAX_FORMULA_LENGTH, RESERVED
from fuzzrel.formula.program import TIME
from fuzzrel.importers.open_psa.definitions import Definition, Definitions
from fuzzrel.importers.open_psa.periodic_test import unavailability
from fuzzrel.importers.open_psa.repairs import LAWS, DoesNotFitError, repaired_component
from fuzzrel.importers.open_psa.templates import (
    TEMPLATES,
    VARIADIC,
    histogram_mean,
    histogram_mean_by_specification,
    switch,
)
from fuzzrel.importers.open_psa.units import is_conversion_factor, unit_of
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.units import Unit
from fuzzrel.modelling.values import Value
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.probability import Probability

_MAX_PARAMETER_CHAIN = 100
_CONSTANTS = ("float", "int", "bool", "constant")
_MISSION_TIME = ("system-mission-time", "mission-time")
# How far rounding may carry a probability past its ends. A file may give only seven digits.
_ROUNDING_ABOVE_ONE = 1e-6
_ROUNDING_BELOW_ZERO = 1e-15
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def as_value(text: str) -> Value:
    """A number if the text is one, and otherwise the formula."""
    return float(text) if re.fullmatch(r"-?[0-9.]+(e-?[0-9]+)?", text) else text


def bracketed(text: str) -> str:
    return text if re.fullmatch(r"\w+|[0-9.]+(e-?[0-9]+)?", text) else f"({text})"


class Expressions:
    """Translates expressions, and collects the variables that they need and the names of those that it simplified."""

    def __init__(
        self, definitions: Definitions, mission_time: float, *, converts_units: bool = True, repair: bool = False
    ) -> None:
        self.definitions = definitions
        self.mission_time = mission_time
        self.repair = repair
        self.not_repaired: dict[str, str] = {}
        """By name, why a law of repair or testing stayed a probability."""
        self.variables: dict[str, Value] = {}
        self.at_their_mean: dict[str, None] = {}
        self.at_mission_only: dict[str, None] = {}
        self.converted: dict[str, None] = {}
        self.histograms: dict[str, None] = {}
        """Each is a name, with the means by both readings."""
        self._as_written = Expressions(definitions, mission_time, converts_units=False) if converts_units else None
        self._with_dimension: set[str] = {TIME}
        self._names: dict[Definition, str] = {}
        self._parameter_names = set(definitions.names(of_parameters=True))
        self._in_progress: list[Definition] = []

    def component(self, event: Definition) -> Lifetime | Probability:
        return self._model(event).replace(description=event.description)

    def certainty(self, event: Definition) -> bool | None:
        """Whether it occurs, if its probability is 0 or 1 at all times; else None."""
        body = event.body()
        if body is None:
            return None
        text = str(self.probability(self.formula(body, event), event))
        return None if self._depends_on_time(text) else {0.0: False, 1.0: True}.get(self.number(text, event))

    def probability(self, text: str, user: Definition) -> Value:
        """One that passes 0 or 1 only by rounding is held there. Any other fault is left for the analysis to name."""
        value = as_value(text)
        try:
            number = self.number(text, user)
        except ProjectError:
            return value
        if 1 < number <= 1 + _ROUNDING_ABOVE_ONE:
            return 1.0 if isinstance(value, float) else f"min({text}, 1)"
        if -_ROUNDING_BELOW_ZERO <= number < 0:
            return 0.0 if isinstance(value, float) else f"max({text}, 0)"
        return value

    def _model(self, event: Definition) -> Lifetime | Probability:
        body = event.body()
        if body is None:
            return Probability()
        if self.repair and (body.tag, len(body)) in LAWS:
            try:
                return self._repaired(body, event)
            except DoesNotFitError as reason:
                self.not_repaired[event.name] = str(reason)
        text = self.formula(body, event)
        if (body.tag, len(body)) in (("exponential", 2), ("Weibull", 4)):
            *parameters, time = (self.formula(part, event) for part in body)
            if time == TIME and not any(map(self._depends_on_time, parameters)):
                names = ("rate",) if body.tag == "exponential" else ("scale", "shape", "location")
                given = dict(zip(names, map(as_value, parameters), strict=True))
                return Lifetime.model_validate({"distribution": body.tag.lower(), **given})
        unreliability = self.probability(text, event)
        repaired = any(self._has_repair(element, event) for element in body.iter())
        return Probability(unreliability=unreliability, repaired=repaired)

    def _repaired(self, law: Element, event: Definition) -> Lifetime:
        self._check_units(law, event)
        *arguments, time = (self.formula(part, event) for part in law)
        if time != TIME or any(map(self._depends_on_time, arguments)):
            raise DoesNotFitError("its time is not the mission time, or its arguments change with time")
        return repaired_component(law.tag, list(map(as_value, arguments)), lambda value: self.number(str(value), event))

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
        if tag in _CONSTANTS:
            return self._in_hours(exact(_constant(element, user)), element, user)
        if tag == "parameter":
            parameter = self.definitions.find(element, user)
            name = self._parameter(parameter)
            declared = unit_of(parameter.element, parameter)
            if declared and unit_of(element, user) not in (None, declared):
                raise refusal(user.place, f'it gives the parameter "{parameter.name}" another unit than its own')
            return name if declared else self._in_hours(name, element, user)
        self._check_units(element, user)
        if tag.endswith("-deviate"):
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

    def _in_hours(self, text: str, element: Element, user: Definition) -> str:
        """Converts from the element's unit."""
        unit = unit_of(element, user)
        if not unit or unit.factor == 1 or not self._as_written:
            return text
        self.converted[f"{user.name} ({element.get('unit')})"] = None
        value = as_value(text)
        if isinstance(value, float):
            return exact(float(f"{value * unit.factor:.15g}"))
        return f"{bracketed(text)} * {exact(unit.factor)}"

    def _unit(self, element: Element, user: Definition) -> Unit | None:
        unit = unit_of(element, user)
        if element.tag == "parameter" and not unit:
            parameter = self.definitions.find(element, user)
            return unit_of(parameter.element, parameter)
        return unit

    def _check_units(self, operation: Element, user: Definition) -> None:
        """Some programs ignore units, so a file may convert them itself. Converting again would be silently wrong."""
        units = {part: unit for part in operation if (unit := self._unit(part, user))}
        if operation.tag in ("mul", "div") and units:
            for part in operation:
                is_number = part.tag in (*_CONSTANTS, "parameter") and part not in units
                number = self.number(self.formula(part, user), user) if is_number else 1
                if any(is_conversion_factor(number, unit) for unit in units.values()):
                    cause = f"a value with a unit is also scaled by {plain(number)}, which would convert it twice"
                    raise refusal(user.place, f"{cause}; remove the unit or the factor")
        if any(part.tag in _MISSION_TIME and unit.factor != 1 for part, unit in units.items()):
            others = [inner for part in operation for inner in part.iter() if inner.tag not in _MISSION_TIME]
            if not any(self._unit(part, user) for part in others):
                cause = "its mission time is not in hours, and the values beside it have no unit; give them one"
                raise refusal(user.place, cause)

    def _parameter_formula(self, parameter: Definition, body: Element) -> str:
        """A unit converts plain numbers. A formula of values that have units is in hours already."""
        text = self.formula(body, parameter)
        unit = unit_of(parameter.element, parameter)
        if not unit or not self._as_written:
            return text
        if not self._has_dimension(text, body, parameter):
            return self._in_hours(text, parameter.element, parameter)
        if not self._depends_on_time(text):
            from_parts = self.number(text, parameter)
            from_whole = self._as_written.number(self._as_written.formula(body, parameter), parameter) * unit.factor
            if not math.isclose(from_parts, from_whole, rel_tol=1e-9):
                cause = (
                    f"in hours it is {plain(from_parts)} by the units of its parts, but {plain(from_whole)} by its own "
                    "unit; remove its own unit or those of its parts"
                )
                raise refusal(parameter.place, cause)
        return text

    def _has_dimension(self, text: str, body: Element, user: Definition) -> bool:
        has_unit = any(unit_of(part, user) for part in body.iter())
        return has_unit or not self._with_dimension.isdisjoint(_NAME.findall(text))

    def _histogram(self, parts: list[str], user: Definition) -> str:
        text = histogram_mean(parts)
        used, other = (plain(self.number(mean, user)) for mean in (text, histogram_mean_by_specification(parts)))
        self.histograms[f"{used} in {user.name} (by the specification, {other})"] = None
        return text

    def _apply(self, tag: str, given: list[str], user: Definition) -> str:
        parts = list(map(bracketed, given))
        if self.repair and (tag, len(parts)) in LAWS:
            self.not_repaired.setdefault(user.name, "the law is not the whole of one basic event")
        if template := TEMPLATES.get((tag, len(parts))):
            return given[0] if template == "{0}" else template.format(*parts)
        if tag in VARIADIC and parts:
            return VARIADIC[tag](parts)
        if tag == "switch" and len(parts) % 2 == 1:
            return switch(parts)
        if tag == "histogram" and len(parts) % 2 == 1 and len(parts) >= 3:
            return self._histogram(parts, user)
        if tag == "periodic-test" and len(parts) in (5, 11):
            self.at_mission_only[user.name] = None
            return exact(unavailability([self.number(part, user) for part in parts], user.place))
        if tag in VARIADIC or tag in ("switch", "histogram") or any(tag == known for known, _ in TEMPLATES):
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
            text = self._parameter_formula(parameter, body)
            self._in_progress.pop()
            name = self._names[parameter] = self._variable_name(parameter)
            self.variables[name] = as_value(text)
            if unit_of(parameter.element, parameter) or self._has_dimension(text, body, parameter):
                self._with_dimension.add(name)
        return self._names[parameter]

    def _variable_name(self, parameter: Definition) -> str:
        """A name that had to be changed never takes that of another parameter."""
        name = "".join(c if f"a{c}".isidentifier() else "_" for c in unicodedata.normalize("NFKC", parameter.name))
        if not name.isidentifier() or name in RESERVED:
            name = f"p_{name}"
        while name in self.variables or (name != parameter.name and name in self._parameter_names):
            name += "_"
        return name


def _constant(element: Element, user: Definition) -> float:
    text = element.get("value", "").strip()
    try:
        value = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise refusal(user.place, f'"{text[:30]}" in <{element.tag}> is not a finite number')
    return value
